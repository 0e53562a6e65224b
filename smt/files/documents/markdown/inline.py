"""Cutting a Markdown paragraph into text and codes.

A code is a piece of markup, with one of the roles in `core.segments`.
"""

import re
from collections import defaultdict, deque
from collections.abc import Iterator
from dataclasses import replace
from operator import attrgetter
from typing import Any, NamedTuple

from markdown_it import MarkdownIt

from smt.core.segments import InlineCode, Role, Segment
from smt.files.documents.markdown.dialects import Dialect
from smt.files.documents.markdown.embedded import RawTag, Scanner
from smt.files.documents.markdown.inline_rules import MarkupSpan, ParagraphMarkup, RuleMatch
from smt.files.documents.spliced import joined

_BETWEEN_ELEMENTS = re.compile(r"(?<=>)\n\s*<[A-Z]")  # components, each on its own line


class InlinePiece(NamedTuple):
    """A stretch of a paragraph's content, and the text or the code that it stands for.

    A code's key is its kind, such as `link`, `emoji`, `**`, or `<b` for a tag.
    """

    start: int
    stop: int
    item: str | InlineCode
    warning: str = ""


class Inline:
    """Reads the content of a page's paragraphs, headings and cells.

    `environment` holds the page's link definitions, its `dialect` and its `scanner`.
    """

    def __init__(self, parser: MarkdownIt, environment: dict[str, Any]) -> None:
        self._parser = parser
        self._environment = environment
        self.dialect: Dialect = environment["dialect"]
        self._has_annotations = "annotate" in environment["scanner"].text

    def pieces(self, content: str, keeps_lines: bool = False) -> list[InlinePiece]:
        """Cut content into pieces that cover it. A wrapped line is joined, unless `keeps_lines`."""
        markup = self._markup(content)
        if not markup:
            return [InlinePiece(0, len(content), content)]
        if "<" in content:
            markup = _whole_elements(content, markup)
        pieces = []
        done = 0
        for piece in markup:
            if done < piece.start:
                pieces.append(InlinePiece(done, piece.start, content[done : piece.start]))
            pieces.append(piece)
            done = piece.stop
        if done < len(content):
            pieces.append(InlinePiece(done, len(content), content[done:]))
        if "{" in content:
            pieces = _with_attributes(pieces)
        return _with_fixed_layout(content, pieces, keeps_lines)

    def segment(self, content: str) -> Segment:
        return joined([piece.item for piece in self.pieces(content)])

    def _markup(self, content: str) -> list[InlinePiece]:
        """The pieces that are not plain text, in their order."""
        scanner = Scanner(content, self._environment["scanner"])
        record = ParagraphMarkup(scanner, self.dialect, self._has_annotations)
        if not record.markup_start.search(content):
            return []
        self._parser.inline.parse(content, self._parser, self._environment | {"record": record}, [])
        pieces = [_code(content, span) for span in record.markup + record.paired_marks()]
        for match in record.matches:
            pieces.extend(_pieces(content, match))
            if match.rule == "image":  # the parser reads a caption apart
                base = match.start + len("![")
                for piece in self._markup(content[base : match.label_end]):
                    pieces.append(piece._replace(start=base + piece.start, stop=base + piece.stop))
        return sorted(pieces, key=lambda piece: piece.start)

    def read_translation(self, content: str, codes: list[InlineCode]) -> Segment:
        """Cut a stored translation into texts and codes. `codes` are those of its source.

        A translator may add emphasis and code, and links if the source has any markup. Other markup
        is text, since the pair may not have been meant as Markdown.
        """
        segment = _with_source_tags(self.segment(content), codes)
        added = {item.markup for item in segment if isinstance(item, InlineCode)}
        added -= {code.markup for code in codes}
        if not codes and not all(markup.startswith(("*", "_", "`")) for markup in added):
            return [content]
        items: Segment = []
        for item in segment:
            if isinstance(item, InlineCode) and item.markup in added and item.markup[0] in "<{":
                items.append(item.markup)
            else:
                items.append(item)
        return joined(items)


def _with_source_tags(translation: Segment, codes: list[InlineCode]) -> Segment:
    """Put the source's own HTML tags for those of a translation, whose attributes may differ.

    The text of an attribute is translated apart. Equal tags match first, and the others in order.
    """
    items = list(translation)
    unused = [code for code in codes if tag_of(code)]
    places = [place for place, item in enumerate(items) if tag_of(item)]
    for identity in (attrgetter("markup"), attrgetter("key", "role")):
        waiting: dict[object, deque[InlineCode]] = defaultdict(deque)
        for code in unused:
            waiting[identity(code)].append(code)
        unmatched = []
        for place in places:
            if same := waiting[identity(items[place])]:
                items[place] = same.popleft()
            else:
                unmatched.append(place)
        places = unmatched
        unused = [code for same in waiting.values() for code in same]
    return items


def kind_of(item: str | InlineCode) -> str:
    """The kind of a code. It is empty for text."""
    return "" if isinstance(item, str) else str(item.key)


def tag_of(item: str | InlineCode) -> RawTag | None:
    if isinstance(item, InlineCode) and kind_of(item).startswith("<"):
        return RawTag(item.markup, kind_of(item)[1:])
    return None


