"""Finding where each chunk of a new source stood in the old sources (Heckel 1978).

A chunk that both versions have just once is the same chunk, and so are its equal neighbours. This
finds moved text too, and tells apart the places of a text that is repeated.
"""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Mapping
from typing import NamedTuple

from smt.memory.index import skeleton
from smt.memory.indexed_pairs import similarity
from smt.translate.update.edits import OldTranslation
from smt.translate.update.sentences import plain_of
from smt.translate.update.versions import Version

_LEAST_SIMILARITY = 0.5  # of a changed paragraph that does not have the old one's very place
_COMPARED = 100  # old paragraphs on each side of a new one's place, which bounds the time


class Origin(NamedTuple):
    """A chunk of an old source."""

    old: OldTranslation
    place: int


Elsewhere = Mapping[tuple[str, Hashable], list[Origin]]  # the old slots, by their format and key


def find_origins(
    new: Version, old: OldTranslation | None, elsewhere: Elsewhere
) -> list[Origin | None]:
    """The origin of each chunk that has one. A changed slot has that of its old wording."""
    finder = _OriginFinder(new)
    if old:
        finder.link_unique(old)
    finder.link_moved(old, elsewhere)
    if old:
        finder.link_similar(old)
        finder.link_repeated(old)
        finder.link_replaced()
    for place in new.places.values():  # a copy, or one of several
        same = elsewhere.get((new.kind, new.chunks[place].key))
        if same and not finder.origins[place]:
            finder.origins[place] = next((origin for origin in same if origin.old is old), same[0])
    return finder.origins


