"""The beads of one pair of documents, by the forward-backward algorithm over a band of nodes.

A bead leads from one node to a later one. A path's state is the shape of its last bead, with all
matches as one, since an unmatched sentence is likelier after another.

The beads that are chosen are not those of the likeliest path, but those of the path on which the
most beads are expected to be right.
"""

from typing import NamedTuple

import numpy as np

from smt.align.sentences.band import Band
from smt.align.sentences.bead_model import BeadModel, Runs, length_score, time_score
from smt.align.sentences.beads import FIRST_MATCH, SHAPES, SOURCE_ONLY, TARGET_ONLY
from smt.align.sentences.word_scores import WordScores, word_score
from smt.core.arrays import Array
from smt.core.kernels import inline_kernel, kernel

_FREE = FIRST_MATCH  # the state in which any bead may follow; the other two are within a gap
_NEGLIGIBLE = 25.0  # a path that is less likely by this many nats adds nothing to a sum
_BEAD_COST = 0.4  # against its chance of being right. Near half of F1, this gives the best F1.
_NEVER = -1e30


class Lattice(NamedTuple):
    """All that scores the beads of a pair of documents."""

    band: Band
    offsets: Array  # of the band
    model: BeadModel
    source: Runs
    target: Runs
    given_source: WordScores
    given_target: WordScores


class BestPath(NamedTuple):
    """The beads that are chosen, as the nodes at which they end."""

    rows: Array
    columns: Array
    shapes: Array
    probabilities: Array
    log_odds: float  # the summed scores of all paths


def best_path(lattice: Lattice) -> BestPath:
    forward = _forward(lattice)
    shapes, probabilities = _backward(lattice, forward)
    nodes = _follow(lattice, shapes)
    shapes = shapes[nodes].astype(np.int64)
    rows, columns = SHAPES[shapes].cumsum(axis=0).T
    return BestPath(rows, columns, shapes, probabilities[nodes].clip(0, 1), forward[-1, _FREE])


@inline_kernel
def _node(lattice: Lattice, row: int, column: int) -> int:
    """The number of a node, or -1 if it is outside the band."""
    if row < 0 or not lattice.band.starts[row] <= column < lattice.band.stops[row]:
        return -1
    return lattice.offsets[row] + column - lattice.band.starts[row]


@inline_kernel
def _score(lattice: Lattice, row: int, column: int, shape: int) -> float:
    """The score of the bead that ends at a node, if it does not go on with a gap."""
    model = lattice.model
    source = lattice.source
    target = lattice.target
    if shape < FIRST_MATCH:
        return model.shapes[shape]
    rows, columns = SHAPES[shape]
    of_target = word_score(lattice.given_source, row, rows, column - columns, column)
    of_source = word_score(lattice.given_target, column, columns, row - rows, row)
    source_length = source.log_lengths[row, rows - 1]
    target_length = target.log_lengths[column, columns - 1]
    return (
        model.shapes[shape]
        + (of_target + of_source) / 2
        + length_score(model, source_length, target_length)
        + source.scores[row, rows - 1]
        + target.scores[column, columns - 1]
        + model.endings[source.endings[row], target.endings[column]]
        + time_score(source.times[row], target.times[column])
    )


@inline_kernel
def _add_logs(first: float, second: float) -> float:
    larger = max(first, second)
    gap = abs(first - second)
    return larger if gap > _NEGLIGIBLE else larger + np.log1p(np.exp(-gap))


@kernel
def _forward(lattice: Lattice) -> Array:
    """(nodes, states): the log of the summed scores of all paths from the start."""
    model = lattice.model
    forward = np.full((lattice.offsets[-1], _FREE + 1), _NEVER)
    forward[0, _FREE] = 0
    for row in range(len(lattice.offsets) - 1):
        for column in range(lattice.band.starts[row], lattice.band.stops[row]):
            node = _node(lattice, row, column)
            free = forward[node, _FREE]
            for shape in range(len(SHAPES)):
                before = _node(lattice, row - SHAPES[shape, 0], column - SHAPES[shape, 1])
                if before < 0:
                    continue
                score = forward[before, _FREE] + _score(lattice, row, column, shape)
                if shape < FIRST_MATCH:
                    score = _add_logs(score, forward[before, shape] + model.gap_goes_on)
                    forward[node, shape] = score
                    score += model.gap_ends
                free = _add_logs(free, score)
            forward[node, _FREE] = free
    return forward


@kernel
def _backward(lattice: Lattice, forward: Array) -> tuple[Array, Array]:
    """For each node, the shape of the best bead to take from it, and that bead's probability.

    The backward sums and the best way to the end are found in one pass, from the last node back.
    """
    model = lattice.model
    total = forward[-1, _FREE]
    backward = np.full(forward.shape, _NEVER)
    backward[-1, _FREE] = 0
    gains = np.full(len(forward), _NEVER)  # of the best way from each node to the end
    gains[-1] = 0
    shapes = np.zeros(len(forward), np.int8)
    probabilities = np.zeros(len(forward), np.float32)
    for row in range(len(lattice.offsets) - 2, -1, -1):
        for column in range(lattice.band.stops[row] - 1, lattice.band.starts[row] - 1, -1):
            node = _node(lattice, row, column)
            for gap in (SOURCE_ONLY, TARGET_ONLY):
                ended = backward[node, _FREE] + model.gap_ends
                backward[node, gap] = _add_logs(backward[node, gap], ended)
            through = _NEVER
            for state in range(_FREE + 1):
                through = max(through, forward[node, state] + backward[node, state])
            if through < total - 2 * _NEGLIGIBLE:
                continue
            for shape in range(len(SHAPES)):
                before = _node(lattice, row - SHAPES[shape, 0], column - SHAPES[shape, 1])
                if before < 0:
                    continue
                after = backward[node, min(shape, _FREE)]
                score = _score(lattice, row, column, shape) + after
                backward[before, _FREE] = _add_logs(backward[before, _FREE], score)
                probability = np.exp(forward[before, _FREE] + score - total)
                if shape < FIRST_MATCH:
                    backward[before, shape] = model.gap_goes_on + after
                    probability += np.exp(forward[before, shape] + backward[before, shape] - total)
                gain = gains[node] + probability - _BEAD_COST
                if gain > gains[before]:
                    gains[before] = gain
                    shapes[before] = shape
                    probabilities[before] = probability
    return shapes, probabilities


@kernel
def _follow(lattice: Lattice, shapes: Array) -> Array:
    """The node at which each bead starts, on the path that takes each node's best bead."""
    nodes = np.zeros(len(lattice.offsets) + lattice.band.stops[-1], np.int64)
    row = column = count = 0
    while nodes[count] < len(shapes) - 1:
        row += SHAPES[shapes[nodes[count]], 0]
        column += SHAPES[shapes[nodes[count]], 1]
        count += 1
        nodes[count] = _node(lattice, row, column)
    return nodes[:count]
