"""Kernels that print the lines of Moses' tables.

Each `put` function writes bytes to `out` from position `at`, and returns the position after them.
"""

import math
from typing import NamedTuple

import numpy as np

from smt.core.arrays import Array, offsets_of
from smt.core.kernels import lean_kernel
from smt.phrases.matches import Matches
from smt.text.escapes import escape

SEPARATOR = "|||"
_BAR = ord("|")
_SPACE = ord(" ")
_DASH = ord("-")
_POINT = ord(".")
_ZERO = ord("0")
_E = ord("e")
_PLUS = ord("+")
_NEWLINE = ord("\n")
_POWERS = np.array([float(10**power) for power in range(64)])  # enough for any float32


class PrintedWords(NamedTuple):
    """Each word's bytes with a space after them. The field separator is the last word."""

    text: Array
    offsets: Array
    ranks: Array  # each word's place in the order of these bytes

    @classmethod
    def of(cls, words: list[str]) -> "PrintedWords":
        spelt = [f"{word} ".encode() for word in (*map(escape, words), SEPARATOR)]
        ranks = np.argsort(sorted(range(len(spelt)), key=spelt.__getitem__))
        text = np.frombuffer(bytearray().join(spelt), np.uint8)
        return cls(text, offsets_of([*map(len, spelt)]), ranks)


@lean_kernel
def _put_separator(out: Array, at: int) -> int:
    out[at] = out[at + 1] = out[at + 2] = _BAR
    out[at + 3] = _SPACE
    return at + 4


@lean_kernel
def _put_words(out: Array, at: int, spelling: PrintedWords, words: Array) -> int:
    for word in words:
        for byte in range(spelling.offsets[word], spelling.offsets[word + 1]):
            out[at] = spelling.text[byte]
            at += 1
    return _put_separator(out, at)


@lean_kernel
def _put_integer(out: Array, at: int, number: int) -> int:
    end = at + 1
    rest = number
    while rest > 9:
        end += 1
        rest //= 10
    for position in range(end - 1, at - 1, -1):
        out[position] = _ZERO + number % 10
        number //= 10
    out[end] = _SPACE
    return end + 1


@lean_kernel
def _six_digits(value: float) -> tuple[int, int]:
    """A positive number as digits from 100000 to 999999, and the first one's power of ten."""
    exponent = math.floor(math.log10(value))
    shift = 5 - exponent
    digits = int(np.rint(value * _POWERS[shift] if shift >= 0 else value / _POWERS[-shift]))
    return (digits, exponent) if digits < 10**6 else (10**5, exponent + 1)


@lean_kernel
def put_real(out: Array, at: int, value: float) -> int:
    """Print a number that is not negative as C's `%g` does, and a space."""
    digits, exponent = _six_digits(value) if value > 0 else (0, 0)
    plain = -4 <= exponent < 6
    # Places are powers of ten: 0 is the units, and -1 the first after the point.
    first_digit_place = exponent if plain else 0
    place = max(first_digit_place, 0)
    while place >= 0 or digits:
        if place == -1:
            out[at] = _POINT
            at += 1
        digit = 0
        if place <= first_digit_place:
            digit = digits // 10**5
            digits = digits % 10**5 * 10
        out[at] = _ZERO + digit
        at += 1
        place -= 1
    if not plain:
        out[at] = _E
        out[at + 1] = _DASH if exponent < 0 else _PLUS
        out[at + 2] = _ZERO + abs(exponent) // 10
        out[at + 3] = _ZERO + abs(exponent) % 10
        at += 4
    out[at] = _SPACE
    return at + 1


@lean_kernel
def _put_links(out: Array, at: int, pairs: Matches, row: int) -> int:
    """Print a pair's links as `0-0 2-1`, in the order of the target words."""
    at = _put_separator(out, at)
    for target in range(pairs.word_offsets[row + 1] - pairs.word_offsets[row]):
        for link in range(pairs.link_offsets[row], pairs.link_offsets[row + 1]):
            if pairs.links[link, 1] == target:
                at = _put_integer(out, at, int(np.int64(pairs.links[link, 0])))
                out[at - 1] = _DASH
                at = _put_integer(out, at, target)
    return at


class TableLines(NamedTuple):
    """What to print: these rows of the pairs, in this order."""

    rows: Array
    source_words: Array
    pairs: Matches
    values: Array
    counts: Array  # with no columns, the field is left out
    with_links: bool


@lean_kernel
def put_lines(
    out: Array, at: int, lines: TableLines, source: PrintedWords, target: PrintedWords
) -> int:
    """Print `source ||| target ||| scores ||| links ||| counts ||| |||` for each row."""
    pairs = lines.pairs
    for row in lines.rows:
        at = _put_words(out, at, source, lines.source_words[pairs.start[row] : pairs.end[row]])
        words = pairs.words[pairs.word_offsets[row] : pairs.word_offsets[row + 1]]
        at = _put_words(out, at, target, words)
        for column in range(lines.values.shape[1]):
            at = put_real(out, at, float(np.float64(lines.values[row, column])))
        if lines.with_links and pairs.link_offsets[row + 1] > pairs.link_offsets[row]:
            at = _put_links(out, at, pairs, row)
        if lines.counts.shape[1]:
            at = _put_separator(out, at)
            for column in range(lines.counts.shape[1]):
                at = _put_integer(out, at, lines.counts[row, column])
            at = _put_separator(out, _put_separator(out, at))
        out[at - 1] = _NEWLINE
    return at
