"""The verses and other texts of a USFM file as plain words, and the slips in their numbers."""

import re
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple
from unicodedata import normalize

from smt.files.documents import usfm
from smt.files.documents.registry import FORMATS
from smt.files.documents.source import Source
from smt.files.documents.usfm import VERSE, Numbered, RunningText

_LONGEST_BRIDGE = 200  # verses; no chapter has as many
_NO_VERSE = range(1)  # the place of what stands before a chapter's first verse


class Passage(NamedTuple):
    """A verse, or another text with the chapter and verse that it stands in or after."""

    book: str
    chapter: int  # 0 before the first
    verses: range  # `\v 3-4` is range(3, 5); before a chapter's first verse, range(0, 1)
    kind: str  # "verse", or a marker such as "s", "toc1" or "f"; `\s1` is "s" too
    text: str  # without markers and notes
    line: int
    slots: list[int]  # which of its document's `sources` it is made of
    doubt: str = ""  # why it cannot be paired by its numbers, if so


def passages(source: Source) -> list[Passage]:
    """A file's passages in their order. Of those without words, only verses are given."""
    document = FORMATS["usfm"].read(source)
    assert isinstance(document, usfm.Scripture)
    slot_numbers = {slot.start: number for number, slot in enumerate(document.slots)}
    verses = _verse_ranges(document.stretches)
    doubts = _doubts(document.stretches, verses)

    grouped: dict[object, list[RunningText]] = {}
    for place, stretch in enumerate(document.stretches):
        key = verses[stretch.verse] if stretch.kind == VERSE and stretch.verse else place
        grouped.setdefault(key, []).append(stretch)

    result = []
    for stretches in grouped.values():
        first = stretches[0]
        verse = verses[first.verse] if first.verse else None
        words = "".join(word for stretch in stretches for word in stretch.words)
        starts = [slot.start for stretch in stretches for slot in stretch.slots]
        passage = Passage(
            book=first.book,
            chapter=_range_of(first.chapter).start if first.chapter else int(bool(verse)),
            verses=verse.numbers if verse else _NO_VERSE,
            kind=re.sub(r"^(?!toc)([a-z]+)1$", r"\1", first.kind),
            text=normalize("NFC", re.sub(r"[ \t\r\n]+", " ", words).strip()),
            line=source.lines.at(first.offset),
            slots=[slot_numbers[start] for start in starts if start in slot_numbers],
            doubt=doubts.get(first.chapter) or doubts.get(verse.first if verse else None, ""),
        )
        if passage.slots or passage.kind == VERSE:
            result.append(passage)
    return result


class _WholeVerse:
    """A verse with all its parts, such as 3a and 3b. `first` is the number of the first."""

    def __init__(self, first: Numbered) -> None:
        self.first = first
        self.numbers = _range_of(first)


def _range_of(numbered: Numbered) -> range:
    """The numbers that a marker gives. It is empty if they make no sense."""
    numbers = [int(digits) for digits in re.findall(r"\d+", numbered.number)]
    if not numbers or not 0 <= numbers[-1] - numbers[0] < _LONGEST_BRIDGE:
        return range(0)
    return range(numbers[0], numbers[-1] + 1)


def _verse_ranges(stretches: list[RunningText]) -> dict[Numbered, _WholeVerse]:
    """The verse that each verse number is part of."""
    verses: dict[Numbered, _WholeVerse] = {}
    by_last_number: dict[tuple[str, Numbered | None, int], _WholeVerse] = {}
    for stretch in stretches:
        if not stretch.verse or stretch.verse in verses:
            continue
        verse = _WholeVerse(stretch.verse)
        numbers = verse.numbers
        earlier = by_last_number.get((stretch.book, stretch.chapter, numbers.start))
        if earlier and re.match(r"\d+[b-z]", stretch.verse.number):
            verse = earlier
            verse.numbers = range(verse.numbers.start, max(verse.numbers.stop, numbers.stop))
        verses[stretch.verse] = verse
        by_last_number[stretch.book, stretch.chapter, numbers.stop - 1] = verse
    return verses


def _doubts(
    stretches: list[RunningText], verses: dict[Numbered, _WholeVerse]
) -> dict[Numbered | None, str]:
    """The chapters and verses whose numbers cannot be trusted, each with the reason."""
    doubts: dict[Numbered | None, str] = {}
    for _, book in groupby(stretches, lambda stretch: stretch.book):
        chapters = {}
        for chapter, in_chapter in groupby(book, lambda stretch: stretch.chapter):
            wholes = [verses[stretch.verse] for stretch in in_chapter if stretch.verse]
            doubts.update(_slips({verse.first: verse.numbers for verse in wholes}, "verse"))
            if chapter and wholes:
                chapters[chapter] = _range_of(chapter)
            elif wholes:  # a book of one chapter may lack its `\c 1`
                chapters[Numbered("1", 0)] = range(1, 2)
        doubts.update(_slips(chapters, "chapter"))
    return doubts


def _slips(numbers: dict[Numbered, range], unit: str) -> Iterator[tuple[Numbered, str]]:
    """Yield the markers whose numbers are repeated or out of order, each with the reason.

    Numbers that follow each other are a run, and stand or fall together. A run is out of order if
    it goes back, jumps ahead of the next, or has changed places with the one before. In
    1, 2, 7, 8, 3, 4, 1, 5, those are 7, 8 and the second 1.
    """
    runs: list[list[Numbered]] = []
    previous = None
    for marker, current in numbers.items():
        if not current:
            yield marker, f"its {unit} has no proper number"
            continue
        if previous and current == numbers[previous]:
            for repeated in (previous, marker):
                yield repeated, f"{unit} {marker.number} comes twice"
        elif previous and current.start == numbers[previous].stop:
            runs[-1].append(marker)
        else:
            runs.append([marker])
        previous = marker

    expected = 0
    for number, run in enumerate(runs):
        start = numbers[run[0]].start
        stop = numbers[run[-1]].stop
        is_undercut = number + 1 < len(runs) and numbers[runs[number + 1][0]].start < stop
        is_swapped = number > 0 and numbers[runs[number - 1][0]].start == stop
        if start < expected or is_swapped or (start > max(expected, 1) and is_undercut):
            for marker in run:
                yield marker, f"{unit} {marker.number} is out of order"
        else:
            expected = stop
