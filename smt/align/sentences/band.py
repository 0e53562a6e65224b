"""The band: the part of the grid of all pairs of sentences in which the beads are looked for.

Node (i, j) stands after i source and j target sentences. The band follows a chain of anchors, which
are sentences that share rare words. So its size is linear, wherever a document has a gap.
"""

from typing import NamedTuple

import numpy as np

from smt.core.arrays import Array, Ragged, offsets_of, owners_of, ranges
from smt.core.kernels import kernel

_PAIRS = 50  # that share a word and are looked at, for each sentence; the rarest words come first
_BY_CHANCE = 12  # an anchor's words may be expected together in so many sentences
_CLOSE = 20  # sentences between two anchors that support each other
_DRIFT = 4  # and how far they may be off the diagonal that joins them
_WIDEST = 150  # sentences on each side of the chain, where it has no anchors
_MOST_WIDENING = 1_000_000  # the sum of those wider margins, which bounds time and RAM
_REACH = 3000  # sentences of both sides from an anchor; further off, the chain is only a guess


class Band(NamedTuple):
    """For each row of nodes, its first column and the one after its last. Neither ever falls."""

    starts: Array
    stops: Array

    @property
    def offsets(self) -> Array:
        """Where each row begins in an array that has an entry for each node."""
        return offsets_of(self.stops - self.starts)

    def transposed(self) -> "Band":
        columns = np.arange(self.stops[-1])
        starts = np.searchsorted(self.stops, columns, side="right")
        return Band(starts, np.searchsorted(self.starts, columns, side="right"))


def find_chain(source: Ragged, target: Ragged, likeliest: Array) -> Array:
    """(corners, 2): the first node, the anchors, and the last node.

    `likeliest` has the likeliest translation of each source word, or -1.
    """
    return np.array([[0, 0], *_anchors(source, target, likeliest), [len(source), len(target)]])


def is_within_reach(corners: Array, walked: Array) -> Array:
    """Whether each of some nodes, given as the sum of its row and column, is near a corner."""
    walked_to_corners = corners.sum(axis=1)
    firsts = np.searchsorted(walked_to_corners, walked - _REACH)
    return firsts < np.searchsorted(walked_to_corners, walked + _REACH)


def band_around(corners: Array, margin: int) -> Band:
    """The nodes within `margin` sentences of a chain, or more where its corners are far apart."""
    rows, columns = corners[-1]
    steps = np.diff(corners, axis=0)
    # The chain as a staircase, with a point for each sentence of either side.
    walked = np.arange(rows + columns + 1)
    walked_to_corners = corners.sum(axis=1)
    point_rows = np.rint(np.interp(walked, walked_to_corners, corners[:, 0])).astype(np.int64)
    point_columns = walked - point_rows
    step_of_point = np.searchsorted(walked_to_corners[:-1], walked, side="right") - 1
    margins = np.clip(steps.min(axis=1) // 2, margin, max(margin, _WIDEST))[step_of_point]
    margins[~is_within_reach(corners, walked)] = margin
    wider = margins - margin
    margins = margin + wider * _MOST_WIDENING // max(wider.sum(), _MOST_WIDENING)

    starts = np.full(rows + 1, columns)
    stops = np.zeros(rows + 1, np.int64)
    np.minimum.at(starts, np.minimum(point_rows + margins, rows), point_columns - margins)
    np.maximum.at(stops, np.maximum(point_rows - margins, 0), point_columns + margins)
    starts = np.minimum.accumulate(starts[::-1])[::-1]
    stops = np.maximum.accumulate(stops)
    return Band(np.maximum(starts, 0), np.minimum(stops, columns) + 1)


def _anchors(source: Ragged, target: Ragged, likeliest: Array) -> Array:
    """(anchors, 2): a rising chain of pairs of sentences, each close to another."""
    rows, columns, weights = _sharing_rare_words(source, target, likeliest)
    order = np.lexsort((-columns, rows))  # so that a chain takes at most one pair of a row
    chain = order[_heaviest_chain(columns[order], weights[order], len(target))]
    anchors = np.stack([rows[chain], columns[chain]], axis=1)
    if len(anchors) < 2:
        return anchors[:0]
    down, across = np.diff(anchors, axis=0).T
    drift = np.abs(across - down * len(target) / len(source))
    is_close = (down <= _CLOSE) & (drift <= _DRIFT)
    return anchors[np.append(is_close, False) & np.append(False, is_close)]


def _sharing_rare_words(
    source: Ragged, target: Ragged, likeliest: Array
) -> tuple[Array, Array, Array]:
    """The pairs of sentences that share rare words, each with a weight that grows with rarity."""
    source_words, rows = _uses(likeliest[source.values], source)
    target_words, columns = _uses(target.values, target)
    firsts = np.searchsorted(target_words, source_words)
    uses = np.searchsorted(target_words, source_words, side="right") - firsts
    _, source_uses = np.unique(source_words, return_counts=True)
    commonness = np.maximum(uses, source_uses.repeat(source_uses))
    rarest = np.argsort(commonness, kind="stable")
    rarest = rarest[np.cumsum(uses[rarest]) <= _PAIRS * (len(source) + len(target))]

    uses = uses[rarest]
    keys = rows[rarest].repeat(uses) * len(target) + columns[ranges(firsts[rarest], uses)]
    pairs, pair_of_key = np.unique(keys, return_inverse=True)
    rarities = np.log(max(len(source), len(target)) / commonness[rarest])
    weights = np.bincount(pair_of_key, rarities.repeat(uses)) - np.log(len(target) / _BY_CHANCE)
    return *np.divmod(pairs[weights > 0], len(target)), weights[weights > 0]


def _uses(words: Array, text: Ragged) -> tuple[Array, Array]:
    """Each word with each sentence that has it, sorted by word."""
    keys = np.unique(words.astype(np.int64) * len(text) + owners_of(text.lengths()))
    return np.divmod(keys, len(text))


@kernel
def _heaviest_chain(columns: Array, weights: Array, width: int) -> Array:
    """The positions of the rising subsequence of `columns` that has the greatest weight.

    A Fenwick tree gives the heaviest chain that ends before any column, in logarithmic time.
    """
    totals = np.zeros(len(columns) + 1)  # of the heaviest chain that ends at each position
    before = np.empty(len(columns), np.int64)
    tree = np.full(width + 1, -1)  # -1 is the empty chain, whose total is the last entry
    last = -1
    for position in range(len(columns)):
        best = -1
        slot = columns[position]
        while slot > 0:
            if totals[tree[slot]] > totals[best]:
                best = tree[slot]
            slot -= slot & -slot
        before[position] = best
        totals[position] = totals[best] + weights[position]
        slot = columns[position] + 1
        while slot <= width:
            if totals[position] > totals[tree[slot]]:
                tree[slot] = position
            slot += slot & -slot
        if totals[position] > totals[last]:
            last = position
    chain = np.empty(len(columns), np.int64)
    start = len(columns)
    while last >= 0:
        start -= 1
        chain[start] = last
        last = before[last]
    return chain[start:]
