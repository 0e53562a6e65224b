"""XML as a stream of small trees, in bounded memory, with each element's place in the bytes.

A unit is an element that the caller asks for by name, such as TMX's `tu`. Each is one tree.
"""

import re
import sys
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field
from html.entities import html5
from typing import Any
from xml.parsers import expat

from smt.core.errors import SmtError
from smt.files.textfile import MAX_LINE

MAX_DEPTH = 100  # of nested elements: ample for real files, and within Python's recursion limit
MAX_ELEMENTS = 200_000  # in one unit, with those that lead up to it
MAX_NAMES = (
    200_000  # characters in the distinct names of elements and attributes, which expat keeps
)
MAX_ENTITIES = 100  # that a file may declare; with the next limit, it bounds their expansion
MAX_ENTITY_LENGTH = 100  # characters: enough for a sign or a name

# XML forbids these, yet translation tools export them. They are read as spaces.
_CONTROLS = bytes(set(range(32)) - set(b"\t\n\r"))
_CONTROLS_TO_SPACES = bytes.maketrans(_CONTROLS, b" " * len(_CONTROLS))
_CONTROL_REFERENCE = re.compile(
    rb"&#(?:x0{0,4}(?:[0-8bcefBCEF]|1[0-9a-fA-F])|0{0,4}(?:[0-8]|1[124-9]|2\d|3[01]));"
)
_ATTRIBUTE_SIZE = 4  # characters of an attribute besides its value, at the least: `a=""`
_LONGEST_REFERENCE = 10  # bytes of a character reference, as in `&#x10FFFF;`


@dataclass(slots=True, eq=False)
class Element:
    """An XML element with its place in the file. Its `name` has no prefix, and is in lower case."""

    tag: str  # with any namespace prefix
    attributes: dict[str, str]
    parent: "Element | None"
    start: int  # where the start tag begins, in bytes of UTF-8
    close: int = 0  # where the end tag begins
    children: list["Element | str"] = field(default_factory=list)
    name: str = field(init=False)

    def __post_init__(self) -> None:
        self.name = sys.intern(self.tag.rpartition(":")[2].lower())

    @property
    def text(self) -> str:
        return "".join(child if isinstance(child, str) else child.text for child in self.children)

    @property
    def elements(self) -> list["Element"]:
        return [child for child in self.children if isinstance(child, Element)]

    def find_all(self, name: str) -> list["Element"]:
        return [child for child in self.elements if child.name == name]

    def find(self, name: str) -> "Element | None":
        for child in self.children:
            if isinstance(child, Element) and child.name == name:
                return child
        return None

    def descendants(self) -> Iterator["Element"]:
        for child in self.elements:
            yield child
            yield from child.descendants()

    def lineage(self) -> Iterator["Element"]:
        """This element, its parent, and so on up to the root."""
        element: Element | None = self
        while element:
            yield element
            element = element.parent

    def inherited(self, attribute: str) -> str | None:
        """An attribute of this element, or else of the nearest ancestor that has it."""
        for element in self.lineage():
            if attribute in element.attributes:
                return element.attributes[attribute]
        return None


