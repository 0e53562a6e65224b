"""Making slots of a stretch of USFM, such as a verse, and writing their translations.

A verse is translated whole, without the breaks between its lines. They are then put back where the
translation has the same punctuation, or else at the same share of its length.
"""

import re
from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import groupby
from typing import NamedTuple

import regex

from smt.core.segments import InlineCode, Segment, text_of
from smt.files.documents.spliced import Slot, joined, written
from smt.files.documents.subtitles import LINE_MAY_BREAK

ALIGNMENT = "zaln-"  # the key of unfoldingWord's milestones, which link words to the original's
_WORD_TAGS = ("w", ALIGNMENT, "k-")
_LEFT_OUT = InlineCode("", "alone")  # in the place of such a tag
_FEWEST_TAGGED = 3  # words; fewer are links to a glossary

# Only USFM 3.1 has escapes, so a sign that would be syntax is written as one that looks like it.
_LOOKALIKES = str.maketrans({"\\": "⧵", "|": "∣", "~": "∼", "\n": " ", "\r": " "})
_WORD_JOINER = "\u2060"
_UNDELIMITED = re.compile(r"\\\+?[a-z]++\d*+\Z|\\[cv]\s*+\d[\w,-]*+\Z")  # as in `\v 1“Come`
_LONGEST_MARKER = 20  # characters, with a verse's number

_CLOSING = r"[\p{Pe}\p{Pf}\p{Pi}\"' ]*"
_SENTENCE_END = regex.compile(rf"(?r)\p{{Sentence_Terminal}}{_CLOSING}")  # matched from the end
_CLAUSE_END = regex.compile(rf"(?r)[\p{{Terminal_Punctuation}}—]{_CLOSING}")
_QUOTATION = regex.compile(r" \p{Quotation_Mark}\w")
_LONGEST_ENDING = 6  # characters
_PULL = (0, 15, 40)  # characters by which a break may miss its place for a clause or a sentence
_NEAREST = 40  # places for a break that are considered on each side of the ideal one


class UsfmPiece(NamedTuple):
    """A text or a code, with its place in the file."""

    start: int
    stop: int
    item: str | InlineCode
    is_break: bool = False  # a marker that begins a new line; its item is a space

    @property
    def role(self) -> str:
        if isinstance(self.item, InlineCode):
            return self.item.role
        return "text" if self.item.strip() else "space"

    @property
    def key(self) -> object:
        return self.item.key if isinstance(self.item, InlineCode) else None


def slots_of(text: str, pieces: list[UsfmPiece]) -> Iterator[tuple[Slot, bool]]:
    """Yield the slots of a stretch, each with whether its translation will lack tags of words."""
    for run in _between_fixed(pieces):
        tags = _word_tags(run)
        run = [_untagged(piece, place in tags) for place, piece in enumerate(run)]
        for lines in _joinable_lines(run):
            yield _slot(text, _inside_frame(lines)), bool(tags)


def _is_milestone(key: object) -> bool:
    """Whether a code's key is a milestone's, which is its name without the last letter: `qt-`."""
    return str(key).endswith("-")


def _between_fixed(pieces: list[UsfmPiece]) -> Iterator[list[UsfmPiece]]:
    """Cut at the codes that cannot move: all that open or close without a well nested partner."""
    fixed = set()
    opened: list[int] = []
    for place, piece in enumerate(pieces):
        if piece.key == ALIGNMENT:
            continue
        innermost = pieces[opened[-1]].key if opened else None
        if piece.role == "open":
            fixed.add(place)
            opened.append(place)
        elif piece.role == "close" and piece.key == innermost:
            fixed.remove(opened.pop())
        elif piece.role in ("close", "fixed"):
            fixed.add(place)
            opened.clear()
        elif piece.is_break and not _is_milestone(innermost):
            opened.clear()
    for is_fixed, places in groupby(range(len(pieces)), fixed.__contains__):
        if not is_fixed:
            yield [pieces[place] for place in places]


