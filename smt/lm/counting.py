"""Counting the n-grams of every order from 2 up in one partition's windows."""

from dataclasses import dataclass

import numpy as np

from smt.core.arrays import Array
from smt.core.hashing import AHEAD, FREE, extend_hash, prefetch_row, probe, slot_of
from smt.core.kernels import inline_kernel, lean_kernel
from smt.lm.spelling import BEGIN
from smt.lm.windows import PADDING

_SLOT = np.dtype([("key", np.uint64), ("number", np.int32)])


@dataclass(eq=False)
class Level:
    """The distinct n-grams of one order, numbered as they first occur."""

    of_window: Array  # the n-gram that each window ends in, or PADDING if it is too short
    window: Array  # for each n-gram, a window that ends in it
    counts: Array
    adjusted_counts: Array  # for Kneser-Ney: how many different words precede the n-gram
    context: Array  # the number of its first n - 1 words among the level's contexts
    suffix: Array  # the number of its last n - 1 words in the level below


def count_ngrams(windows: Array) -> list[Level]:
    """Count the windows' n-grams: a level for each order, bigrams first.

    Everything is numbered as a pair. A context is a shorter context and the word before it, and an
    n-gram is a context and the word after it.
    """
    order = windows.shape[1]
    columns = np.ascontiguousarray(windows.T)
    levels: list[Level] = []
    context = np.zeros(len(windows), np.int32)  # each window's, empty at first
    shorter = columns[-1]  # each window's n-gram in the level below
    for length in range(2, order + 1):
        first_word = columns[order - length]
        context, _, _ = _number(context, first_word)
        of_window, window, counts = _number(columns[-1], context)
        level = Level(
            of_window=of_window,
            window=window,
            counts=counts,
            adjusted_counts=counts,  # replaced when the next level is counted
            context=context[window],
            suffix=shorter[window],
        )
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
    numbers = np.empty(len(left), np.int32)
    firsts = np.empty(len(left), np.int32)
    counts = np.empty(len(left), np.int32)
    distinct = _number_pairs(
        left, right, np.zeros(2 * len(left) + 1, _SLOT), numbers, firsts, counts
    )
    return numbers, firsts[:distinct].copy(), counts[:distinct].copy()


@inline_kernel
def _key(left: int, right: int) -> np.uint64:
    """Scrambled one to one, so no two pairs share a key."""
    return extend_hash(np.uint64(left + 1) << np.uint64(32), right)


@lean_kernel
def _number_pairs(
    left: Array, right: Array, table: Array, numbers: Array, firsts: Array, counts: Array
) -> int:
    distinct = 0
    for row in range(len(left)):
        ahead = min(row + AHEAD, len(left) - 1)
        prefetch_row(table, slot_of(_key(left[ahead], right[ahead]), len(table)))
        if right[row] == PADDING:
            numbers[row] = PADDING
            continue
        key = _key(left[row], right[row])
        slot = table[probe(table["key"], key, slot_of(key, len(table)))]
        if slot["key"] == FREE:
            slot["key"] = key
            slot["number"] = distinct
            firsts[distinct] = row
            counts[distinct] = 0
            distinct += 1
        numbers[row] = slot["number"]
        counts[slot["number"]] += 1
    return distinct
