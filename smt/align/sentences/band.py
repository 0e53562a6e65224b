"""The band: the part of the grid of all pairs of sentences in which the beads are looked for.

Node (i, j) stands after i source and j target sentences. The band follows a chain of anchors, which
are sentences that share rare words. So its size is linear, wherever a document has a gap.
"""

from typing import NamedTuple

import numpy as np

from smt.core.arrays import Array, Ragged, offsets_of, owners_of, ranges
from smt.core.kernels import kernel

_MOST_USES = 12  # sentences of a document that may have a word, for it to be rare there
_CLOSE = 20  # sentences between two anchors that support each other
_DRIFT = 4  # and how far they may be off the diagonal that joins them
_WIDEST = 150  # sentences on each side of the chain, where it has no anchors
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
    """The pairs of sentences that share rare words, each with the sum of those words' weights."""
    source_words, rows, source_uses = _rare_words(likeliest[source.values], source)
    target_words, columns, _ = _rare_words(target.values, target)
    firsts = np.searchsorted(target_words, source_words)
    uses = np.searchsorted(target_words, source_words, side="right") - firsts
    keys = rows.repeat(uses) * len(target) + columns[ranges(firsts, uses)]
    pairs, pair_of_key = np.unique(keys, return_inverse=True)
    weights = np.bincount(pair_of_key, (1 / np.maximum(uses, source_uses)).repeat(uses))
    return *np.divmod(pairs, max(len(target), 1)), weights.astype(np.float64)


def _rare_words(words: Array, text: Ragged) -> tuple[Array, Array, Array]:
    """Each use of a rare word, sorted by word: the word, its sentence, and its number of uses."""
    keys = np.unique(words.astype(np.int64) * len(text) + owners_of(text.lengths()))
    words, sentences = np.divmod(keys, max(len(text), 1))
    _, uses = np.unique(words, return_counts=True)
    uses = uses.repeat(uses)
    is_rare = uses <= _MOST_USES
    return words[is_rare], sentences[is_rare], uses[is_rare]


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
