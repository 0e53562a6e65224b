"""Counting the n-grams of every order from 2 up in one partition's windows."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from smt.core.arrays import Array
from smt.core.intrinsics import prefetch
from smt.core.kernels import inline_kernel, lean_kernel
from smt.lm.spelling import BEGIN
from smt.lm.windows import PADDING

_FIRST, _COUNT = 2, 3  # the columns that follow a distinct pair
_GOLDEN_RATIO = 0x9E3779B97F4A7C15
_CACHED_ROWS = 2**15
_AHEAD = 12


@dataclass(eq=False)
class Level:
    """The distinct n-grams of one order, numbered as they first occur."""

    of_window: Array  # the n-gram that each window ends in, or PADDING if it is too short
    window: Array  # for each n-gram, a window that ends in it
    counts: Array
    adjusted_counts: Array  # Kneser-Ney's: how many different words precede it
    context: Array  # the number of its first n - 1 words among the level's contexts
    suffix: Array  # the number of its last n - 1 words in the level below


def count_ngrams(windows: Array) -> list[Level]:
    """Bigrams first. A context is a shorter context and a word; an n-gram, a context and a word."""
    order = windows.shape[1]
    columns = np.ascontiguousarray(windows.T)
    levels: list[Level] = []
    context, shorter = np.zeros(len(windows), np.int32), columns[-1]
    for length in range(2, order + 1):
        first_word = columns[order - length]
        context, _, _ = _number(context, first_word)
        of_window, window, counts = _number(columns[-1], context)
        level = Level(of_window, window, counts, counts, context[window], shorter[window])
        if levels:
            below = levels[-1]
            preceding = np.bincount(level.suffix, minlength=len(below.counts))
            # Nothing precedes <s>, so an n-gram that starts with it keeps its count.
            starts_sentence = columns[order - length + 1][below.window] == BEGIN
            below.adjusted_counts = np.where(starts_sentence, below.counts, preceding)
        levels.append(level)
        shorter = of_window
    return levels


def _number(left: Array, right: Array) -> tuple[Array, Array, Array]:
    """Number the distinct pairs: each row's number, and each number's first row and count."""
    numbers, found = np.empty(len(left), np.int32), np.empty((len(left), 4), np.int32)
    table = np.full(2 * len(left) + 1, -1, np.int32)
    distinct = _number_pairs(left, right, table, numbers, found)
    return numbers, found[:distinct, _FIRST].copy(), found[:distinct, _COUNT].copy()


@inline_kernel
def _home_slot(left: int, right: int, slots: int) -> Any:
    mixed = (np.uint64(left) << np.uint64(32) | np.uint64(right)) * np.uint64(_GOLDEN_RATIO)
    mixed = (mixed ^ mixed >> np.uint64(32)) * np.uint64(_GOLDEN_RATIO)
    return np.int64((mixed >> np.uint64(32)) * np.uint64(slots) >> np.uint64(32))


@lean_kernel
def _number_pairs(left: Array, right: Array, table: Array, numbers: Array, found: Array) -> int:
    """`table` is a hash table of numbers, and `found` has a row for each number."""
    distinct = 0
    for row in range(len(left)):
        # A frequent word's partition outgrows the cache, so ask early for the slot, then its row.
        if len(left) > _CACHED_ROWS and row + 2 * _AHEAD < len(left):
            far, near = row + 2 * _AHEAD, row + _AHEAD
            prefetch(
                np.int64(table.ctypes.data) + 4 * _home_slot(left[far], right[far], len(table))
            )
            number = table[_home_slot(left[near], right[near], len(table))]
            prefetch(np.int64(found.ctypes.data) + 16 * max(number, 0))
        if right[row] == PADDING:
            numbers[row] = PADDING
            continue
        slot = _home_slot(left[row], right[row], len(table))
        number = table[slot]
        while number >= 0 and (found[number, 0] != left[row] or found[number, 1] != right[row]):
            slot = slot + 1 if slot + 1 < len(table) else 0
            number = table[slot]
        if number < 0:
            table[slot] = number = distinct
            found[number, 0], found[number, 1] = left[row], right[row]
            found[number, _FIRST], found[number, _COUNT] = row, 0
            distinct += 1
        numbers[row] = number
        found[number, _COUNT] += 1
    return distinct