def _word_tags(run: list[UsfmPiece]) -> set[int]:
    """The places of the pairs that tag a run word by word, as alignments and Strong's numbers do.

    As codes, they would have it translated word by word.
    """
    tags = set()
    opened: dict[object, list[int]] = {key: [] for key in _WORD_TAGS}
    tagged_words = 0
    words = 0
    for place, piece in enumerate(run):
        if piece.role == "open" and piece.key in opened:
            opened[piece.key].append(place)
        elif piece.role == "close" and opened.get(piece.key):
            tags |= {opened[piece.key].pop(), place}
        elif isinstance(piece.item, str):
            count = sum(any(map(str.isalpha, word)) for word in piece.item.split())
            words += count
            if opened["w"]:
                tagged_words += count
    is_aligned = any(piece.key == ALIGNMENT for piece in run)
    is_dense = len(tags) >= 2 * _FEWEST_TAGGED and tagged_words > words / 2
    return tags if is_aligned or is_dense else set()


def _untagged(piece: UsfmPiece, is_tag: bool) -> UsfmPiece:
    """Leave out a word's tag. An alignment that reaches beyond its run stays, as a mark."""
    if is_tag:
        return piece._replace(item=_LEFT_OUT)
    if isinstance(piece.item, InlineCode) and piece.key == ALIGNMENT:
        return piece._replace(item=replace(piece.item, role="mark"))
    return piece


def _trimmed(line: list[UsfmPiece], roles: tuple[str, ...]) -> list[UsfmPiece]:
    places = [place for place, piece in enumerate(line) if piece.role not in roles]
    return line[places[0] : places[-1] + 1] if places else []


def _joinable_lines(run: list[UsfmPiece]) -> Iterator[list[list[UsfmPiece]]]:
    """Group a run's lines. One that has nothing but notes stays between two groups."""
    lines = []
    for is_break, pieces in groupby(run, lambda piece: piece.is_break):
        if not is_break and (line := _trimmed(list(pieces), ("space",))):
            lines.append(line)
    for is_text, group in groupby(lines, lambda line: any(p.role != "mark" for p in line)):
        if is_text:
            yield _without_outer_marks(list(group))


def _without_outer_marks(lines: list[list[UsfmPiece]]) -> list[list[UsfmPiece]]:
    """Leave the notes at either end in place, so that the verse still matches a stored one."""
    first = _trimmed(lines[0], ("space", "mark"))
    last = _trimmed(lines[-1], ("space", "mark"))
    if not (first and last):
        return lines
    start = first[0].start
    stop = last[-1].stop
    return [[piece for piece in line if start <= piece.start < stop] for line in lines]


def _inside_frame(lines: list[list[UsfmPiece]]) -> list[list[UsfmPiece]]:
    """The lines without the one pair that encloses each, as `\\wj` does. It stays in place."""
    key = lines[0][0].key
    insides = []
    for line in lines:
        inside = _trimmed(line[1:-1], ("space",))
        is_framed = (line[0].role, line[-1].role) == ("open", "close")
        if not (is_framed and inside and line[0].key == line[-1].key == key):
            return lines
        if any(piece.key == key for piece in inside):
            return lines
        insides.append(inside)
    return _without_outer_marks(insides)


def _slot(text: str, lines: list[list[UsfmPiece]]) -> Slot:
    segment: Segment = []
    breaks: list[tuple[int, str]] = []  # each one's offset in the segment's text, and its markup
    length = 0
    for number, line in enumerate(lines):
        if number:
            markup = text[lines[number - 1][-1].stop : line[0].start]
            breaks.append((length, markup + _missing_space(text, line[0].start)))
            segment.append(" ")
            length += 1
        items = _items(line)
        segment += items
        length += len(text_of(items))
    start = lines[0][0].start
    stop = lines[-1][-1].stop
    write = partial(_write, _missing_space(text, start), text_of(segment), breaks)
    return Slot(start, stop, joined(segment), write)


def _missing_space(text: str, offset: int) -> str:
    """A space, if a marker or its number ends at `offset` and would run into a new first word."""
    return " " if _UNDELIMITED.search(text, max(offset - _LONGEST_MARKER, 0), offset) else ""


