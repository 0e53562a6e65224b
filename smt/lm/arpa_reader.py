"""Reading an ARPA file, as KenLM, SRILM or IRSTLM writes it, in blocks of lines."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from xopen import xopen

from smt.core.arrays import Array
from smt.core.errors import SmtError
from smt.core.kernels import inline_kernel, lean_kernel
from smt.core.workers import batches
from smt.files.textfile import read_lines
from smt.lm.header import order_limit
from smt.lm.lookup import MAX_ORDER
from smt.lm.spelling import hash_word

_BLOCK_BYTES = 2**21  # also the longest line that is sure to be read
_HEADING = re.compile(rb"\n[ \t]*(\\[^\n]*)")
_COUNT = re.compile(rb"ngram\s+(\d{1,3})\s*=\s*(\d{1,18})", re.IGNORECASE)
_REMEDY = "Mend the file, or estimate the model again."
_TAB, _NEWLINE, _RETURN, _SPACE, _PLUS, _MINUS, _POINT, _ZERO, _NINE = b"\t\n\r +-.09"
_E, _I, _N, _F = b"einf"
_LOWER_CASE = 0x20  # the bit that makes an ASCII letter lower case


class NotPlainUtf8(Exception):
    """The file must be read as any user's text is, which is slower."""


@dataclass(frozen=True, eq=False)
class NgramBlock:
    """Some n-grams of one order."""

    lines: Array  # of the file, from 1
    hashes: Array  # (n-grams, n)
    numbers: Array  # (n-grams, 2): log10 probability and backoff
    words: list[str]  # for unigrams only


def bad_line(path: Path, line: int, cause: str) -> SmtError:
    return SmtError(f"{path}, line {line}: {cause}. {_REMEDY}")


def read_arpa(path: Path, recode: bool, encoding: str | None) -> Iterator[NgramBlock]:
    """Yield the file's n-grams in blocks, unigrams first, checked against the header's counts.

    Without `recode`, the bytes are taken as UTF-8, and `NotPlainUtf8` is raised if that fails.
    """
    counts: list[int] = []
    length = -1  # of the n-grams of the section being read: -1 before \data\, 0 in it
    seen = 0  # n-grams of that section so far
    blocks = _recoded(path, encoding) if recode else _plain(path)
    for line, text, is_heading in _pieces(blocks):
        if length < 0:
            if is_heading and text.lower() == b"\\data\\":
                length = 0
        elif is_heading:
            if length and seen != counts[length - 1]:
                cause = f"the header lists {counts[length - 1]:,} {length}-grams, not {seen:,}"
                raise bad_line(path, line, cause)
            expected = "\\end\\" if 0 < length == len(counts) else f"\\{length + 1}-grams:"
            if not counts or text.lower() != expected.encode():
                raise bad_line(path, line, f"expected {expected if counts else 'ngram 1=COUNT'}")
            if length == len(counts):
                return
            length += 1
            seen = 0
            yield read_ngrams(path, line, b"", length)  # an empty order is an order too
        elif length == 0:
            _read_counts(path, line, text, counts)
        else:
            block = read_ngrams(path, line, text, length)
            seen += len(block.lines)
            yield block
    if length >= 0:
        raise SmtError(f"{path} is truncated: it has no \\end\\ line. Copy it again.")
    if not recode:
        raise NotPlainUtf8
    raise SmtError(f"{path} is neither an ARPA nor a KenLM file. Make one with 'smt lm'.")


def _read_counts(path: Path, first_line: int, text: bytes, counts: list[int]) -> None:
    """Append the count of each line `ngram N=COUNT` to `counts`."""
    for line, content in enumerate(text.split(b"\n"), first_line):
        if content.strip():
            match = _COUNT.fullmatch(content.strip())
            if not match or int(match[1]) != len(counts) + 1:
                raise bad_line(path, line, f"expected ngram {len(counts) + 1}=COUNT")
            counts.append(int(match[2]))
    if len(counts) > MAX_ORDER:
        raise SmtError(f"{path}: {order_limit(len(counts))} Give a model of a lower order.")


def read_ngrams(path: Path, first_line: int, text: bytes, length: int) -> NgramBlock:
    """Parse lines that hold a log10 probability, `length` words and perhaps a backoff."""
    most = text.count(b"\n")
    lines = np.empty(most, np.int64)
    hashes = np.empty((most, length), np.uint64)
    numbers = np.zeros((most, 2), np.float32)
    parsed, failed = _parse_lines(np.frombuffer(text, np.uint8), lines, hashes, numbers)
    if failed:
        due = "a word" if length == 1 else f"{length} words"
        cause = f"expected a log10 probability, {due} and perhaps a backoff"
        raise bad_line(path, first_line + lines[parsed], cause)
    words = []
    if length == 1:
        try:
            words = re.findall(r"(?m)^[ \t\r]*[^ \t\r\n]+[ \t\r]+([^ \t\r\n]+)", text.decode())
        except UnicodeDecodeError:
            raise NotPlainUtf8 from None
    return NgramBlock(first_line + lines[:parsed], hashes[:parsed], numbers[:parsed], words)


