"""Kernels that read a table's entries (see `layout`). They trust none of its bytes."""

import math
from typing import Any, NamedTuple

import numpy as np

from smt.core.arrays import Array
from smt.core.hashing import EMPTY_HASH, extend_hash, prefetch_row, slot_of
from smt.core.intrinsics import load_float32, trailing_zeros
from smt.core.kernels import inline_kernel, lean_kernel
from smt.phrases.layout import COMMON_VALUES, RARE, ROUNDED_LOGS
from smt.phrases.matches import Matches
from smt.phrases.options import LONGEST_PHRASE

# The columns that describe an entry. START and END are its span, in a sentence or a list of words.
POSITION, FIRST_ROW, PAIRS, START, END = range(5)
DAMAGED = -1  # also the result of running out of room
_TOO_LARGE = 2**60
_LOWEST_LOG = -100.0
_COMMON_LOGS = np.log(COMMON_VALUES.astype(np.float64)).astype(np.float32)
_COMMON_LOGS[np.float32(np.e) == COMMON_VALUES] = 1


class Bounds(NamedTuple):
    source_size: int
    target_size: int
    pairs: int
    longest_source: int
    rare_bytes: int  # of a value that is not common


@inline_kernel
def _number(data: Array, at: int) -> tuple[int, int]:
    """A whole number and the position after it. A broken one fails every check of size."""
    number = shift = 0
    while 0 <= at < len(data) and shift < 56:
        number |= (data[at] & 127) << shift
        at += 1
        if data[at - 1] < 128:
            return number, at
        shift += 7
    return _TOO_LARGE, len(data)


@lean_kernel
def _header(data: Array, at: int) -> tuple[Any, int, int, int]:
    """An entry's hash, number of pairs, and where the pairs start and end (DAMAGED if broken)."""
    state = EMPTY_HASH
    length, at = _number(data, at)
    for _ in range(min(length, LONGEST_PHRASE)):
        word, at = _number(data, at)
        state = extend_hash(state, word)
    pairs, at = _number(data, at)
    size, at = _number(data, at)
    whole = 0 < length <= LONGEST_PHRASE and 0 < pairs <= size <= len(data) - at
    return state, pairs, at, at + size if whole else DAMAGED


@lean_kernel
def fill_directory(data: Array, directory: Array) -> None:
    at: Any = np.int64(0)
    row = filled = 0
    while filled < len(directory):
        key, pairs, _, end = _header(data, at)
        slot = len(directory) - 1 if end == DAMAGED else slot_of(key, len(directory) - 1)
        while filled <= slot:
            directory[filled, 0], directory[filled, 1] = at, row
            filled += 1
        at, row = end, row + pairs


@inline_kernel
def _spells(data: Array, at: int, sentence: Array, start: int, end: int) -> bool:
    length, at = _number(data, at)
    same = length == end - start
    for position in range(start, end):
        word, at = _number(data, at)
        same &= word == sentence[position]
    return same


@inline_kernel
def _prefetch_entries(data: Array, directory: Array, limit: int, sentence: Array) -> None:
    """First the directory's rows for all spans, and then the bytes that those point to."""
    for lines in (0, 4):
        for start in range(len(sentence)):
            wanted = EMPTY_HASH
            for word in sentence[start : start + limit]:
                wanted = extend_hash(wanted, np.int64(word))
                slot = slot_of(wanted, len(directory) - 1)
                prefetch_row(directory, slot)
                for line in range(lines):
                    prefetch_row(data, directory[slot, 0] + 64 * line)


@lean_kernel
def find_entries(data: Array, directory: Array, limit: int, sentence: Array, found: Array) -> int:
    """Describe the entry of each span that has one, and return their number."""
    _prefetch_entries(data, directory, limit, sentence)
    count = 0
    for start in range(len(sentence)):
        wanted = EMPTY_HASH
        for end in range(start + 1, min(start + limit, len(sentence)) + 1):
            if sentence[end - 1] < 0:
                break
            wanted = extend_hash(wanted, np.int64(sentence[end - 1]))
            slot = slot_of(wanted, len(directory) - 1)
            at, row = directory[slot, 0], directory[slot, 1]
            while at < directory[slot + 1, 0]:
                key, pairs, _, after = _header(data, at)
                if after == DAMAGED:
                    return DAMAGED
                if key == wanted and _spells(data, at, sentence, start, end):
                    found[count, POSITION], found[count, FIRST_ROW] = at, row
                    found[count, PAIRS], found[count, START], found[count, END] = pairs, start, end
                    count += 1
                if key >= wanted:
                    break
                at, row = after, row + pairs
    return count


@lean_kernel
def list_entries(data: Array, at: int, stop: int, row: int, found: Array) -> int:
    """Describe the entries between two positions, and return their number."""
    count = 0
    while at < stop:
        _, pairs, _, after = _header(data, at)
        if after == DAMAGED or count == len(found):
            return DAMAGED
        found[count, POSITION], found[count, FIRST_ROW], found[count, PAIRS] = at, row, pairs
        at, row, count = after, row + pairs, count + 1
    return count


