"""HTML within Markdown: blocks, the attributes of lone tags, and elements around many blocks."""

import re
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from smt.core.segments import InlineCode, Segment, text_of
from smt.files.documents import html
from smt.files.documents.html_syntax import HtmlDialect
from smt.files.documents.markdown.embedded import (
    NOT_UNDERSTOOD,
    TEXT_IN_CODE,
    Embedded,
    RawTag,
    Scanner,
    may_be_text,
)
from smt.files.documents.markdown.inline_rules import EMOJI
from smt.files.documents.spliced import Slot, is_prose, joined

# The reader of HTML is shown a template as a run of private characters of the same length: one
# that numbers it, and then fillers.
_FIRST_MASK = 0xF0000
_MOST_MASKS = 0xFFF0
_FILLER = "\U000ffffd"
_BRACE_MASK = "\U000ffffc"
_MASK = re.compile(f"([{chr(_FIRST_MASK)}-{chr(_FIRST_MASK + _MOST_MASKS)}]{_FILLER}+)")

_CLOSES_ITSELF = HtmlDialect(is_xml=True)  # as `<iframe />` does in MDX and Vue
_LINE_BREAK = re.compile(r"[ \t]*+[\r\n][ \t\r\n]*+")
_QUOTE_PREFIX = re.compile(r"(?<=[\r\n])[ \t]*>[ \t>]*")
_RAW_TEXT = r"<!--.*?(?:-->|\Z)|<(?P<raw>script|style)\b.*?(?:</(?P=raw)>|\Z)"
_TAG_OR_BRACE = re.compile(rf"{_RAW_TEXT}|(?P<start>[<{{])|(?P<emoji>{EMOJI})", re.DOTALL)
_TRANSLATED = re.compile(r"""\stranslate\s*=\s*["']?yes""", re.IGNORECASE)
_SHOWN_NAME = "title|alt|(?:aria-|data-toc-)?label|placeholder|caption|description|summary|text"
_SHOWN_ATTRIBUTE = re.compile(rf"""(?<=[\s{{])(?:{_SHOWN_NAME})=("[^"{{\\]*+"|'[^'{{\\]*+')""")
# A capital and two words, at the start of a string or an element.
_SENTENCE_START = re.compile(r"""["'`>]\s*+[^\W\d_a-z][^\W\d_A-Z]*+,? [^\W\d_]{2}""")


class HtmlBlock(NamedTuple):
    """The slots of a block of HTML, and where the code stands that should be reported, and why."""

    slots: list[Slot]
    warnings: list[tuple[int, str, str]]  # an offset, the code, and the warning


def read_block(text: str, start: int, stop: int, page: Scanner, is_quoted: bool) -> HtmlBlock:
    """Read a block of HTML, in which templates, emoji and the `>` of a block quote are no text."""
    block = text[start:stop]
    if is_quoted:
        block = _QUOTE_PREFIX.sub(lambda prefix: " " * len(prefix[0]), block)
    templates: dict[str, InlineCode] = {}  # by their masks
    warnings = []
    masked = []
    done = 0
    scanner = Scanner(block, page)
    for opening in _TAG_OR_BRACE.finditer(block):
        place = opening.start()
        if place < done or not (opening["start"] or opening["emoji"]):
            continue
        if (tag := scanner.tag(place)) and tag.name[:1].isupper() and hides_text(tag.markup):
            warnings.append((start + place, tag.markup, TEXT_IN_CODE))
        embedded = Embedded(opening.end(), "word") if opening["emoji"] else scanner.braces(place)
        if not embedded or len(templates) == _MOST_MASKS:
            continue
        markup = text[start + place : start + embedded.stop]
        if embedded.warning or may_be_text(markup):
            warnings.append((start + place, markup, NOT_UNDERSTOOD))
        elif not embedded.has_body and _SENTENCE_START.search(markup):
            warnings.append((start + place, markup, TEXT_IN_CODE))
        mask = chr(_FIRST_MASK + len(templates)).ljust(len(markup), _FILLER)
        templates[mask] = InlineCode(markup, embedded.role, embedded.name)
        masked += [block[done:place], mask]
        done = embedded.stop
    block = "".join([*masked, block[done:]])
    slots = []
    for slot in html.slots(block, 0, len(block), dialect=_CLOSES_ITSELF):
        slots.append(_unmasked(_between_lines_of_tags(slot, block), text, start, templates))
    return HtmlBlock(slots, warnings)


