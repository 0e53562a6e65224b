"""Places in a document, by which a translator finds what to check."""

import re
from array import array
from bisect import bisect_right
from typing import NamedTuple

NO_LINE = 0  # in a file that has no lines, such as Word's
_QUOTED = 50  # characters of a segment; enough to find it


class Finding(NamedTuple):
    """A text of a document that a translator should look at, and why."""

    line: int
    text: str
    warnings: list[str]


def place_of(name: str, line: int, text: str) -> str:
    """Name a place for a user: `a.md, line 3, 'Its first words'`."""
    parts = [name]
    if line != NO_LINE:
        parts.append(f"line {line:,}")
    if text:
        parts.append(repr(text.strip()[:_QUOTED]))
    return ", ".join(parts)


class LineNumbers:
    """Tells the line of any offset in a text, or in its bytes."""

    def __init__(self, content: str | bytes) -> None:
        text = content if isinstance(content, str) else content.decode("latin-1")
        end = "\n" if "\n" in text else "\r"
        self._starts = array("q", [0])  # a list would take five times the RAM
        self._starts.extend(match.end() for match in re.finditer(end, text))

    def at(self, offset: int) -> int:
        """The line's number, from 1."""
        return bisect_right(self._starts, offset)
