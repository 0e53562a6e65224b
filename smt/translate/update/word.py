"""What may be taken from one Word file into another.

A paragraph refers to links, pictures, notes, lists and styles by names that Word changes when it
saves. An update is written into the new source's file, so it must have that file's names.
"""

import re
from xml.parsers import expat

from smt.core.segments import InlineCode, Segment
from smt.translate.update.sentences import codes_of, counterparts, outline_of

_REFERENCE = re.compile(r'\s\w+:(?:id|embed|link)="[^"]*"|<\w+:numId [^<>]*>')
_STYLE = re.compile(r"<\w+:[pr]Style [^<>]*>")
_PROPERTY = re.compile(r"<\w+:(?!lang|noProof|proofErr|lastRendered|bookmark|numId)[^<>]*/>")
_PARAGRAPH_TAG = re.compile(r"\s*(?:</?\w+:p(?:\s[^<>]*)?/?>)?")


def paragraph_key(xml: str, segment: Segment) -> object:
    """A paragraph's words and formatting, without what a mere saving changes."""
    return outline_of(segment), frozenset(_PROPERTY.findall(_REFERENCE.sub("", xml)))


def tag_key(xml: str) -> str:
    """A paragraph's own tag has only attributes that a mere saving changes."""
    return re.sub(r"\s[^/>]*", "", xml) if parts_paragraphs(xml) else xml


def parts_paragraphs(xml: str) -> bool:
    """Whether a tag only begins or ends a paragraph."""
    return bool(_PARAGRAPH_TAG.fullmatch(xml))


def styles_of(xml: str) -> set[str]:
    return set(_STYLE.findall(xml))


def may_replace(xml: str, new_xml: str, styles: set[str]) -> bool:
    """Whether some XML names just what `new_xml` does, and no other than these styles."""
    has_same_names = set(_REFERENCE.findall(xml)) == set(_REFERENCE.findall(new_xml))
    return has_same_names and styles_of(xml) <= styles


def with_own_codes(translation: Segment, source: Segment) -> Segment:
    """A translation with its own formatting, and with the links, notes and pictures of `source`.

    What the translation lacks of those is put at its edges.
    """
    codes = [code for code in codes_of(source) if code.markup]  # formatting has none
    items: Segment = ["" if isinstance(i, InlineCode) and i.markup else i for i in translation]
    before: Segment = []
    after: Segment = []
    for code, place in zip(codes, counterparts(codes, translation), strict=True):
        if place is not None:
            items[place] = code
        elif code.role == "open" or code is source[0]:
            before.append(code)
        else:
            after.append(code)
    return before + items + after


def is_well_formed(xml: str) -> bool:
    try:
        expat.ParserCreate(namespace_separator=" ").Parse(xml, True)
    except expat.ExpatError:
        return False
    return True
