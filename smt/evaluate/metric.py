"""The shape of every metric: statistics per sentence, then one formula over their sum."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from smt.core.arrays import Array

Formula = Callable[[list[float]], float]


@dataclass(frozen=True)
class Measured:
    """A metric applied to a corpus. Any sum of its rows can be scored, which bootstrap needs."""

    statistics: Array  # float64: (sentences, statistics)
    formula: Formula
    sentence_formula: Formula | None = None  # where single sentences need smoothing
    details: dict[str, Any] = field(default_factory=dict)

    def corpus_score(self) -> float:
        return float(self.formula(self.statistics.sum(axis=0).tolist()))

    def sentence_scores(self) -> list[float]:
        formula = self.sentence_formula or self.formula
        return [float(formula(row)) for row in self.statistics.tolist()]


def table(rows: Sequence[Sequence[float]]) -> Array:
    return np.array(rows, np.float64)
