"""A document as the places where its text stands. All between them is copied.

Each such place is a slot. Its segment is a list of strings and codes (pieces of markup).
"""

import math
import re
from bisect import bisect_left
from collections.abc import Callable, Iterable
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple
from unicodedata import normalize

from smt.core.segments import InlineCode, Segment, Syntax, text_of
from smt.files.context import Context
from smt.files.documents.limits import MAX_PIECES, Allowance
from smt.files.documents.places import NO_LINE, LineNumbers
from smt.files.formats.markup import Remarks
from smt.files.language_names import is_language

_LETTER = re.compile(r"[^\W\d_]")
# A placeholder: %s, %1$d, {name}.
_DIRECTIVE = re.compile(r"%[-_0^\d$.]{0,6}[A-Za-z](?![a-z])|%?\{\w{1,40}\}")
# A pattern for dates, with any quoted literals: yyyy-MM-dd'T'HH:mm.
_DATE_FIELD = r"\b(?:y+|Y+|M+|L+|d+T?H*|E+|H+|h+|m+|s+|S+|a|z|Z|X)[zZX]*\b"
_DATE = re.compile(rf"(?:'[^']*+'|\W|{_DATE_FIELD})++")
# camelCase, snake_case, a dotted name, a path, a colour, a language tag or a truth value.
_IDENTIFIER = re.compile(
    r"[a-z]+(?:[A-Z][a-z0-9]+)+|[\w-]+(?:[_.]\w[\w-]*)*_[\w.-]*\w|\w{2,}(?:\.[\w-]{2,})+"
    r"|[#@?.]?/?\w*[/#]\w*[./]\S*\w|#[0-9a-fA-F]{3,8}|[a-z]{2,3}-[A-Z]\w{1,3}|[.~]*/\S+|true|false",
    re.ASCII,
)
# Control characters that are no white space, such as a terminal's escape.
_CONTROLS = re.compile(r"([\0-\x08\x0e-\x1b\x7f]+)")

TITLES = {
    "h1",
    "h2",
    "h3",
    "h4",
    "h5",
    "h6",
    "title",
}  # the last also of a note, or in an attribute
KINDS = TITLES | {"li", "td", "th", "dt"}  # of blocks
_LONGEST_IDENTIFIER = 200  # characters; a longer value is taken for prose


class Slot(NamedTuple):
    """A stretch of the content, its text, and how a translation is written in its place.

    A slot may lie within a code of another, as a picture's caption does within a sentence.
    """

    start: int
    stop: int
    segment: Segment
    write: Callable[[Segment], str]
    key: tuple[object, ...] = ()  # in a resource file, the path of keys that leads to the text
    is_empty: bool = False  # an empty target, filled even if the translation equals the source
    kind: str = ""  # of its block: one of KINDS, or none for a paragraph
    time: float = math.nan  # when a subtitle ends, in seconds

    def is_changed_by(self, translation: Segment) -> bool:
        return self.is_empty or _canonical(translation) != _canonical(self.segment)


def keys_of(slots: list[Slot]) -> list[tuple[object, ...]]:
    """Each slot's key, without the code of the language under which Rails puts everything."""
    roots = {slot.key[:1] for slot in slots}
    is_nested = all(len(slot.key) > 1 for slot in slots)
    if len(roots) == 1 and is_nested and is_language(str(*roots.pop())):
        return [slot.key[1:] for slot in slots]
    return [slot.key for slot in slots]


def _context_of(key: tuple[object, ...]) -> Context:
    return Context(".".join(str(step) for step in key if step is not None))


def _has_words(text: str) -> bool:
    """Whether a text has letters outside its placeholders, and is no pattern for dates."""
    is_date = _DATE.fullmatch(text) and re.search(r"\b(?:yy+|MM+|HH|mm)\b", text)
    return not is_date and bool(_LETTER.search(_DIRECTIVE.sub("", text)))


def is_prose(value: str) -> bool:
    """Whether a resource's value is for people, and no key, file name, colour or language tag."""
    return len(value) > _LONGEST_IDENTIFIER or not _IDENTIFIER.fullmatch(value)


def written(segment: Segment, escape: Callable[[str], str]) -> str:
    """Spell a segment as its file does: codes by their markup, and text through `escape`."""
    return "".join(
        item.markup if isinstance(item, InlineCode) else escape(item) for item in joined(segment)
    )


