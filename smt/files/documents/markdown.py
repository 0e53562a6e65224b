"""Markdown: CommonMark with tables, and with the titles in its front matter.

A slot is a text to translate with its place in the file.
"""

import re
from collections.abc import Iterator
from functools import partial
from itertools import pairwise
from typing import Any

from smt.core.segments import InlineCode, Segment
from smt.files.documents import html, yaml
from smt.files.documents.markdown_inline import Inline, new_parser
from smt.files.documents.source import Source
from smt.files.documents.spliced import Slot, Spliced

MAX_MARKDOWN = 5_000_000  # characters of a file
MAX_PARAGRAPH = 50_000  # characters of a paragraph
# Settings at the top of a page: YAML between lines of ---, or TOML between lines of +++.
_FRONT_MATTER = re.compile(r"(---|\+\+\+)[ \t]*[\r\n]+(\s*(?:#|[\w\"'-]+\s*[:=]).*?[\r\n])\1", re.S)
_SHOWN_KEYS = {"title", "subtitle", "description", "summary", "abstract"}
_LINE_END = re.compile(r"\r\n?|\n")


def read(source: Source) -> Spliced:
    return MarkdownPage(source)


class MarkdownPage(Spliced):
    """A Markdown file. Its inline markup is that of plain text, and so of stored translations."""

    def __init__(self, source: Source) -> None:
        self._inline = Inline(new_parser(), {})
        super().__init__(source.read(MAX_MARKDOWN), _slots(source, self._inline), source.encode)

    def read_spelled(self, translation: str, codes: list[InlineCode]) -> Segment:
        return self._inline.read_translation(translation, codes)


def _slots(source: Source, inline: Inline) -> Iterator[Slot]:
    """Yield the slots of the front matter, and then those of each block."""
    text = source.text
    body = 0  # where the Markdown begins
    if front := _FRONT_MATTER.match(text):
        body = front.end()
        if front[1] == "---":
            for slot in yaml.slots(source, *front.span(2)):
                if len(slot.key) == 1 and slot.key[0] in _SHOWN_KEYS:
                    yield slot

    # Where each line starts. A block's `map` holds its first line and the one after its last.
    lines = [body, *(end.end() for end in _LINE_END.finditer(text, body)), len(text)]
    parser = inline.parser
    blocks: list[Any] = []
    parser.block.parse(_LINE_END.sub("\n", text[body:]), parser, inline.environment, blocks)
    done = 0
    for opening, block in zip([None, *blocks], blocks, strict=False):
        if block.level >= parser.options["maxNesting"] - 1:
            raise source.error(done, "it nests deeper than the limit of 100")
        if block.type == "html_block":
            yield from _html_slots(text, lines[block.map[0]], lines[block.map[1]])
        elif block.type == "inline" and block.content:
            start = max(done, lines[block.map[0]])
            if len(block.content) > MAX_PARAGRAPH:
                cause = f"a paragraph is over the limit of {MAX_PARAGRAPH:,} characters"
                raise source.error(start, cause, "Split it")
            is_cell = bool(opening and opening.tag in ("td", "th"))
            is_whole_line = not is_cell and not (opening and "#" in opening.markup)
            block_lines = lines[block.map[0] : block.map[1] + 1]
            places = _places(text, block.content, [start, *block_lines[1:]], is_whole_line, is_cell)
            done = places[-1]
            segment = inline.segment(block.content, partial(_original, text, places))
            yield Slot(places[0], done, segment, partial(_write, inline, is_cell))


def _places(text: str, content: str, lines: list[int], at_end: bool, is_cell: bool) -> list[int]:
    """Where each character of a block's content stands in the file, and where the last ends."""
    places: list[int] = []
    for line, (start, stop) in zip(content.split("\n"), pairwise(lines), strict=False):
        spelling = (line.replace("|", r"\|") if is_cell else line).lstrip(" \t")
        place = text.rfind(spelling, start, stop) if at_end else text.find(spelling, start, stop)
        places += [place] * (len(line) - len(line.lstrip(" \t")))
        places += range(place, place + len(spelling) + 1)
    return places


def _original(text: str, places: list[int], start: int, stop: int) -> str:
    """A stretch of a block's content, as the file spells it."""
    return text[places[start] : places[stop]]


def _html_slots(text: str, start: int, stop: int) -> Iterator[Slot]:
    """The slots of a block of HTML.

    Those that span lines of a block quote are left out, as its `>` would be taken for text.
    """
    slots = html.slots(text, start, stop)
    return (slot for slot in slots if not re.search(r"[\r\n]\s*>", text[slot.start : slot.stop]))


def _write(inline: Inline, is_cell: bool, translation: Segment) -> str:
    text = inline.write(translation)
    return text.replace("|", r"\|") if is_cell else text
