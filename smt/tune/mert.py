"""Minimum error rate training (Och 2003), with random directions (Cer et al. 2008)."""

import numpy as np

from smt.core.arrays import Array
from smt.tune.line_search import line_search, slopes_along
from smt.tune.pool import Pool, model_scores, pool_score, rescaled

RESTARTS = 3
RANDOM_DIRECTIONS = 10
MOST_ROUNDS = 6
LEAST_STEP_GAIN = 0.005  # points; smaller gains are noise, and would let the weights wander
LEAST_ROUND_GAIN = 0.03


def mert(pool: Pool, weights: Array, spreads: Array, random: np.random.Generator) -> Array:
    """Climb from the given weights and from random points around them; return the best summit."""
    norm = np.abs(weights).sum() or 1.0
    starts = [weights] + [
        rescaled(weights + _random_direction(spreads, norm / 2, random), norm)
        for _ in range(RESTARTS)
    ]
    summits = [rescaled(_climb(pool, start, norm, spreads, random), norm) for start in starts]
    return max(summits, key=lambda summit: pool_score(pool, summit))


def _climb(
    pool: Pool, weights: Array, norm: float, spreads: Array, random: np.random.Generator
) -> Array:
    score, intercepts = pool_score(pool, weights), model_scores(pool, weights)
    axes = list(np.diag(norm / spreads)[np.isfinite(spreads)])
    for _ in range(MOST_ROUNDS):
        before = score
        directions = [_random_direction(spreads, norm, random) for _ in range(RANDOM_DIRECTIONS)]
        for direction in random.permutation(np.array(axes + directions)):
            slopes = slopes_along(pool, direction)
            step, reached = line_search(pool, intercepts, slopes)
            if reached > score + LEAST_STEP_GAIN:
                weights, score = weights + step * direction, reached
                intercepts += step * slopes
        if score < before + LEAST_ROUND_GAIN:
            break
    return weights


def _random_direction(spreads: Array, norm: float, random: np.random.Generator) -> Array:
    return rescaled(random.standard_normal(len(spreads)) / spreads, norm)
