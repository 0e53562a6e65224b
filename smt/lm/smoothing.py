"""Interpolated smoothing, of which both our methods are cases (Chen and Goodman 1998):

    p(word | context) = share(context word) + backoff(context) * p(word | shorter context)

The backoff is whatever the shares of a context's n-grams leave of 1, so that the share of a
pruned n-gram passes to it. Below the unigrams lies the uniform distribution.
"""

from dataclasses import dataclass

import numpy as np

from smt.core.arrays import Array

Discounts = tuple[float, float, float]  # taken from a count of 1, of 2, and of 3 or more

FALLBACK_DISCOUNTS = (0.5, 1.0, 1.5)  # lmplz's


@dataclass(frozen=True)
class Smoother:
    """One order's share: weight * (count - discount) / the count of the context."""

    discounts: Discounts = (0.0, 0.0, 0.0)
    weight: float = 1.0

    def interpolate(
        self, counts: Array, context: Array, kept: Array, lower: Array | float
    ) -> tuple[Array, Array]:
        """The probability of each n-gram and the backoff of each context."""
        discounted = counts - np.array([0, *self.discounts]).take(counts, mode="clip")
        shares = discounted * kept * (self.weight / np.bincount(context, counts)).take(context)
        backoffs = np.maximum(1 - np.bincount(context, shares), 0)
        return shares + backoffs.take(context) * lower, backoffs


def counts_of_counts(counts: Array) -> Array:
    """How many n-grams have count 1, 2, 3 and 4."""
    return np.bincount(np.minimum(counts, 5), minlength=6)[1:5]


def kneser_ney_discounts(having: Array) -> Discounts | None:
    """Chen and Goodman's equation 26, from `counts_of_counts`. None if the text is too regular."""
    n1, n2, n3, n4 = having.tolist()
    if not (n1 and n2 and n3):
        return None
    y = n1 / (n1 + 2 * n2)
    discounts = (1 - 2 * y * n2 / n1, 2 - 3 * y * n3 / n2, 3 - 4 * y * n4 / n3)
    return discounts if min(discounts) > 0 else None
