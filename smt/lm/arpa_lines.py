"""Parsing the n-gram lines of an ARPA file: a log10 probability, n words, perhaps a backoff."""

from typing import Any

import numpy as np

from smt.core.arrays import Array
from smt.core.kernels import inline_kernel, lean_kernel
from smt.lm.spelling import hash_word

_TAB, _NEWLINE, _RETURN, _SPACE, _PLUS, _MINUS, _POINT, _ZERO, _NINE = b"\t\n\r +-.09"
_E, _I, _N, _F = b"einf"
_LOWER_CASE = 0x20


class BadLine(Exception):
    """Its arguments are the line's number in the block, from 0, and the cause."""


def parse_block(block: bytes, length: int) -> tuple[Array, Array, Array]:
    """For each line that is not blank: its number, its words' hashes, and its two numbers."""
    most = block.count(b"\n")
    lines, hashes = np.empty(most, np.int64), np.empty((most, length), np.uint64)
    numbers = np.zeros((most, 2), np.float32)
    found, failed = _parse_lines(np.frombuffer(block, np.uint8), lines, hashes, numbers)
    if failed:
        words = "a word" if length == 1 else f"{length} words"
        cause = f"expected a log10 probability, {words} and perhaps a backoff"
        raise BadLine(int(lines[found]), cause)
    return lines[:found], hashes[:found], numbers[:found]


@inline_kernel
def _separates(byte: int) -> bool:
    return (byte == _SPACE) | (byte == _TAB) | (byte == _RETURN)


@lean_kernel
def _parse_lines(text: Array, lines: Array, hashes: Array, numbers: Array) -> tuple[int, bool]:
    """How many n-grams were read, and whether a bad line ended that. The text ends in a newline."""
    length = hashes.shape[1]
    found = 0
    position: Any = np.int64(0)
    for line in range(len(lines)):
        lines[found], field = line, 0
        while text[position] != _NEWLINE:
            if _separates(text[position]):
                position += 1
                continue
            start = position
            while text[position] != _NEWLINE and not _separates(text[position]):
                position += 1
            if 1 <= field <= length:
                hashes[found, field - 1] = hash_word(text, start, position)
            else:
                number = _parse_number(text, start, position)
                if field > length + 1 or not number < 1e30:
                    return found, True
                numbers[found, min(field, 1)] = number
            field += 1
        if 0 < field <= length:
            return found, True
        found += field > 0
        position += 1
    return found, False


@lean_kernel
def _parse_number(text: Array, start: int, stop: int) -> float:
    """A decimal number or -inf; NaN for anything else."""
    sign = -1.0 if text[start] == _MINUS else 1.0
    start += text[start] == _MINUS or text[start] == _PLUS
    if stop - start == 3 and text[start] | _LOWER_CASE == _I:
        infinite = text[start + 1] | _LOWER_CASE == _N and text[start + 2] | _LOWER_CASE == _F
        return sign * np.inf if infinite else np.nan
    digits, divisor, after_point, any_digit = 0.0, 1.0, False, False
    while start < stop and text[start] | _LOWER_CASE != _E:
        if _ZERO <= text[start] <= _NINE:
            digits, any_digit = 10 * digits + (text[start] - _ZERO), True
            divisor *= 10 if after_point else 1
        elif text[start] == _POINT and not after_point:
            after_point = True
        else:
            return np.nan
        start += 1
    if start < stop:
        base = 10.0 if text[start + 1] == _MINUS else 0.1
        start += 1 + (text[start + 1] == _MINUS or text[start + 1] == _PLUS)
        exponent = 0.0 if start < stop else np.nan
        for position in range(start, stop):
            is_digit = _ZERO <= text[position] <= _NINE
            exponent = 10 * exponent + (text[position] - _ZERO) if is_digit else np.nan
        divisor *= base**exponent
    return sign * digits / divisor if any_digit else np.nan
