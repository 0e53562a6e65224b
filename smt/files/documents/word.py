"""Word: the paragraphs of a file, and the texts that it keeps in attributes.

A slot is a segment with its place in the XML. A run is a stretch of text with one format.
"""

import re
from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain
from typing import NamedTuple

import regex

from smt.core.segments import Segment, text_of
from smt.files.documents.limits import Allowance
from smt.files.documents.places import NO_LINE
from smt.files.documents.source import Source
from smt.files.documents.spliced import InParts, Slot, Spliced, is_prose, joined
from smt.files.documents.word_fields import Fields
from smt.files.documents.word_kept import (
    is_generated,
    is_reference_paragraph,
    is_symbol_font,
    value_of,
)
from smt.files.documents.word_runs import FormattedText, RunFormat, RunReader, WordCode
from smt.files.documents.word_scripts import for_run, runs_right_to_left, with_flag
from smt.files.documents.word_segments import commonest_format, segment_of
from smt.files.documents.xmltext import XmlText
from smt.files.formats.package import Package
from smt.files.formats.xmlstream import Element

_STORIES = ("header", "footer", "footnotes", "endnotes", "comments")
_USUAL_STORY = re.compile(rf"word/(?:{'|'.join(_STORIES)})\d*\.xml")
# Attributes that are shown or read aloud, by their element.
_SHOWN = {
    "docpr": ("descr", "title"),  # a picture's alt text
    "cnvpr": ("descr", "title"),  # the same within a group of pictures
    "shape": ("alt",),  # and in older files
    "textpath": ("string",),  # a watermark
    "tblcaption": ("val",),
    "tbldescription": ("val",),
    "hyperlink": ("tooltip",),
    "listitem": ("displayText",),  # a choice in a drop-down list
}
# Programs fill in a picture's alt text with its file or address.
_PICTURE_FILE = re.compile(
    r"\A(?:https?|file|cid):\S|\.(?:png|jpe?g|gif|bmp|tiff?|svg|[ew]mf)\Z", re.I
)
_INITIAL = regex.compile(r"[\s\p{P}]*+\X?")  # a first letter, with any quotation mark before it

_KEPT_FIELD = "left as it is, since it is the result of a field"
_UNENDED_FIELD = "this field never ends, so all that follows it is left as it is"
_KEPT_BOUND = "left as it is, since Word fills it in from the document's properties or data"
_KEPT_EMBEDDED = "an embedded document is not translated; open and save the file in Word first"
_RUBY_DROPPED = "its ruby is left out, since that gives the reading of the source's words"


def read(source: Source) -> InParts:
    """Find the paragraphs of the body, headers, footers, notes and comments."""
    package = Package(source.path, source.name, ".docx")
    main = package.main_part("word/document.xml")
    stories = package.related(main, *_STORIES) or filter(_USUAL_STORY.fullmatch, package.parts)
    symbol_styles = _symbol_styles(package, main)
    allowance = Allowance()
    parts = {}
    for name in dict.fromkeys([main, *sorted(stories)]):
        xml = XmlText(package.read(name), f"{source.name} ({name})")
        slots = _PartReader(source, xml, symbol_styles).slots()
        parts[name] = Spliced(xml.data, allowance.spent_on(slots))
    return InParts(parts, package.with_parts)


def _symbol_styles(package: Package, main: str) -> set[str]:
    """The ids of the styles that have a symbol font."""
    styles = set()
    for part in package.related(main, "styles")[:1]:
        for style in package.units(part, "style"):
            properties = style.find("rpr")
            if properties and is_symbol_font(properties, set()):
                styles.add(value_of(style, "styleId"))
    return styles - {""}


class _DropCap(NamedTuple):
    """A large first letter, which Word keeps in a paragraph before the rest of its word."""

    paragraph: Element
    texts: list[FormattedText]


