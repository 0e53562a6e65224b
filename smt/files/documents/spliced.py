"""A document as the places where its text stands. All between them is copied."""

import re
from bisect import bisect_left
from collections.abc import Callable, Iterable
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple
from unicodedata import normalize

from smt.core.segments import InlineCode, Segment, Syntax, text_of
from smt.files.formats.markup import Remarks

_LETTER = re.compile(r"[^\W\d_]")
_DIRECTIVE = re.compile(r"%[-_0^\d$.]{0,6}[A-Za-z](?![a-z])|%?\{\w{1,40}\}")
_DATE = re.compile(r"(?:\W|\b(?:y+|Y+|M+|L+|d+|E+|H+|h+|m+|s+|S+|a|z+|Z+)\b)++")
_IDENTIFIER = re.compile(
    r"[a-z]+(?:[A-Z][a-z0-9]+)+|[\w-]+(?:[_.]\w[\w-]*)*_[\w.-]*\w|\w{2,}(?:\.[\w-]{2,})+"
    r"|[#@?.]?/?\w*[/#]\w*[./]\S*\w|#[0-9a-fA-F]{3,8}|[a-z]{2,3}-[A-Z]\w{1,3}|[.~]*/\S+|true|false",
    re.ASCII,
)


class Slot(NamedTuple):
    """A stretch of the content, its text, and how a translation is written in its place.

    A slot may lie within a code of another, as a picture's caption does within a sentence.
    """

    start: int
    stop: int
    segment: Segment
    write: Callable[[Segment], str]
    key: tuple[object, ...] = ()  # in a resource file
    is_empty: bool = False  # it is a target, which is written even if it equals its source

    def is_changed_by(self, translation: Segment) -> bool:
        return self.is_empty or _canonical(translation) != _canonical(self.segment)


def _has_words(text: str) -> bool:
    """Besides placeholders, and the letters of a pattern for dates."""
    is_date = _DATE.fullmatch(text) and re.search("yy|MM|HH|mm", text)
    return not is_date and bool(_LETTER.search(_DIRECTIVE.sub("", text)))


def is_prose(value: str) -> bool:
    """Whether a resource's value is for people, and no key, file name, colour or language tag."""
    return len(value) > 200 or not _IDENTIFIER.fullmatch(value)


def written(segment: Segment, escape: Callable[[str], str]) -> str:
    return "".join(i.markup if isinstance(i, InlineCode) else escape(i) for i in joined(segment))


def joined(segment: Segment) -> Segment:
    """With no two texts side by side, and none empty."""
    items: Segment = []
    for is_text, run in groupby(filter(None, segment), lambda item: isinstance(item, str)):
        own = list(run)
        items += ["".join(map(str, own))] if is_text else own
    return items


def _canonical(segment: Segment) -> Segment:
    return [normalize("NFC", i) if isinstance(i, str) else i for i in joined(segment)]


class Spliced:
    """`content` is text, or the UTF-8 of XML. An unchanged text keeps its spelling."""

    def __init__(
        self,
        content: str | bytes,
        slots: Iterable[Slot],
        encode: Callable[[str], bytes] = str.encode,
        kept: int = 0,
    ) -> None:
        self._content, self._encode, self.kept = content, encode, kept
        wanted = (s for s in slots if s.is_empty or _has_words(text_of(s.segment)))
        self.slots = sorted(wanted, key=lambda slot: (slot.start, -slot.stop))
        self.sources = [slot.segment for slot in self.slots]
        self.syntaxes: list[Syntax] = [""] * len(self.slots)
        self.languages: set[tuple[str | None, str | None]] = set()

    def fill(self, translations: list[Segment], remarks: list[Remarks]) -> bytes:
        return self._encode(self.text_with(translations))

    def text_with(self, translations: list[Segment]) -> str:
        changed = [
            slot._replace(segment=translation)
            for slot, translation in zip(self.slots, translations, strict=True)
            if slot.is_changed_by(translation)
        ]
        starts = [slot.start for slot in changed]

        def render(start: int, stop: int, first: int) -> str:
            pieces, number = [], bisect_left(starts, start, first)
            while number < len(changed) and (slot := changed[number]).stop <= stop:
                items = [
                    replace(item, markup=render(*item.span, number + 1))
                    if isinstance(item, InlineCode) and item.span
                    else item
                    for item in slot.segment
                ]
                pieces += [self._slice(start, slot.start), slot.write(items)]
                start, number = slot.stop, bisect_left(starts, slot.stop, number + 1)
            return "".join([*pieces, self._slice(start, stop)])

        return render(0, len(self._content), 0)

    def _slice(self, start: int, stop: int) -> str:
        piece = self._content[start:stop]
        return piece if isinstance(piece, str) else piece.decode()


class InParts:
    """Several documents, which `pack` makes one file of. It is given those that changed."""

    def __init__(
        self, parts: dict[str, Spliced], pack: Callable[[dict[str, bytes]], bytes]
    ) -> None:
        self._parts, self._pack = parts, pack
        self.sources = [segment for part in parts.values() for segment in part.sources]
        self.syntaxes: list[Syntax] = [""] * len(self.sources)
        self.kept = sum(part.kept for part in parts.values())
        self.languages: set[tuple[str | None, str | None]] = set()

    def fill(self, translations: list[Segment], remarks: list[Remarks]) -> bytes:
        changed, done = {}, 0
        for name, part in self._parts.items():
            own, done = translations[done : done + len(part.slots)], done + len(part.slots)
            if any(map(Slot.is_changed_by, part.slots, own)):
                changed[name] = part.fill(own, [])
        return self._pack(changed)