def _code(content: str, span: MarkupSpan) -> InlinePiece:
    code = InlineCode(content[span.start : span.stop], span.role, span.kind)
    return InlinePiece(span.start, span.stop, code, span.warning)


def _pieces(content: str, match: RuleMatch) -> Iterator[InlinePiece]:
    """Yield the codes, or the text, that one match of CommonMark's rules stands for."""
    rule, start, stop, tokens, _ = match
    kind = tokens[-1].type if tokens else ""
    if rule == "emphasis":
        yield from _emphasis_pieces(content, match)
    elif kind in ("softbreak", "hardbreak"):
        while rule == "newline" and content.endswith(" ", 0, start):  # these belong to the break
            start -= 1
        if kind == "hardbreak":
            yield _code(content, MarkupSpan(start, stop, "fixed", "break"))
        else:
            yield InlinePiece(start, stop, " ")
    elif rule in ("escape", "entity"):
        yield InlinePiece(start, stop, tokens[-1].content)
    elif rule in ("link", "image"):
        yield from _link_pieces(content, match)
    elif tokens:
        yield _code(
            content, MarkupSpan(start, stop, "mark" if rule == "html_inline" else "word", rule)
        )


def _emphasis_pieces(content: str, match: RuleMatch) -> Iterator[InlinePiece]:
    """The codes in a run of `*` or `_`, of which the parser makes one token each."""
    for number, token in enumerate(reversed(match.tokens), 1):
        start = match.stop - number
        if token.type == "strong_open":  # its token is the second of the two marks
            start -= 1
        if token.nesting:
            role: Role = "open" if token.nesting > 0 else "close"
            yield _code(content, MarkupSpan(start, start + len(token.markup), role, token.markup))


def _link_pieces(content: str, match: RuleMatch) -> Iterator[InlinePiece]:
    """The pair of codes around the text of a link or an image."""
    rule, start, stop, _, label_end = match
    label_start = start + len("![" if rule == "image" else "[")
    closing = content[label_end:stop]
    if closing in ("]", "][]"):  # its text was also the name of its definition
        name = " ".join(content[label_start:label_end].split())
        if re.fullmatch(r"\$[A-Za-z]+", name):  # a variable, which would make a formula if doubled
            yield _code(content, MarkupSpan(start, stop, "word", "reference"))
            return
        closing = f"][{name}]"
    yield _code(content, MarkupSpan(start, label_start, "open", rule))
    yield InlinePiece(label_end, stop, InlineCode(closing, "close", rule))


def _whole_elements(content: str, pieces: list[InlinePiece]) -> list[InlinePiece]:
    """Make one code of each element that is not translated, such as `<kbd>Esc</kbd>`."""
    merged: list[InlinePiece] = []
    opened = defaultdict(list)  # by name: each open tag, with its piece's number and start
    for piece in pieces:
        tag = tag_of(piece.item)
        if tag and not tag.closes and not tag.is_empty:
            opened[tag.name].append((tag, len(merged), piece.start))
        elif tag and tag.closes and opened[tag.name]:
            opening, number, start = opened[tag.name].pop()
            if opening.is_untranslated and number < len(merged) and merged[number].start == start:
                del merged[number:]
                role: Role = "fixed" if opening.role == "fixed" else "word"
                piece = _code(content, MarkupSpan(start, piece.stop, role, "element"))
        merged.append(piece)
    return merged


def _with_attributes(pieces: list[InlinePiece]) -> list[InlinePiece]:
    """Join each attribute list to the code that it touches, as in `[text](address){ .button }`."""
    merged: list[InlinePiece] = []
    for piece in pieces:
        before = merged[-1].item if merged else ""
        is_list = kind_of(piece.item) == "attributes"
        is_joined = is_list and isinstance(before, InlineCode) and before.role in ("close", "word")
        if is_joined and isinstance(before, InlineCode) and isinstance(piece.item, InlineCode):
            code = replace(before, markup=before.markup + piece.item.markup)
            merged[-1] = merged[-1]._replace(stop=piece.stop, item=code)
        else:
            merged.append(piece)
    return merged


def _with_fixed_layout(
    content: str, pieces: list[InlinePiece], keeps_lines: bool
) -> list[InlinePiece]:
    """Fix what only means something in its place: some line breaks, and some codes at an edge."""
    for number in (0, -1):
        item = pieces[number].item
        is_layout = kind_of(item) in ("emoji", "attributes", "comment")
        if is_layout and isinstance(item, InlineCode):
            pieces[number] = pieces[number]._replace(item=replace(item, role="fixed"))
    for number, (start, stop, item, _) in enumerate(pieces):
        if item == " " and "\n" in content[start:stop]:
            beside = (piece.item for piece in pieces[max(number - 1, 0) : number + 2])
            is_at_fixed = any(
                isinstance(code, InlineCode) and code.role == "fixed" for code in beside
            )
            if keeps_lines or is_at_fixed or _BETWEEN_ELEMENTS.match(content, start):
                pieces[number] = _code(content, MarkupSpan(start, stop, "fixed", "break"))
    return pieces
