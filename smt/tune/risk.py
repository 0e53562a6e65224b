"""Minimum risk training (Smith and Eisner 2006).

It raises the metric of the statistics that are expected under the model. That is smooth, so a small
dev set misleads it less than it does a search for the best single choices.
"""

from collections.abc import Callable

import numpy as np
from threadpoolctl import threadpool_limits

from smt.core.arrays import Array, owners_of
from smt.tune.objective import objective, objective_slopes
from smt.tune.pool import Pool

# How long Adam remembers the gradient and its square. Both are short, as it takes few steps.
_MEAN_DECAY = 0.8
_SQUARE_DECAY = 0.95


def expected_objective(pool: Pool, scores: Array) -> tuple[float, Array]:
    """The objective under a softmax of the candidates' scores, and its gradient by each score."""
    starts = pool.offsets[:-1]
    owners = owners_of(np.diff(pool.offsets))
    shares = np.exp(scores - np.maximum.reduceat(scores, starts)[owners])
    shares /= np.add.reduceat(shares, starts)[owners]
    totals = shares @ pool.statistics
    gains = pool.statistics @ objective_slopes(totals)
    expected_gains = np.add.reduceat(shares * gains, starts)[owners]
    return objective(totals), shares * (gains - expected_gains)


def ascend(gradient_at: Callable[[Array], Array], size: int, steps: int, rate: float) -> Array:
    """Climb from zero by Adam (Kingma and Ba 2015), at a rate that falls to nothing."""
    point = np.zeros(size)
    mean = np.zeros(size)
    square = np.zeros(size)
    with threadpool_limits(1):  # the order of a sum must not depend on the number of cores
        for step in range(1, steps + 1):
            gradient = gradient_at(point)
            mean = _MEAN_DECAY * mean + (1 - _MEAN_DECAY) * gradient
            square = _SQUARE_DECAY * square + (1 - _SQUARE_DECAY) * gradient**2
            magnitude = np.sqrt(square / (1 - _SQUARE_DECAY**step)) + 1e-6
            point += rate * (1 - step / steps) * mean / magnitude
    return point