def with_controls_kept(text: str, escape: Callable[[str], str]) -> Segment:
    """A text's segment, with a code for each control character, which the translator would drop."""
    segment: Segment = []
    pieces = _CONTROLS.split(text, maxsplit=MAX_PIECES)  # with more, the document is refused
    for number, piece in enumerate(pieces):
        segment.append(InlineCode(escape(piece), "alone") if number % 2 else piece)
    return joined(segment)


def joined(segment: Segment) -> Segment:
    """The segment with neighbouring texts merged, and empty ones dropped."""
    items: Segment = []
    for is_text, run in groupby(filter(None, segment), lambda item: isinstance(item, str)):
        if is_text:
            items.append("".join(map(str, run)))
        else:
            items.extend(run)
    return items


def _canonical(segment: Segment) -> Segment:
    """The form in which segments are compared: joined, and with accents composed."""
    return [normalize("NFC", i) if isinstance(i, str) else i for i in joined(segment)]


class Spliced:
    """A document that is translated by replacing its slots and copying all else.

    `content` is text, or the UTF-8 of XML. An unchanged text keeps its spelling.
    """

    def __init__(
        self,
        content: str | bytes,
        slots: Iterable[Slot],
        encode: Callable[[str], bytes] = str.encode,
        kept: int = 0,
    ) -> None:
        self.content = content
        self.encode = encode
        self.kept = kept
        wanted = (slot for slot in slots if slot.is_empty or _has_words(text_of(slot.segment)))
        # A slot comes before those that lie within it.
        self.slots = sorted(Allowance().spent_on(wanted), key=lambda slot: (slot.start, -slot.stop))
        self.sources = [slot.segment for slot in self.slots]
        numbers = LineNumbers(content)
        self.lines = [numbers.at(slot.start) for slot in self.slots]
        self.syntaxes: list[Syntax] = [""] * len(self.slots)
        self.contexts = [_context_of(key) for key in keys_of(self.slots)]
        self.languages: set[tuple[str | None, str | None]] = set()

    def fill(self, translations: list[Segment], remarks: list[Remarks]) -> bytes:
        return self.encode(self.text_with(translations))

    def text_with(self, translations: list[Segment]) -> str:
        """The whole content, with one translation in the place of each slot."""
        return self.stretches_with(translations, [(0, len(self.content))])[0]

    def stretches_with(
        self, translations: list[Segment], spans: Iterable[tuple[int, int]]
    ) -> list[str]:
        """As `text_with`, for some stretches of the content that cut no slot."""
        changed = [
            slot._replace(segment=translation)
            for slot, translation in zip(self.slots, translations, strict=True)
            if slot.is_changed_by(translation)
        ]
        starts = [slot.start for slot in changed]

        def render(start: int, stop: int, first: int) -> str:
            """A stretch of the content, with the changed slots from number `first` written in."""
            pieces = []
            number = bisect_left(starts, start, first)
            while number < len(changed) and changed[number].stop <= stop:
                slot = changed[number]
                items: Segment = []
                for item in slot.segment:
                    if isinstance(item, InlineCode) and item.span:  # it may hold slots itself
                        item = replace(item, markup=render(*item.span, number + 1))
                    items.append(item)
                pieces += [self.slice(start, slot.start), slot.write(items)]
                start = slot.stop
                number = bisect_left(starts, slot.stop, number + 1)
            return "".join([*pieces, self.slice(start, stop)])

        return [render(start, stop, 0) for start, stop in spans]

    def slice(self, start: int, stop: int) -> str:
        piece = self.content[start:stop]
        return piece if isinstance(piece, str) else piece.decode()


class InParts:
    """A file that consists of several documents, as an Office file does.

    `pack` builds the file, and is given only the parts that changed.
    """

    def __init__(
        self, parts: dict[str, Spliced], pack: Callable[[dict[str, bytes]], bytes]
    ) -> None:
        self.parts = parts
        self.pack = pack
        self.slots = [slot for part in parts.values() for slot in part.slots]
        self.sources = [slot.segment for slot in self.slots]
        self.lines = [NO_LINE] * len(self.sources)
        self.syntaxes: list[Syntax] = [""] * len(self.sources)
        self.contexts = [context for part in parts.values() for context in part.contexts]
        self.kept = sum(part.kept for part in parts.values())
        self.languages: set[tuple[str | None, str | None]] = set()

    def fill(self, translations: list[Segment], remarks: list[Remarks]) -> bytes:
        changed = {}
        start = 0
        for name, part in self.parts.items():
            stop = start + len(part.slots)
            part_translations = translations[start:stop]
            if any(map(Slot.is_changed_by, part.slots, part_translations)):
                changed[name] = part.fill(part_translations, [])
            start = stop
        return self.pack(changed)
