"""Runs grouped by test set, each scored and compared with the first of its group."""

from typing import Any, NamedTuple

import numpy as np

from smt.evaluate.bootstrap import Comparison, compare
from smt.evaluate.scoring import DEFAULT_METRICS, measure
from smt.evaluate.texts import Texts
from smt.report.runs import Run

MOST_SENTENCES = 5000  # listed in the page; scores always cover all


class Scored(NamedTuple):
    """A run with its scores on the test set."""

    run: Run
    metrics: dict[str, Comparison]  # by metric, compared with the first run on this test set
    sentence_scores: list[float]  # chrF, which is steadier than BLEU on one sentence


def score_by_test_set(runs: list[Run]) -> list[list[Scored]]:
    """A list of scored runs for each test set. Runs without one are left out."""
    groups: dict[Any, list[Run]] = {}
    for run in runs:
        if run.sources:
            test_set = run.results["target"], *map(tuple, (run.sources, *run.references))
            groups.setdefault(test_set, []).append(run)
    return [*map(_score, groups.values())]


def _score(runs: list[Run]) -> list[Scored]:
    measured = []
    for run in runs:
        texts = Texts.checked(run.hypotheses, run.references, run.results["target"])
        measured.append(measure(texts, DEFAULT_METRICS))
    baseline = measured[0]
    scored = []
    for run, metrics in zip(runs, measured, strict=True):
        comparisons = {name: compare(metrics[name], baseline[name]) for name in metrics}
        scored.append(Scored(run, comparisons, metrics["chrf"].sentence_scores()))
    return scored


def list_sentences(group: list[Scored]) -> dict[str, Any]:
    """The test sentences with each run's translation and score, for the page's script.

    The first run's scores give the median, and decide which sentences are listed.
    """
    first = group[0].run
    scores = group[0].sentence_scores
    return {
        "runs": [scored.run.name for scored in group],
        "median": round(float(np.median(scores)), 1),
        "sentences": [
            {
                "line": row + 1,
                "source": first.sources[row],
                "references": [lines[row] for lines in first.references],
                "outputs": [scored.run.hypotheses[row] for scored in group],
                "scores": [round(scored.sentence_scores[row], 1) for scored in group],
            }
            for row in sorted(_listed_rows(scores))
        ],
    }


def _listed_rows(scores: list[float]) -> list[int]:
    """The indices of the sentences to list, at most `MOST_SENTENCES`.

    If there are more, half come from around the median score and a quarter from each end.
    """
    ranked = np.argsort(scores, kind="stable").tolist()
    if len(ranked) <= MOST_SENTENCES:
        return ranked
    quarter = MOST_SENTENCES // 4
    middle = len(ranked) // 2
    return ranked[:quarter] + ranked[middle - quarter : middle + quarter] + ranked[-quarter:]
