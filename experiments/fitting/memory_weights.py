"""Fitting the weights of the memory's features, which all runs share.

    python -m experiments.fitting.memory_weights --data DATA [--rounds N]
    python -m experiments.fitting.memory_weights --data DATA --without PART --write FILE

A memory's `dev` is a random sample, and so is no job. Three stretches of its `train` are cut out to
be jobs; no `job` or `test` set is read. Each round plays two of them, with and without learning,
and dev sets of Europarl and Tatoeba. It then raises the mean of their expected BLEU and chrF over
all the n-best lists so far (Smith and Eisner 2006), starting from the shipped weights. BLEU alone
would reward dropping words, since a job's references are often short.

The third job is only judged on. With `--without`, that tells what a part of the memory is worth.
The weights are written to smt/memory/weights/features.json, or to the file that `--write` names.
"""

import argparse
import json
import shutil
import tempfile
import time
from collections.abc import Callable, Collection
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

import smt
from experiments.corpora import files
from experiments.text_io import read_verbatim
from smt.memory.fitted import SHIPPED, MemoryWeights
from smt.memory.names import TRAINED
from smt.memory.options.compounds import CompoundSource
from smt.memory.options.repair import RepairSource
from smt.model.folder import Model
from smt.translate.checks import unchecked_text
from smt.translate.pipeline import Pipeline
from smt.translate.request import PipelineSettings, Request
from smt.translate.sources import SOURCES
from smt.translate.translation import Searched
from smt.tune.objective import metric_score
from smt.tune.pool import Pool
from smt.tune.risk import ascend, expected_objective
from smt.tune.statistics import make_statistics

WEIGHTS = MemoryWeights.load(SHIPPED).weights
PROMISES = {"memory_same", "memory_against_rewording"}  # to the user, whatever the scores say
METRICS = ("bleu", "chrf")

FITTED_STRETCHES = (0.1, 0.7)  # where they begin, as shares of the memory
JUDGED_STRETCH = 0.4
FITTED_LINES = 350
JUDGED_LINES = 700
NBEST = 30
BEAM = 100
LOWEST_TRUST = 0.5  # the weights must serve every run, whatever it trusts

SHARPNESS = 4.0  # multiplies the scores before they become probabilities
PULL = 0.02  # towards the weights that it started from
STEPS = 60
RATE = 0.05  # the optimizer's first step; small, as each round's lists hold only nearby choices

# The parts that `--without` can turn off: sources of options, and features by their names' starts.
SOURCE_PARTS = {"repair": RepairSource, "compounds": CompoundSource}
FEATURE_PARTS = {"ngram_cache": ("memory_bigrams", "memory_joins")}

Pairs = list[tuple[str, str]]


class Job(NamedTuple):
    """Segments for a run to translate in order. If it `learns`, each reference is then added."""

    name: str
    run: Path
    pairs: Pairs
    learns: bool


class Candidates(NamedTuple):
    """Translations of one segment. Each array has a row for each, and the first was chosen."""

    other_scores: np.ndarray  # from the model's own features, relative to its scale
    features: np.ndarray  # as in WEIGHTS
    bleu: np.ndarray  # statistics
    chrf: np.ndarray


def trained(run: Path, source: str, target: str, data: dict) -> Path:
    if not (run / "results.json").exists():
        smt.train({"source": source, "target": target, "out": run, "data": data | {"test": "none"}})
    return run


def pairs_of(sides: dict[str, Path]) -> Pairs:
    return list(zip(read_verbatim(sides["source"]), read_verbatim(sides["target"]), strict=True))


def cut_jobs(memory: Path, code: str, run: Path) -> list[Pairs]:
    """Train a run without the stretches. Returns them as jobs, the judged one last."""
    pairs = pairs_of(files(memory / "train", "en", code))
    stretches = dict.fromkeys(FITTED_STRETCHES, FITTED_LINES) | {JUDGED_STRETCH: JUDGED_LINES}
    jobs = []
    cut_out = set()
    for share, size in stretches.items():
        start = int(len(pairs) * share)
        # A real job has only segments of over three words.
        rows = [row for row in range(start, len(pairs)) if len(pairs[row][0].split()) > 3][:size]
        jobs.append([pairs[row] for row in rows])
        cut_out.update(range(start, rows[-1] + 1))
    rest = [pair for row, pair in enumerate(pairs) if row not in cut_out]
    train = {side: run.with_name(f"{run.name}.{side}") for side in ("source", "target")}
    for path, lines in zip(train.values(), zip(*rest, strict=True), strict=True):
        path.write_text("\n".join(lines) + "\n", encoding="utf-8")
    trained(run, "en", code, {"train": train, "dev": files(memory / "dev", "en", code)})
    return jobs


