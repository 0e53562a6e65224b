"""A bound on the RAM that a document's segments take.

A limit on a file's characters is not enough, since each segment takes some kilobytes however
short it is.
"""

from collections.abc import Iterable, Iterator
from typing import Protocol, TypeVar

from smt.core.errors import SmtError
from smt.core.segments import Segment
from smt.files.formats.markup import BREAK

MAX_PIECES = 100_000  # texts and codes
MAX_TEXT = 10_000_000  # characters of texts and their keys, which entities or nesting may multiply
MAX_MARKUP = 60_000_000  # characters of codes; that of a text box repeats all that it holds


class TooMuchText(SmtError):
    """A document is over a limit. The message lacks its name, which `Format.read` puts first."""


class _Keyed(Protocol):
    @property
    def segment(self) -> Segment: ...

    @property
    def key(self) -> tuple[object, ...]: ...


_Slot = TypeVar("_Slot", bound=_Keyed)


class Allowance:
    """Counts a document's segments as they are read, and raises once they are over a limit."""

    def __init__(self) -> None:
        self._pieces = 0
        self._characters = 0
        self._markup = 0

    def spend(self, segment: Segment, key: tuple[object, ...] = ()) -> None:
        self._pieces += len(segment) or 1
        for item in segment:
            if isinstance(item, str):
                self._characters += len(item)
                if not item.isprintable():  # each rare line break begins another text
                    self._pieces += sum(1 for _ in BREAK.finditer(item))
            else:
                self._markup += len(item.markup)
        for step in key:
            self._characters += len(str(step)) + 1
        if self._pieces > MAX_PIECES:
            raise TooMuchText(f"is over the limit of {MAX_PIECES:,} texts and codes. Split it.")
        if self._characters > MAX_TEXT:
            raise TooMuchText(f"is over the limit of {MAX_TEXT:,} characters of text. Split it.")
        if self._markup > MAX_MARKUP:
            raise TooMuchText(f"is over the limit of {MAX_MARKUP:,} characters of codes. Split it.")

    def spent_on(self, slots: Iterable[_Slot]) -> Iterator[_Slot]:
        """Pass on the slots, and count each."""
        for slot in slots:
            self.spend(slot.segment, slot.key)
            yield slot
