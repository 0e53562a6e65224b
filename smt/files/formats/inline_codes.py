"""A TMX or XLIFF segment as text and inline codes, for a document and a corpus alike."""

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import Protocol

from smt.core.segments import InlineCode, Role, Segment
from smt.files.documents.spliced import joined
from smt.files.formats.cat_tools import phrase_items
from smt.files.formats.inline import (
    CLOSING_CODES,
    CODES,
    OPENING_CODES,
    is_deleted,
    placeholders_in,
)
from smt.files.formats.xmlstream import Element

_WRAPPED = re.compile(r"[ \t\r\n]+")
# Angular writes every code as an `x`, and tells its kind by its id. A repeated one gains a number.
_ANGULAR_PAIR = re.compile(r"(?P<side>START|CLOSE)_(?P<name>[A-Z0-9_-]+?)(?:_\d+)?")
_ANGULAR_BLOCK = re.compile(
    r"PARAGRAPH|HEADING_LEVEL\d|LIST_ITEM|(?:UN)?ORDERED_LIST|TABLE.*|BLOCK_.*"
    r"|TAG_(?:DIV|SECTION|ARTICLE|HEADER|FOOTER|BLOCKQUOTE|D[LTD])"
)
_ANGULAR_WORD = re.compile(r"(?:INTERPOLATION|PH|ICU)(?:_\d+)?")


class Spelling(Protocol):
    """Gives the markup of a segment's codes."""

    def start_tag(self, element: Element) -> str: ...

    def end_tag(self, element: Element) -> str: ...

    def whole(self, element: Element) -> str: ...

    def between(self, first: Element, last: Element) -> str: ...

    def escape(self, text: str) -> str: ...


class SegmentReader:
    """Reads the segments of one side of a unit, in their order."""

    def __init__(self, spelling: Spelling, is_from_phrase: bool = False) -> None:
        self._spelling = spelling
        self._is_from_phrase = is_from_phrase
        # For each start marker `sm` that is still open, whether its text is to be translated.
        # A marker may outlast its segment.
        self._spans: dict[str | None, bool] = {}
        self._placeholders: set[Element] = set()

    def read(self, element: Element, is_wanted: bool = True) -> Segment:
        """An element's text and codes. Text that is not wanted becomes a fixed code."""
        self._placeholders = placeholders_in(element)
        is_wrapped = element.inherited("xml:space") == "default"
        segment: Segment = []
        for item in joined([*self._items(element, is_wanted, self._spans)]):
            if isinstance(item, str) and is_wrapped:
                item = _WRAPPED.sub(" ", item)
            if isinstance(item, str) and self._is_from_phrase:
                segment += filter(None, phrase_items(item, self._spelling.escape))
            else:
                segment.append(item)
        return segment

    def _items(
        self, element: Element, is_wanted: bool, spans: dict[str | None, bool]
    ) -> Iterator[str | InlineCode]:
        spelling = self._spelling
        protected_ends = _protected_ends(element) if len(element.children) > 1 else {}
        children = iter(element.children)
        for child in children:
            if isinstance(child, str):
                wanted = next(reversed(spans.values()), is_wanted)  # the latest open marker decides
                yield child if wanted else InlineCode(spelling.escape(child), "fixed")
                continue
            is_protected = child.attributes.get("mtype") == "protected" or is_deleted(child)
            translate = "no" if is_protected else child.attributes.get("translate")

            has_text = child.name not in CODES and child.children
            if has_text and (translate != "no" or _reopens(child)):
                role: Role = "fixed" if _is_fixed(child) else "open"
                yield InlineCode(spelling.start_tag(child), role, child)
                if translate:
                    yield from self._items(child, translate == "yes", {})
                else:
                    yield from self._items(child, is_wanted, spans)
                yield InlineCode(spelling.end_tag(child), "close", child)
            elif end := protected_ends.get(child):
                while next(children) is not end:  # both markers and their text become one code
                    pass
                yield InlineCode(spelling.between(child, end), "alone")
            else:
                if child.name == "sm" and translate:
                    spans[_pair_key(child)] = translate == "yes"
                elif child.name == "em":
                    spans.pop(_pair_key(child), None)
                yield self._code(child)

    def _code(self, element: Element) -> InlineCode:
        """The code of an element that has no text to translate."""
        markup = self._spelling.whole(element)
        if _is_fixed(element):
            return InlineCode(markup, "fixed")
        if element.name in OPENING_CODES:
            return InlineCode(markup, "open", _pair_key(element))
        if element.name in CLOSING_CODES:
            return InlineCode(markup, "close", _pair_key(element))
        if element in self._placeholders:
            return InlineCode(markup, "word", element.text)
        if element.name == "x":
            return _angular_code(markup, element.attributes.get("id", ""))
        return InlineCode(markup, "mark" if is_deleted(element) else "alone")


def _angular_code(markup: str, name: str) -> InlineCode:
    if pair := _ANGULAR_PAIR.fullmatch(name):
        if _ANGULAR_BLOCK.fullmatch(pair["name"]):
            return InlineCode(markup, "fixed")
        return InlineCode(markup, "open" if pair["side"] == "START" else "close", pair["name"])
    return InlineCode(markup, "word" if _ANGULAR_WORD.fullmatch(name) else "alone")


def _pair_key(code: Element) -> str | None:
    """What an opening code shares with its closing code. TMX calls it `i`."""
    get = code.attributes.get
    return get("rid") or get("startRef") or get("id") or get("i")


def _is_fixed(code: Element) -> bool:
    return code.attributes.get("canReorder", "yes") != "yes" or code.name == "it"


def _reopens(element: Element) -> bool:
    """Whether something within an element is marked as to be translated."""
    return any(inner.attributes.get("translate") == "yes" for inner in element.descendants())


def _protected_ends(element: Element) -> dict[Element, Element]:
    """The end marker `em` of each start marker `sm` that protects text, and nothing but text."""
    ends = {}
    for start, end in pairwise(element.elements):
        protects = start.attributes.get("translate") == "no" and start.name == "sm"
        if protects and end.attributes.get("startRef") == start.attributes.get("id"):
            ends[start] = end
    return ends