def make_jobs(data: Path, out: Path) -> tuple[list[Job], list[Job]]:
    """Train the runs, and return the jobs to fit on and the jobs to judge on."""
    fitted = []
    judged = []
    for memory in sorted((data / "memories").glob("en-*")):
        code = memory.name.removeprefix("en-")
        early, late, held_out = cut_jobs(memory, code, out / code)
        fitted.append(Job(f"{code} early", out / code, early, learns=True))
        fitted.append(Job(f"{code} late", out / code, late, learns=True))
        fitted.append(
            Job(f"{code} without learning", out / code, (early + late)[::2], learns=False)
        )
        judged.append(Job(code, out / code, held_out, learns=True))
    for name, source, size in (("tatoeba", "de", 600), ("europarl", "fr", 200)):
        folder = data / f"{name}-{source}-en"
        train = files(folder / "train", source, "en") | {"limit": 20_000}
        dev = files(folder / "dev", source, "en")
        run = trained(out / name, source, "en", {"train": train, "dev": dev | {"limit": 600}})
        fitted.append(Job(name, run, pairs_of(dev)[-size:], learns=False))
    return fitted, judged


def turn_off(part: str | None) -> None:
    """Make this process translate without a source of options."""
    if part in SOURCE_PARTS:
        SOURCES[:] = [source for source in SOURCES if source is not SOURCE_PARTS[part]]


def play(weights: dict[str, float], nbest: int, job: Job) -> tuple[list[Candidates], float]:
    """Translate a job's segments in order. Also returns the CPU seconds that it took."""
    model = Model(job.run)
    scale = Pipeline(model, PipelineSettings()).decoder.model.scale
    references = [[target for _, target in job.pairs]]
    scorers = [make_statistics(metric, references, model.manifest.target) for metric in METRICS]
    lists = []
    with tempfile.TemporaryDirectory() as memory:
        shutil.copytree(job.run / TRAINED, Path(memory) / TRAINED)
        settings = PipelineSettings(
            weights=tuple((name, scale * weight) for name, weight in weights.items()),
            beam=BEAM,
            run=Path(memory),
            trusted_similarity=LOWEST_TRUST,
        )
        pipeline = Pipeline(model, settings)
        started = time.process_time()
        for number, (source, target) in enumerate(job.pairs):
            answer, searched = pipeline.translate(Request(source, nbest=nbest, checked=False))
            texts = [answer.text]
            scores = np.zeros(1)
            features = np.zeros((1, len(WEIGHTS)))
            if searched:
                choices = searched.nbest(nbest)
                texts = [
                    unchecked_text(pipeline.text, searched, choice.picks) for choice in choices
                ]
                model_features = np.array([choice.features for choice in choices])
                scores = model_features @ [*pipeline.weights.values()] / scale
                features = source_features(searched, [choice.picks for choice in choices], WEIGHTS)
            bleu, chrf = [scorer(number, texts) for scorer in scorers]
            lists.append(Candidates(scores, features, bleu, chrf))
            if job.learns:
                pipeline.learn([(source, target)])
        return lists, time.process_time() - started


def source_features(
    searched: Searched, picks: list[list[int]], names: Collection[str]
) -> np.ndarray:
    """(translations, names). A sentence has only the features of the sources that had a say."""
    values = np.zeros((len(picks), len(names)))
    for ranked, ranks in zip(searched.sentences, zip(*picks, strict=True), strict=True):
        derivations = ranked.derivations
        columns = dict(
            zip(derivations.feature_names, derivations.features[[*ranks]].T, strict=True)
        )
        for number, name in enumerate(names):
            values[:, number] += columns.get(name, 0.0)
    return values


def pools_of(plays: list[list[Candidates]]) -> list[Pool]:
    """One for each metric, of the distinct candidates from all the plays of one job."""
    segments = []
    for lists in zip(*plays, strict=True):
        joined = Candidates(*map(np.concatenate, zip(*lists, strict=True)))
        _, distinct = np.unique(np.column_stack(joined).round(4), axis=0, return_index=True)
        segments.append(Candidates(*(field[distinct] for field in joined)))
    offsets = np.cumsum([0, *(len(segment.features) for segment in segments)])
    whole = Candidates(*map(np.concatenate, zip(*segments, strict=True)))
    return [
        Pool(whole.features.T, whole.other_scores, statistics.astype(float), offsets)
        for statistics in (whole.bleu, whole.chrf)
    ]


