"""Word. A paragraph's commonest formatting is its plain text, and any other is a pair of codes.

A run is Word's term for a stretch of text with one format. A code is a piece of markup within a
segment, and a slot is a segment with its place in the XML.
"""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from smt.core.segments import InlineCode, Role, Segment, text_of
from smt.files.documents.package import Package
from smt.files.documents.source import Source
from smt.files.documents.spliced import InParts, Slot, Spliced, joined
from smt.files.documents.word_scripts import for_run, runs_right_to_left, with_flag
from smt.files.documents.xmltext import XmlText
from smt.files.formats.xmlstream import Element

_PARTS = re.compile(r"word/(?:document|header|footer|footnotes|endnotes|comments)\d*\.xml")
# Elements that enclose runs, and so become a pair of codes.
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
# Properties of a run that are ignored when formats are compared.
_UNSEEN = {"lang", "noproof", "spacing", "kern", "w", "webhidden", "szcs", "bcs", "ics"}
# Elements that become neither text nor a code.
_DROPPED = {"rpr", "prooferr", "lastrenderedpagebreak", "softhyphen"}
# Elements of a run that stay in place, and cut the sentence there.
_BREAKS = {"br", "cr", "tab", "ptab", "fldchar", "instrtext", "footnoteref", "endnoteref"}
# Elements of a run that stay by the word before them.
_MARKS = {"footnotereference", "endnotereference", "commentreference"}
# An edge of a range, such as bookmarkStart or commentRangeEnd.
_RANGE = re.compile(r"(.+?)(start|end)")


class _Format(NamedTuple):
    """A run's properties, which are the key of its codes."""

    markup: str
    looks: tuple[object, ...]  # the visible properties, by which formats are compared


class _Text(NamedTuple):
    """The text of a run, which is Word's term for a stretch with one format."""

    text: str
    format: _Format


def read(source: Source) -> InParts:
    """Find the paragraphs of the body, headers, footers, notes and comments."""
    package = Package(source.path, source.name, ".docx")
    names = [name for name in package.names if _PARTS.fullmatch(name)]
    if not names:
        raise package.damaged()
    parts = {}
    for name in names:
        xml = XmlText(package.read(name), f"{source.name} ({name})")
        parts[name] = Spliced(xml.data, _part_slots(xml))
    return InParts(parts, package.with_parts)


def _part_slots(xml: XmlText) -> Iterator[Slot]:
    """The slots of all paragraphs, also of those within another, as in a text box."""
    for outer in xml.units("p"):
        for element in (outer, *outer.descendants()):
            if element.tag == outer.tag:
                yield from _paragraph_slot(xml, element)


def _paragraph_slot(xml: XmlText, paragraph: Element) -> Iterator[Slot]:
    """Yield the paragraph's slot, unless it has no text."""
    children = [child for child in paragraph.elements if child.name != "ppr"]
    pieces = _with_ranges_settled(list(_pieces(xml, children)))
    plain = _commonest_format(pieces)
    if plain is None:
        return
    segment = joined(list(_items(pieces, plain)))
    prefix = paragraph.tag[:-1]  # "w:" of "w:p"
    properties = paragraph.find("ppr")
    properties_markup = xml.whole(properties) if properties else ""
    write = partial(_write, xml, prefix, plain, properties_markup, text_of(segment))
    yield Slot(paragraph.elements[0].start, paragraph.close, segment, write)


def _commonest_format(pieces: list[_Text | InlineCode]) -> _Format | None:
    """The format that covers the most characters, or None if there is no text."""
    characters: Counter[object] = Counter()
    formats: dict[object, _Format] = {}
    for piece in pieces:
        if isinstance(piece, _Text):
            characters[piece.format.looks] += len(piece.text.strip())
            formats.setdefault(piece.format.looks, piece.format)
    if not characters:
        return None
    looks, _ = characters.most_common(1)[0]
    return formats[looks]


def _code(xml: XmlText, start: int, stop: int, role: Role, key: object = None) -> InlineCode:
    return InlineCode(xml.slice(start, stop), role, key, span=(start, stop))


def _pieces(xml: XmlText, children: list[Element]) -> Iterator[_Text | InlineCode]:
    """Flatten the children of a paragraph into texts and codes."""
    field_ends = _fields(children)
    number = 0
    while number < len(children):
        if number in field_ends:
            last = field_ends[number]
            yield from _field_pieces(xml, children[number : last + 1])
            number = last + 1
            continue
        child = children[number]
        number += 1
        content = [element for element in child.elements if not element.name.endswith("pr")]
        if child.name == "r":
            yield from _run_pieces(xml, child)
        elif child.name in _WRAPPERS and content:
            yield _code(xml, child.start, content[0].start, "open", child)
            yield from _pieces(xml, content)
            yield _code(xml, xml.end(content[-1]), xml.end(child), "close", child)
        elif edge := _RANGE.fullmatch(child.name):
            kind, side = edge.groups()
            ids = [value for name, value in child.attributes.items() if name.endswith(":id")]
            role: Role = "open" if side == "start" else "close"
            yield InlineCode(xml.whole(child), role, key=(kind, *ids))
        elif child.name not in _DROPPED:
            yield _code(xml, child.start, xml.end(child), "alone")


def _field_pieces(xml: XmlText, runs: list[Element]) -> Iterator[_Text | InlineCode]:
    """The pieces of a field, whose runs are: begin, instruction, separate, shown text, end."""
    first = runs[0]
    *inside, last = runs
    marks = [_field_mark(run) for run in inside]
    separator = marks.index("separate") if "separate" in marks else -1
    instruction = "".join(run.text for run in inside[: separator + 1])
    if "HYPERLINK" in instruction:
        yield _code(xml, first.start, xml.end(inside[separator]), "open", first)
        yield from _pieces(xml, inside[separator + 1 :])
        yield _code(xml, last.start, xml.end(last), "close", first)
    else:  # Word works out its text, as of a page number
        yield _code(xml, first.start, xml.end(last), "word")


