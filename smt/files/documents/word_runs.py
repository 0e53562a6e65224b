"""A Word paragraph as a flat list of pieces: the texts of its runs, and codes.

A run is Word's term for a stretch of text with one format.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from smt.core.segments import InlineCode, Role
from smt.files.documents.word_kept import (
    is_generated,
    is_symbol_font,
    is_translated_field,
    value_of,
)
from smt.files.documents.xmltext import XmlText
from smt.files.formats.xmlstream import Element

# Elements that enclose runs, and so become a pair of codes. A reader sees nothing of the first.
_UNSEEN_WRAPPERS = {"ins", "moveto", "smarttag", "customxml"}
_WRAPPERS = {"hyperlink", "fldsimple", "sdt", "sdtcontent", "dir", "bdo", *_UNSEEN_WRAPPERS}
_DELETIONS = {"del", "movefrom"}
_FORMULAE = {"omath", "omathpara"}
# Properties of a run that are ignored when formats are compared.
_UNSEEN = {"lang", "noproof", "spacing", "kern", "w", "webhidden", "szcs", "bcs", "ics"}
# Elements that become neither text nor a code.
_DROPPED = {"rpr", "prooferr", "lastrenderedpagebreak", "softhyphen"}
# The role of an element in a run. Any other, such as a picture, is `alone`.
_ROLES: dict[str, Role] = {
    **dict.fromkeys(["br", "cr", "tab", "ptab", "footnoteref", "endnoteref"], "fixed"),
    **dict.fromkeys(["fldchar", "instrtext"], "fixed"),  # until their field is known
    **dict.fromkeys(["footnotereference", "endnotereference", "commentreference"], "mark"),
    "sym": "word",
}
# An edge of a range, such as bookmarkStart or commentRangeEnd.
_RANGE = re.compile(r"(.+?)(start|end)")


class RunFormat(NamedTuple):
    """A run's properties."""

    markup: str
    looks: tuple[tuple[object, ...], ...]  # the visible properties, by which formats are compared


class FormattedText(NamedTuple):
    """A text with its run's format, and the element that holds it."""

    text: str
    format: RunFormat
    element: Element


class RangeKey(NamedTuple):
    """What the two edges of a bookmark, or of a comment's range, have in common."""

    kind: str
    id: str


@dataclass(frozen=True)
class WordCode(InlineCode):
    """A code, with what is needed to place and to write it."""

    element: Element | None = None  # where it begins
    run_format: RunFormat | None = None  # if it stood within a run, and so needs one again
    is_unseen: bool = False  # a word may go on across it


Piece = FormattedText | WordCode


class RunReader:
    """Flattens the paragraphs of one part. `symbol_styles` are the styles with a symbol font."""

    def __init__(self, xml: XmlText, symbol_styles: set[str]) -> None:
        self._xml = xml
        self._symbol_styles = symbol_styles

    def pieces(self, parent: Element) -> Iterator[Piece]:
        """The pieces of a paragraph, or of an element in it that encloses runs."""
        for child in _content(parent):
            name = child.name
            if name == "r":
                yield from self._run_pieces(child)
            elif name in _FORMULAE or _is_worked_out(child):
                yield self._code(child, "word")
            elif name in _WRAPPERS and (content := _content(child)):
                yield self._edge(child, child.start, content[0].start, "open")
                yield from self.pieces(child)
                yield self._edge(child, self._xml.end(content[-1]), self._xml.end(child), "close")
            elif edge := _RANGE.fullmatch(name):
                role: Role = "open" if edge[2] == "start" else "close"
                key = RangeKey(edge[1], value_of(child, "id"))
                yield WordCode(self._xml.whole(child), role, key, is_unseen=True)
            elif name in _DELETIONS or name in _UNSEEN_WRAPPERS:
                yield self._code(child, "mark", is_unseen=True)
            elif name not in _DROPPED:
                yield self._code(child, "alone")

    def _edge(self, wrapper: Element, start: int, stop: int, role: Role) -> WordCode:
        markup = self._xml.slice(start, stop)
        is_unseen = wrapper.name in _UNSEEN_WRAPPERS
        return WordCode(markup, role, wrapper, (start, stop), is_unseen=is_unseen)

    def _code(
        self,
        element: Element,
        role: Role,
        run_format: RunFormat | None = None,
        is_unseen: bool = False,
    ) -> WordCode:
        span = (element.start, self._xml.end(element))
        return WordCode(self._xml.slice(*span), role, None, span, element, run_format, is_unseen)

    def _run_pieces(self, run: Element) -> Iterator[Piece]:
        """The texts and codes of one run, all of which carry its format."""
        format_ = RunFormat("", ())
        is_underlined = False
        is_symbol = False
        if properties := run.find("rpr"):
            format_ = RunFormat(self._xml.whole(properties), _looks(properties))
            is_underlined = any(look[0] == "u" for look in format_.looks)
            is_symbol = is_symbol_font(properties, self._symbol_styles)
        for child in run.elements:
            name = child.name
            if name == "t":
                text = child.text
                if is_underlined and len(text) > 1 and text.isspace():  # a blank to write on
                    yield self._code(child, "fixed", format_)
                elif is_symbol and text.strip():
                    yield self._code(child, "word", format_)
                else:
                    yield FormattedText(text, format_, child)
            elif name == "nobreakhyphen":
                yield FormattedText("\u2011", format_, child)
            elif name == "ruby" and (base := child.find("rubybase")):
                yield from self.pieces(base)
            elif name not in _DROPPED:
                role = _ROLES.get(name, "alone")
                yield self._code(child, role, format_, is_unseen=name == "commentreference")


def _content(element: Element) -> list[Element]:
    """An element's children, without its properties."""
    return [child for child in element.elements if not child.tag.endswith("Pr")]


def _is_worked_out(element: Element) -> bool:
    """Whether Word itself supplies the text of a simple field or of a content control."""
    if element.name == "fldsimple":
        return not is_translated_field(value_of(element, "instr"))
    properties = element.find("sdtpr") if element.name == "sdt" else None
    return bool(properties and is_generated(properties))


def _looks(properties: Element) -> tuple[tuple[object, ...], ...]:
    """The properties of a run that a reader can see, in a form that can be compared."""
    looks = []
    for element in properties.elements:
        if element.name in _UNSEEN:
            continue
        shown = [item for item in element.attributes.items() if not item[0].endswith(":hint")]
        if shown or element.name != "rfonts":
            looks.append((element.name, *sorted(shown)))
    return tuple(looks)
