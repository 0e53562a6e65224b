"""A number for every pair of positions in some sentence pairs, in one flat array.

A directional model explains each *emitted* word by one *given* word or by NULL. Forward, the
source is given and the target emitted; in reverse it is the other way round.
"""

from typing import NamedTuple

import numpy as np

from smt.core.arrays import Array, Ragged, offsets_of
from smt.core.kernels import lean_kernel


class Grid(NamedTuple):
    """One row per emitted word, with one cell per given word of its sentence pair.

    The values start as emission probabilities and are turned into posteriors in place.
    """

    cells: Array  # float32: (cells,)
    null: Array  # float32: (emitted words,), NULL's column
    starts: Array  # int64: (pairs + 1,), each pair's first cell
    given: Array  # int64: (pairs + 1,), offsets of the given sentences
    emitted: Array  # int64: (pairs + 1,), offsets of the emitted sentences


def empty_grid(given: Ragged, emitted: Ragged) -> Grid:
    """A grid for these sentence pairs, with its values not yet set."""
    starts = offsets_of(given.lengths() * emitted.lengths())
    cells = np.empty(starts[-1], np.float32)
    null = np.empty(len(emitted.values), np.float32)
    return Grid(cells, null, starts, given.offsets, emitted.offsets)


def row_offsets(grid: Grid) -> Array:
    """Where each emitted word's row starts among the cells."""
    return offsets_of(np.repeat(np.diff(grid.given), np.diff(grid.emitted)))


def normalize(grid: Grid) -> float:
    """Turn joint probabilities into posteriors, row by row, and return the log-likelihood."""
    if not len(grid.cells):
        return 0.0
    rows = row_offsets(grid)
    totals = np.add.reduceat(grid.cells, rows[:-1]) + grid.null
    np.divide(grid.cells, np.repeat(totals, np.diff(rows)), out=grid.cells)
    np.divide(grid.null, totals, out=grid.null)
    return float(np.log(totals, dtype=np.float64).sum())


def transposed(grid: Grid) -> Array:
    """The cells as the other direction lays them out."""
    cells = np.empty_like(grid.cells)
    _transpose(grid, cells)
    return cells


@lean_kernel
def _transpose(grid: Grid, result: Array) -> None:
    for pair in range(len(grid.starts) - 1):
        columns = grid.given[pair + 1] - grid.given[pair]
        rows = grid.emitted[pair + 1] - grid.emitted[pair]
        for row in range(rows):
            cells = grid.cells[grid.starts[pair] + row * columns :]
            for column in range(columns):
                result[np.uint64(grid.starts[pair] + column * rows + row)] = cells[column]
