"""Whether one set of translations scores better than another by more than chance."""

from typing import NamedTuple

import numpy as np

from smt.core.arrays import Array
from smt.tune.objective import objective, objective_slopes

_STANDARD_ERRORS = 2  # a gain in a single sentence already amounts to one


class Gain(NamedTuple):
    """How many points of the metric one set of translations scores above another."""

    points: float
    noise: float  # its standard error: how much it would differ on another sample of sentences

    @property
    def is_clear(self) -> bool:
        return self.points > _STANDARD_ERRORS * self.noise


def paired_gain(before: Array, after: Array) -> Gain:
    """Compare two translations of the same sentences, given a row of statistics for each sentence.

    The metric is nearly linear in one sentence's statistics, so each sentence has its own share of
    the gain. The variance of those shares gives a paired bootstrap's noise, with no sampling.
    """
    old_totals = before.sum(axis=0, dtype=np.float64)
    new_totals = after.sum(axis=0, dtype=np.float64)
    shares = (after - before) @ objective_slopes((old_totals + new_totals) / 2)
    noise = float(shares.std() * np.sqrt(len(shares)))
    return Gain(objective(new_totals) - objective(old_totals), noise)
