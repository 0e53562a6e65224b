"""The one place where a user's text file becomes lines."""

import io
import re
from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path
from unicodedata import normalize

from smt.core.errors import SmtError
from smt.files.encodings import DecodedFile
from smt.files.streams import check_exists, name_of

MAX_LINE = 10_000_000  # characters; a long novel has 3 million

_CR_LINE_END = re.compile(r"\r\n?")
_DOS_END_OF_FILE = "\x1a"


def read_lines(
    path: Path | str, encoding: str | None = None, language: str | None = None
) -> Iterator[str]:
    """Stream the lines of a file, or of standard input for `-`, in NFC and without line ends.

    A line that arrives on a pipe is yielded at once. `language` helps to choose a code page.
    """
    check_exists(path)
    return lines_of(DecodedFile(path, encoding, [language]))


def read_text(path: Path | str, encoding: str | None = None, language: str | None = None) -> str:
    """The whole of a small file, each line ended by LF."""
    lines = (line + "\n" for line in read_lines(path, encoding, language))
    return join_pieces(lines, name_of(path), MAX_LINE)


def join_pieces(pieces: Iterable[str], name: str, limit: int) -> str:
    """Join the pieces of a file's text, and raise as soon as they pass `limit` characters."""
    text = io.StringIO(newline="")
    for piece in pieces:
        text.write(piece)
        if text.tell() > limit:
            raise SmtError(
                f"{name} is over the limit of {limit:,} characters for a file of its kind. "
                "Check that it is the right file, or split it."
            )
    return text.getvalue()


def lines_of(file: DecodedFile) -> Iterator[str]:
    """Stream the lines of an opened file, in NFC and without line ends."""
    return chain.from_iterable(runs_of_lines(file))


def runs_of_lines(file: DecodedFile) -> Iterator[list[str]]:
    """The same lines in lists. From a pipe, each list holds what has arrived."""
    return map(_tidy, _whole_lines(file, file.name))


def lines_as_written(file: DecodedFile) -> Iterator[str]:
    """Stream the lines of an opened file, with nothing taken off but the LF."""
    for text in _whole_lines(file, file.name):
        yield from text.split("\n")


def count_lines(file: DecodedFile) -> tuple[int, int]:
    """The number of lines, and the number up to the last that is not blank."""
    lines = filled = 0
    for text in _whole_lines(file, file.name):
        if content := text.rstrip():
            filled = lines + content.count("\n") + 1
        lines += text.count("\n") + 1
    return lines, filled


def _tidy(text: str) -> list[str]:
    """Split a run of lines, and bring each to NFC, without a CR or a byte-order mark."""
    lines = text.split("\n")
    if "\r" in text or "\ufeff" in text:  # joining files leaves byte-order marks inside
        lines = [line.rstrip("\r").lstrip("\ufeff") for line in lines]
    return lines if text.isascii() else [normalize("NFC", line) for line in lines]


def _whole_lines(pieces: Iterable[str], name: str) -> Iterator[str]:
    """Runs of whole lines, joined by LF. CR ends a line only in a file that has no LF."""
    pending = ""
    lines = 0
    ends_in_cr = False
    for piece in pieces:
        pending += piece
        if not lines and len(pending) > MAX_LINE and "\n" not in pending:
            ends_in_cr = True
        if ends_in_cr:
            pending = _CR_LINE_END.sub("\n", pending)
        if len(pending) > MAX_LINE and "\n" not in pending[: MAX_LINE + 1]:
            raise SmtError(
                f"{name}, line {lines + 1:,}: the line is over the limit of {MAX_LINE:,} "
                "characters. Put each sentence or paragraph on a line of its own."
            )
        if ends_in_cr or "\n" in piece:
            whole, line_end, pending = pending.rpartition("\n")
            if line_end:
                lines += whole.count("\n") + 1
                yield whole
    if lines:
        pending = pending.removesuffix(_DOS_END_OF_FILE)
    if pending:
        yield pending if lines else pending.removesuffix("\r").replace("\r", "\n")
