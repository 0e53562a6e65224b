"""Hashing whole numbers, and the linear probing that all our hash tables share."""

from typing import Any, NamedTuple

import numpy as np

from smt.core.arrays import Array
from smt.core.intrinsics import prefetch
from smt.core.kernels import inline_kernel, lean_kernel

FREE = 0  # the key of a slot that holds nothing, so that zeroed memory is an empty table
AHEAD = 16  # how many rows ahead a table's slot is prefetched

# Stored phrase tables are ordered by this hash, so it is part of their format.
EMPTY_HASH = np.uint64(0x9E3779B97F4A7C15)
_FIRST = np.uint64(0xBF58476D1CE4E5B9)
_SECOND = np.uint64(0x94D049BB133111EB)
_HALF = np.uint64(32)
_GOLDEN_RATIO = np.uint64(0x9E3779B97F4A7C15)  # times 2^64
_GROUP_SLOT = np.dtype([("key", np.uint64), ("group", np.int32)])


@inline_kernel
def extend_hash(state: Any, word: Any) -> Any:
    """The hash of a sequence with `word` appended, given the sequence's hash `state`."""
    state = (state ^ np.uint64(word)) * _FIRST
    state = (state ^ (state >> _HALF)) * _SECOND
    return state ^ (state >> _HALF)


@inline_kernel
def slot_of(key: Any, slots: int) -> int:
    """The slot of a 64-bit hash, among fewer than 2^32. A larger hash never gets an earlier one."""
    return np.int64((key >> _HALF) * np.uint64(slots) >> _HALF)  # type: ignore[return-value]


@inline_kernel
def home_slot(key: Any, slots: int) -> int:
    """The slot at which probing for a key starts.

    It scatters keys of any kind, even neighbouring numbers (Knuth's multiplicative hashing).
    """
    return slot_of(np.uint64(key) * _GOLDEN_RATIO, slots)


@inline_kernel
def probe(keys: Array, key: Any, start: int) -> np.uint64:
    """From `start` on, the slot that holds `key`, or else the free one where it belongs.

    `keys` is a table's column of unsigned keys, at least one of them FREE. `key` is never FREE.
    """
    slot = np.uint64(start)
    wanted = np.uint64(key)
    # The minimum is 0 at a free slot and at the key. One test for both is quicker than two, as
    # the processor cannot predict whether a look-up will hit or miss.
    while min(keys[slot], keys[slot] ^ wanted):
        slot += np.uint64(1)
        if slot == np.uint64(len(keys)):
            slot = np.uint64(0)
    return slot


@inline_kernel
def prefetch_row(table: Array, row: int) -> None:
    prefetch(np.int64(table.ctypes.data) + row * table.strides[0])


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

    def where(self, kept: Array) -> "Groups":
        """Some of the groups, as if the rows of the others had never been."""
        rows = kept[self.of]
        return Groups((kept.cumsum() - 1)[self.of[rows]], (rows.cumsum() - 1)[self.first[kept]])

    def distinct(self, values: Array) -> Array:
        """How many different values each group's rows have."""
        firsts = group(combine(self.of, values)).first
        return np.bincount(self.of[firsts], minlength=len(self.first))


@lean_kernel
def _group(hashes: Array, table: Array, groups: Groups) -> int:
    """Fill in `groups`, using the empty hash `table`, and return the number of groups."""
    count = 0
    for row in range(len(hashes)):
        prefetch_row(table, home_slot(hashes[min(row + AHEAD, len(hashes) - 1)], len(table)))
        key = max(hashes[row], np.uint64(FREE + 1))
        slot = table[probe(table["key"], key, home_slot(key, len(table)))]
        if slot["key"] == FREE:
            slot["key"] = key
            slot["group"] = count
            groups.first[count] = row
            count += 1
        groups.of[row] = slot["group"]
    return count


def group(hashes: Array) -> Groups:
    """Group the rows that have equal hashes, without sorting.

    Equal 64-bit hashes are taken for equal things.
    """
    rows = len(hashes)
    if rows >= 2**31:
        raise MemoryError
    groups = Groups(np.empty(rows, np.int64), np.empty(rows, np.int64))
    count = _group(np.ascontiguousarray(hashes), np.zeros(2 * rows + 1, _GROUP_SLOT), groups)
    return Groups(groups.of, groups.first[:count].copy())


class NumberedKeys:
    """A fixed map from uint64 keys to int32 numbers. An absent key gives 0."""

    def __init__(self, keys: Array, numbers: Array) -> None:
        self._table = np.zeros(2 * len(keys) + 1, _GROUP_SLOT)
        _exchange(self._table, np.ascontiguousarray(keys), numbers.astype(np.int32), True)

    def __call__(self, keys: Array) -> Array:
        numbers = np.empty(len(keys), np.int32)
        _exchange(self._table, keys, numbers, False)
        return numbers


@lean_kernel
def _exchange(table: Array, keys: Array, numbers: Array, stores: bool) -> None:
    """With `stores`, put each key's number into the table. Otherwise look it up, into `numbers`."""
    for row in range(len(keys)):
        prefetch_row(table, home_slot(~keys[min(row + AHEAD, len(keys) - 1)], len(table)))
        key = max(~keys[row], np.uint64(FREE + 1))  # inverted, so that 0 and 1 stay apart
        slot = table[probe(table["key"], key, home_slot(key, len(table)))]
        if stores:
            slot["key"] = key
            slot["group"] = numbers[row]
        numbers[row] = slot["group"]
