"""Settings that no rule of thumb can choose, tried on a part of the dev set."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from smt.decode.settings import NARROW_BEAM, NARROW_TABLE_LIMIT
from smt.evaluate.scoring import score
from smt.model.engine import EngineOptions
from smt.model.tuning import DevSet, translations, tune_model
from smt.pipeline.assembly import Assembly
from smt.pipeline.config import UNITS, Config, Extras
from smt.pipeline.resume import Stages
from smt.pipeline.training import Training
from smt.text.characters import is_spaceless

log = logging.getLogger(__name__)

_LIMITS, _TUNED_LIMIT = (6, 10, 16, 24), 16
# The budget: a trial is tuned for a few rounds on so much of the dev set, at a narrow beam.
_CHARACTERS, _ROUNDS, _BEAM = 30_000, 3, 50
_MOST_PAIRS, _MANY_UNKNOWN = 60_000, 0.15  # for training twice, and for cutting words
_MARGIN = 0.5  # points that a slower or less plain setting must gain
# Beams, each with its table limit, and the chrF against the widest that costs under 0.1 BLEU.
_NARROW_SEARCHES, _SAME_ENOUGH = {NARROW_BEAM: NARROW_TABLE_LIMIT, 100: 20, 200: 20}, 98.7


def _plainest_good(scores: dict[Any, float]) -> Any:
    return next(key for key, own in scores.items() if own >= max(scores.values()) - _MARGIN)


def with_distortion_limit(
    training: Training, assembly: Assembly, dev: DevSet
) -> tuple[Assembly, Any]:
    """Weights tuned for a narrow limit misjudge a wide one, but not the other way round.

    The trial's weights are also where tuning then starts.
    """
    config, workers, sample = training.config, training.workers, dev.sample(_CHARACTERS)
    settings = {"metric": config.tune.metric, "iterations": _ROUNDS, "seed": config.seed}

    def work(_folder: Path) -> Any:
        with workers.scratch() as scratch:
            model = assembly.assemble(scratch)
            search = EngineOptions(beam=_BEAM, distortion_limit=_TUNED_LIMIT)
            weights, metric, _ = tune_model(
                model, model.stored_weights(), sample, workers, search, True, **settings
            )
            scores = {}
            for limit in _LIMITS:
                search = replace(search, weights=(*weights.items(),), distortion_limit=limit)
                texts = translations(model, search, sample, workers)
                scores[str(limit)] = score(
                    texts, sample.references, metrics=[metric], language=config.target
                )[metric]
        return {
            "chosen": int(_plainest_good(scores)),
            "metric": metric,
            "scores": scores,
            "weights": weights,
        }

    figures = dict(
        training.stages.run("distortion", [assembly.identity, sample, settings], work).figures
    )
    search = replace(assembly.manifest.search, distortion_limit=figures["chosen"])
    manifest, weights = replace(assembly.manifest, search=search), figures.pop("weights")
    _report("decoder.distortion_limit", figures)
    return replace(assembly, manifest=manifest, trial_weights=weights), figures


def with_beam(
    training: Training, assembly: Assembly, weights: dict[str, float] | None, dev: DevSet
) -> tuple[Assembly, Any]:
    """The narrowest search that translates nearly as the widest does.

    Against references, so small a sample could not tell them apart.
    """
    workers, sample, widest = training.workers, dev.sample(_CHARACTERS), assembly.manifest.search
    is_free = training.config.decoder.table_limit == "auto"
    limits = {
        beam: own if is_free else widest.table_limit for beam, own in _NARROW_SEARCHES.items()
    }

    def work(_folder: Path) -> Any:
        with workers.scratch() as scratch:
            model, scores = assembly.assemble(scratch, weights), {}
            wanted = [translations(model, EngineOptions(), sample, workers)]
            for beam, limit in limits.items():
                texts = translations(
                    model, EngineOptions(beam=beam, table_limit=limit), sample, workers
                )
                scores[str(beam)] = own = score(texts, wanted, metrics=["chrf"])["chrf"]
                if own >= _SAME_ENOUGH:
                    break
            else:
                beam = widest.beam
        return {"chosen": beam, "metric": f"chrf against beam {widest.beam}", "scores": scores}

    figures = training.stages.run(
        "beam", [assembly.identity, weights, sample, is_free], work
    ).figures
    beam = figures["chosen"]
    search = replace(widest, beam=beam, table_limit=limits.get(beam, widest.table_limit))
    _report("decoder.beam", figures)
    return replace(assembly, manifest=replace(assembly.manifest, search=search)), figures


def with_units(training: Training, dev: DevSet, side: str) -> tuple[Training, Any]:
    """Learned units are tried where the script has no spaces, or many source words are unknown."""
    config, corpus, key = training.config, training.corpus, f"{side}_units"
    if corpus.text_model.tokenized or len(corpus.source) > _MOST_PAIRS:
        return training, None
    language, lines = (
        getattr(corpus.text_model, side),
        dev.sources if side == "source" else dev.references[0],
    )
    words = [word for line in lines for word in language.tokens(line) if word[0].isalpha()]
    unknown = sum(word not in corpus.source_vocabulary.ids for word in words) * (side == "source")
    if unknown <= _MANY_UNKNOWN * len(words) and 2 * sum(map(is_spaceless, words)) <= len(words):
        return training, None
    sample = dev.sample(_CHARACTERS)

    def work(_folder: Path) -> Any:
        with _without_notes("smt.corpus"):  # they have been given for this text
            scores = {units: _quick_score(training, {key: units}, sample) for units in UNITS}
        return {"chosen": _plainest_good(scores), "metric": "chrf", "scores": scores}

    inputs = [training.prepare, sample, config.align, config.phrases, config.lm, config.seed]
    figures = training.stages.run(key, inputs, work).figures
    _report(f"data.{key}", figures)
    if figures["chosen"] == "plain":
        return training, figures
    chosen = _with_data(config, {key: "learned"})
    return Training(chosen, training.inputs, training.stages, training.workers, key), figures


@contextmanager
def _without_notes(package: str) -> Iterator[None]:
    logger = logging.getLogger(package)
    level = logger.level
    logger.setLevel(logging.ERROR)
    try:
        yield
    finally:
        logger.setLevel(level)


def _with_data(config: Config, keys: dict[str, str]) -> Config:
    return config.model_copy(update={"data": config.data.model_copy(update=keys)})


def _quick_score(training: Training, units: dict[str, str], sample: DevSet) -> float:
    """Of a model with no more than the standard features, tuned for one round."""
    kept = {
        name: getattr(training.config.extras, name)
        for name in ("alphabet", "code_classes", "unknown_words")
    }
    tune = training.config.tune.model_copy(update={"weights": {}})
    plain = training.config.align.model_copy(update=dict.fromkeys(("refine", "gold", "encoder")))
    config = _with_data(training.config, units).model_copy(
        update={"extras": Extras(**kept), "tune": tune, "align": plain}
    )
    with training.workers.scratch() as scratch, training.workers.scratch() as folder:
        stages = Stages(scratch, logging.DEBUG)
        model = Assembly.train(
            Training(config, training.inputs, stages, training.workers)
        ).assemble(folder)
        settings: dict[str, Any] = {"metric": "chrf", "iterations": 1, "seed": config.seed}
        search = EngineOptions(beam=_BEAM)
        return tune_model(
            model, model.stored_weights(), sample, training.workers, search, True, **settings
        ).score


def _report(key: str, figures: dict[str, Any]) -> None:
    scores = ", ".join(f"{value}: {own:.1f}" for value, own in figures["scores"].items())
    log.info("Chose %s: %s (dev %s with %s)", key, figures["chosen"], figures["metric"], scores)
