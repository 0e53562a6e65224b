"""Model 2's diagonal form: links near the diagonal are likelier (Dyer et al. 2013)."""

import numpy as np

from smt.align.bitext import LONGEST_SENTENCE
from smt.align.grids import Grid, normalize
from smt.core.arrays import Array
from smt.core.kernels import lean_kernel

NULL_PROBABILITY = 0.2
TENSION = 3.0


def diagonal_posteriors(grid: Grid) -> float:
    """Turn emissions into posteriors, and return the log-likelihood."""
    _favour_diagonal(grid, *np.empty((3, LONGEST_SENTENCE), np.float32))
    np.multiply(grid.null, NULL_PROBABILITY, out=grid.null)
    return normalize(grid)


@lean_kernel
def _favour_diagonal(grid: Grid, rising: Array, falling: Array, weights: Array) -> None:
    """Weigh by exp(-tension |x - y|), which is the lesser of e^x e^-y and e^-x e^y, scaled."""
    for pair in range(len(grid.starts) - 1):
        columns = grid.given[pair + 1] - grid.given[pair]
        rows = grid.emitted[pair + 1] - grid.emitted[pair]
        for column in range(columns):
            rising[column] = np.exp(TENSION * (column + 0.5) / columns)
            falling[column] = 1 / rising[column]
        for row in range(rows):
            here = np.exp(TENSION * (row + 0.5) / rows)
            up, down, total = np.float32(here), np.float32(1 / here), np.float32(0)
            for column in range(columns):
                weights[column] = min(rising[column] * down, falling[column] * up)
                total += weights[column]
            scale = np.float32((1 - NULL_PROBABILITY) / total)
            cells = grid.cells[grid.starts[pair] + row * columns :]
            for column in range(columns):
                cells[column] *= weights[column] * scale
