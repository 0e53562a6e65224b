"""A pair may be seen with different links. The most frequent ones stand for it."""

import numpy as np

from smt.core.arrays import Array
from smt.core.hashing import Groups, combine, group
from smt.core.kernels import inline_kernel, lean_kernel
from smt.phrases.instances import LINKS, SOURCE_LENGTH, TARGET_LENGTH


@inline_kernel
def _has_link(row_bytes: Array, row: int, bit: int | np.int64) -> bool:
    return ((row_bytes[row, 4 * LINKS + (bit >> 3)] >> (bit & 7)) & 1) == 1


@inline_kernel
def _wins_tie(row_bytes: Array, row: int, rival: int, by_target: bool) -> bool:
    """Whether an instance's links beat a rival's that are as frequent.

    Moses' rule: list each word's linked positions, and prefer the list that sorts later.
    """
    sources = np.int64(row_bytes[row, SOURCE_LENGTH])
    targets = np.int64(row_bytes[row, TARGET_LENGTH])
    for word in range(targets if by_target else sources):
        differ = False
        row_has_extra = False  # whether the first link that only one of them has is the row's
        for other in range(sources if by_target else targets):
            bit = other * targets + word if by_target else word * targets + other
            in_row = _has_link(row_bytes, row, bit)
            in_rival = _has_link(row_bytes, rival, bit)
            # The list that skipped a position sorts later if it goes on, and earlier if it ends.
            if not differ:
                differ = in_row != in_rival
                row_has_extra = in_row
            elif row_has_extra and in_rival:
                return False
            elif not row_has_extra and in_row:
                return True
        if differ:
            return row_has_extra
    return False


@lean_kernel
def _choose(
    row_bytes: Array, pair_of: Array, variants: Groups, sizes: Array, by_target: bool, best: Array
) -> None:
    """Set each pair's `best` to an instance of its most frequent variant of links."""
    for variant in range(len(sizes)):
        row = variants.first[variant]
        rival = best[pair_of[row]]
        lead = sizes[variant] - sizes[variants.of[rival]]
        if lead > 0 or (lead == 0 and row != rival and _wins_tie(row_bytes, row, rival, by_target)):
            best[pair_of[row]] = row


def typical_instances(rows: Array, pairs: Groups) -> tuple[Array, Array]:
    """For each pair, the instance that gives lex(source | target), and that for the reverse.

    An instance is one occurrence of a pair: a row of `rows`, in the columns of `instances`.
    """
    variants = group(combine(pairs.of << 32, *rows[:, LINKS:].T))
    sizes = variants.sizes()
    for_source = pairs.first.copy()
    for_target = pairs.first.copy()
    _choose(rows.view(np.uint8), pairs.of, variants, sizes, False, for_source)
    _choose(rows.view(np.uint8), pairs.of, variants, sizes, True, for_target)
    return for_source, for_target
