"""The text of a TMX or XLIFF segment, without its inline codes."""

import re
from collections.abc import Container, Iterator
from unicodedata import normalize

from smt.core.segments import INLINE_TAG, LONE_TAG
from smt.files.formats.xmlstream import Element

# These hold the original format's own markup, or nothing. Other elements enclose text.
STANDALONE_CODES = {"ph", "x", "ut", "cp"}
OPENING_CODES = {"bpt", "bx", "sc", "sm"}
CLOSING_CODES = {"ept", "ex", "ec", "em"}
CODES = STANDALONE_CODES | OPENING_CODES | CLOSING_CODES | {"it"}

_PRINTF = r"%(?:\d\$|\(\w+\))?[-+0]?\d*(?:\.\d+)?l{0,2}[sdiuf@]"
_BRACED = r"\$?\{\w+\}|\{\{ ?[\w.]+ ?\}\}"
# What is a placeholder in plain text too, and so needs no tag to stand for it.
PLACEHOLDER = re.compile(rf"{_PRINTF}|{_BRACED}|`[^`\n]{{1,200}}`", re.ASCII)
_NUMBERED = re.compile(r"\{\d+\}")

GAP = "\0"  # stands in for a standalone code, until it is known whether to leave a space
_GAP_BETWEEN_WORDS = re.compile(r"(?<=[\w.,:;!?])\0+(?=\w)")


def is_deleted(element: Element) -> bool:
    """Whether it is text that Trados shows struck out, as a tracked change."""
    return element.attributes.get("mtype") == "x-sdl-deleted"


def placeholders_in(segment: Element) -> set[Element]:
    """The segment's codes that hold a placeholder, as `<ph>%s</ph>` does."""
    codes = set()
    for code in segment.descendants():
        if code.children and code.name == "ph" and PLACEHOLDER.fullmatch(code.text):
            codes.add(code)
    if not codes:
        return codes
    if any(code.text == "{0}" for code in codes):
        return codes
    # Arguments count from 0. From 1, these are only a tool's numbers for codes of any kind.
    return {code for code in codes if not _NUMBERED.fullmatch(code.text)}


def _pieces(element: Element, kept: Container[Element]) -> Iterator[str]:
    for child in element.children:
        if isinstance(child, str):
            yield child
        elif child in kept:
            yield child.text
        elif child.name in STANDALONE_CODES:
            yield GAP
        elif child.name not in CODES and not is_deleted(child):
            yield from _pieces(child, kept)


def plain_text(element: Element | None, kept: Container[Element] = ()) -> str:
    """An element's text, trimmed and with accents composed. Of its codes, the `kept` are text."""
    return normalize("NFC", without_gaps("".join(_pieces(element, kept)))) if element else ""


def text_with_placeholders(element: Element | None) -> str:
    """As `plain_text`, with the placeholders that its codes hold, unless those are all it has."""
    text = plain_text(element)
    if element and text and (placeholders := placeholders_in(element)):
        return plain_text(element, placeholders)
    return text


def without_gaps(text: str) -> str:
    """A text, trimmed. A `GAP` between two words was a line break or a tab, so it is a space."""
    if GAP in text:
        text = _GAP_BETWEEN_WORDS.sub(" ", text).replace(GAP, "")
    return text.strip()


def without_tags(line: str) -> str:
    """A line without tags such as `<g1>` and `<x2/>`, as `plain_text` would have read it."""
    if not INLINE_TAG.search(line):
        return line
    return without_gaps(INLINE_TAG.sub("", LONE_TAG.sub(GAP, line)))
