"""USFM, the format of scripture. A verse is translated whole, however many lines it has.

A character marker is a pair of codes. A note or a figure is a mark, with its own slots within it.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial

from smt.core.segments import InlineCode, Role
from smt.files.documents import usfm_markers as markers
from smt.files.documents.limits import Allowance, check_pieces
from smt.files.documents.source import MAX_DOCUMENT, Source
from smt.files.documents.spliced import Slot, Spliced
from smt.files.documents.usfm_markers import UsfmToken, closers_of, tokens_of
from smt.files.documents.usfm_slots import UsfmPiece, slots_of

VERSE = "verse"
TAGS_LEFT_OUT = (
    r"from here on, translated text is written without the \w and \zaln around each word, "
    "since they describe the source's words"
)
_UNPAIRED = "{} is unknown or has no partner, so the text on each side of it is translated apart"
_MILESTONE_ROLES: dict[str, Role] = {"-s": "open", "-e": "close"}
_QUOTED = 50  # characters of a text that is reported
_DEEPEST = 6  # levels of notes, figures and kept texts; valid files have up to four
_OLD_FIGURE = re.compile(r"(?:[^|]*+\|){5}(?P<caption>[^|]*+)\|[^|]*+")  # of USFM 2
_CALLER = re.compile(r"\s*+(?:[-+]|[^\s\\]*+)")  # such as the + of `\f +`
_SPACE = " \t\r\n"
# What is no plain text: an address, an optional line break, an escape and control characters.
_SIGN = re.compile(
    r"(?P<word>\b[a-z]{2,9}://[^\s\\]*[^\s\\.,;:!?)])|(?P<mark>//|[\0-\x08\x0e-\x1b\x7f]++)"
    rf"|{markers.ESCAPE}|\\"
)
_DECLARED_ENCODING = re.compile(r"(?<=\\ide )[^\\\r\n]*")


@dataclass(eq=False)
class Numbered:
    """A chapter's or a verse's number, as it is written at one place."""

    number: str
    offset: int


@dataclass
class RunningText:
    """Text that runs on: a verse or a part of one, a heading, a paragraph or a note."""

    kind: str  # VERSE, or its marker
    book: str
    chapter: Numbered | None
    verse: Numbered | None
    offset: int
    words: list[str] = field(default_factory=list)  # its plain text, in pieces
    slots: list[Slot] = field(default_factory=list)


class Scripture(Spliced):
    """A USFM file, which also tells what each slot is part of."""

    def __init__(self, source: Source, stretches: list[RunningText]) -> None:
        slots = (slot for stretch in stretches for slot in stretch.slots)
        super().__init__(source.text, slots, partial(_encode, source))
        self.stretches = stretches


def read(source: Source) -> Scripture:
    source.read(MAX_DOCUMENT)
    return Scripture(source, _ScriptureReader(source).read())


def _encode(source: Source, text: str) -> bytes:
    """Encode a translation. If it has to become UTF-8, its `\\ide` says so."""
    try:
        text.encode(source.file.encoding)
    except UnicodeError:
        text = _DECLARED_ENCODING.sub("UTF-8", text)
    return source.encode(text)


class _ScriptureReader:
    """Goes through a file's tokens, and collects its stretches."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._text = source.text
        self._tokens = tokens_of(source.text)
        self._closers = closers_of(self._tokens)
        self._closing = set(self._closers.values())
        self._stretches: list[RunningText] = []
        self._book = ""
        self._chapter: Numbered | None = None
        self._verse: Numbered | None = None
        self._reported: set[str] = set()
        self._allowance = Allowance()

    def read(self) -> list[RunningText]:
        if self._text.strip() and not any(token.is_structure for token in self._tokens):
            cause = r"there is no marker such as \id or \v, so this is no USFM"
            raise self._source.error(0, cause, "Check its format")
        stretch = self._begin("p", 0)
        pieces: list[UsfmPiece] = []
        in_sidebar = False
        in_list = False
        for token, first, stop in self._blocks():
            if token.name in ("esb", "esbe") or token.kind in ("chapter", "verse"):
                in_sidebar = token.name == "esb"
            self._move_to(token)
            is_running = token.family in markers.RUNNING or token.name == markers.CHUNK
            is_listed = token.family in markers.LIST_ITEMS | markers.CELLS
            is_verse = is_running or is_listed or token.kind == "verse" or token.name == "esbe"
            if is_running and stretch.kind == VERSE and not in_list:
                pieces.append(UsfmPiece(token.start, token.stop, " ", is_break=True))
            else:
                self._finish(stretch, pieces)
                pieces = []
                kind = token.name if token.kind == "paragraph" else "p"
                if is_verse and self._verse and not in_sidebar:
                    kind = VERSE
                stretch = self._begin(kind, token.start)
            if token.kind == "paragraph":
                in_list = is_listed
            if token.family not in markers.KEPT_PARAGRAPHS:
                stretch.words.append(" ")
                pieces += self._pieces(stretch, first, stop, depth=1)
        self._finish(stretch, pieces)
        return self._stretches

    def _blocks(self) -> Iterator[tuple[UsfmToken, int, int]]:
        """Yield each marker of a paragraph, chapter or verse, and the places of what it holds."""
        marker = UsfmToken(0, 0, "paragraph", "p")
        first = 0
        for place, token in enumerate(self._tokens):
            if token.is_structure:
                yield marker, first, place
                marker = token
                first = place + 1
        yield marker, first, len(self._tokens)

    def _move_to(self, token: UsfmToken) -> None:
        """Note the book, chapter or verse that a marker begins."""
        if token.kind == "verse":
            self._verse = Numbered(token.name, token.start)
        elif token.kind == "chapter":
            self._chapter = Numbered(token.name, token.start)
            self._verse = None
        elif token.name == "id":
            self._book = markers.book_at(self._text, token.start) or ""
            self._chapter = None
            self._verse = None
        if token.kind != "paragraph" and not token.name:
            self._report(token.start, f"this {token.kind} has no number")

    def _begin(self, kind: str, offset: int) -> RunningText:
        self._stretches.append(RunningText(kind, self._book, self._chapter, self._verse, offset))
        check_pieces(len(self._stretches))
        return self._stretches[-1]

    def _finish(self, stretch: RunningText, pieces: list[UsfmPiece]) -> None:
        """Give a stretch the slots of its pieces."""
        for slot, loses_tags in slots_of(self._text, pieces):
            self._allowance.spend(slot.segment)
            stretch.slots.append(slot)
            if loses_tags:
                self._report_once(slot.start, TAGS_LEFT_OUT)

    def _report(self, offset: int, warning: str) -> None:
        text = self._text[offset : offset + _QUOTED]
        self._source.report(self._source.lines.at(offset), text.splitlines()[0], warning)

    def _report_once(self, offset: int, warning: str) -> None:
        if warning not in self._reported:
            self._reported.add(warning)
            self._report(offset, warning)

    def _pieces(self, stretch: RunningText, first: int, stop: int, depth: int) -> list[UsfmPiece]:
        """The texts and codes of some tokens. Their plain text is added to the stretch's."""
        pieces: list[UsfmPiece] = []
        place = first
        while place < stop:
            token = self._tokens[place]
            last = self._last_of(place, stop, is_in_note=stretch.kind in markers.NOTES)
            if token.kind == "text":
                pieces += self._text_pieces(stretch, token.start, token.stop)
            elif last > place:
                pieces.append(self._whole(stretch, place, last, depth))
            else:
                pieces.append(self._code(stretch, place))
            place = last + 1
        return pieces

    def _last_of(self, place: int, stop: int, is_in_note: bool) -> int:
        """The last token of a note, a figure or a kept text that begins here, or else `place`."""
        token = self._tokens[place]
        is_note = token.name in markers.NOTES or token.name == "fig"
        is_kept = token.name in markers.KEPT_WORDS or token.name in markers.KEPT_MARKS
        if token.kind != "open" or not (is_note or is_kept):
            return place
        if self._closers.get(place, stop) < stop:
            return self._closers[place]
        if not (is_in_note and token.name in markers.NOTE_REFERENCES):
            self._report(token.start, f"\\{token.name} is not closed, so it may hold other text")
        # Its end is the next of its kind, or in a note the next part.
        ends = markers.NOTE_TEXT | markers.NOTE_REFERENCES if is_in_note else {token.name}
        last = place
        while last + 1 < stop and self._tokens[last + 1].name not in ends:
            last += 1
        return last

    def _whole(self, stretch: RunningText, first: int, last: int, depth: int) -> UsfmPiece:
        """One code for a note, a figure or a kept text. Notes and figures get their own slots."""
        token = self._tokens[first]
        span = (token.start, self._tokens[last].stop)
        is_closed = self._closers.get(first) == last
        stop = last if is_closed else last + 1
        role: Role = "mark"
        if token.name in markers.NOTES and depth < _DEEPEST:
            self._read_note(first, stop, depth + 1)
        elif token.name == "fig" and depth < _DEEPEST:
            self._read_figure(first, stop, depth + 1)
        elif token.name in markers.KEPT_WORDS and depth < _DEEPEST:
            role = "word"
            self._pieces(stretch, first + 1, stop, depth + 1)  # for its plain text and its notes
        code = InlineCode(self._text[slice(*span)], role if is_closed else "fixed", None, span)
        return UsfmPiece(*span, code)

    def _read_note(self, first: int, stop: int, depth: int) -> None:
        token = self._tokens[first]
        note = self._begin(token.name, token.start)
        pieces = []
        first += 1
        if first < stop and (text := self._tokens[first]).kind == "text":
            caller = _CALLER.match(self._text, text.start, text.stop)
            if caller and token.name in markers.FOOTNOTES:  # a cross reference's is a reference
                pieces = self._text_pieces(note, caller.end(), text.stop)
            first += 1
        self._finish(note, pieces + self._pieces(note, first, stop, depth))

    def _read_figure(self, first: int, stop: int, depth: int) -> None:
        token = self._tokens[first]
        figure = self._begin(token.name, token.start)
        if old := _OLD_FIGURE.fullmatch(self._text, token.stop, self._tokens[stop - 1].stop):
            start, end = old.span("caption")
            pieces = self._text_pieces(figure, start, end) if stop == first + 2 else []
        else:
            pieces = self._pieces(figure, first + 1, stop, depth)
        self._finish(figure, pieces)

    def _code(self, stretch: RunningText, place: int) -> UsfmPiece:
        """The code for a character marker or a milestone."""
        token = self._tokens[place]
        markup = self._text[token.start : token.stop]
        key = token.name
        role: Role = "open" if token.kind == "open" else "close"
        if token.name in markers.NOTE_TEXT and token.kind == "open":
            stretch.words.append(" ")
        if token.kind == "milestone":
            role = _MILESTONE_ROLES.get(token.name[-2:], "mark")
            key = token.name[:-1]
        elif place in self._closers:
            markup = markup.rstrip(_SPACE) + " "
        elif place not in self._closing:
            role = "fixed"
            if stretch.kind not in markers.NOTES:
                self._report_once(token.start, _UNPAIRED.format(markup.strip()[-_QUOTED:]))
        return UsfmPiece(token.start, token.stop, InlineCode(markup, role, key))

    def _text_pieces(self, stretch: RunningText, start: int, stop: int) -> list[UsfmPiece]:
        """A text's pieces. In a figure or a division's title, what follows a bar is attributes."""
        if stretch.kind in ("fig", "periph") and (bar := self._text.find("|", start, stop)) >= 0:
            attributes = InlineCode(self._text[bar:stop], "fixed")
            return [*self._text_pieces(stretch, start, bar), UsfmPiece(bar, stop, attributes)]
        pieces: list[UsfmPiece] = []
        for sign in _SIGN.finditer(self._text, start, stop):
            pieces += self._plain_pieces(stretch, start, sign.start())
            role: Role = "word" if sign["word"] else "mark"
            markup = sign[0]
            if markup == "\\":  # with a letter after it, it would be a marker
                self._report(sign.start(), "this backslash begins no marker")
                markup += " "
            pieces.append(UsfmPiece(*sign.span(), InlineCode(markup, role)))
            stretch.words.append(sign["word"] or (" " if markup == "//" else ""))
            start = sign.end()
        return pieces + self._plain_pieces(stretch, start, stop)

    def _plain_pieces(self, stretch: RunningText, start: int, stop: int) -> list[UsfmPiece]:
        """A text, with the white space on each side of it apart."""
        text = self._text[start:stop]
        first = stop - len(text.lstrip(_SPACE))
        last = max(start + len(text.rstrip(_SPACE)), first)
        words = re.sub(f"[{_SPACE}]+", " ", self._text[first:last]).replace("~", "\u00a0")
        pieces = [
            UsfmPiece(start, first, " "),
            UsfmPiece(first, last, words),
            UsfmPiece(last, stop, " "),
        ]
        pieces = [piece for piece in pieces if piece.start < piece.stop]
        stretch.words += [str(piece.item) for piece in pieces]
        return pieces
