"""A document as pairing sees it: blocks of text, each of some sentences."""

import html
import math
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from statistics import median
from typing import NamedTuple

from smt.core.errors import SmtError
from smt.core.segments import INLINE_TAG, InlineCode
from smt.files.documents.places import NO_LINE
from smt.files.documents.registry import BILINGUAL, FORMATS, TABLES
from smt.files.documents.source import Source
from smt.files.documents.spliced import InParts, Spliced
from smt.files.formats.inline import GAP, PLACEHOLDER, without_gaps
from smt.files.formats.markup import TaggedLine, tagged_lines
from smt.files.textfile import read_lines
from smt.text.characters import TERMINALS, columns_of, is_spaceless

_TAGGED_CODE = re.compile(r"<(code|kbd|samp)\b[^<>]*+>([^`]+)</\1>")
_TAG = re.compile(r"<[^<>]*+>")
_NARROWEST_WRAPPED = 30  # columns in a line of a text that was wrapped
_WIDEST_WRAPPED = 120
_FULL_SHARE = 0.85  # of its lines that end within a sentence are nearly as long as each other
_FULL_LINE = 0.7  # of that text's width; a shorter line ends its paragraph


class Block(NamedTuple):
    """A paragraph, heading, cell or subtitle: what the translator is given as one line."""

    tagged: TaggedLine
    text: str  # without markup, but for inline code and placeholders
    line: int
    segment: int = 0  # its number among the document's `sources`, which may give several blocks
    kind: str = ""  # such as `h2`, `li` or `td`
    time: float = math.nan  # when a subtitle ends


class PageSentence(NamedTuple):
    """A sentence of a page."""

    text: str
    block: int


@dataclass
class Page:
    """A file's blocks. Its sentences are filled in once it is known how to split its language."""

    format: str
    blocks: list[Block]
    sentences: list[PageSentence] = field(default_factory=list)


def read_page(source: Source, kind: str) -> Page:
    """The blocks of a document of the format `kind`."""
    if kind == "text":
        lines = list(read_lines(source.path, source.encoding, source.source_language))
        return Page(kind, [_plain_block(text, line) for line, text in paragraphs_of(lines)])
    document = FORMATS[kind].read(source)
    if not isinstance(document, Spliced | InParts) or kind in BILINGUAL + TABLES:
        raise SmtError(f"{source.name} holds two languages. Give it to 'smt train' by itself.")
    blocks = []
    for number, (slot, line) in enumerate(zip(document.slots, document.lines, strict=True)):
        for tagged in tagged_lines(slot.segment):
            if text := plain_text(tagged):
                blocks.append(Block(tagged, text, line, number, slot.kind, slot.time))
    return Page(kind, blocks)


def read_sentences(source: Source) -> Page:
    """A page with a block for each line that is not blank."""
    lines = enumerate(read_lines(source.path, source.encoding, source.source_language), 1)
    return Page("text", [_plain_block(text, line) for line, text in lines if text.strip()])


def plain_page(sentences: Iterable[str]) -> Page:
    """A page of these sentences, each as a block."""
    blocks = [*map(_plain_block, sentences)]
    return Page("text", blocks, [PageSentence(block.text, n) for n, block in enumerate(blocks)])


def _plain_block(text: str, line: int = NO_LINE) -> Block:
    return Block(TaggedLine(text.strip(), {}), text.strip(), line)


def plain_text(line: TaggedLine) -> str:
    """A line without markup, but for inline code and placeholders."""
    parts = INLINE_TAG.split(line.text)
    text = "".join(shown(line.codes[part]) if part in line.codes else part for part in parts)
    return " ".join(without_gaps(text).split())


def shown(code: InlineCode) -> str:
    """A code as plain text would have it."""
    if code.role in ("open", "close", "mark"):
        return ""
    if tagged := _TAGGED_CODE.fullmatch(code.markup):
        words = html.unescape(_TAG.sub("", tagged[2])).split()
        return f"`{' '.join(words)}`" if words else GAP
    is_plain = code.markup.startswith(("`", "http")) or PLACEHOLDER.fullmatch(code.markup)
    return code.markup if is_plain else GAP


def paragraphs_of(lines: list[str]) -> Iterator[tuple[int, str]]:
    """Each paragraph with its first line's number. It is one line, unless the text is wrapped."""
    full = _FULL_LINE * _wrapped_width(lines)
    first = 0
    for number, line in enumerate(lines):
        following = lines[number + 1] if number + 1 < len(lines) else ""
        if columns_of(line) < full or not following.strip():
            parts = [part.strip() for part in lines[first : number + 1]]
            if any(parts):
                yield first + 1, _unwrapped(parts)
            first = number + 1


def _unwrapped(lines: list[str]) -> str:
    """Lines as one. A break stands for a space, but not within a script that has none."""
    parts = lines[:1]
    for before, line in pairwise(lines):
        is_within = is_spaceless(before[-1:]) and is_spaceless(line)
        parts.append(line if is_within else f" {line}")
    return "".join(parts)


def _wrapped_width(lines: list[str]) -> float:
    """The usual length of a line that goes on in the next. Infinite, unless most are such lines."""
    inner = [line.rstrip() for line, after in pairwise(lines) if line.strip() and after.strip()]
    unfinished = (line for line in inner if line.rstrip("\"'”’» ")[-1:] not in TERMINALS + ":;")
    broken = [*map(columns_of, unfinished)]
    if 2 * len(broken) <= len(inner):
        return math.inf
    width = median(broken)
    full = sum(_FULL_LINE * width <= length <= width / _FULL_LINE for length in broken)
    is_wrapped = _NARROWEST_WRAPPED <= width <= _WIDEST_WRAPPED and full >= _FULL_SHARE * len(
        broken
    )
    return width if is_wrapped else math.inf
