"""Logging which segments a translator should check, and why."""

import logging
from collections.abc import Sequence
from typing import Literal

log = logging.getLogger(__name__)

_IN_FULL = 100  # segments whose warnings are given; more would flood a terminal
_NAMED = 1000  # further segments whose places are listed; the rest are only counted


class CheckList:
    """Logs each segment's warnings at once. Beyond a limit, `close` sums up the rest.

    `noun` is what they are counted as: lines by their numbers, or places by their names.
    With `is_bounded` off, there is no limit.
    """

    def __init__(self, noun: Literal["line", "place"] = "line", is_bounded: bool = True) -> None:
        self._noun = noun
        self._is_bounded = is_bounded
        self._count = 0
        self._other_places: list[str] = []

    def add(self, place: str, warnings: Sequence[str]) -> None:
        """Note a segment, if it has warnings. `place` is its line's number, or a fuller name."""
        if not warnings:
            return
        self._count += 1
        if self._count <= _IN_FULL or not self._is_bounded:
            name = f"line {place}" if self._noun == "line" else place
            log.warning("check %s: %s.", name, "; ".join(warnings))
        elif len(self._other_places) < _NAMED:
            self._other_places.append(place)

    def close(self) -> None:
        """Say how many segments there are to check, and where those are that were not shown."""
        noun = self._noun if self._count == 1 else f"{self._noun}s"
        total = f"{self._count:,} {noun} to check"
        if self._other_places:
            places = (", " if self._noun == "line" else "; ").join(self._other_places)
            if unnamed := self._count - _IN_FULL - len(self._other_places):
                places += f", and {unnamed:,} more"
            log.warning("%s. Those not shown above are: %s.", total, places)
        elif self._count:
            log.info("%s.", total)
