"""The text of a TMX or XLIFF segment, without its inline codes."""

import re
from collections.abc import Iterator
from unicodedata import normalize

from smt.files.formats.xmlstream import Element

# These hold the original format's own markup, or nothing. Other elements enclose text.
STANDALONE_CODES = {"ph", "x", "ut", "cp"}
OPENING_CODES = {"bpt", "bx", "sc", "sm"}
CLOSING_CODES = {"ept", "ex", "ec", "em"}
CODES = STANDALONE_CODES | OPENING_CODES | CLOSING_CODES | {"it"}

_GAP = "\0"  # stands in for a standalone code, until it is known whether to leave a space
_GAP_BETWEEN_WORDS = re.compile(r"(?<=[\w.,:;!?])\0+(?=\w)")


def _pieces(element: Element) -> Iterator[str]:
    for child in element.children:
        if isinstance(child, str):
            yield child
        elif child.name in STANDALONE_CODES:
            yield _GAP
        elif child.name not in CODES and child.attributes.get("mtype") != "x-sdl-deleted":
            yield from _pieces(child)


def plain_text(element: Element | None) -> str:
    """An element's text without its codes, trimmed, and with accents composed."""
    text = "".join(_pieces(element)) if element else ""
    if _GAP in text:  # a code between two words is a line break or a tab
        text = _GAP_BETWEEN_WORDS.sub(" ", text).replace(_GAP, "")
    return normalize("NFC", text.strip())


def tagged_texts(source: Element, target: Element) -> tuple[str, str] | None:
    """Both texts with codes as tags such as `<g1>`, as a document's translator is shown them.

    None unless both sides have the same codes, each once.
    """
    numbers: dict[object, int] = {}

    def tags(element: Element) -> Iterator[str]:
        for child in element.children:
            if isinstance(child, str):
                yield child
                continue
            get = child.attributes.get
            key = get("rid") or get("startRef") or get("id") or get("mid")
            number = numbers.setdefault(key, len(numbers) + 1)
            is_kept = get("translate") == "no" or get("mtype") == "protected"
            if child.name in OPENING_CODES:
                yield f"<g{number}>"
            elif child.name in CLOSING_CODES:
                yield f"</g{number}>"
            elif child.name in CODES or is_kept or not child.children:
                yield f"<x{number}/>"
            else:
                yield from (f"<g{number}>", *tags(child), f"</g{number}>")

    first, second = (normalize("NFC", "".join(tags(side)).strip()) for side in (source, target))
    codes = [sorted(re.findall(r"</?[gx]\d+/?>", side)) for side in (first, second)]
    return (first, second) if codes[0] == codes[1] and len(set(codes[0])) == len(codes[0]) else None
