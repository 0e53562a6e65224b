"""The pairs that a run was given to train on, as raw text with an index."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path

import numpy as np

from smt.core.arrays import Array, ArrayWriter, load_array
from smt.core.stored import Stored, damaged
from smt.core.workers import batches, shards
from smt.files.formats.reading import Pair
from smt.memory.index import Index, postings
from smt.memory.names import HEADER, POSTINGS
from smt.memory.pairs import TranslationMemory
from smt.memory.shelf import Shelf

_RUN = 250_000  # pairs whose postings are sorted in memory at once


@dataclass(frozen=True)
class TrainedHeader(Stored):
    run_ends: list[int]  # in the postings
    held_out: list[int]  # rows
    close_only: bool = False  # see `Shelf`


def write_trained(
    folder: Path, pairs: Iterable[Pair], held_out: Array, close_only: bool = False
) -> None:
    """`held_out` marks the pairs that the model has not seen."""
    withheld: list[int] = []

    def filled() -> Iterator[Pair]:
        marked = (
            each for each in zip(pairs, held_out, strict=True) if all(map(str.strip, each[0]))
        )
        for row, (pair, is_held_out) in enumerate(marked):
            withheld.extend([row] * bool(is_held_out))
            yield pair

    TranslationMemory.write(folder, filled())
    memory, ends = TranslationMemory(folder), []
    with ArrayWriter(folder / POSTINGS, np.uint64) as writer:
        for run in shards(len(memory), _RUN):
            pieces = (
                postings([memory.pair(row)[0] for row in rows], rows[0])
                for rows in batches(run, 5000)
            )
            writer.append(np.sort(np.concatenate([*pieces])))
            ends.append(writer.rows)
    TrainedHeader(ends, withheld, close_only).save(folder / HEADER)


def open_trained(folder: Path, tested: Iterable[str] | None = None) -> Shelf:
    """With the sources of a test set, it hides those and all that was held out."""
    header, memory = TrainedHeader.load(folder / HEADER), TranslationMemory(folder)
    stored = load_array(folder / POSTINGS, np.uint64)
    if sum(header.run_ends[-1:]) != len(stored):
        raise damaged(folder / POSTINGS, "it does not fit its header")
    index = Index(tuple(stored[start:end] for start, end in pairwise([0, *header.run_ends])))
    shelf = Shelf(memory.pair, len(memory), index, close_only=header.close_only)
    if tested is None:
        return shelf
    hidden = (row for source in tested for row in memory.rows_of(source))
    return replace(shelf, hidden=frozenset([*header.held_out, *hidden]))