class _PartReader:
    """Finds the slots of one part, and reports the text that it leaves."""

    def __init__(self, source: Source, xml: XmlText, symbol_styles: set[str]) -> None:
        self._source = source
        self._xml = xml
        self._runs = RunReader(xml, symbol_styles)
        self._generated_control: Element | None = None  # the latest, and outermost
        self._is_control_bound = False
        self._drop_cap: _DropCap | None = None
        self._fields = Fields(xml)

    def slots(self) -> Iterator[Slot]:
        for unit in self._xml.units("p", "sdtpr", "altchunk", "tblcaption", "tbldescription"):
            boxes: dict[Element, Fields] = {}  # each text box has its own fields
            for element in chain([unit], unit.descendants()):
                name = element.name
                if name in _SHOWN:
                    yield from _attribute_slots(self._xml, element)
                elif name == "sdtpr":
                    self._note_control(element)
                elif name == "altchunk":
                    self._report(value_of(element, "id"), _KEPT_EMBEDDED)
                elif name == "p" and element is unit:
                    yield from self._paragraph_slot(unit, self._fields)
                elif name == "p" and element.tag == unit.tag and element.parent:
                    fields = boxes.setdefault(element.parent, Fields(self._xml))
                    yield from self._paragraph_slot(element, fields)
        self._report(self._fields.unended, _UNENDED_FIELD)

    def _report(self, text: str, warning: str) -> None:
        if any(map(str.isalpha, text)):
            self._source.report(NO_LINE, text, warning)

    def _note_control(self, properties: Element) -> None:
        """Remember a content control whose text must stay. Its properties precede its content."""
        if self._is_generated(properties) or not is_generated(properties):
            return
        self._generated_control = properties.parent
        names = {child.name for child in properties.elements}
        self._is_control_bound = "databinding" in names and not names & {"date", "checkbox"}
        content = properties.parent.find("sdtcontent") if properties.parent else None
        if content and self._is_control_bound:  # it lies within a paragraph, and is read already
            self._report(content.text, _KEPT_BOUND)
            self._is_control_bound = False

    def _is_generated(self, element: Element) -> bool:
        control = self._generated_control
        return control is not None and control in element.lineage()

    def _paragraph_slot(self, paragraph: Element, fields: Fields) -> Iterator[Slot]:
        """Yield the paragraph's slot, unless it has no text to translate."""
        pieces, kept = fields.settled(paragraph, list(self._runs.pieces(paragraph)))
        self._report(kept, _KEPT_FIELD)
        texts = [piece for piece in pieces if isinstance(piece, FormattedText)]
        properties = paragraph.find("ppr")
        drop_cap = self._drop_cap
        self._drop_cap = None
        if self._is_generated(paragraph):
            if self._is_control_bound:
                self._report("".join(piece.text for piece in texts), _KEPT_BOUND)
            return
        plain = commonest_format(pieces)
        if plain is None or (properties and is_reference_paragraph(properties)):
            return
        if properties and value_of(properties.find("framepr"), "dropCap") in ("drop", "margin"):
            self._drop_cap = _DropCap(paragraph, texts)
            return
        if drop_cap and drop_cap.paragraph.parent is not paragraph.parent:
            drop_cap = None
        if drop_cap:
            initial = "".join(piece.text for piece in drop_cap.texts)
            pieces = [texts[0]._replace(text=initial), *pieces]
        segment = segment_of(pieces, plain)
        if any(map(_has_ruby, texts)):
            self._report(text_of(segment), _RUBY_DROPPED)

        prefix = paragraph.tag[:-1]  # "w:" of "w:p"
        markup = self._xml.whole(properties) if properties else ""
        write = partial(_write, self._xml, prefix, plain, markup, text_of(segment))
        start = paragraph.elements[0].start
        if drop_cap:
            elements = [piece.element for piece in drop_cap.texts]
            spans = [(element.start, self._xml.end(element)) for element in elements]
            write = partial(_write_with_drop_cap, self._xml, prefix, spans, start, write)
            start = spans[0][0]
        yield Slot(start, paragraph.close, segment, write, kind=_kind_of(paragraph))


def _has_ruby(piece: FormattedText) -> bool:
    run = piece.element.parent
    return bool(run and run.parent and run.parent.name == "rubybase")


def _kind_of(paragraph: Element) -> str:
    """A paragraph's `Slot.kind`. Each language has its name for headings, but numbers them."""
    properties = paragraph.find("ppr")
    level = value_of(properties and properties.find("pstyle"))[-1:]
    if level.isdigit():
        return f"h{level}"
    if properties and properties.find("numpr"):
        return "li"
    return "td" if paragraph.parent and paragraph.parent.name == "tc" else ""


def _attribute_slots(xml: XmlText, element: Element) -> Iterator[Slot]:
    """Yield a slot for each attribute of an element that holds text for people."""
    for name, value in element.attributes.items():
        is_shown = name.rpartition(":")[2] in _SHOWN[element.name]
        if is_shown and is_prose(value) and not _PICTURE_FILE.search(value):
            write = partial(_write_attribute, xml)
            yield Slot(*xml.value_span(element, name), [value], write)


def _write_attribute(xml: XmlText, translation: Segment) -> str:
    references = {'"': "&quot;", "'": "&apos;", "\n": "&#10;", "\t": "&#9;"}
    return xml.escape(text_of(translation)).translate(str.maketrans(references))


def _text_element(xml: XmlText, w: str, text: str) -> str:
    return f'<{w}t xml:space="preserve">{xml.escape(text)}</{w}t>'


def _write(
    xml: XmlText, w: str, plain: RunFormat, properties: str, source: str, translation: Segment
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
            run_properties = for_run(formats[-1].markup, item, w)
            pieces.append(f"<{w}r>{run_properties}{_text_element(xml, w, item)}</{w}r>")
        elif isinstance(item, WordCode) and item.run_format:
            pieces.append(f"<{w}r>{item.run_format.markup}{item.markup}</{w}r>")
        elif not isinstance(item.key, RunFormat):  # it stood between runs
            pieces.append(item.markup)
        elif item.role == "open":
            formats.append(item.key)
        else:
            formats = formats[:-1]
    return "".join(pieces)


def _write_with_drop_cap(
    xml: XmlText,
    w: str,
    spans: list[tuple[int, int]],
    paragraph_start: int,
    write_paragraph: Callable[[Segment], str],
    translation: Segment,
) -> str:
    """Put a translation's first letter in place of the texts at `spans`, and write the rest."""
    items = joined(translation)
    initial = ""
    for number, item in enumerate(items):
        if isinstance(item, str) and (match := _INITIAL.match(item)):
            initial = match[0]
            items[number] = item[match.end() :]
        if isinstance(item, str) or item.role == "word":  # no letter may pass a word before it
            break
    pieces = [_text_element(xml, w, initial)]
    next_starts = [*(start for start, _ in spans[1:]), paragraph_start]
    for (_, stop), next_start in zip(spans, next_starts, strict=True):
        pieces.append(xml.slice(stop, next_start))
    return "".join([*pieces, write_paragraph(items)])
