"""Runs grouped by test set, each scored and compared with the first of its group."""

from typing import Any, NamedTuple

import numpy as np

from smt.evaluate.bootstrap import Comparison, compare
from smt.evaluate.scoring import DEFAULT_METRICS, measure
from smt.evaluate.texts import Texts
from smt.report.runs import Run

MOST_SENTENCES = 5000  # listed in the page; scores always cover all


class Scored(NamedTuple):
    run: Run
    metrics: dict[str, Comparison]  # with the first run on the same test set
    sentence_scores: list[float]  # chrF, which is steadier than BLEU on one sentence


def score_by_test_set(runs: list[Run]) -> list[list[Scored]]:
    groups: dict[Any, list[Run]] = {}
    for run in runs:
        if run.sources:
            test_set = run.results["target"], *map(tuple, (run.sources, *run.references))
            groups.setdefault(test_set, []).append(run)
    return [*map(_score, groups.values())]


def _score(runs: list[Run]) -> list[Scored]:
    texts = (Texts.checked(run.hypotheses, run.references, run.results["target"]) for run in runs)
    measured = [measure(each, DEFAULT_METRICS) for each in texts]
    return [
        Scored(
            run,
            {name: compare(own[name], measured[0][name]) for name in own},
            own["chrf"].sentence_scores(),
        )
        for run, own in zip(runs, measured, strict=True)
    ]


def list_sentences(group: list[Scored]) -> dict[str, Any]:
    """What the page's script shows. Of a large test set, the first run's best and worst."""
    first = group[0].run
    rows = np.argsort(group[0].sentence_scores, kind="stable").tolist()
    del rows[MOST_SENTENCES // 2 : -MOST_SENTENCES // 2]
    return {
        "runs": [scored.run.name for scored in group],
        "sentences": [
            {
                "line": row + 1,
                "source": first.sources[row],
                "references": [lines[row] for lines in first.references],
                "outputs": [scored.run.hypotheses[row] for scored in group],
                "scores": [round(scored.sentence_scores[row], 1) for scored in group],
            }
            for row in sorted(rows)
        ],
    }
