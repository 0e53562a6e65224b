"""Two USFM files as a corpus, paired by their chapter and verse numbers.

Where the numbers show that the two sides may be out of step, the lengths of the verses decide.
"""

import math
import re
from collections.abc import Iterator
from itertools import accumulate
from pathlib import Path
from statistics import median

from smt.core.errors import SmtError
from smt.files.context import PairInContext
from smt.files.documents.source import Source
from smt.files.documents.usfm import VERSE
from smt.files.documents.usfm_markers import FOOTNOTES, book_at
from smt.files.documents.usfm_passages import Passage, passages
from smt.files.encodings import peek
from smt.files.formats.reading import UNTRANSLATED, Reading

__all__ = ["Passage", "book_of", "joined_text", "paired_passages", "pairs", "passages"]

PassagePair = tuple[list[Passage], list[Passage]]

OUT_OF_STEP = "the two files may number this part of the chapter differently"
_TOLERANCE = 0.3  # of `_misfit`: most translations are within it, and most other verses beyond
_CHANCE = 0.6  # the sum of fits that a few wrong pairs may reach by chance
_SMOOTHING = 10  # characters added to each length, since short texts vary more
_NUMBER = re.compile(r"(?<![\d.,:])\d{1,3}(?![.,:]?\d)")


def book_of(path: Path | str) -> str | None:
    """The code of a file's book, such as `MRK`. Only the file's start is read."""
    return book_at(peek(path))


def pairs(reading: Reading, sources: list[Source]) -> Iterator[PairInContext]:
    """Yield the pairs of two files, and count what is left out."""
    paired = paired_passages(*map(passages, sources))
    if not any(source and target for source, target in paired):
        source_book, target_book = (book_at(source.text) or "no book" for source in sources)
        raise SmtError(
            f"{sources[0].name} ({source_book}) and {sources[1].name} ({target_book}) have no "
            "verse in common. Give the same book in two languages."
        )
    for source, target in paired:
        if any(passage.doubt for passage in source + target):
            reading.left_out["doubtful verse number"] += 1
        elif not source:
            reading.left_out["no source"] += 1
        elif not target:
            reading.left_out[UNTRANSLATED] += 1
            if reading.keeps_drafts:
                yield PairInContext(joined_text(source), "")
        else:
            yield PairInContext(joined_text(source), joined_text(target))


def paired_passages(
    source_passages: list[Passage], target_passages: list[Passage]
) -> list[PassagePair]:
    """Pair two files' passages, chapter by chapter. Each that has text is in just one pair.

    A side is empty if it lacks the passage. A passage with a `doubt` always stands alone.
    """
    sides = (source_passages, target_passages)
    has_books = all(passage.book for side in sides for passage in side)
    chapters: dict[tuple[str, int], PassagePair] = {}
    for side, side_passages in enumerate(sides):
        for passage in side_passages:
            key = (passage.book if has_books else "", passage.chapter)
            chapters.setdefault(key, ([], []))[side].append(passage)

    by_number = [_by_number(chapter) for chapter in chapters.values()]
    complete = [pair for verses in by_number for pair in verses if all(map(joined_text, pair))]
    ratio = _length_ratio(complete)
    paired = []
    for chapter, verses in zip(chapters.values(), by_number, strict=True):
        paired += _paired_chapter(chapter, verses, ratio)
    return paired


def joined_text(side: list[Passage]) -> str:
    """The text of one side of a pair."""
    return " ".join(passage.text for passage in side if passage.text)


def _length_ratio(paired: list[PassagePair]) -> float:
    """How many characters a target usually has for each of the source's."""
    ratios = [len(joined_text(target)) / len(joined_text(source)) for source, target in paired]
    return median(ratios) if ratios else 1.0


def _misfit(pair: PassagePair, ratio: float) -> float:
    """How far a pair's lengths are from the usual ratio, as a logarithm."""
    source_length = len(joined_text(pair[0])) * ratio + _SMOOTHING
    return abs(math.log((len(joined_text(pair[1])) + _SMOOTHING) / source_length))


def _by_number(chapter: PassagePair) -> list[PassagePair]:
    """Group a chapter's verses whose numbers overlap, so that a bridge gets all that it spans."""
    verses = [
        (side, passage)
        for side in (0, 1)
        for passage in chapter[side]
        if passage.kind == VERSE and not passage.doubt
    ]
    groups: list[PassagePair] = []
    stop = 0
    for side, verse in sorted(verses, key=lambda entry: entry[1].verses.start):
        if verse.verses.start >= stop:
            groups.append(([], []))
        groups[-1][side].append(verse)
        stop = max(stop, verse.verses.stop)
    return groups


