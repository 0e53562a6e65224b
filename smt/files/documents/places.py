"""Places in a document, by which a translator finds what to check."""

import re
from bisect import bisect_right
from typing import NamedTuple

NO_LINE = 0  # in a file that has no lines, such as Word's


class Finding(NamedTuple):
    """A text of a document that a translator should look at, and why."""

    line: int
    text: str
    warnings: list[str]


class LineNumbers:
    """Tells the line of any offset in a text, or in its bytes."""

    def __init__(self, content: str | bytes) -> None:
        text = content if isinstance(content, str) else content.decode("latin-1")
        end = "\n" if "\n" in text else "\r"
        self._starts = [0, *(match.end() for match in re.finditer(end, text))]

    def at(self, offset: int) -> int:
        """The line's number, from 1."""
        return bisect_right(self._starts, offset)
