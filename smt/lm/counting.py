"""Counting the n-grams of every order from 2 up in one partition's windows."""

from dataclasses import dataclass

import numpy as np

from smt.core.arrays import Array
from smt.core.kernels import lean_kernel
from smt.lm.spelling import BEGIN
from smt.lm.windows import PADDING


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
    bits = (2 * len(left) + 1).bit_length()
    numbers, firsts, counts = (np.empty(len(left), np.int32) for _ in range(3))
    table, keys = np.full(2**bits, -1, np.int32), np.empty(len(left), np.uint64)
    distinct = _number_pairs(left, right, table, 64 - bits, keys, numbers, firsts, counts)
    return numbers, firsts[:distinct], counts[:distinct]


@lean_kernel
def _number_pairs(
    left: Array,
    right: Array,
    table: Array,
    shift: int,
    keys: Array,
    numbers: Array,
    firsts: Array,
    counts: Array,
) -> int:
    distinct = 0
    for row in range(len(left)):
        if right[row] == PADDING:
            numbers[row] = PADDING
            continue
        key = np.uint64(left[row]) << np.uint64(32) | np.uint64(right[row])
        mixed = key * np.uint64(0x9E3779B97F4A7C15)
        mixed = (mixed ^ mixed >> np.uint64(32)) * np.uint64(0x9E3779B97F4A7C15)
        slot = np.int64(mixed >> np.uint64(shift))
        while table[slot] >= 0 and keys[table[slot]] != key:
            slot = (slot + 1) & (len(table) - 1)
        if table[slot] < 0:
            table[slot], keys[distinct], firsts[distinct], counts[distinct] = distinct, key, row, 0
            distinct += 1
        numbers[row] = table[slot]
        counts[table[slot]] += 1
    return distinct