class _Builder:
    """Expat's handlers. Only the units asked for keep their children."""

    def __init__(self, name: str, units: Collection[str]) -> None:
        self.name = name
        self.units = units
        self.finished: list[Element] = []
        self.current: Element | None = None
        self.unit: Element | None = None
        self.offset = 0  # bytes that were skipped before the parser saw any
        self.depth = 0
        self.elements = 0  # since the last unit ended
        self.characters = 0  # in the current unit, and in the attributes of what encloses it
        self.enclosing = [0]  # that count before any element, and inside each that encloses units
        self.entities = 0  # declared so far
        self.parser = expat.ParserCreate("utf-8")
        self.parser.buffer_text = True
        self.parser.StartElementHandler = self.open
        self.parser.EndElementHandler = self.close
        self.parser.CharacterDataHandler = self.text
        self.parser.EntityDeclHandler = self.declare_entity
        self.parser.SkippedEntityHandler = self.unknown_entity
        self.parser.specified_attributes = True

    def refusal(self, cause: str) -> SmtError:
        line = self.parser.CurrentLineNumber
        return SmtError(f"{self.name}, line {line:,}: {cause}. Mend the file, or export it again.")

    def open(self, tag: str, attributes: dict[str, str]) -> None:
        self.depth += 1
        self.elements += 1
        if self.depth > MAX_DEPTH:
            raise self.refusal(f"elements nest deeper than the limit of {MAX_DEPTH}")
        if self.elements > MAX_ELEMENTS:
            raise self.refusal(f"one unit is over the limit of {MAX_ELEMENTS:,} elements")
        element = Element(tag, attributes, self.current, self.offset + self.parser.CurrentByteIndex)
        if self.unit and self.current:
            self.current.children.append(element)
        elif element.name in self.units:
            self.unit = element
        if attributes:
            self.count(sum(map(len, attributes.values())) + _ATTRIBUTE_SIZE * len(attributes))
        if not self.unit:
            self.enclosing.append(self.characters)
        self.current = element

    def close(self, tag: str) -> None:
        assert self.current
        self.depth -= 1
        self.current.close = self.offset + self.parser.CurrentByteIndex
        if self.current is self.unit:
            self.finished.append(self.current)
            self.unit = None
            self.elements = 0
            self.characters = self.enclosing[-1]
        elif not self.unit:
            self.enclosing.pop()
            self.characters = self.enclosing[-1]
        self.current = self.current.parent

    def text(self, text: str) -> None:
        if self.unit and self.current:
            self.count(len(text))
            self.current.children.append(text)

    def count(self, characters: int) -> None:
        self.characters += characters
        if self.characters > MAX_LINE:
            raise self.refusal(f"one unit is over the limit of {MAX_LINE:,} characters")

    def declare_entity(self, name: str, is_parameter: bool, value: str | None, *_: Any) -> None:
        self.entities += 1
        if value is None or is_parameter or re.search("[<&]", value):
            raise self.refusal(f"the entity '{name}' is external or nested, and is not expanded")
        if len(value) > MAX_ENTITY_LENGTH or self.entities > MAX_ENTITIES:
            raise self.refusal(
                f"the limit is {MAX_ENTITIES} entities of {MAX_ENTITY_LENGTH} characters"
            )

    def unknown_entity(self, name: str, is_parameter: bool) -> None:
        if f"{name};" not in html5:
            raise self.refusal(f"the entity '{name}' is not defined in this file")
        self.text(html5[f"{name};"])


def read_units(blocks: Iterable[bytes], name: str, units: Collection[str]) -> Iterator[Element]:
    """The elements named in `units`, from blocks of UTF-8. Nothing outside the file is read."""
    builder = _Builder(name, units)
    fed = 0
    try:
        for block in _without_forbidden(blocks):
            if not fed:  # editors leave blank lines above the declaration
                stripped = block.lstrip()
                builder.offset += len(block) - len(stripped)
                block = stripped
            builder.parser.Parse(block, False)
            fed += len(block)
            growth = MAX_ENTITY_LENGTH if builder.entities else 1  # of a tag, at the most
            if (fed - builder.parser.CurrentByteIndex) * growth > 2 * MAX_LINE:
                raise builder.refusal(f"one tag is over the limit of {MAX_LINE:,} characters")
            if sum(len(name or "") for name in builder.parser.intern) > MAX_NAMES:
                raise builder.refusal(f"its names are over the limit of {MAX_NAMES:,} characters")
            yield from builder.finished
            builder.finished = []
        builder.parser.Parse(b"", True)
    except expat.ExpatError as error:
        cause = expat.ErrorString(error.code)
        raise builder.refusal(f"the XML is damaged or cut short ({cause})") from error
    yield from builder.finished


def _without_forbidden(blocks: Iterable[bytes]) -> Iterator[bytes]:
    """Replace control characters and references to them by spaces, so that no place shifts."""
    pending = b""
    for block in blocks:
        block = pending + block.translate(_CONTROLS_TO_SPACES)
        cut = block.rfind(b"&", -_LONGEST_REFERENCE)  # a reference may straddle two blocks
        pending = b""
        if cut >= 0:
            pending = block[cut:]
            block = block[:cut]
        yield _CONTROL_REFERENCE.sub(lambda match: b" " * len(match[0]), block)
    yield pending
