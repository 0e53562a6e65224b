"""An XML file's elements with the bytes that they span, for splicing."""

import re
from collections.abc import Iterator
from html import escape

from smt.core.errors import SmtError
from smt.files.formats.xmlstream import Element, read_units
from smt.files.streams import BLOCK

_TAG = re.compile(rb"""<(?:[^>"']++|"[^"]*"|'[^']*')*+>""")
_ATTRIBUTE = re.compile(r"""\s([^\s=]+)\s*=\s*("[^"]*"|'[^']*')""")
_ATTRIBUTE_BYTES = re.compile(_ATTRIBUTE.pattern.encode())
NOT_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def with_attributes(tag: str, values: dict[str, str]) -> str:
    """A start tag with these attributes changed or added. The values must be escaped already."""
    present = {match[1] for match in _ATTRIBUTE.finditer(tag)}
    tag = _ATTRIBUTE.sub(
        lambda old: old[0].replace(old[2], f'"{values[old[1]]}"') if old[1] in values else old[0],
        tag,
    )
    end = len(tag) - (2 if tag.endswith("/>") else 1)
    added = "".join(f' {key}="{value}"' for key, value in values.items() if key not in present)
    return tag[:end] + added + tag[end:]


class XmlText:
    """The UTF-8 of an XML file, from which elements can be copied exactly as they are spelt.

    Unless it `is_unicode`, letters beyond ASCII are written as references.
    """

    def __init__(self, data: bytes, name: str, is_unicode: bool = True) -> None:
        self.data = data
        self._name = name
        self._is_unicode = is_unicode

    def units(self, *names: str) -> Iterator[Element]:
        """Yield each outermost element that has one of these names, with all that it holds."""
        blocks = (self.data[i : i + BLOCK] for i in range(0, len(self.data), BLOCK))
        return read_units(blocks, self._name, names)

    def slice(self, start: int, stop: int) -> str:
        return self.data[start:stop].decode()

    def tag_end(self, start: int) -> int:
        """The byte offset just after the tag that begins at `start`."""
        if not (tag := _TAG.match(self.data, start)):
            raise SmtError(f"{self._name} has markup inside an entity. Export it again.")
        return tag.end()

    def start_tag(self, element: Element) -> str:
        return self.slice(element.start, self.tag_end(element.start))

    def value_span(self, element: Element, attribute: str) -> tuple[int, int]:
        """Where the value of one of an element's attributes stands, inside its quotes."""
        matches = _ATTRIBUTE_BYTES.finditer(self.data, element.start, self.tag_end(element.start))
        match = next(match for match in matches if match[1] == attribute.encode())
        return match.start(2) + 1, match.end(2) - 1

    def end(self, element: Element) -> int:
        """The byte offset just after the whole element."""
        if element.children:
            return self.data.index(b">", element.close) + 1
        tag_end = self.tag_end(element.start)
        closes_itself = self.data.endswith(b"/>", 0, tag_end)
        return tag_end if closes_itself else self.tag_end(element.close)

    def end_tag(self, element: Element) -> str:
        return self.slice(element.close, self.end(element))

    def whole(self, element: Element) -> str:
        return self.slice(element.start, self.end(element))

    def between(self, first: Element, last: Element) -> str:
        """Two elements, and all that stands between them."""
        return self.slice(first.start, self.end(last))

    def around(self, element: Element, content: str, values: dict[str, str]) -> str:
        """The element with other content, and with these attributes set."""
        tag = with_attributes(self.start_tag(element), values)
        tag = tag[:-2].rstrip() + ">" if tag.endswith("/>") else tag
        return f"{tag}{content}</{element.tag}>"

    def escape(self, text: str) -> str:
        text = escape(NOT_XML.sub("", text), quote=False).replace("\r", "&#13;")
        return text if self._is_unicode else text.encode("ascii", "xmlcharrefreplace").decode()
