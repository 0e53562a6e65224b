"""Adding up counts, and discounting them."""

import numpy as np

from smt.core.arrays import Array, pieces

Discounts = tuple[float, float, float]  # taken from a count of 1, of 2, and of 3 or more

FALLBACK_DISCOUNTS = (0.5, 1.0, 1.5)  # lmplz's


def totals(ids: Array, size: int, weights: Array | None = None) -> Array:
    """For each id below `size`, its count or its sum of weights: `np.bincount` in bounded RAM."""
    sums = np.zeros(size)
    for part in pieces(ids):
        sums += np.bincount(ids[part], None if weights is None else weights[part], size)
    return sums


def merge_counts(tables: list[tuple[Array, Array]]) -> tuple[Array, Array]:
    """One table of sorted, distinct keys and their counts, from several."""
    keys, counts = (np.concatenate(column) for column in zip(*tables, strict=True))
    order = np.argsort(keys, kind="stable")
    starts = np.flatnonzero(np.diff(keys[order], prepend=-1))
    return keys[order[starts]], np.add.reduceat(counts[order], starts)


def counts_of_counts(counts: Array) -> Array:
    """How many of the counts are 0, 1, 2, 3, 4, and 5 or more."""
    return np.bincount(np.minimum(counts, 5), minlength=6)


def kneser_ney_discounts(having: Array) -> Discounts | None:
    """The discounts of modified Kneser-Ney smoothing (Chen and Goodman 1998, equation 26).

    `having` is from `counts_of_counts`. Returns None if no count is 1, none is 2 or none is 3,
    or if a discount would not be positive.
    """
    n1, n2, n3, n4 = having[1:5].tolist()
    if not (n1 and n2 and n3):
        return None
    y = n1 / (n1 + 2 * n2)
    discounts = (1 - 2 * y * n2 / n1, 2 - 3 * y * n3 / n2, 3 - 4 * y * n4 / n3)
    return discounts if min(discounts) > 0 else None
