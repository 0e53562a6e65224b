"""Phrases are grouped by a 64-bit hash of their words, which needs no sorting."""

from typing import Any, NamedTuple

import numpy as np

from smt.core.arrays import Array
from smt.core.intrinsics import prefetch
from smt.core.kernels import inline_kernel, lean_kernel
from smt.phrases.pairs import Phrases

# Stored tables are ordered by this hash, so it is part of their format.
EMPTY_HASH = np.uint64(0x9E3779B97F4A7C15)
_FIRST, _SECOND = np.uint64(0xBF58476D1CE4E5B9), np.uint64(0x94D049BB133111EB)
_HALF = np.uint64(32)
AHEAD = 16  # rows between asking for memory and using it


@inline_kernel
def extend_hash(state: Any, word: Any) -> Any:
    state = (state ^ np.uint64(word)) * _FIRST
    state = (state ^ (state >> _HALF)) * _SECOND
    return state ^ (state >> _HALF)


@inline_kernel
def slot_of(key: Any, slots: int) -> int:
    """Spread keys over fewer than 2^32 slots, keeping their order."""
    return np.int64((key >> _HALF) * np.uint64(slots) >> _HALF)  # type: ignore[return-value]


@inline_kernel
def prefetch_phrase(phrases: Phrases, row: int) -> None:
    if row < len(phrases.start):
        prefetch(np.int64(phrases.words.ctypes.data) + 4 * phrases.start[row])


@lean_kernel
def _hash_phrases(phrases: Phrases, hashes: Array) -> None:
    for row in range(len(hashes)):
        prefetch_phrase(phrases, row + AHEAD)
        state = EMPTY_HASH
        for position in range(phrases.start[row], phrases.start[row] + phrases.length[row]):
            state = extend_hash(state, phrases.words[position])
        hashes[row] = state


def hash_phrases(phrases: Phrases) -> Array:
    hashes = np.empty(len(phrases.start), np.uint64)
    _hash_phrases(phrases, hashes)
    return hashes


@lean_kernel
def _combine(first: Array, second: Array) -> None:
    for row in range(len(first)):
        first[row] = extend_hash(first[row] * _SECOND, second[row])


def combine(hashes: Array, *columns: Array) -> Array:
    """One hash for each row of hashes and whole numbers."""
    hashes = hashes.astype(np.uint64)
    for column in columns:
        _combine(hashes, np.ascontiguousarray(column, np.uint64))
    return hashes


class Groups(NamedTuple):
    """Equal keys, numbered in the order they are first seen."""

    of: Array  # each row's group
    first: Array  # each group's first row

    def sizes(self) -> Array:
        return np.bincount(self.of, minlength=len(self.first))

    def sums(self, weights: Array) -> Array:
        return np.bincount(self.of, weights, len(self.first))

    def tally(self, kinds: Array, choices: int) -> Array:
        """(groups, choices): how many of each group's rows are of each kind."""
        cells = np.bincount(self.of * choices + kinds, minlength=len(self.first) * choices)
        return cells.reshape(-1, choices)

    def distinct(self, values: Array) -> Array:
        """How many different values each group's rows have."""
        firsts = group(combine(self.of, values)).first
        return np.bincount(self.of[firsts], minlength=len(self.first))


@lean_kernel
def _group(keys: Array, slots: Array, groups: Groups) -> int:
    mask, count = len(slots) - 1, 0
    for row in range(len(keys)):
        slot = np.int64(keys[row]) & mask
        while slots[slot] >= 0 and keys[slots[slot]] != keys[row]:
            slot = (slot + 1) & mask
        if slots[slot] < 0:
            slots[slot] = groups.first[count] = row
            groups.of[row] = count
            count += 1
        else:
            groups.of[row] = groups.of[slots[slot]]
    return count


def group(hashes: Array) -> Groups:
    rows = len(hashes)
    if rows >= 2**31:
        raise MemoryError
    slots = np.full(1 << (2 * rows).bit_length(), -1, np.int32)
    groups = Groups(np.empty(rows, np.int64), np.empty(rows, np.int64))
    count = _group(np.ascontiguousarray(hashes), slots, groups)
    return Groups(groups.of, groups.first[:count].copy())
