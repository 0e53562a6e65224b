"""A shard as the first aligner scored it. Cells are numbered by source word, then target word.

A cell is one possible link. The first aligner is the one trained by EM, before any refining.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from smt.align.bitext import Bitext
from smt.align.grids import Grid, transposed
from smt.align.posteriors import NOTHING_OWN, Posteriors, ScoringTables, posteriors
from smt.align.refine.words import WrittenWords
from smt.core.arrays import Array, owners_of
from smt.core.kernels import lean_kernel


@dataclass
class ScoredShard:
    """Some sentence pairs, with the first aligner's probability for each of their links."""

    tables: ScoringTables
    text: Bitext
    written: Bitext  # the same pairs, with the ids of `words`
    words: tuple[WrittenWords, WrittenWords]
    own_counts: Array | None = None  # its part in the counts, if it is of the training text

    def __post_init__(self) -> None:
        # The pairs that cannot be aligned are empty in `text`, and must be so in `written` too.
        usable = self.text.source.lengths() > 0
        sides = [side.where(np.repeat(usable, side.lengths())) for side in self.written]
        self.written = Bitext(*sides)

    @property
    def is_new_text(self) -> bool:
        return self.own_counts is None

    @property
    def left_out(self) -> Array:
        """The counts to leave out of the translation table while it is scored."""
        return NOTHING_OWN if self.own_counts is None else self.own_counts

    @cached_property
    def posteriors(self) -> Posteriors:
        return posteriors(self.tables, self.text, self.left_out)

    @property
    def grid(self) -> Grid:
        """The reverse model's posteriors. All cells are numbered as in this grid."""
        return self.posteriors.reverse

    @cached_property
    def forward(self) -> Array:
        """The forward model's posterior for each cell."""
        return transposed(self.posteriors.forward)

    @cached_property
    def agreed(self) -> Array:
        """The geometric mean of each cell's two posteriors."""
        return np.sqrt(self.forward * self.grid.cells)

    def words_of(self, cells: Array) -> tuple[Array, Array]:
        """The source and the target token of each of some sorted cells."""
        grid = self.grid
        pairs = owners_of(np.diff(np.searchsorted(cells, grid.starts)))
        rows, columns = np.divmod(cells - grid.starts[pairs], np.diff(grid.given)[pairs])
        return grid.emitted[pairs] + rows, grid.given[pairs] + columns

    def best_cells(self, values: Array) -> tuple[Array, Array]:
        """For each source token, and for each target token, its cell with the highest value."""
        sources, targets = (np.empty(len(side.values), np.int64) for side in self.text)
        _best_cells(self.grid._replace(cells=values), sources, targets)
        return sources, targets


@lean_kernel
def _best_cells(grid: Grid, sources: Array, targets: Array) -> None:
    for pair in range(len(grid.starts) - 1):
        cell = grid.starts[pair]
        columns = targets[grid.given[pair] : grid.given[pair + 1]]
        columns[:] = -1
        for source in range(grid.emitted[pair], grid.emitted[pair + 1]):
            sources[source] = cell
            for column in range(len(columns)):
                if grid.cells[cell] > grid.cells[sources[source]]:
                    sources[source] = cell
                if columns[column] < 0 or grid.cells[cell] > grid.cells[columns[column]]:
                    columns[column] = cell
                cell += 1
