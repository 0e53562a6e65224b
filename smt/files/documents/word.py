"""Word. A paragraph's commonest formatting is its plain text, and any other is a pair of codes."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from smt.core.segments import InlineCode, Segment, text_of
from smt.files.documents.package import Package
from smt.files.documents.source import Source
from smt.files.documents.spliced import InParts, Slot, Spliced, joined
from smt.files.documents.word_scripts import for_run, runs_right_to_left, with_flag
from smt.files.documents.xmltext import XmlText
from smt.files.formats.xmlstream import Element

_PARTS = re.compile(r"word/(?:document|header|footer|footnotes|endnotes|comments)\d*\.xml")
_WRAPPERS = {
    "hyperlink",
    "ins",
    "moveto",
    "smarttag",
    "customxml",
    "sdt",
    "sdtcontent",
    "dir",
    "bdo",
}
_UNSEEN = {"lang", "noproof", "spacing", "kern", "w", "webhidden", "szcs", "bcs", "ics"}
_DROPPED = {"rpr", "prooferr", "lastrenderedpagebreak", "softhyphen"}
_BREAKS = {"br", "cr", "tab", "ptab", "fldchar", "instrtext", "footnoteref", "endnoteref"}
_RANGE = re.compile(r"(.+?)(start|end)")


class _Format(NamedTuple):
    """A run's properties, which are the key of its codes."""

    markup: str
    looks: tuple[object, ...]  # without those that change in mid-word and that nobody sees


class _Text(NamedTuple):
    text: str
    format: _Format


def read(source: Source) -> InParts:
    package = Package(source.path, source.name, ".docx")
    if not (names := [*filter(_PARTS.fullmatch, package.names)]):
        raise package.damaged()
    parts = {}
    for name in names:
        xml = XmlText(package.read(name), f"{source.name} ({name})")
        paragraphs = (
            each
            for outer in xml.units("p")
            for each in (outer, *outer.descendants())
            if each.tag == outer.tag
        )
        parts[name] = Spliced(xml.data, (slot for p in paragraphs for slot in _slots(xml, p)))
    return InParts(parts, package.with_parts)


def _slots(xml: XmlText, paragraph: Element) -> Iterator[Slot]:
    children = [child for child in paragraph.elements if child.name != "ppr"]
    pieces = _with_ranges_settled([*_pieces(xml, children)])
    sizes, formats = Counter[object](), dict[object, _Format]()
    for piece in pieces:
        if isinstance(piece, _Text):
            sizes[piece.format.looks] += len(piece.text.strip())
            formats.setdefault(piece.format.looks, piece.format)
    if sizes:
        plain, prefix = formats[sizes.most_common(1)[0][0]], paragraph.tag[:-1]
        segment, own = joined([*_items(pieces, plain)]), paragraph.find("ppr")
        write = partial(_write, xml, prefix, plain, xml.whole(own) if own else "", text_of(segment))
        yield Slot(paragraph.elements[0].start, paragraph.close, segment, write)


def _pieces(xml: XmlText, children: list[Element]) -> Iterator[_Text | InlineCode]:
    def code(start: int, stop: int, role: Any, key: object = None) -> InlineCode:
        return InlineCode(xml.slice(start, stop), role, key, (start, stop))

    fields, number = _fields(children), 0
    while number < len(children):
        child, number = children[number], number + 1
        content = [each for each in child.elements if not each.name.endswith("pr")]
        if field := fields.get(number - 1):
            *inside, last = children[number : field + 1] or [child]
            result = next((n for n, run in enumerate(inside) if _field_mark(run) == "separate"), -1)
            if "HYPERLINK" in "".join(run.text for run in inside[: result + 1]):
                yield code(child.start, xml.end(inside[result]), "open", child)
                yield from _pieces(xml, inside[result + 1 :])
                yield code(last.start, xml.end(last), "close", child)
            else:  # Word works out its text, as of a page number
                yield code(child.start, xml.end(last), "alone")
            number = field + 1
        elif child.name == "r":
            yield from _run_pieces(xml, child)
        elif child.name in _WRAPPERS and content:
            yield code(child.start, content[0].start, "open", child)
            yield from _pieces(xml, content)
            yield code(xml.end(content[-1]), xml.end(child), "close", child)
        elif edge := _RANGE.fullmatch(child.name):
            key = edge[1], *(v for name, v in child.attributes.items() if name.endswith(":id"))
            yield InlineCode(xml.whole(child), "open" if edge[2] == "start" else "close", key)
        elif child.name not in _DROPPED:
            yield code(child.start, xml.end(child), "alone")