@lean_kernel
def read_sources(data: Array, bounds: Bounds, found: Array, words: Array) -> int:
    """List the entries' source phrases in `words`, and make those their spans."""
    used = 0
    for entry in range(len(found)):
        length, at = _number(data, found[entry, POSITION])
        if length > bounds.longest_source:
            return DAMAGED
        found[entry, START], found[entry, END] = used, used + length
        for _ in range(length):
            word, at = _number(data, at)
            if word >= bounds.source_size:
                return DAMAGED
            words[used] = word
            used += 1
    return used


@inline_kernel
def _read_links(data: Array, at: int, cells: int, targets: int, out: Matches, row: int) -> int:
    used = out.link_offsets[row]
    end = at + (cells + 7) // 8
    if end > len(data):
        return DAMAGED
    source = row_start = 0
    for byte in range(at, end):
        bits = np.int64(data[byte])
        while bits:
            cell = 8 * (byte - at) + trailing_zeros(bits)
            if cell >= cells or used == len(out.links):
                return DAMAGED
            while cell >= row_start + targets:
                source, row_start = source + 1, row_start + targets
            out.links[used, 0], out.links[used, 1] = source, cell - row_start
            bits, used = bits & (bits - 1), used + 1
    out.link_offsets[row + 1] = used
    return end


@inline_kernel
def _read_values(data: Array, at: int, rare_bytes: int, logs: bool, out: Matches, row: int) -> int:
    scores = out.scores.shape[1]
    width = scores + out.reordering.shape[1]
    codes, at = at, at + (width + 1) // 2
    if codes == DAMAGED or at > len(data):
        return DAMAGED
    for column in range(width):
        code = data[codes + (column >> 1)] >> 4 * (column & 1) & 15
        if code != RARE:
            value = _COMMON_LOGS[code] if logs else COMMON_VALUES[code]
        elif at + rare_bytes > len(data):
            return DAMAGED
        elif rare_bytes == 1:
            value = ROUNDED_LOGS[data[at]] if logs else np.exp(ROUNDED_LOGS[data[at]])
            at += 1
        else:
            value = load_float32(np.int64(data.ctypes.data) + at)
            at += 4
            if not 0 <= value < math.inf:
                return DAMAGED
            if logs:
                value = max(np.log(value), np.float32(_LOWEST_LOG))
        if column < scores:
            out.scores[row, column] = value
        else:
            out.reordering[row, column - scores] = value
    return at


@inline_kernel
def _skip_pair(
    data: Array, at: int, source_length: int, width: int, rare_bytes: int, numbers: int
) -> int:
    length, at = _number(data, at)
    for _ in range(min(length, LONGEST_PHRASE)):
        at = _number(data, at)[1]
    codes = at + (source_length * min(length, LONGEST_PHRASE) + 7) // 8
    at = codes + (width + 1) // 2
    for byte in range(codes, min(at, len(data))):
        at += rare_bytes * ((data[byte] & 15 == RARE) + (data[byte] >> 4 == RARE))
    for _ in range(numbers):
        at = _number(data, at)[1]
    return at


@inline_kernel
def _is_set(bits: Array, number: int) -> bool:
    return len(bits) > 0 and bits[number >> 3] >> (number & 7) & 1 == 1


@lean_kernel
def read_pairs(
    data: Array, bounds: Bounds, found: Array, skip: Array, logs: bool, out: Matches, numbers: Array
) -> int:
    """Decode the pairs of the entries found, but those whose bit is set. Returns their number."""
    width = out.scores.shape[1] + out.reordering.shape[1]
    row = used = out.word_offsets[0] = out.link_offsets[0] = 0
    for entry in range(len(found)):
        _, _, at, end = _header(data, found[entry, POSITION])
        first = found[entry, FIRST_ROW]
        if not 0 <= first <= bounds.pairs - found[entry, PAIRS]:
            return DAMAGED
        stop = first + found[entry, PAIRS]
        while stop > first and _is_set(skip, stop - 1):
            stop -= 1
        for number in range(first, stop):
            if _is_set(skip, number):
                span = found[entry, END] - found[entry, START]
                at = _skip_pair(data, at, span, width, bounds.rare_bytes, numbers.shape[1])
                continue
            out.start[row], out.end[row] = found[entry, START], found[entry, END]
            out.rows[row] = number
            length, at = _number(data, at)
            if length > min(LONGEST_PHRASE, len(out.words) - used):
                return DAMAGED
            for _ in range(length):
                word, at = _number(data, at)
                if word >= bounds.target_size:
                    return DAMAGED
                out.words[used] = word
                used += 1
            out.word_offsets[row + 1] = used
            cells = (found[entry, END] - found[entry, START]) * length
            at = _read_links(data, at, cells, length, out, row)
            at = _read_values(data, at, bounds.rare_bytes, logs, out, row)
            if at == DAMAGED:
                return DAMAGED
            for column in range(numbers.shape[1]):
                numbers[row, column], at = _number(data, at)
            row += 1
        if at != end and stop == first + found[entry, PAIRS]:
            return DAMAGED
    return row
