"""Phrase translation probabilities that trust rare pairs less (Foster, Kuhn and Johnson 2006)."""

import numpy as np

from smt.core.arrays import Array
from smt.phrases.marginals import INSTANCES, PARTNERS

FALLBACK_DISCOUNTS = (0.5, 1.0, 1.5)


def estimate_discounts(counts_of_counts: Array) -> tuple[float, ...] | None:
    """For pairs seen once, twice and more often (Chen and Goodman 1998, equation 26)."""
    n = counts_of_counts.tolist()
    if not all(n[1:5]):
        return None
    y = n[1] / (n[1] + 2 * n[2])
    discounts = tuple(count - (count + 1) * y * n[count + 1] / n[count] for count in (1, 2, 3))
    return discounts if min(discounts) > 0 else None


def kneser_ney(count: Array, given: Array, predicted: Array, counts_of_counts: Array) -> Array:
    """Discount each pair, and hand the mass to phrases that have many partners, as Moses does."""
    discounts = np.array(estimate_discounts(counts_of_counts) or FALLBACK_DISCOUNTS)
    discount = discounts[np.minimum(count, 3) - 1]
    backoff = predicted[:, PARTNERS] / counts_of_counts.sum()
    smoothed = count - discount + discount * given[:, PARTNERS] * backoff
    return np.minimum(smoothed / given[:, INSTANCES], 1.0)


def within_corpus(count: Array, given: Array, overall: Array) -> Array:
    """One corpus's relative frequency, with the overall probability as one more observation."""
    return (count + overall) / (given + 1.0)
