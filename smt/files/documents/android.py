"""Android's `strings.xml`: strings, arrays of them, and plurals."""

import re
from collections.abc import Iterator
from functools import partial

from smt.core.segments import InlineCode, Segment, text_of
from smt.files.documents.backslashes import unescape_android
from smt.files.documents.source import Source
from smt.files.documents.spliced import Slot, Spliced, is_prose, joined, written
from smt.files.documents.xmltext import NOT_XML, XmlText
from smt.files.formats import syntaxes
from smt.files.formats.xmlstream import Element

_ESCAPES = str.maketrans({"\\": r"\\", '"': r"\"", "'": r"\'", "\n": r"\n", "\t": r"\t"})
_PIECE = re.compile(r'\\.|"|[ \t\r\n]+|[^\\" \t\r\n]+', re.DOTALL)


def read(source: Source) -> Spliced:
    xml = XmlText(source.read().encode(), source.name, source.is_unicode)
    document = Spliced(xml.data, _slots(xml, source.is_unicode), source.encode)
    document.syntaxes = syntaxes.if_formatted("java-printf", document.sources)
    return document


def _slots(xml: XmlText, is_unicode: bool) -> Iterator[Slot]:
    """Yield a slot (a text and its place in the file) for each string that is to be translated."""
    for unit in xml.units("string", "string-array", "plurals", "item"):
        if unit.name == "item" and unit.attributes.get("type") != "string":
            continue
        strings = [unit] if unit.name in ("string", "item") else unit.find_all("item")
        for number, string in enumerate(strings):
            text = string.text.strip()
            is_reference = text.startswith(("@", "?")) and " " not in text
            if string.inherited("translatable") == "false" or is_reference or not is_prose(text):
                continue
            start = xml.tag_end(string.start)
            is_cdata = not string.elements and "<![CDATA[" in xml.slice(start, string.close)
            key = (
                unit.name,
                unit.attributes.get("name"),
                unit.attributes.get("product"),
                string.attributes.get("quantity", number),
            )
            segment = _unquoted(joined(list(_items(xml, string))))
            write = partial(_write, xml, is_cdata and is_unicode)
            yield Slot(start, string.close, segment, write, key)


def _items(xml: XmlText, element: Element) -> Iterator[str | InlineCode]:
    for child in element.children:
        if isinstance(child, str):
            yield child
        elif child.name == "g" or not child.children:  # `xliff:g` marks what must not change
            yield InlineCode(xml.whole(child), "word", child.text)
        else:
            yield InlineCode(xml.start_tag(child), "open", child)
            yield from _items(xml, child)
            yield InlineCode(xml.end_tag(child), "close", child)


def _unquoted(segment: Segment) -> Segment:
    """Read a string as Android does, without its quotes and escapes.

    Outside double quotes, white space is one space, and none at the ends.
    """
    items: Segment = []
    is_quoted = False
    for number, item in enumerate(segment):
        if isinstance(item, InlineCode):
            items.append(item)
            continue
        text = item
        if number == 0:
            text = text.lstrip(" \t\r\n")
        if number == len(segment) - 1:
            text = text.rstrip(" \t\r\n")
        pieces = []
        for piece in _PIECE.findall(text):
            if piece == '"':
                is_quoted = not is_quoted
            elif piece[0] in " \t\r\n" and not is_quoted:
                pieces.append(" ")
            else:
                pieces.append(piece)
        items.append(unescape_android("".join(pieces)))
    return items


def _escape(text: str) -> str:
    return re.sub("(?<= ) ", r"\\u0020", text.translate(_ESCAPES))


def _write(xml: XmlText, is_cdata: bool, translation: Segment) -> str:
    if is_cdata:
        text = _escape(NOT_XML.sub("", text_of(translation)))
    else:
        text = written(translation, lambda plain: xml.escape(_escape(plain)))
    if text.startswith(("@", "?")):  # it would be read as a reference to another resource
        text = "\\" + text
    text = re.sub(r"\A | \Z", r"\\u0020", text)
    return f"<![CDATA[{text.replace(']]>', ']]]]><![CDATA[>')}]]>" if is_cdata else text