def _field_mark(run: Element) -> str:
    """Which mark of a field a run holds: "begin", "separate", "end", or "" for none."""
    mark = ""
    for element in run.find_all("fldchar"):
        for name, value in element.attributes.items():
            if name.endswith("fldCharType"):
                mark += value
    return mark


def _fields(children: list[Element]) -> dict[int, int]:
    """Map the index of each field's first run to that of its last, if both are in `children`."""
    fields = {}
    begun = []
    for number, mark in enumerate(map(_field_mark, children)):
        if mark == "begin":
            begun.append(number)
        elif mark == "end" and begun:
            fields[begun.pop()] = number
    return fields


def _looks(properties: Element) -> tuple[object, ...]:
    """The properties of a run that a reader can see, in a form that can be compared."""
    looks = []
    for element in properties.elements:
        if element.name in _UNSEEN:
            continue
        shown = [item for item in element.attributes.items() if not item[0].endswith(":hint")]
        if shown or element.name != "rfonts":
            looks.append((element.name, *sorted(shown)))
    return tuple(looks)


def _run_pieces(xml: XmlText, run: Element) -> Iterator[_Text | InlineCode]:
    """The texts and codes of one run, all of which carry its format."""
    properties = run.find("rpr")
    markup = xml.whole(properties) if properties else ""
    format_ = _Format(markup, _looks(properties) if properties else ())
    is_underlined = bool(properties and properties.find("u"))
    for child in run.elements:
        # Underlined spaces are a blank in a form, to be written on.
        is_blank = is_underlined and len(child.text) > 1 and child.text.isspace()
        if child.name in ("t", "nobreakhyphen") and not is_blank:
            yield _Text(child.text if child.name == "t" else "\u2011", format_)
        elif child.name not in _DROPPED:
            role: Role = "mark" if child.name in _MARKS else "alone"
            if child.name in _BREAKS or is_blank:
                role = "fixed"
            yield InlineCode(xml.whole(child), role, format_, span=(child.start, xml.end(child)))


def _with_ranges_settled(pieces: list[_Text | InlineCode]) -> list[_Text | InlineCode]:
    """Move a bookmark that is empty, or reaches beyond the paragraph, to the paragraph's edge.

    Left in the middle, it would cut a sentence or a word in two.
    """
    texts_before = 0
    edges: dict[object, set[int]] = {}  # for each range, how many texts precede each edge
    for piece in pieces:
        if isinstance(piece, _Text):
            texts_before += 1
        elif type(piece.key) is tuple:  # a range's key; isinstance would take a _Format too
            edges.setdefault(piece.key, set()).add(texts_before)

    before: list[_Text | InlineCode] = []
    within: list[_Text | InlineCode] = []
    after: list[_Text | InlineCode] = []
    for piece in pieces:
        if isinstance(piece, _Text) or piece.key not in edges or len(edges[piece.key]) > 1:
            within.append(piece)
        elif piece.role == "open":
            before.append(replace(piece, role="fixed"))
        else:
            after.append(replace(piece, role="fixed"))
    return before + within + after


def _items(pieces: list[_Text | InlineCode], plain: _Format) -> Iterator[str | InlineCode]:
    """Yield a segment's items, with a pair of codes around each stretch that is not `plain`.

    A space between two kinds of formatting is plain, so that a pair holds just its words.
    """
    current = plain
    spaces = ""  # held back until it is known whether the format changes
    end = InlineCode("", "fixed")  # it closes the last pair
    for piece in [*pieces, end]:
        text, wanted = piece if isinstance(piece, _Text) else ("", plain)
        spaces += text[: len(text) - len(text.lstrip())]
        if isinstance(piece, _Text) and not text.strip():
            continue
        if wanted.looks == current.looks:
            yield spaces
        else:
            if current is not plain:
                yield InlineCode("", "close", current)
            yield spaces
            current = plain if wanted.looks == plain.looks else wanted
            if current is not plain:
                yield InlineCode("", "open", current)
        yield text.strip() if isinstance(piece, _Text) else piece
        spaces = text[len(text.rstrip()) :]


def _write(
    xml: XmlText, w: str, plain: _Format, properties: str, source: str, translation: Segment
) -> str:
    """The XML inside a translated paragraph: its `properties`, then a run for each text.

    `w` is the prefix of Word's namespace, with its colon.
    """
    is_right_to_left = runs_right_to_left(text_of(translation))
    if is_right_to_left != runs_right_to_left(source):
        properties = with_flag(properties, w, "pPr", "bidi", is_right_to_left)
    formats = [plain]  # those that are open, the innermost last
    pieces = [properties]
    for item in joined(translation):
        if isinstance(item, str):
            text = f'<{w}t xml:space="preserve">{xml.escape(item)}</{w}t>'
            pieces.append(f"<{w}r>{for_run(formats[-1].markup, item, w)}{text}</{w}r>")
        elif not isinstance(item.key, _Format):  # it stood between runs
            pieces.append(item.markup)
        elif item.markup:  # it stood within a run, and needs one again
            pieces.append(f"<{w}r>{item.key.markup}{item.markup}</{w}r>")
        elif item.role == "open":
            formats.append(item.key)
        else:
            formats = formats[:-1]
    return "".join(pieces)
