"""Tuning a model's weights on a dev set."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from smt.core.arrays import Array
from smt.core.workers import Workers
from smt.decode.settings import NARROW_BEAM, NARROW_TABLE_LIMIT
from smt.evaluate.scoring import score
from smt.model.folder import Model
from smt.translate.batches import map_lines, translate_lines
from smt.translate.checks import unchecked_text
from smt.translate.pipeline import Pipeline
from smt.translate.request import PipelineSettings, Request
from smt.tune.loop import NbestList, TuneOptions, tune, tune_rescoring
from smt.tune.objective import lengths
from smt.tune.statistics import make_statistics

NBEST = 100
_BEAM = 100  # a wider one would take longer and give much the same lists
_SURE_GAIN = 0.5  # a smaller gain might not hold at the model's own beam, so it is checked there
_PROBE_CHARACTERS, _PROBE_BEAM = 10_000, 30
_STEERING_BLEU = 10
# A dev set of so many characters is searched more narrowly, and not whole in every round.
_LARGE_CHARACTERS = 150_000
FEWEST_LINES = 100  # on fewer, tuning would only fit noise


def filled_lines(sources: list[str], references: list[list[str]]) -> int:
    rows = zip(sources, *references, strict=True)
    return sum(bool(source.strip() and "".join(targets).strip()) for source, *targets in rows)


def _candidates(pipeline: Pipeline, line: str) -> NbestList:
    searched = pipeline.search(Request(line, nbest=NBEST))
    choices = searched.nbest(NBEST)
    texts = [unchecked_text(pipeline.text, searched, choice.picks) for choice in choices]
    return NbestList(texts, np.array([choice.features for choice in choices]))


class DevSet(NamedTuple):
    sources: list[str]
    references: list[list[str]]

    def sample(self, characters: int) -> "DevSet":
        """Lines spread over the set, with about so many characters in their references."""
        step = max(round(sum(map(len, self.references[0])) / characters), 1)
        return DevSet(self.sources[::step], [lines[::step] for lines in self.references])


class Tuning(NamedTuple):
    weights: dict[str, float]
    metric: str
    history: list[dict[str, Any]]

    @property
    def score(self) -> float:
        return next(float(entry["score"]) for entry in self.history if "chosen" in entry)


def translations(
    model: Model, search: PipelineSettings, dev: DevSet, workers: Workers
) -> list[str]:
    return translate_lines(Pipeline(model, search), dev.sources, workers, "Trying")


def real_score(
    model: Model, dev: DevSet, metric: str, workers: Workers, weights: dict[str, float]
) -> float:
    """At the model's own beam, and with every check of the output."""
    texts = translations(model, PipelineSettings(weights=tuple(weights.items())), dev, workers)
    return float(
        score(texts, dev.references, metrics=[metric], language=model.manifest.target)[metric]
    )


def choose_metric(model: Model, weights: dict[str, float], dev: DevSet, workers: Workers) -> str:
    """BLEU, unless so few of its longer n-grams match that it could not steer."""
    sample = dev.sample(4 * _PROBE_CHARACTERS)
    texts = translations(
        model, PipelineSettings(weights=tuple(weights.items()), beam=_PROBE_BEAM), sample, workers
    )
    bleu = score(texts, sample.references, metrics=["bleu"], language=model.manifest.target)["bleu"]
    return "bleu" if bleu >= _STEERING_BLEU else "chrf"


def tune_model(
    model: Model,
    weights: dict[str, float],
    dev: DevSet,
    workers: Workers,
    search: PipelineSettings | None = None,
    hold_length: bool = False,
    **options: Any,
) -> Tuning:
    """The best weights found, starting from `weights`. `search` is that of a trial.

    The search is tuned without the rescorer, whose features are then weighed on its lists.
    """
    rescoring = dict.fromkeys(model.rescorer.weights if model.rescorer else (), 0.0)
    tuned = _tune_search(model, weights | rescoring, dev, workers, search, hold_length, options)
    if search or not rescoring:
        return tuned
    pipeline = Pipeline(
        model, PipelineSettings(weights=tuple(tuned.weights.items()), always_rescores=True)
    )
    vector, record = tune_rescoring(
        map_lines(_candidates, pipeline, dev.sources, workers.local(), "Rescoring the dev set"),
        np.array([*tuned.weights.values()]),
        np.array([name not in rescoring for name in weights]),
        dev.references,
        tuned.metric,
        model.manifest.target,
    )
    history = [
        {key: own for key, own in entry.items() if key != "chosen"} for entry in tuned.history
    ]
    history.append({"iteration": len(history), **record, "chosen": True})
    return Tuning(dict(zip(weights, vector.tolist(), strict=True)), tuned.metric, history)


def _tune_search(
    model: Model,
    weights: dict[str, float],
    dev: DevSet,
    workers: Workers,
    search: PipelineSettings | None,
    hold_length: bool,
    options: dict[str, Any],
) -> Tuning:
    names, language = list(weights), model.manifest.target
    own, is_large = model.manifest.search, sum(map(len, dev.references[0])) >= _LARGE_CHARACTERS
    quick = search or PipelineSettings(
        beam=min(own.beam, NARROW_BEAM if is_large else _BEAM),
        table_limit=min(own.table_limit, NARROW_TABLE_LIMIT) if is_large else None,
    )
    if options.get("metric") == "auto":
        options["metric"] = choose_metric(model, weights, dev, workers)
    settings = TuneOptions(length_feature=names.index("word_penalty"), lazy=is_large, **options)

    def weighted(vector: Array) -> PipelineSettings:
        return replace(quick, weights=tuple(zip(names, vector.tolist(), strict=True)))

    def decode(vector: Array, numbers: Sequence[int]) -> Iterator[NbestList]:
        pipeline, lines = Pipeline(model, weighted(vector)), [dev.sources[n] for n in numbers]
        return map_lines(_candidates, pipeline, lines, workers, "Translating the dev set")

    sample = dev.sample(_PROBE_CHARACTERS)
    statistics = make_statistics(settings.metric, sample.references, language)

    def ratio_of(vector: Array) -> float:
        texts = translations(model, replace(weighted(vector), beam=_PROBE_BEAM), sample, workers)
        found, wanted = lengths(
            np.sum([statistics(n, [t])[0] for n, t in enumerate(texts)], axis=0)
        )
        return found / max(wanted, 1)

    idle = {"unknown", *(model.rescorer.weights if model.rescorer else ())}
    start, fixed = np.array([*weights.values()]), np.array([name in idle for name in names])
    probe = ratio_of if hold_length else None
    tuned = tune(decode, start, fixed, dev.references, settings, workers.local(), language, probe)
    result = Tuning(
        dict(zip(names, tuned.weights.tolist(), strict=True)), settings.metric, tuned.history
    )

    is_doubtful = 0 < result.score - tuned.history[0]["score"] < _SURE_GAIN and not search
    if is_doubtful and result.metric == "bleu":
        judge = partial(real_score, model, dev, result.metric, workers)
        return result._replace(weights=max(weights, result.weights, key=judge))
    return result