def fit(pools: list[Pool], start: np.ndarray, is_free: np.ndarray) -> np.ndarray:
    """The weights that raise the mean of the pools' expected scores."""

    def gradient_at(change: np.ndarray) -> np.ndarray:
        gradients = []
        for pool in pools:
            scores = SHARPNESS * (pool.fixed_scores + (start + change) @ pool.features)
            gradients.append(SHARPNESS * pool.features @ expected_objective(pool, scores)[1])
        return is_free * (np.mean(gradients, axis=0) - 2 * PULL * change)

    return start + ascend(gradient_at, len(start), STEPS, RATE)


def chosen_statistics(lists: list[Candidates]) -> dict[str, np.ndarray]:
    """For each metric, a row for the translation of each segment."""
    return {
        "bleu": np.array([candidates.bleu[0] for candidates in lists]),
        "chrf": np.array([candidates.chrf[0] for candidates in lists]),
    }


def report(title: str, jobs: list[Job], plays: list[tuple[list[Candidates], float]]) -> None:
    """Print each job's scores, and their mean."""
    scores = []
    for lists, _ in plays:
        statistics = chosen_statistics(lists).values()
        scores.append([metric_score(rows.sum(axis=0, dtype=float)) for rows in statistics])
    scores.append(np.mean(scores, axis=0))
    names = [job.name for job in jobs] + ["mean"]
    total_seconds = sum(seconds for _, seconds in plays)
    print(f"{title}: BLEU / chrF, {total_seconds:.0f} CPU s")
    for name, (bleu, chrf) in zip(names, scores, strict=True):
        print(f"  {name:24}{bleu:6.2f} /{chrf:6.2f}", flush=True)


def fit_in_rounds(
    play: Callable,
    jobs: list,
    weights: dict[str, float],
    is_free: np.ndarray,
    rounds: int,
    workers: ProcessPoolExecutor,
) -> dict[str, float]:
    """In each round, play the jobs, and fit the free weights to all their n-best lists so far."""
    start = np.array([*weights.values()])
    history = [[] for _ in jobs]
    for number in range(rounds):
        plays = [*workers.map(partial(play, weights, NBEST), jobs)]
        report(f"Round {number}", jobs, plays)
        pools = []
        for job_history, (lists, _) in zip(history, plays, strict=True):
            job_history.append(lists)
            pools += pools_of(job_history)
        weights = dict(zip(weights, fit(pools, start, is_free).round(2).tolist(), strict=True))
    return weights


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("--data", type=Path, required=True)
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--without", choices=[*SOURCE_PARTS, *FEATURE_PARTS])
    parser.add_argument("--out", type=Path, default=Path("runs/memory-weights"))
    parser.add_argument("--write", type=Path, default=SHIPPED)
    arguments = parser.parse_args()
    if arguments.without and arguments.write == SHIPPED:
        parser.error("with --without, name another file in --write")
    arguments.out.mkdir(parents=True, exist_ok=True)
    fitted, judged = make_jobs(arguments.data.absolute(), arguments.out.absolute())

    is_off = np.array(
        [name.startswith(FEATURE_PARTS.get(arguments.without, ())) for name in WEIGHTS]
    )
    is_free = ~is_off & [name not in PROMISES for name in WEIGHTS]
    start = np.where(is_off, 0.0, [*WEIGHTS.values()])
    weights = dict(zip(WEIGHTS, start.tolist(), strict=True))
    with ProcessPoolExecutor(initializer=turn_off, initargs=[arguments.without]) as workers:
        weights = fit_in_rounds(play, fitted, weights, is_free, arguments.rounds, workers)
        plays = [*workers.map(partial(play, weights, 1), judged)]
    report("Held-out jobs", judged, plays)
    MemoryWeights(weights).save(arguments.write)

    # Each segment's statistics, so that two systems can be compared by `smt.tune.noise`.
    segments = {}
    for job, (lists, _) in zip(judged, plays, strict=True):
        statistics = chosen_statistics(lists)
        segments[job.name] = {metric: rows.tolist() for metric, rows in statistics.items()}
    (arguments.out / f"without-{arguments.without}.json").write_text(json.dumps(segments))


if __name__ == "__main__":
    main()
