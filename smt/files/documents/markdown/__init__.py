"""Markdown, as GitHub, MkDocs, Docusaurus and MDX, VitePress, Jekyll and Hugo read it.

A slot is a text to translate with its place in the file.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import Any

from markdown_it import MarkdownIt

from smt.core.segments import InlineCode, Segment, text_of
from smt.files.documents import front_matter
from smt.files.documents.icons import with_icons_first
from smt.files.documents.limits import check_lines
from smt.files.documents.markdown import raw_html
from smt.files.documents.markdown.anchors import ANCHOR_UNKNOWN, Anchors, as_elements
from smt.files.documents.markdown.blocks import add_block_rules, parse_blocks
from smt.files.documents.markdown.dialects import dialect_of
from smt.files.documents.markdown.embedded import (
    NOT_UNDERSTOOD,
    TEXT_IN_CODE,
    UNTRANSLATED,
    Scanner,
)
from smt.files.documents.markdown.inline import Inline, InlinePiece, kind_of, tag_of
from smt.files.documents.markdown.inline_rules import add_inline_rules
from smt.files.documents.markdown.writing import Setting, Writer
from smt.files.documents.source import Source
from smt.files.documents.spliced import KINDS, Slot, Spliced, joined

MAX_MARKDOWN = 5_000_000  # characters of a file
MAX_LINES = 500_000
MAX_PARAGRAPH = 50_000  # characters of a paragraph
MAX_NESTING = 100
_LONGEST_QUOTATION = 200  # characters of code that a report shows
_LINE_END = re.compile(r"\r\n?|\n")
_TAG_AND_TEXT = re.compile(r"\s*+<.*?>\s*+[^\W\d_]", re.DOTALL)


def read(source: Source) -> Spliced:
    return MarkdownPage(source)


class MarkdownPage(Spliced):
    """A Markdown file. Its inline markup is that of plain text, and so of stored translations."""

    def __init__(self, source: Source) -> None:
        text = source.read(MAX_MARKDOWN)
        check_lines(text, MAX_LINES)
        reader = _PageReader(source)
        self._inline = reader.inline
        super().__init__(text, reader.slots(), source.encode)

    def read_spelled(self, translation: str, codes: list[InlineCode]) -> Segment:
        return self._inline.read_translation(translation, codes)


def _parser(is_mdx: bool) -> MarkdownIt:
    parser = MarkdownIt("commonmark", {"maxNesting": MAX_NESTING}).enable("table")
    parser.validateLink = lambda url: True  # type: ignore[method-assign]
    parser.normalizeLink = lambda url: url  # type: ignore[method-assign]
    add_block_rules(parser, is_mdx)
    add_inline_rules(parser)

    return parser


class _PageReader:
    """Finds the slots of a page, and reports the code that it does not understand."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._text = source.text
        self._front_matter = front_matter.FRONT_MATTER.match(self._text)
        start = self._front_matter.end() if self._front_matter else 0
        # Where each line starts. A block's `map` holds its first line and the one after its last.
        line_ends = _LINE_END.finditer(self._text, start)
        self._lines = [start, *(end.end() for end in line_ends), len(self._text)]

        dialect = dialect_of(source.path, source.name, _LINE_END.sub("\n", self._text))
        environment: dict[str, Any] = {"dialect": dialect}
        parser = _parser(dialect.is_mdx)
        body = _LINE_END.sub("\n", self._text[start:])
        self._blocks: list[Any] = parse_blocks(parser, body, environment)
        self._scanner: Scanner = environment["scanner"]
        self._check_limits()

        self.inline = Inline(parser, environment)
        self._anchors = Anchors(dialect)
        self._elements = raw_html.OpenElements()
        self._done = 0  # where the latest paragraph or cell ends

    def _check_limits(self) -> None:
        start = 0
        for block in self._blocks:
            if block.map:
                start = self._lines[block.map[0]]
            if block.level >= MAX_NESTING - 1:
                raise self._source.error(start, f"it nests deeper than the limit of {MAX_NESTING}")
            if block.type in ("inline", "title"):
                self._check_length(start, block.content)

    def _check_length(self, start: int, paragraph: str) -> None:
        if len(paragraph) > MAX_PARAGRAPH:
            cause = f"a paragraph is over the limit of {MAX_PARAGRAPH:,} characters"
            raise self._source.error(start, cause, "Split it")

    def slots(self) -> Iterator[Slot]:
        """Yield the slots of the front matter, and then those of each block."""
        if self._front_matter:
            yield from front_matter.slots(self._source, self._front_matter)
        quotes = 0  # the block quotes around a block
        for number, block in enumerate(self._blocks):
            if block.tag == "blockquote":
                quotes += block.nesting
            if block.type in ("inline", "title"):
                slots = self._prose_slots(number) if block.content else []
            elif block.map and not block.nesting:
                slots = self._markup_slots(block, is_quoted=quotes > 0)
            else:
                continue
            yield from (slot for slot in slots if self._elements.is_translated(slot.start))

    def _report(self, offset: int, code: str, warning: str) -> None:
        if self._elements.is_translated(offset):
            quotation = " ".join(code[:_LONGEST_QUOTATION].split())
            self._source.report(self._source.lines.at(offset), quotation, warning)

    def _markup_slots(self, block: Any, is_quoted: bool) -> list[Slot]:
        """The slots of a block that has no Markdown within it."""
        start, stop = (self._lines[line] for line in block.map)
        if block.type == "html_block":  # after the marker of a list item, if there is one
            first_line = block.content.partition("\n")[0].strip()
            start = self._text.rfind(first_line, start, self._lines[block.map[0] + 1])
        markup = self._text[start:stop]
        slots: list[Slot] = []
        if block.type == "html_block":
            slots, warnings = raw_html.read_block(self._text, start, stop, self._scanner, is_quoted)
            for warning in warnings:
                self._report(*warning)
            for slot in slots:
                self._check_length(slot.start, text_of(slot.segment))
        elif block.type in ("markup", "verbatim", "module") and block.info:
            self._report(start, markup, block.info)
        elif block.type in ("markup", "module"):
            if not UNTRANSLATED.search(markup) and block.type == "markup":
                slots = raw_html.attribute_slots(self._text, start, stop)
            if raw_html.hides_text(markup) and "{/*" not in markup:
                self._report(start, markup, TEXT_IN_CODE)
        elif block.type == "code_block" and self._elements and _TAG_AND_TEXT.match(markup):
            self._report(start, markup, NOT_UNDERSTOOD)  # HTML to some tools, and code to others
        if block.type in ("html_block", "markup"):
            tags = [(start + offset, tag) for offset, tag in raw_html.tags_in(markup)]
            self._elements.follow(tags, start, stop)
        return slots

    def _prose_slots(self, number: int) -> list[Slot]:
        """The slot of a paragraph, heading, cell or title, and those within its codes."""
        block = self._blocks[number]
        opening = self._blocks[number - 1]
        content = block.content
        setting = _setting(opening, block)
        places = self._places(block, content, is_whole_line=setting.starts_line)
        if block.type == "title" and block.tag == "abbr":  # no Markdown is read there
            return [Slot(places[0], places[-1], [content], _write_plain, kind="title")]

        following = self._blocks[number + 1 : number + 3]
        are_terms = [token.type for token in following] == ["paragraph_close", "definition_open"]
        pieces = self.inline.pieces(content, keeps_lines=are_terms)
        segment, slots = self._segment(content, pieces, places)
        write = Writer(self.inline, content, pieces, setting).write
        is_item = number > 1 and self._blocks[number - 2].type == "list_item_open"
        kind = "li" if is_item else opening.tag if opening.tag in KINDS else ""
        if block.type == "title":
            kind = "title"
        slot = Slot(places[0], places[-1], segment, write, kind=kind)
        if block.tag == "tab":
            anchor = as_elements(self._anchors.of_tab(segment), quote="'")
            slot = slot._replace(write=lambda items: write(items) + anchor)
        elif opening.type == "heading_open":
            slot = self._with_anchors(slot, content)
        if self._is_marked_untranslated(segment, following=self._blocks[number + 2 : number + 3]):
            return []
        return [slot, *slots]

    def _places(self, block: Any, content: str, is_whole_line: bool) -> list[int]:
        """Where each character of a block's content stands in the file, and where the last ends."""
        first, *others = self._lines[block.map[0] : block.map[1] + 1]
        lines = [max(self._done, first + block.meta.get("column", 0)), *others]
        find = self._text.rfind if is_whole_line else self._text.find
        places: list[int] = []
        for line, (start, stop) in zip(content.split("\n"), pairwise(lines), strict=False):
            unindented = line.lstrip(" \t")
            place = find(unindented, start, stop)
            places += [place] * (len(line) - len(unindented))
            places += range(place, place + len(unindented) + 1)
        self._done = places[-1]
        return places

    def _segment(
        self, content: str, pieces: list[InlinePiece], places: list[int]
    ) -> tuple[Segment, list[Slot]]:
        """A paragraph's segment, with codes as the file spells them, and the slots in its codes."""
        items: Segment = []
        slots = []
        block_tags = []
        for piece in pieces:
            item = piece.item
            if isinstance(item, InlineCode):
                start = places[piece.start]
                stop = places[piece.stop]
                is_as_written = item.markup == content[piece.start : piece.stop]
                if "\n" in item.markup and is_as_written:
                    item = replace(item, markup=self._text[start:stop])
                if piece.warning:
                    self._report(start, item.markup, piece.warning)
                elif is_as_written and _may_have_attributes(item):
                    if inner := raw_html.attribute_slots(self._text, start, stop):
                        slots += inner
                        item = replace(item, span=(start, stop))
                    if _is_program(item) and raw_html.hides_text(item.markup):
                        self._report(start, item.markup, TEXT_IN_CODE)
                if (tag := tag_of(item)) and tag.role == "fixed":
                    block_tags.append((start, tag))
            items.append(item)
        if block_tags:
            self._elements.follow(block_tags, places[0], places[-1])
        return with_icons_first(joined(items)), slots

    def _with_anchors(self, slot: Slot, content: str) -> Slot:
        """A heading's slot, which writes the anchors of its source beside a translation."""
        anchors = self._anchors.of_heading(content, slot.segment)
        if anchors and self._anchors.has_template(slot.segment):
            if any(map(str.isalpha, text_of(slot.segment))):
                self._report(slot.start, content, ANCHOR_UNKNOWN)
            return slot
        if not anchors:
            return slot
        return slot._replace(write=lambda items: self._anchors.added_to(slot.write(items), anchors))

    def _is_marked_untranslated(self, segment: Segment, following: list[Any]) -> bool:
        """Whether an attribute list at a block's end, or on the next line, says to leave it."""
        last = segment[-1] if segment else ""
        attributes = (
            last.markup if isinstance(last, InlineCode) and last.key == "attributes" else ""
        )
        if following and following[0].type == "markup":
            start, stop = (self._lines[line] for line in following[0].map)
            if re.fullmatch(r"[ \t]*(?:\r\n?|\n)[ \t>]*", self._text[self._done : start]):
                attributes = self._text[start:stop].lstrip(" \t>")
        return attributes.startswith("{") and bool(UNTRANSLATED.search(attributes))


def _setting(opening: Any, block: Any) -> Setting:
    if block.type == "title":
        return Setting(ended_by=block.markup)
    if opening.tag in ("td", "th"):
        return Setting(ended_by="|")
    if "#" in opening.markup:
        return Setting(ended_by="#")
    return Setting(starts_line=True)


def _may_have_attributes(code: InlineCode) -> bool:
    if code.key == "backticks" or len(code.markup) < len('<a b="c">'):
        return False
    is_markup = kind_of(code).startswith(("<", "{", "attributes", "link", "image", "emoji"))
    return is_markup and not UNTRANSLATED.search(code.markup)


def _is_program(code: InlineCode) -> bool:
    """Whether a code is a template, an expression or a component, which may show its strings."""
    kind = kind_of(code)
    return code.role != "mark" and (
        kind.startswith("{") or (kind[0] == "<" and kind[1:2].isupper())
    )


def _write_plain(translation: Segment) -> str:
    return " ".join(text_of(translation).split())
