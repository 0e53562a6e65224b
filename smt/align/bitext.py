"""Sentence pairs in the aligner's word ids, cut into shards of equal work."""

import logging
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from smt.align.grids import offsets_of
from smt.core.arrays import Array, Ragged
from smt.core.errors import SmtError

log = logging.getLogger(__name__)

LONGEST_SENTENCE = 2000  # the HMM's time grows with the cube of the length
SHARD_CELLS = 500_000


class Bitext(NamedTuple):
    """Both sides of a pair are empty, or neither is."""

    source: Ragged
    target: Ragged

    def slice(self, rows: range) -> "Bitext":
        return Bitext(self.source.slice(rows), self.target.slice(rows))

    def shards(self) -> list[range]:
        return cut(self.source.lengths() * self.target.lengths() + 1, SHARD_CELLS)


def cut(costs: Array, budget: int) -> list[range]:
    """Runs of rows that each cost about `budget`, or are a single row."""
    starts = np.flatnonzero(np.diff(offsets_of(costs)[:-1] // budget, prepend=-1))
    return [range(*bounds) for bounds in pairwise([*starts.tolist(), len(costs)])]


def renumber(text: Bitext, source_ids: Array, target_ids: Array, folder: Path | None) -> Bitext:
    """Map the words to new ids, and empty the pairs that cannot be aligned."""
    if len(text.source) >= 2**31:
        raise SmtError("the aligner takes fewer than 2^31 sentence pairs. Split the corpus.")
    lengths = text.source.lengths(), text.target.lengths()
    too_long = np.maximum(*lengths) > LONGEST_SENTENCE
    if too_long.any():
        log.warning(
            f"{too_long.sum():,} pair(s) with over {LONGEST_SENTENCE:,} words on a side get no "
            "links. Split them into sentences."
        )
    usable = (np.minimum(*lengths) > 0) & ~too_long

    def piece(side: Ragged, ids: Array, rows: range) -> Ragged:
        part, kept = side.slice(rows), usable[rows.start : rows.stop]
        words = part.values[np.repeat(kept, part.lengths())]
        return Ragged(ids[words], offsets_of(part.lengths() * kept))

    def whole(side: Ragged, ids: Array, name: str) -> Ragged:
        if folder is None:
            return piece(side, ids, range(len(side)))
        return Ragged.write(folder / name, (piece(side, ids, rows) for rows in text.shards()))

    return Bitext(
        whole(text.source, source_ids, "source"), whole(text.target, target_ids, "target")
    )


def pieces(values: Array) -> Iterator[slice]:
    """Slices short enough for NumPy's temporary copies not to matter."""
    return (slice(start, start + 2**20) for start in range(0, len(values), 2**20))


def totals(ids: Array, size: int, weights: Array | None = None) -> Array:
    """`np.bincount` in bounded memory."""
    sums = np.zeros(size)
    for part in pieces(ids):
        sums += np.bincount(ids[part], None if weights is None else weights[part], size)
    return sums
