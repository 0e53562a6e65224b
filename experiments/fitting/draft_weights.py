"""Fitting the weights by which another engine's drafts are judged, which all runs share.

    python -m experiments.fitting.draft_weights --data DATA [--rounds N]

It reads only the German memory's `train` and `dev`, with T5-small's drafts of `dev`. No job is
read. Runs on less and less of the memory stand for text that is less and less like it, and shuffled
drafts for an engine that talks nonsense. The method is that of `memory_weights`.
"""

import argparse
import random
import shutil
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from experiments.corpora import memory_data
from experiments.fitting.memory_weights import (
    METRICS,
    Candidates,
    fit_in_rounds,
    report,
    source_features,
    trained,
)
from experiments.text_io import read_verbatim
from smt.memory.fitted import MemoryWeights
from smt.memory.names import TRAINED
from smt.model.folder import Model
from smt.translate.checks import unchecked_text
from smt.translate.draft_source import SHIPPED
from smt.translate.pipeline import Pipeline
from smt.translate.request import PipelineSettings, Request
from smt.tune.statistics import make_statistics

SIZES = (None, 3000, 500)  # pairs of the memory that a run is trained on
LINES = 300  # of a job; the rest of `dev` is only judged on
# BLEU hardly sees a lost verb or a wrong article. So after fitting, a whole draft is given this
# lead for each word, which fades with a near match or with doubt. More would cost BLEU on `dev`.
LEAD = {"draft_whole_always": 0.25, "draft_whole_similar": -0.25, "draft_whole_doubted": -0.5}


class DraftJob(NamedTuple):
    """Segments to translate in order, each with its draft and its reference."""

    name: str
    run: Path
    segments: list[tuple[str, str, str]]
    learns: bool = False


def make_jobs(memory: Path, out: Path, lines: slice) -> list[DraftJob]:
    sources, drafts, references = (
        read_verbatim(memory / f"dev.{name}.xz")[lines] for name in ("en", "t5-small.de", "de")
    )
    segments = list(zip(sources, drafts, references, strict=True))
    shuffled = random.Random(1).sample(drafts, len(drafts))
    nonsense = list(zip(sources, shuffled, references, strict=True))
    jobs = []
    for size in SIZES:
        run = trained(out / str(size or "all"), "en", "de", memory_data(memory, "de", size))
        jobs.append(DraftJob(run.name, run, segments))
        if size != SIZES[-1]:
            jobs.append(DraftJob(f"{run.name} shuffled", run, nonsense[::2]))
        if size == SIZES[1]:
            jobs.append(DraftJob(f"{run.name} learning", run, segments, learns=True))
    return jobs


def play(weights: dict[str, float], nbest: int, job: DraftJob) -> tuple[list[Candidates], float]:
    """Translate a job's segments in order. Also returns the CPU seconds that it took."""
    model = Model(job.run)
    scale = Pipeline(model, PipelineSettings()).decoder.model.scale
    references = [[reference for _, _, reference in job.segments]]
    scorers = [make_statistics(metric, references, "de") for metric in METRICS]
    lists = []
    with tempfile.TemporaryDirectory() as memory:
        shutil.copytree(job.run / TRAINED, Path(memory) / TRAINED)
        scaled = tuple((name, scale * weight) for name, weight in weights.items())
        pipeline = Pipeline(model, PipelineSettings(weights=scaled, run=Path(memory)))
        started = time.process_time()
        for number, (source, draft, reference) in enumerate(job.segments):
            request = Request(source, nbest=nbest, checked=False, draft=draft)
            answer, searched = pipeline.translate(request)
            texts = [answer.text]
            scores = np.zeros(1)
            features = np.zeros((1, len(weights)))
            if searched:
                choices = searched.nbest(nbest)
                picks = [choice.picks for choice in choices]
                texts = [unchecked_text(pipeline.text, searched, pick) for pick in picks]
                features = source_features(searched, picks, weights)
                totals = np.array([choice.score for choice in choices]) / scale
                scores = totals - features @ [*weights.values()]
            lists.append(Candidates(scores, features, *(score(number, texts) for score in scorers)))
            if job.learns:
                pipeline.learn([(source, reference)])
        return lists, time.process_time() - started


def with_lead(weights: dict[str, float], sign: int) -> dict[str, float]:
    """The weights with `LEAD` added, or taken away."""
    return {name: round(weight + sign * LEAD.get(name, 0), 2) for name, weight in weights.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True)
    parser.add_argument("--rounds", type=int, default=4)
    parser.add_argument("--out", type=Path, default=Path("runs/draft-weights"))
    arguments = parser.parse_args()
    memory = arguments.data.absolute() / "memories/en-de"
    fitted = make_jobs(memory, arguments.out.absolute(), slice(LINES))
    judged = make_jobs(memory, arguments.out.absolute(), slice(LINES, None))

    weights = with_lead(MemoryWeights.load(SHIPPED).weights, -1)
    is_free = np.ones(len(weights), bool)
    with ProcessPoolExecutor() as workers:
        weights = fit_in_rounds(play, fitted, weights, is_free, arguments.rounds, workers)
        weights = with_lead(weights, 1)
        report("Other lines", judged, [*workers.map(partial(play, weights, 1), judged)])
    MemoryWeights(weights).save(SHIPPED)


if __name__ == "__main__":
    main()