def _field_mark(run: Element) -> str:
    marks = (each.attributes.items() for each in run.find_all("fldchar"))
    return "".join(v for own in marks for name, v in own if name.endswith("fldCharType"))


def _fields(children: list[Element]) -> dict[int, int]:
    """The last run of each field that lies within these, by its first."""
    fields, begun = {}, []
    for number, mark in enumerate(map(_field_mark, children)):
        if mark == "begin":
            begun.append(number)
        elif mark == "end" and begun:
            fields[begun.pop()] = number
    return fields


def _run_pieces(xml: XmlText, run: Element) -> Iterator[_Text | InlineCode]:
    properties = run.find("rpr")
    looks = tuple(
        (each.name, *sorted(shown))
        for each in (properties.elements if properties else ())
        for shown in [[item for item in each.attributes.items() if not item[0].endswith(":hint")]]
        if each.name not in _UNSEEN and (shown or each.name != "rfonts")
    )
    format_ = _Format(xml.whole(properties) if properties else "", looks)
    for child in run.elements:
        is_blank = len(child.text) > 1 and child.text.isspace() and any(e[0] == "u" for e in looks)
        if child.name in ("t", "nobreakhyphen") and not is_blank:  # as in a form, to be written on
            yield _Text(child.text if child.name == "t" else "\u2011", format_)
        elif child.name not in _DROPPED:
            role: Any = "fixed" if child.name in _BREAKS or is_blank else "alone"
            yield InlineCode(xml.whole(child), role, format_, (child.start, xml.end(child)))


def _with_ranges_settled(pieces: list[_Text | InlineCode]) -> list[_Text | InlineCode]:
    """A bookmark that is empty, or reaches beyond the paragraph, moves to its edge.

    Left in the middle, it would cut a sentence or a word in two.
    """
    texts, edges = 0, dict[object, list[int]]()
    for piece in pieces:
        texts += isinstance(piece, _Text)
        if isinstance(piece, InlineCode) and type(piece.key) is tuple:
            edges.setdefault(piece.key, []).append(texts)
    before, within, after = (list[_Text | InlineCode]() for _ in range(3))
    for piece in pieces:
        if isinstance(piece, _Text) or len(set(edges.get(piece.key, (0, 1)))) > 1:
            within.append(piece)
        else:
            (before if piece.role == "open" else after).append(replace(piece, role="fixed"))
    return before + within + after


def _items(pieces: list[_Text | InlineCode], plain: _Format) -> Iterator[str | InlineCode]:
    """A space between two kinds of formatting is plain, so that a pair holds just its words."""
    current, spaces = plain, ""
    for piece in [*pieces, InlineCode("", "fixed")]:
        text, wanted = piece if isinstance(piece, _Text) else ("", plain)
        spaces += text[: len(text) - len(text.lstrip())]
        if isinstance(piece, _Text) and not text.strip():
            continue
        changes = wanted.looks != current.looks
        yield from [InlineCode("", "close", current)] * (changes and current is not plain)
        current = plain if wanted.looks == plain.looks else wanted if changes else current
        yield spaces
        yield from [InlineCode("", "open", current)] * (changes and current is not plain)
        yield text.strip() if isinstance(piece, _Text) else piece
        spaces = text[len(text.rstrip()) :]


def _write(
    xml: XmlText, w: str, plain: _Format, properties: str, source: str, translation: Segment
) -> str:
    """`properties` are the paragraph's."""
    if (is_reversed := runs_right_to_left(text_of(translation))) != runs_right_to_left(source):
        properties = with_flag(properties, w, "pPr", "bidi", is_reversed)
    formats, pieces = [plain], [properties]
    for item in joined(translation):
        if isinstance(item, str):
            text = f'<{w}t xml:space="preserve">{xml.escape(item)}</{w}t>'
            pieces.append(f"<{w}r>{for_run(formats[-1].markup, item, w)}{text}</{w}r>")
        elif not isinstance(item.key, _Format):
            pieces.append(item.markup)
        elif item.markup:
            pieces.append(f"<{w}r>{item.key.markup}{item.markup}</{w}r>")
        else:
            formats = [*formats, item.key] if item.role == "open" else formats[:-1]
    return "".join(pieces)