def _between_lines_of_tags(slot: Slot, block: str) -> Slot:
    """The slot without a tag that has its first line to itself, or its last.

    It is that line which makes the block HTML. Joined to the text, it would begin a paragraph.
    """
    start = slot.start
    stop = slot.stop
    items = joined(slot.segment)
    if len(items) < 2 or not (isinstance(items[0], InlineCode) and isinstance(items[1], str)):
        return slot
    line_end = _LINE_BREAK.match(block, items[0].span[1]) if items[0].span else None
    if not line_end or start != len(block) - len(block.lstrip()):
        return slot
    start = line_end.end()
    items[:2] = [items[1].lstrip(" ")]
    last = items[-1]
    if isinstance(last, InlineCode) and last.span and isinstance(items[-2], str):
        before = block[start : last.span[0]]
        if last.role == "close" and _LINE_BREAK.fullmatch(before, len(before.rstrip())):
            stop = start + len(before.rstrip())
            items[-2:] = [items[-2].rstrip(" ")]
    return slot._replace(start=start, stop=stop, segment=items)


def _unmasked(slot: Slot, text: str, base: int, templates: dict[str, InlineCode]) -> Slot:
    """A slot of the masked block that begins at `base`, as a slot of the page's `text`."""
    items: Segment = []
    masks = {}
    for item in slot.segment:
        if isinstance(item, str):
            for part in _MASK.split(item):
                items.append(templates.get(part, part))
                if part in templates:
                    masks[templates[part]] = part
        elif item.span:
            span = (base + item.span[0], base + item.span[1])
            items.append(replace(item, markup=text[slice(*span)], span=span))
        else:
            items.append(item)

    def write(translation: Segment) -> str:
        masked = [
            item.replace("{", _BRACE_MASK) if isinstance(item, str) else masks.get(item, item)
            for item in translation
        ]
        written = slot.write(masked).replace(_BRACE_MASK, "&#123;")
        return _MASK.sub(
            lambda mask: templates[mask[0]].markup if mask[0] in templates else mask[0], written
        )

    return Slot(base + slot.start, base + slot.stop, joined(items), write)


def attribute_slots(text: str, start: int, stop: int) -> list[Slot]:
    """The slots of shown attributes, such as `title`, in a tag, shortcode or attribute list."""
    slots = []
    for attribute in _SHOWN_ATTRIBUTE.finditer(text, start, stop):
        value = attribute[1][1:-1]
        if is_prose(value) and "\n" not in value:
            write = partial(_write_attribute, attribute[1][0])
            span = attribute.start(1) + 1, attribute.end(1) - 1
            slots.append(Slot(*span, [value], write, kind="title"))
    return slots


def _write_attribute(quote: str, translation: Segment) -> str:
    """Spell a value without what would end it. No escape serves both HTML and templates."""
    look_alikes = {quote: "”" if quote == '"' else "’", "{": "(", "}": ")", "\n": " ", "|": "¦"}
    return text_of(translation).translate(str.maketrans(look_alikes)).rstrip("\\")


def hides_text(markup: str) -> bool:
    """Whether code seems to hold a sentence, other than in an attribute that is translated."""
    return bool(_SENTENCE_START.search(_SHOWN_ATTRIBUTE.sub("", markup)))


def tags_in(block: str) -> Iterator[tuple[int, RawTag]]:
    """Each tag outside comments and scripts, with its offset."""
    scanner = Scanner(block)
    done = 0
    for opening in _TAG_OR_BRACE.finditer(block):
        if opening["start"] and opening.start() >= done and (tag := scanner.tag(opening.start())):
            done = opening.start() + len(tag.markup)
            yield opening.start(), tag


class OpenElements:
    """Follows elements from block to block, to tell which stretches of a page are translated."""

    def __init__(self) -> None:
        self._opened = [("", True, 0)]  # each one's name, whether it is translated, and its start
        self._counts: Counter[str] = Counter()  # of the names in `_opened`
        self._changes = [0]  # the offsets from which each of `_states` holds
        self._states = [True]

    def __bool__(self) -> bool:
        return len(self._opened) > 1

    def follow(self, tags: list[tuple[int, RawTag]], start: int, stop: int) -> None:
        """Take in the tags of the next block, each with its offset in the page.

        An element counts from the end of its first block, whose own reader deals with it till then.
        """
        for offset, tag in tags:
            if tag.closes:
                self._close(tag.name, offset, start)
            elif not tag.is_empty:
                is_translated = self._opened[-1][1] or bool(_TRANSLATED.search(tag.markup))
                self._opened.append((tag.name, is_translated and not tag.is_untranslated, offset))
                self._counts[tag.name] += 1
        self._change(stop)

    def _close(self, name: str, offset: int, block_start: int) -> None:
        while self._counts[name]:
            closed, _, start = self._opened.pop()
            self._counts[closed] -= 1
            if start < block_start:
                self._change(offset)
            if closed == name:
                break

    def _change(self, offset: int) -> None:
        self._changes.append(offset)
        self._states.append(self._opened[-1][1])

    def is_translated(self, offset: int) -> bool:
        return self._states[bisect_right(self._changes, offset) - 1]
