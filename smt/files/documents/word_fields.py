"""Word's complex fields.

A field is a stretch of runs: a `begin` mark, an instruction, a `separate` mark, the result that is
shown, and an `end` mark. Fields nest, and one may run over many paragraphs.
"""

from dataclasses import dataclass, replace

from smt.core.segments import Role
from smt.files.documents.word_kept import is_reference_field, is_translated_field, value_of
from smt.files.documents.word_runs import FormattedText, Piece, WordCode
from smt.files.documents.xmltext import XmlText
from smt.files.formats.xmlstream import Element

_INSTRUCTION_START = 200  # characters that are kept of an instruction, which begins with its name


@dataclass
class _Field:
    """A field that has begun and not yet ended."""

    begin: Element
    paragraph: Element
    place: int  # of its `begin` mark among the paragraph's pieces
    kept_by: "_Field | None"  # an outer field that keeps all of this one as it is
    instruction: str = ""
    has_result: bool = False
    is_paired: bool = False  # its result follows an `open` code

    @property
    def is_translated(self) -> bool:
        return self.has_result and is_translated_field(self.instruction)


class Fields:
    """Follows the fields through the paragraphs of one story, such as the body or a text box."""

    def __init__(self, xml: XmlText) -> None:
        self._xml = xml
        self._open: list[_Field] = []  # the innermost last

    @property
    def _keeper(self) -> _Field | None:
        """The outermost field that keeps the text at this point as it is."""
        if not self._open:
            return None
        field = self._open[-1]
        return field.kept_by or (None if field.is_translated else field)

    @property
    def unended(self) -> str:
        """The instruction of a field that still keeps the text at this point, if any."""
        return self._keeper.instruction if self._keeper else ""

    def settled(self, paragraph: Element, pieces: list[Piece]) -> tuple[list[Piece], str]:
        """The pieces with their fields as codes, and any prose that a longer field keeps.

        A link is a pair around its words. Any other field is one code, or stays in place if it
        reaches beyond the paragraph.
        """
        settled: list[Piece] = []
        kept: list[tuple[int, str]] = []  # texts with their places
        for piece in pieces:
            keeper = self._keeper
            if isinstance(piece, FormattedText) and keeper:
                if not is_reference_field(keeper.instruction):
                    kept.append((len(settled), piece.text))
                markup = self._xml.whole(piece.element)
                settled.append(WordCode(markup, "fixed", run_format=piece.format))
                continue
            settled.append(piece)
            if isinstance(piece, WordCode) and piece.element:
                self._follow(piece.element, paragraph, settled)
                while kept and kept[-1][0] >= len(settled):  # it is now within one code
                    kept.pop()
        return settled, "".join(text for _, text in kept)

    def _follow(self, element: Element, paragraph: Element, pieces: list[Piece]) -> None:
        """Take note of `element`, the last of `pieces`, if it belongs to a field."""
        mark = value_of(element, "fldCharType")
        if mark == "begin":
            self._open.append(_Field(element, paragraph, len(pieces) - 1, self._keeper))
        if not self._open:
            return
        field = self._open[-1]
        if element.name == "instrtext":
            field.instruction = (field.instruction + element.text)[:_INSTRUCTION_START]
        elif mark == "separate" and not field.has_result:
            field.has_result = True
            if field.is_translated and _is_level(field, element, paragraph):
                field.is_paired = True
                self._join(field, element, pieces, "open")
        elif mark == "end":
            self._open.pop()
            if not _is_level(field, element, paragraph):
                return
            if field.is_paired:
                end = pieces[-1]
                assert isinstance(end, WordCode)
                pieces[-1] = replace(end, role="close", key=field.begin)
            else:  # Word works out its result. An index entry has none, and stands for no word.
                is_entry = field.instruction.split()[:1] in (["XE"], ["TC"], ["TA"])
                self._join(field, element, pieces, "mark" if is_entry else "word")

    def _join(self, field: _Field, last: Element, pieces: list[Piece], role: Role) -> None:
        """Make one code of the pieces from the field's `begin` mark to the `last` one."""
        begin = pieces[field.place]
        assert isinstance(begin, WordCode)
        span = (field.begin.start, self._xml.end(last))
        markup = self._xml.slice(*span)
        pieces[field.place :] = [
            WordCode(markup, role, field.begin, span, None, begin.run_format, role == "mark")
        ]


def _is_level(field: _Field, mark: Element, paragraph: Element) -> bool:
    """Whether the XML from a field's beginning to one of its marks can move as a whole."""
    if field.kept_by or field.paragraph is not paragraph:
        return False
    assert field.begin.parent and mark.parent
    return field.begin.parent.parent is mark.parent.parent
