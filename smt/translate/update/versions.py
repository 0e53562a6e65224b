"""A document as a row of chunks, which can be compared with those of another version.

A chunk is the text of a slot, or a line, a line end or a tag of what stands between the slots.
"""

import re
import textwrap
from collections.abc import Hashable, Iterator
from functools import cache, partial
from itertools import accumulate, pairwise
from typing import NamedTuple

from smt.core.segments import Segment, text_of
from smt.files.documents.places import NO_LINE
from smt.files.documents.registry import FORMATS
from smt.files.documents.source import Source
from smt.files.documents.spliced import InParts, Slot, Spliced, keys_of
from smt.files.formats.markup import Document
from smt.pairing.pages import paragraphs_of
from smt.text.splitter import SentenceSplitter
from smt.translate.update import word
from smt.translate.update.sentences import sentences_of

SUBTITLES = ("srt", "vtt")
LINE_END = re.compile(r"\r\n?|\n")
CUE_NUMBER = re.compile(r"(?<![^\r\n])\d+(?=[ \t]*(?:\r\n?|\n)[\d:.,]+ *-->)")
PART_END = "\0"  # after each part of a Word file; XML cannot hold it

_LINES = re.compile(rf"{LINE_END.pattern}|[^\r\n]+")
_TAGS = re.compile(rf"{LINE_END.pattern}|<[^<>\r\n]*>|<?[^<\r\n]+|<")
_TAGGED = ("html", "android", "docx")
_MESSAGE_SYNTAX = re.compile(r"[{<|%]")  # which may reach over the sentences of a resource's value


class Chunk(NamedTuple):
    """A stretch of a document."""

    text: str
    key: Hashable  # the same for chunks that a translator would call the same
    line: int = NO_LINE
    slot: int | None = None  # its number among the document's slots, if it is one

    @property
    def is_telling(self) -> bool:
        """Whether it is unlikely to equal another by chance, as a blank line or a bracket does."""
        return self.slot is not None or any(map(str.isalnum, str(self.key)))


_START = Chunk("", "^")
_END = Chunk("", "$")


class Version:
    """An old source, its translation, or the new source. `chunks` has an empty one at each end."""

    def __init__(
        self, source: Source, kind: str, document: Document, splitter: SentenceSplitter
    ) -> None:
        assert isinstance(document, Spliced | InParts)
        self.source = source
        self.kind = kind
        self.has_keys = FORMATS[kind].has_keys
        self.document = _by_paragraphs(source) if kind == "text" else document
        self.parts = list(document.parts.values()) if isinstance(document, InParts) else []
        if isinstance(self.document, Spliced):
            self.parts = [self.document]
        self.keys = keys_of(self.document.slots)
        self.chunks = [_START, *self._chunks(), _END]
        # For each slot that lies within no other, its place among the chunks.
        self.places = {c.slot: n for n, c in enumerate(self.chunks) if c.slot is not None}
        self._splitter = splitter
        self.sentences = cache(self._sentences)

    def _sentences(self, slot: int) -> list[Segment]:
        segment = self.document.sources[slot]
        if self.has_keys and _MESSAGE_SYNTAX.search(text_of(segment)):
            return [segment]
        return sentences_of(segment, self._splitter)

    def text_of(self, places: range) -> str:
        return "".join(chunk.text for chunk in self.chunks[places.start : places.stop])

    def _chunks(self) -> Iterator[Chunk]:
        number = 0
        for part in self.parts:
            done = 0
            line = 1
            for slot, slot_line in zip(part.slots, part.lines, strict=True):
                if slot.start >= done:
                    yield from self._between(part.slice(done, slot.start), line)
                    text = part.slice(slot.start, slot.stop)
                    key = self._key_of(text, number)
                    yield Chunk(text, key, self.document.lines[number], number)
                    done = slot.stop
                    line = slot_line + len(LINE_END.findall(text))
                number += 1
            yield from self._between(part.slice(done, len(part.content)), line)
            if self.kind == "docx":
                yield Chunk(PART_END, PART_END)

    def _between(self, text: str, line: int) -> Iterator[Chunk]:
        for match in (_TAGS if self.kind in _TAGGED else _LINES).finditer(text):
            if self.kind == "docx":
                yield Chunk(match[0], word.tag_key(match[0]))
            elif LINE_END.match(match[0]):
                yield Chunk(match[0], "\n", line)
                line += 1
            elif self.kind in SUBTITLES and CUE_NUMBER.match(text, match.start()):
                yield Chunk(match[0], "#", line)
            else:
                yield Chunk(match[0], match[0], line)

    def _key_of(self, text: str, number: int) -> Hashable:
        """A slot's spelling but for its wrapping, and all that bears on how it must be spelled."""
        slot = self.document.slots[number]
        if self.kind == "docx":
            return word.paragraph_key(text, slot.segment)
        if self.kind in SUBTITLES:
            text = CUE_NUMBER.sub("#", text)
        if self.has_keys:
            return self.keys[number], text_of(slot.segment), " ".join(text.split())
        is_one_line = self.kind == "markdown" and slot.kind not in ("", "li")
        return slot.key, is_one_line and slot.kind[0], " ".join(text.split())


def _by_paragraphs(source: Source) -> Spliced:
    """Plain text with a slot for each paragraph, which is a line unless the text is wrapped."""
    text = source.text
    lines = re.split(r"(?<=\n)|(?<=\r)(?!\n)", text)
    starts = [0, *accumulate(map(len, lines))]
    paragraphs = [*paragraphs_of([line.rstrip("\r\n") for line in lines]), (len(starts), "")]
    slots = []
    for (first, words), (following, _) in pairwise(paragraphs):
        whole = text[starts[first - 1] : starts[following - 1]]
        start = starts[first - 1] + len(whole) - len(whole.lstrip())
        rows = LINE_END.split(whole.strip())
        slots.append(Slot(start, start + len(whole.strip()), [words], partial(_wrapped, rows)))
    return Spliced(text, slots, source.encode)


def _wrapped(rows: list[str], translation: Segment) -> str:
    """A translation in lines as long as those of its source, if that has several."""
    if len(rows) == 1:
        return text_of(translation)
    indent = rows[1][: len(rows[1]) - len(rows[1].lstrip())]
    width = max(map(len, rows))
    return textwrap.fill(
        text_of(translation),
        width,
        subsequent_indent=indent,
        break_long_words=False,
        break_on_hyphens=False,
    )
