"""Each phrase pair's orientation to its neighbours: monotone, swap or discontinuous.

A sentence pair is a grid with a row for each target word and a border of one cell. The word model
(Koehn et al. 2005) looks for a link that touches the pair's corner; the hierarchical model (Galley
and Manning 2008) for a consistent block of any size.
"""

from typing import NamedTuple

import numpy as np

from smt.core.arrays import Array
from smt.core.kernels import inline_kernel, lean_kernel
from smt.phrases.extract import (
    NOWHERE,
    SENTENCE,
    SOURCE_END,
    SOURCE_START,
    TARGET_END,
    TARGET_START,
    LinkedSide,
    LinkIndex,
    links_within,
    widen,
)

MONOTONE, SWAP, DISCONTINUOUS = range(3)

# The bits of a cell: which corners of a link or block lie in it.
_TOP_LEFT = 1
_TOP_RIGHT = 2
_BOTTOM_LEFT = 4
_BOTTOM_RIGHT = 8
_ALL_CORNERS = _TOP_LEFT | _TOP_RIGHT | _BOTTOM_LEFT | _BOTTOM_RIGHT

_ADDED_COUNT = 0.5  # to each orientation, so that an unseen one stays possible


class CornerGrids(NamedTuple):
    """Cell `origin[sentence] + target * stride[sentence] + source` says which corners lie there."""

    cells: Array
    origin: Array
    stride: Array


def _empty_grids(source: LinkedSide, target: LinkedSide) -> CornerGrids:
    stride = np.diff(source.offsets) + 2
    sizes = stride * (np.diff(target.offsets) + 2)
    ends = np.cumsum(sizes)
    cells = np.zeros(sizes.sum(), np.uint8)
    cells[ends - sizes] = cells[ends - 1] = _ALL_CORNERS  # sentence boundaries are linked
    origin = ends - sizes - (target.offsets[:-1] - 1) * stride - (source.offsets[:-1] - 1)
    return CornerGrids(cells, origin, stride)


def _mark_links(source: LinkedSide, target: LinkedSide, grids: CornerGrids) -> None:
    """The word model: a link is a block of one cell, which holds all four corners."""
    sentence = np.searchsorted(source.offsets, source.linked, "right") - 1
    rows = grids.origin[sentence] + target.linked * grids.stride[sentence]
    grids.cells[rows + source.linked] = _ALL_CORNERS


@lean_kernel
def _mark_blocks(source: LinkedSide, target: LinkedSide, grids: CornerGrids) -> None:
    """The hierarchical model: mark the corners of every consistent block, however long."""
    for sentence in range(len(grids.origin)):
        stop = target.offsets[sentence + 1]
        for start in range(target.offsets[sentence], stop):
            low = NOWHERE
            high = -1
            top = grids.origin[sentence] + start * grids.stride[sentence]
            for end in range(start + 1, stop + 1):
                low = min(low, target.lowest[end - 1])
                high = max(high, target.highest[end - 1])
                if high < 0:
                    continue
                if links_within(source, low, high + 1) != links_within(target, start, end):
                    continue
                bottom = top + (end - 1 - start) * grids.stride[sentence]
                first, last = widen(source, sentence, low, high)
                for left in range(first, low + 1):
                    grids.cells[top + left] |= _TOP_LEFT
                    grids.cells[bottom + left] |= _BOTTOM_LEFT
                for right in range(high, last + 1):
                    grids.cells[top + right] |= _TOP_RIGHT
                    grids.cells[bottom + right] |= _BOTTOM_RIGHT


@inline_kernel
def _orientation(in_order: int, swapped: int) -> int:
    """Monotone or swap if just one of the two corners has a neighbour; else discontinuous."""
    if (in_order > 0) == (swapped > 0):
        return DISCONTINUOUS
    return MONOTONE if in_order else SWAP


@lean_kernel
def _read_corners(grids: CornerGrids, spans: Array, codes: Array) -> None:
    cells = grids.cells
    for row in range(len(spans)):
        origin = grids.origin[spans[row, SENTENCE]]
        stride = grids.stride[spans[row, SENTENCE]]
        # The rows and columns just outside the pair.
        above = origin + (spans[row, TARGET_START] - 1) * stride
        below = origin + spans[row, TARGET_END] * stride
        left = spans[row, SOURCE_START] - 1
        right = spans[row, SOURCE_END]
        before = _orientation(
            cells[above + left] & _BOTTOM_RIGHT, cells[above + right] & _BOTTOM_LEFT
        )
        after = _orientation(cells[below + right] & _TOP_LEFT, cells[below + left] & _TOP_RIGHT)
        codes[row] = before | after << 2


def orientations(aligned: LinkIndex, spans: Array, model: str) -> Array:
    """Four bits for each span: its orientation to the previous phrase, then to the next.

    Bits 0-1 hold the first and bits 2-3 the second, each MONOTONE, SWAP or DISCONTINUOUS.
    """
    grids = _empty_grids(*aligned)
    mark = _mark_links if model == "word" else _mark_blocks
    mark(aligned.source, aligned.target, grids)
    codes = np.empty(len(spans), np.uint32)
    _read_corners(grids, spans, codes)
    return codes


def orientation_probabilities(tallies: Array, counts: Array) -> Array:
    """Smoothed p(orientation | pair), from (pairs, 3) tallies and each pair's count."""
    shares = (tallies + _ADDED_COUNT) / (counts[:, None] + 3 * _ADDED_COUNT)
    # Round to the six digits that Moses prints, as float32 could tip the last one. The few
    # values that rare pairs have print correctly as they are.
    frequent = np.flatnonzero(counts > 3)
    scale = 10 ** (5 - np.floor(np.log10(shares[frequent])).astype(np.int64))
    shares[frequent] = np.rint(shares[frequent] * scale) / scale
    return shares