def _pieces(blocks: Iterator[bytes]) -> Iterator[tuple[int, bytes, bool]]:
    """Cut at the lines that start with a backslash: (first line's number, text, is such a line)."""
    line = 1
    for block in blocks:
        parts = _HEADING.split(b"\n" + block) if b"\\" in block else [b"\n" + block]
        for index, part in enumerate(parts):
            if index % 2:
                yield line, part.strip(), True
                line += 1
            elif part:
                text = part[1:]
                if index + 1 < len(parts):
                    text += b"\n"  # the split took it with the next heading
                yield line, text, False
                line += text.count(b"\n")


def _plain(path: Path) -> Iterator[bytes]:
    """Blocks of whole lines."""
    try:
        with xopen(path, "rb", threads=0) as file:
            while block := file.read(_BLOCK_BYTES):
                rest = file.readline(_BLOCK_BYTES)
                if len(rest) == _BLOCK_BYTES:
                    raise NotPlainUtf8
                yield (block + rest).removesuffix(b"\n") + b"\n"
    except (NotPlainUtf8, MemoryError, PermissionError):
        raise
    except Exception as error:  # each decompressor has errors of its own
        raise SmtError(f"{path} is truncated or damaged: {error}. Copy it again.") from error


def _recoded(path: Path, encoding: str | None) -> Iterator[bytes]:
    for block in batches(read_lines(path, encoding), 20_000):
        yield "\n".join([*block, ""]).encode(errors="replace")


@inline_kernel
def _separates(byte: int) -> bool:
    return (byte == _SPACE) | (byte == _TAB) | (byte == _RETURN)


@lean_kernel
def _parse_lines(text: Array, lines: Array, hashes: Array, numbers: Array) -> tuple[int, bool]:
    """How many n-grams were read, and whether a bad line ended that. The text ends in a newline."""
    length = hashes.shape[1]
    parsed = 0
    position: Any = np.int64(0)
    for line in range(len(lines)):
        lines[parsed] = line
        field = 0  # the probability, then `length` words, then the backoff
        while text[position] != _NEWLINE:
            if _separates(text[position]):
                position += 1
                continue
            start = position
            while text[position] != _NEWLINE and not _separates(text[position]):
                position += 1
            if 1 <= field <= length:
                hashes[parsed, field - 1] = hash_word(text, start, position)
            else:
                number = _parse_number(text, start, position)
                if field > length + 1 or not number < 1e30:
                    return parsed, True
                numbers[parsed, min(field, 1)] = number
            field += 1
        if 0 < field <= length:
            return parsed, True
        if field > 0:  # the line is not blank
            parsed += 1
        position += 1
    return parsed, False


@inline_kernel
def _is_sign(byte: int) -> bool:
    return (byte == _MINUS) | (byte == _PLUS)


@lean_kernel
def _parse_number(text: Array, start: int, stop: int) -> float:
    """A decimal number or -inf; NaN for anything else."""
    sign = -1.0 if text[start] == _MINUS else 1.0
    if _is_sign(text[start]):
        start += 1
    if stop - start == 3 and (text[start] | _LOWER_CASE) == _I:
        infinite = (text[start + 1] | _LOWER_CASE) == _N and (text[start + 2] | _LOWER_CASE) == _F
        return sign * np.inf if infinite else np.nan

    # The number is `digits / divisor`: 1.25 is 125 / 100.
    digits = 0.0
    divisor = 1.0
    after_point = False
    any_digit = False
    while start < stop and (text[start] | _LOWER_CASE) != _E:
        if _ZERO <= text[start] <= _NINE:
            digits = 10 * digits + (text[start] - _ZERO)
            any_digit = True
            if after_point:
                divisor *= 10
        elif text[start] == _POINT and not after_point:
            after_point = True
        else:
            return np.nan
        start += 1

    if start < stop:  # an exponent follows
        start += 1
        base = 10.0 if text[start] == _MINUS else 0.1
        if _is_sign(text[start]):
            start += 1
        exponent = 0.0 if start < stop else np.nan
        for position in range(start, stop):
            is_digit = _ZERO <= text[position] <= _NINE
            exponent = 10 * exponent + (text[position] - _ZERO) if is_digit else np.nan
        divisor *= base**exponent
    return sign * digits / divisor if any_digit else np.nan
