"""Model-written toy corpora whose true links are known."""

import random

import numpy as np

from smt.align.grids import empty_grid
from smt.core.arrays import Ragged


def toy_corpus(size, seed=0, words=40):
    """Word-for-word translations into an unrelated spelling, with some neighbours swapped."""
    rng = random.Random(seed)
    pairs, links = [], []
    for _ in range(size):
        source = rng.sample(range(words), rng.randint(3, 8))
        order = list(range(len(source)))
        if rng.random() < 0.5:
            at = rng.randrange(len(order) - 1)
            order[at : at + 2] = order[at + 1], order[at]
        target = " ".join(chr(0x4E00 + source[i]) for i in order)
        pairs.append((" ".join(f"s{word}" for word in source), target))
        links.append(sorted((i, j) for j, i in enumerate(order)))
    return pairs, links


def random_grid(shapes, rng):
    """A grid of random emissions for (given, emitted) lengths, and a copy of each pair's."""
    given, emitted = (Ragged.from_rows([0] * n for n in side) for side in zip(*shapes, strict=True))
    grid = empty_grid(given, emitted)
    grid.cells[:], grid.null[:] = rng.random(len(grid.cells)), rng.random(len(grid.null))
    return grid, [pair_of(grid, pair) for pair in range(len(shapes))]


def pair_of(grid, pair):
    """One row per emitted word, with NULL in the last column."""
    null = grid.null[grid.emitted[pair] : grid.emitted[pair + 1]]
    cells = grid.cells[grid.starts[pair] : grid.starts[pair + 1]]
    return np.column_stack([cells.reshape(len(null), -1), null]).astype(float)
