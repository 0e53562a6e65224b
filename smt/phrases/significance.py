"""Fisher's exact test of whether two phrases co-occur by chance (Johnson et al. 2007)."""

import math

import numpy as np

from smt.core.arrays import Array
from smt.core.kernels import inline_kernel, lean_kernel

_EPSILON = 1e-3


def threshold_value(threshold: float | str, sentences: int) -> float:
    """Alpha is the significance of two phrases that occur once each, together: ln N."""
    if isinstance(threshold, str):
        return math.log(sentences) + (_EPSILON if threshold == "a+e" else -_EPSILON)
    return threshold


@inline_kernel
def _log_choose(total: int, chosen: int) -> float:
    return math.lgamma(total + 1) - math.lgamma(chosen + 1) - math.lgamma(total - chosen + 1)


@lean_kernel
def _fisher(both: Array, source: Array, target: Array, total: int, results: Array) -> None:
    for row in range(len(results)):
        s, t = source[row], target[row]
        least = max(both[row], s + t - total)
        log_first = _log_choose(s, least) + _log_choose(total - s, t - least)
        log_first -= _log_choose(total, t)
        # The hypergeometric tail, in multiples of its first term.
        term = tail = 1.0
        for k in range(least, min(s, t)):
            term *= (s - k) / (k + 1) * (t - k) / (total - s - t + k + 1)
            tail += term
            if term < 1e-12 * tail or tail > 1e200:
                break
        results[row] = 0.0 if tail > 1e200 else max(0.0, -log_first - math.log(tail))


def significance(both: Array, source: Array, target: Array, sentences: int) -> Array:
    """-ln p, from the numbers of sentences that hold the pair, its source and its target."""
    results = np.empty(len(both))
    both, source, target = (column.astype(np.int64) for column in (both, source, target))
    _fisher(both, source, target, sentences, results)
    return results