def _items(line: list[UsfmPiece]) -> Segment:
    """A line's texts and codes, without the tags of words and the spaces that laid them out."""
    items = joined([piece.item for piece in line if piece.item is not _LEFT_OUT])
    if not any(piece.item is _LEFT_OUT for piece in line):
        return items
    return [re.sub(" (?=[ ,.])", "", item) if isinstance(item, str) else item for item in items]


def _escape(text: str) -> str:
    return re.sub("(?<=/)(?=/)", _WORD_JOINER, text.translate(_LOOKALIKES))


def _write(lead: str, source: str, breaks: list[tuple[int, str]], translation: Segment) -> str:
    """Spell a translation, with the source's breaks between its lines."""
    if not breaks:
        return lead + written(translation, _escape)
    units: Segment = []  # single characters, and codes
    for item in translation:
        units += item if isinstance(item, str) else [item]
    places = _break_places(units)
    offsets = _line_ends(source, [offset for offset, _ in breaks], text_of(units), list(places))
    parts = [lead]
    start = 0
    for number, (_, markup) in enumerate(breaks):
        stop = places[offsets[number]] if number < len(offsets) else len(units)
        parts += [written(units[start:stop], _escape).strip(" "), markup]
        start = stop
    return "".join(parts) + written(units[start:], _escape).lstrip(" ")


def _break_offsets(text: str) -> list[int]:
    """Where a text's lines may end. Of the spaces around a note, that is the one after it."""
    cuts = (cut for cut in LINE_MAY_BREAK.finditer(text.rstrip()) if cut.start())
    return [cut.start() for cut in cuts if text[cut.end()] != " "]


def _break_places(units: Segment) -> dict[int, int]:
    """The offsets at which a line may end, each with its place among the units.

    No character marker may stay open there, since a new paragraph would close it.
    """
    possible = set(_break_offsets(text_of(units)))
    places = {}
    offset = 0
    depth = 0
    for place, unit in enumerate(units):
        if offset in possible and not depth:
            places[offset] = place
        if isinstance(unit, str):
            offset += 1
        elif not _is_milestone(unit.key):
            depth += {"open": 1, "close": -1}.get(unit.role, 0)
    return places


def _pause(text: str, offset: int) -> int:
    """2 after the end of a sentence, 1 after that of a clause or before a quotation, else 0."""
    ending = text[max(offset - _LONGEST_ENDING, 0) : offset]
    if _SENTENCE_END.match(ending):
        return 2
    return 1 if _CLAUSE_END.match(ending) or _QUOTATION.match(text, offset) else 0


def _by_pause(text: str, offsets: list[int]) -> list[list[int]]:
    grouped: list[list[int]] = [[], [], []]
    for offset in offsets:
        grouped[_pause(text, offset)].append(offset)
    return grouped


def _line_ends(source: str, ends: list[int], translation: str, possible: list[int]) -> list[int]:
    """Choose among the `possible` offsets one for each of the source's `ends`, while they last."""
    source_pauses = _by_pause(source, _break_offsets(source))
    pauses = _by_pause(translation, possible)
    chosen = []
    first = 0  # of the possible offsets that are left
    for number, end in enumerate(ends[: len(possible)]):
        pause = _pause(source, end)
        ideal = end * len(translation) / len(source)
        rank = bisect_left(source_pauses[pause], end)
        if pause and rank < len(pauses[pause]) == len(source_pauses[pause]):
            ideal = pauses[pause][rank]
        last = max(len(possible) - len(ends) + number, first)  # later lines need theirs too
        nearest = min(max(bisect_left(possible, ideal), first), last)
        costs = {}
        for place in range(max(nearest - _NEAREST, first), min(nearest + _NEAREST, last) + 1):
            pull = _PULL[min(pause, _pause(translation, possible[place]))]
            costs[place] = abs(possible[place] - ideal) - pull
        best = min(costs, key=costs.__getitem__)
        chosen.append(possible[best])
        first = best + 1
    return chosen
