"""Holding out whole documents for the dev and test sets.

A sentence shares its names and terms with its neighbours. With those in the training text, it
scores higher than a sentence of a new document would.
"""

import math
import re
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from smt.core.arrays import Array
from smt.corpus.cleaning import held_out_size
from smt.text.characters import text_key

# How far a set of whole documents may be from the usual size, as shares of it.
_SMALLEST = 0.7
_LARGEST = 1.5
# Of all rows, for each set. It binds where most sentences recur, as in two versions of a manual.
_LARGEST_SHARE = 0.15
_STRETCHES = 3  # in a set that cannot be made of whole documents
_ADDRESS = re.compile(r"\w://|\bwww\.\w")


class Excerpt(NamedTuple):
    """A document or a stretch of one, with its rows in the corpus."""

    document: str
    rows: range
    number: int = 0  # among the stretches of its document


class HeldParts(NamedTuple):
    """What is held out for one set."""

    parts: list[Excerpt]
    scored: Array  # their rows that make up the set
    are_whole: bool

    @property
    def rows(self) -> Array:
        return np.array([row for part in self.parts for row in part.rows], np.int64)

    @property
    def documents(self) -> list[str]:
        return list(dict.fromkeys(part.document for part in self.parts))


def is_fair_to_score(source: str, target: str) -> bool:
    """False for a copy and for a pair with a web address, whose words any model gets right."""
    return source != target and not _ADDRESS.search(target)


def draw_documents(
    document_ends: Mapping[str, int], keys: Array, candidates: Array, seed: int
) -> dict[str, HeldParts]:
    """Documents for a test and a dev set, or stretches of them if whole ones do not fit.

    `keys` has a hash of each row's source. A set has those `candidates` whose source no other
    part has. So a heading that every page has is trained on, and is not scored.
    """
    size = held_out_size(len(np.unique(keys[candidates])))
    if not size:
        return dict.fromkeys(["test", "dev"], HeldParts([], candidates[:0], are_whole=True))
    documents = []
    start = 0
    for name, end in document_ends.items():
        documents.append(Excerpt(name, range(start, end)))
        start = end
    sets = _draw(documents, keys, candidates, size, seed, are_whole=True)
    if all(len(held.scored) >= _SMALLEST * size for held in sets.values()):
        return sets

    length = math.ceil(size / _STRETCHES)
    stretches = [
        Excerpt(name, rows[first : first + length], number)
        for name, rows, _ in documents
        for number, first in enumerate(range(0, len(rows), length))
    ]
    return _draw(stretches, keys, candidates, size, seed, are_whole=False)


def _draw(
    parts: list[Excerpt], keys: Array, candidates: Array, size: int, seed: int, are_whole: bool
) -> dict[str, HeldParts]:
    """Fill each set with about `size` rows, from parts in a random order."""
    rows_of = _rows_to_score(parts, keys, candidates)
    # Ordered by a hash of their names, the same parts are mostly drawn after a file is added.
    waiting = sorted(parts, key=lambda part: text_key(f"{seed} {part.document} {part.number}"))
    sets = {}
    for name in ("test", "dev"):
        taken: set[Excerpt] = set()
        scored: list[int] = []
        room = _LARGEST_SHARE * len(keys)
        for part in waiting:
            rows = rows_of[part]
            fits = len(scored) + len(rows) <= _LARGEST * size and len(part.rows) <= room
            if rows and fits and len(scored) < size:
                room -= len(part.rows)
                taken.add(part)
                scored += rows
        waiting = [part for part in waiting if part not in taken]
        in_order = [part for part in parts if part in taken]
        sets[name] = HeldParts(in_order, np.array(sorted(scored), np.int64), are_whole)
    return sets


def _rows_to_score(
    parts: list[Excerpt], keys: Array, candidates: Array
) -> dict[Excerpt, list[int]]:
    """For each part, the first candidate with each source that is found nowhere else."""
    owners = np.zeros(len(keys), np.int64)  # for each row, the number of its part
    for number, part in enumerate(parts):
        owners[part.rows.start : part.rows.stop] = number
    _, first_rows, sources = np.unique(keys, return_index=True, return_inverse=True)
    is_shared = np.isin(sources, sources[owners != owners[first_rows[sources]]])

    distinct = candidates[np.unique(keys[candidates], return_index=True)[1]]
    rows_of: dict[Excerpt, list[int]] = {part: [] for part in parts}
    for row in distinct[~is_shared[distinct]].tolist():
        rows_of[parts[owners[row]]].append(row)
    return rows_of