class _OriginFinder:
    """Links chunks to their origins, the surest first. No two get the same."""

    def __init__(self, new: Version) -> None:
        self._new = new
        self.origins: list[Origin | None] = [None] * len(new.chunks)
        self._taken: set[Origin] = set()

    def _link(self, place: int, origin: Origin) -> None:
        if not self.origins[place] and origin not in self._taken:
            self.origins[place] = origin
            self._taken.add(origin)

    def _spread(self) -> None:
        """Link the equal neighbours of linked chunks. What begins a slot's line goes with it."""
        inner = range(1, len(self.origins) - 1)
        for place in self._new.places.values():
            if place > 1 and self._new.chunks[place - 1].key != "\n":
                self._link_beside(place - 1, place)
        for place in inner:
            self._link_beside(place, place - 1)
        for place in reversed(inner):
            self._link_beside(place, place + 1)

    def _link_beside(self, place: int, neighbour: int) -> None:
        if not self.origins[place] and (origin := self.origins[neighbour]):
            beside = origin.place + place - neighbour
            if origin.old.source.chunks[beside].key == self._new.chunks[place].key:
                self._link(place, Origin(origin.old, beside))

    def _free(self, old: OldTranslation) -> tuple[list[int], list[int]]:
        """The places of the telling chunks that have no link, in the new source and in the old."""
        chunks = enumerate(self._new.chunks)
        old_chunks = enumerate(old.source.chunks)
        return (
            [n for n, chunk in chunks if not self.origins[n] and chunk.is_telling],
            [n for n, chunk in old_chunks if (old, n) not in self._taken and chunk.is_telling],
        )

    def _expected(self, old: OldTranslation) -> list[int]:
        """For each chunk, the old place of the last one up to it that has an origin in `old`."""
        expected = [0]
        for origin in self.origins:
            expected.append(origin.place if origin and origin.old is old else expected[-1])
        return expected[1:]

    def link_unique(self, old: OldTranslation) -> None:
        self._link(0, Origin(old, 0))
        self._link(len(self.origins) - 1, Origin(old, len(old.source.chunks) - 1))
        places, old_places = self._free(old)
        counts = Counter(self._new.chunks[place].key for place in places)
        by_key = _by_key(old.source, old_places)
        for place in places:
            key = self._new.chunks[place].key
            if counts[key] == len(by_key.get(key, ())) == 1:
                self._link(place, Origin(old, by_key[key][0]))
        self._spread()

    def link_moved(self, old: OldTranslation | None, elsewhere: Elsewhere) -> None:
        """Link the slots that just one other file had."""
        for place in self._new.places.values():
            same = elsewhere.get((self._new.kind, self._new.chunks[place].key), [])
            if len(same) == 1 and same[0].old is not old and not self._new.has_keys:
                self._link(place, same[0])
        self._spread()

    def link_similar(self, old: OldTranslation) -> None:
        """Link the slots that have changed: by their keys, or else the most similar first."""
        places, old_places = self._free(old)
        keys = {self._new.chunks[place].key for place in places}
        old_keys = {chunk.key for chunk in old.source.chunks}
        news = {
            p: s for p, s in _slots(self._new, places) if self._new.chunks[p].key not in old_keys
        }
        olds = {
            p: s for p, s in _slots(old.source, old_places) if old.source.chunks[p].key not in keys
        }
        if self._new.has_keys:
            by_key = {old.source.keys[slot]: place for place, slot in olds.items()}
            for place, slot in news.items():
                if self._new.keys[slot] in by_key:
                    self._link(place, Origin(old, by_key[self._new.keys[slot]]))
        else:
            for *_, place, old_place in sorted(self._alike(old, news, olds)):
                self._link(place, Origin(old, old_place))
        self._spread()

    def _alike(
        self, old: OldTranslation, news: dict[int, int], olds: dict[int, int]
    ) -> Iterator[tuple[float, int, int, int]]:
        """Each two slots that are alike: their difference, their distance and their places."""
        old_places = list(olds)
        old_words = {place: _words(old.source, slot) for place, slot in olds.items()}
        expected = self._expected(old)
        for place, slot in news.items():
            words = _words(self._new, slot)
            nearest = bisect_left(old_places, expected[place])
            for other in old_places[max(nearest - _COMPARED, 0) : nearest + _COMPARED]:
                if (likeness := similarity(words, old_words[other])) >= _LEAST_SIMILARITY:
                    yield 1 - likeness, abs(other - expected[place]), place, other

    def link_repeated(self, old: OldTranslation) -> None:
        """Link each chunk to the next free one like it. Only a slot may have left its stretch."""
        places, old_places = self._free(old)
        by_key = _by_key(old.source, old_places)
        expected = self._expected(old)
        ends = sorted(origin.place for origin in self._taken if origin.old is old)
        for may_move in (False, True):
            for place in places:
                chunk = self._new.chunks[place]
                same = by_key.get(chunk.key)
                if self.origins[place] or not same or (may_move and chunk.slot is None):
                    continue
                nearest = min(bisect_left(same, expected[place]), len(same) - 1)
                is_within = bisect_left(ends, same[nearest]) == bisect_left(
                    ends, expected[place] + 1
                )
                if may_move or is_within:
                    self._link(place, Origin(old, same.pop(nearest)))
        self._spread()

    def link_replaced(self) -> None:
        """Link a slot that has just the place of an old one, however much it has changed."""
        for place in () if self._new.has_keys else self._new.places.values():
            before = self.origins[place - 1]
            if not before or self.origins[place + 1] != (before.old, before.place + 2):
                continue
            if before.old.source.chunks[before.place + 1].slot is not None:
                self._link(place, Origin(before.old, before.place + 1))


def _by_key(version: Version, places: list[int]) -> dict[Hashable, list[int]]:
    by_key = defaultdict(list)
    for place in places:
        by_key[version.chunks[place].key].append(place)
    return by_key


def _slots(version: Version, places: list[int]) -> Iterator[tuple[int, int]]:
    """Those of the places that are slots, each with its slot's number."""
    return ((place, slot) for place in places if (slot := version.chunks[place].slot) is not None)


def _words(version: Version, slot: int) -> tuple[str, ...]:
    return skeleton(plain_of(version.document.sources[slot]))