def _paired_chapter(
    chapter: PassagePair, verses: list[PassagePair], ratio: float
) -> list[PassagePair]:
    """Pair a chapter's verses, given as `_by_number` groups them, and then its other texts."""
    suspect = _first_suspect(chapter, verses)
    trusted = _with_run_on_verses(chapter, verses[:suspect], ratio)
    checked = _with_run_on_verses(chapter, verses[suspect:], ratio)
    verses = trusted + checked
    in_step = len(trusted) + _count_in_step(checked, ratio)
    doubted_from = math.inf
    if in_step < len(verses):
        doubted_from = min(verse.verses.start for side in verses[in_step] for verse in side)

    paired = verses[:in_step]
    others: dict[tuple[str, int], PassagePair] = {}
    for side in (0, 1):
        for passage in chapter[side]:
            if passage.verses.start >= doubted_from:
                passage = passage._replace(doubt=passage.doubt or OUT_OF_STEP)
            if passage.doubt:
                paired.append(_alone(passage, side))
            elif passage.kind != VERSE:
                place = (passage.kind, passage.verses.stop)
                others.setdefault(place, ([], []))[side].append(passage)
    for sources, targets in others.values():
        if len(sources) == len(targets):
            paired += [([s], [t]) for s, t in zip(sources, targets, strict=True)]
        else:
            paired += [_alone(passage, 0) for passage in sources]
            paired += [_alone(passage, 1) for passage in targets]
    with_text = [([p for p in s if p.text], [p for p in t if p.text]) for s, t in paired]
    return [pair for pair in with_text if any(pair)]


def _alone(passage: Passage, side: int) -> PassagePair:
    return ([], [passage]) if side else ([passage], [])


def _with_run_on_verses(
    chapter: PassagePair, verses: list[PassagePair], ratio: float
) -> list[PassagePair]:
    """Join a verse that one side lacks to the one before, if the lengths say that it is in there.

    An empty verse with a footnote is left out on purpose, as some manuscripts lack it.
    """
    noted = [{p.verses for p in side if p.kind in FOOTNOTES} for side in chapter]
    joined: list[PassagePair] = []
    for pair in verses:
        lacking = [side for side in (0, 1) if not joined_text(pair[side])]
        if len(lacking) == 1 and joined and all(map(joined_text, joined[-1])):
            side = lacking[0]
            both = (joined[-1][0] + pair[0], joined[-1][1] + pair[1])
            is_noted = any(verse.verses in noted[side] for verse in pair[side])
            if not is_noted and _misfit(both, ratio) < _misfit(joined[-1], ratio):
                holder = joined[-1][side][-1]
                both[side][len(joined[-1][side]) - 1] = _without_number(holder, pair[1 - side][0])
                joined[-1] = both
                continue
        joined.append(pair)
    return joined


def _without_number(holder: Passage, verse: Passage) -> Passage:
    """A passage without the bare number of a verse that it holds, unless that has it as text."""
    number = str(verse.verses.start)
    if number in verse.text:
        return holder
    text = _NUMBER.sub(lambda match: "" if match[0] == number else match[0], holder.text)
    return holder._replace(text=re.sub(" +", " ", text).strip())


def _first_suspect(chapter: PassagePair, verses: list[PassagePair]) -> int:
    """The first of a chapter's verses that may be out of step, or else their count.

    Any may be, if the sides end at different verses. A verse that has the next one's number as
    text may hold that verse, and those after it may then be numbered one too low.
    """
    has_two_sides = all(any(passage.kind == VERSE for passage in side) for side in chapter)
    if has_two_sides and verses and not all(verses[-1]):
        return 0
    for place, pair in enumerate(verses):
        source_numbers, target_numbers = (
            {*map(int, _NUMBER.findall(joined_text(s)))} for s in pair
        )
        if all(pair) and pair[0][-1].verses.stop in source_numbers ^ target_numbers:
            return place
    return len(verses)


def _count_in_step(verses: list[PassagePair], ratio: float) -> int:
    """How many of the first verses fit each other by their lengths, taken together."""
    fits = [
        _TOLERANCE - _misfit(pair, ratio) if all(map(joined_text, pair)) else 0 for pair in verses
    ]
    totals = list(accumulate(fits, initial=0.0))
    best = max(totals)
    if totals[-1] == best:
        return len(verses)
    return next(count for count, total in enumerate(totals) if total >= best - _CHANCE)
