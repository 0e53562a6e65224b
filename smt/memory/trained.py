"""The pairs that a run was given to train on, as raw text with an index."""

from collections.abc import Container, Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from pathlib import Path

import numpy as np

from smt.core.arrays import Array, ArrayWriter, load_array
from smt.core.stored import Stored, damaged
from smt.core.workers import batches, shards
from smt.files.context import NO_CONTEXT, Context, PairInContext
from smt.files.formats.reading import Pair
from smt.memory.index import Index, postings
from smt.memory.indexed_pairs import IndexedPairs
from smt.memory.names import CONTEXTS, HEADER, POSTINGS
from smt.memory.pairs import TranslationMemory

_RUN = 250_000  # pairs whose postings are sorted in memory at once
_NO_FORM = -1


@dataclass(frozen=True)
class TrainedHeader(Stored):
    """What is stored beside the trained pairs and their postings."""

    run_ends: list[int]  # where each sorted run of the index's postings ends
    held_out: list[int]  # the rows of pairs that the model has not seen
    close_only: bool = False  # see `IndexedPairs`
    unsound: list[int] = field(default_factory=list)  # rows that serve only as exact matches
    further: list[int] = field(default_factory=list)  # rows that are further forms, for an export


@dataclass(frozen=True)
class StoredContexts(Stored):
    """The contexts of those trained pairs that have one. The lists are equally long."""

    rows: list[int]
    names: list[str]
    forms: list[int]  # with `_NO_FORM` for none


class _Contexts:
    """Gives the context of a trained pair. The file is read when the first is asked for."""

    def __init__(self, path: Path) -> None:
        self._path = path

    @cached_property
    def _by_row(self) -> dict[int, Context]:
        if not self._path.exists():
            return {}
        stored = StoredContexts.load(self._path)
        forms = [None if form == _NO_FORM else form for form in stored.forms]
        return dict(zip(stored.rows, map(Context, stored.names, forms), strict=False))

    def __call__(self, row: int) -> Context:
        return self._by_row.get(row, NO_CONTEXT)


def write_trained(
    folder: Path,
    pairs: Iterable[PairInContext],
    held_out: Array,
    close_only: bool = False,
    unsound: Container[int] = (),
) -> None:
    """Store and index the pairs that have no empty side.

    `held_out` marks the pairs that the model has not seen, and `unsound` has the numbers, from 0,
    of those that the filter left out. Neither counts further plural forms, which go with the pair
    before them.
    """
    held_out_rows: list[int] = []
    unsound_rows: list[int] = []
    further_rows: list[int] = []
    contexts = StoredContexts([], [], [])

    def nonempty_pairs() -> Iterator[Pair]:
        row = 0
        number = -1
        for source, target, context, is_further_form in pairs:
            if not is_further_form:
                number += 1
            if source.strip() and target.strip():
                if held_out[number]:
                    held_out_rows.append(row)
                if number in unsound:
                    unsound_rows.append(row)
                if is_further_form:
                    further_rows.append(row)
                if context != NO_CONTEXT:
                    contexts.rows.append(row)
                    contexts.names.append(context.name)
                    contexts.forms.append(_NO_FORM if context.form is None else context.form)
                yield source, target
                row += 1

    TranslationMemory.write(folder, nonempty_pairs())
    if contexts.rows:
        contexts.save(folder / CONTEXTS)
    run_ends = _write_postings(folder / POSTINGS, TranslationMemory(folder))
    TrainedHeader(run_ends, held_out_rows, close_only, unsound_rows, further_rows).save(
        folder / HEADER
    )


def _write_postings(path: Path, memory: TranslationMemory) -> list[int]:
    """Write the index of the sources in sorted runs, and return where each run ends."""
    run_ends = []
    with ArrayWriter(path, np.uint64) as writer:
        for run in shards(len(memory), _RUN):
            pieces = (
                postings([memory.pair(row)[0] for row in rows], first_row=rows[0])
                for rows in batches(run, 5000)
            )
            writer.append(np.sort(np.concatenate(list(pieces))))
            run_ends.append(writer.rows)
    return run_ends


def open_trained(folder: Path, tested: Iterable[str] | None = None) -> IndexedPairs:
    """Open what `write_trained` stored, as pairs in which matches can be looked up.

    With `tested`, the sources of a test set, it hides those, all that was held out, and paragraphs.
    """
    header = TrainedHeader.load(folder / HEADER)
    memory = TranslationMemory(folder)
    stored = load_array(folder / POSTINGS, np.uint64)
    if sum(header.run_ends[-1:]) != len(stored):
        raise damaged(folder / POSTINGS, "it does not fit its header")
    index = Index(tuple(stored[start:end] for start, end in pairwise([0, *header.run_ends])))
    indexed = IndexedPairs(
        memory.pair,
        len(memory),
        index,
        close_only=header.close_only,
        context=_Contexts(folder / CONTEXTS),
    )
    unsound = frozenset(header.unsound)
    if tested is None:
        return replace(indexed, hidden=unsound, exact_only=unsound)
    hidden = list(header.held_out)
    # A paragraph may hold a tested sentence, and its other sentences have rows of their own.
    hidden += [row for row in header.further if indexed.context(row).form is None]
    for source in tested:
        hidden += memory.rows_of(source) + indexed.same_but_for_tags(source, len(memory))
    return replace(indexed, hidden=unsound.union(hidden), exact_only=unsound.difference(hidden))
