"""A bound on the RAM that a document's segments take.

A limit on a file's characters is not enough, since each segment takes some kilobytes however
short it is.
"""

from collections.abc import Iterable, Iterator
from typing import Protocol, TypeVar

from smt.core.errors import SmtError
from smt.core.segments import Segment
from smt.files.formats.markup import BREAK

MAX_SEGMENTS = 100_000
MAX_PIECES = 500_000  # of all segments: their codes, and the stretches of text between those
MAX_TEXT = 10_000_000  # characters of texts and their keys, which entities or nesting may multiply
MAX_MARKUP = 60_000_000  # characters of codes; that of a text box repeats all that it holds


class TooMuchText(SmtError):
    """A document is over a limit. The message lacks its name, which `Format.read` puts first."""


def check_limit(count: int, limit: int, things: str) -> None:
    if count > limit:
        raise TooMuchText(f"is over the limit of {limit:,} {things}. Split it.")


def check_lines(text: str, limit: int) -> None:
    check_limit(max(text.count("\n"), text.count("\r")), limit, "lines")


def check_pieces(count: int) -> None:
    check_limit(count, MAX_PIECES, "pieces of text and markup")


class _Keyed(Protocol):
    @property
    def segment(self) -> Segment: ...

    @property
    def key(self) -> tuple[object, ...]: ...


_Slot = TypeVar("_Slot", bound=_Keyed)


class Allowance:
    """Counts a document's segments as they are read, and raises once they are over a limit."""

    def __init__(self) -> None:
        self._segments = 0
        self._pieces = 0
        self._characters = 0
        self._markup = 0

    def spend(self, segment: Segment, key: tuple[object, ...] = ()) -> None:
        self._segments += 1
        self._pieces += len(segment)
        for item in segment:
            if isinstance(item, str):
                self._characters += len(item)
                if not item.isprintable():  # each rare line break begins another text
                    self._segments += sum(1 for _ in BREAK.finditer(item))
            else:
                self._markup += len(item.markup)
        for step in key:
            self._characters += len(str(step)) + 1
        check_limit(self._segments, MAX_SEGMENTS, "texts")
        check_pieces(self._pieces)
        check_limit(self._characters, MAX_TEXT, "characters of text")
        check_limit(self._markup, MAX_MARKUP, "characters of codes")

    def spent_on(self, slots: Iterable[_Slot]) -> Iterator[_Slot]:
        """Pass on the slots, and count each."""
        for slot in slots:
            self.spend(slot.segment, slot.key)
            yield slot
