"""HTML that a segment holds as text, as the XLIFF files of content management systems do."""

import html
import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

from smt.core.segments import InlineCode, Segment, text_of
from smt.files.documents.html import shown_attributes, slots
from smt.files.documents.html_syntax import MARKUP, HtmlDialect, value_of
from smt.files.documents.html_tokens import BLOCK, VOID, tokens

_DIALECT = HtmlDialect(keeps_spaces=True)
_CODE = "\0"  # stands in for a code that the segment had already; XML cannot hold it
_REFERENCE = r"&#?\w+;"
# The signs of HTML where the file says that it has some, and those that need no saying.
_LIKELY = re.compile(rf"</[a-z]|<(?:{'|'.join(sorted(VOID))})[\s/>]|{_REFERENCE}", re.I)
_CERTAIN = re.compile(rf"</(?:{'|'.join(sorted(BLOCK))})>", re.I)
_LETTER = re.compile(r"[^\W\d_]")
_ESCAPED_SIGN = re.compile("&(?:amp|lt|gt);")
_BARE_SIGN = re.compile(r"[<>]|&(?!#?\w+;)")
_READ_AS_MARKUP = re.compile(r"<(?=[a-zA-Z/!?]|\Z)|&(?=[#\w]|\Z)")


class EmbeddedHtml(NamedTuple):
    """A segment whose text was HTML, with that HTML's markup as codes."""

    segment: Segment
    escape: Callable[[str], str]  # spells a translation's text as HTML
    left: list[tuple[str, str]]  # each text that stays within a code, and why


def read_embedded(
    segment: Segment, is_declared: bool, spell: Callable[[str], str]
) -> EmbeddedHtml | None:
    """Read a segment's text as HTML, or return None if it is none.

    It `is_declared` if its file says that it has HTML. `spell` gives markup as the file writes it.
    """
    if not _is_html(text_of(segment), is_declared):
        return None
    text = "".join(item if isinstance(item, str) else _CODE for item in segment)
    codes = (item for item in segment if isinstance(item, InlineCode))
    items: Segment = []
    for item in _items(text):
        if isinstance(item, InlineCode):
            items.append(_with_inner_codes(item, codes, spell))
            continue
        first, *others = item.split(_CODE)
        items.append(first)
        for part in others:
            items += [next(codes), part]

    # A writer that left `Tom & Jerry` as it is may show `&amp;` as it is, too.
    is_lax = _BARE_SIGN.search(MARKUP.sub("", text)) and not _ESCAPED_SIGN.search(text)
    escape = _escape_where_needed if is_lax else _escape
    left = [(part.replace(_CODE, ""), reason) for part, reason in _left_in_codes(text)]
    return EmbeddedHtml([item for item in items if item], escape, left)


def _is_html(text: str, is_declared: bool) -> bool:
    if "<" not in text and "&" not in text:
        return False
    has_comment = "-->" in text.partition("<!--")[2]
    return has_comment or bool((_LIKELY if is_declared else _CERTAIN).search(text))


def _left_in_codes(text: str) -> Iterator[tuple[str, str]]:
    for token in tokens(text, 0, len(text)):
        if not token.is_wanted:
            continue
        if token.doubt:
            yield text[token.start : token.stop], token.doubt
        for attribute in shown_attributes(token):
            if _LETTER.search(value := value_of(attribute)):
                yield value, "it is an attribute of HTML within a segment"


def _items(text: str) -> Iterator[str | InlineCode]:
    """Yield the texts and codes of HTML. What stands between its sentences is a fixed code."""
    done = 0
    for slot in slots(text, 0, len(text), attributes=False, dialect=_DIALECT):
        if done < slot.start:
            yield InlineCode(text[done : slot.start], "fixed")
        yield from slot.segment
        done = slot.stop
    if done < len(text):
        yield InlineCode(text[done:], "fixed")


def _with_inner_codes(
    code: InlineCode, codes: Iterator[InlineCode], spell: Callable[[str], str]
) -> InlineCode:
    """A code of the HTML as its file spells it, with the next `codes` where it holds any."""
    first, *others = map(spell, code.markup.split(_CODE))
    parts = [first]
    role = code.role
    for part in others:
        inner = next(codes)
        parts += [inner.markup, part]
        if inner.role not in ("word", "mark", "alone"):  # it must not pass its partner
            role = "fixed"
    return replace(code, markup="".join(parts), role=role, span=None)


def _escape(text: str) -> str:
    return html.escape(text, quote=False)


def _escape_where_needed(text: str) -> str:
    return _READ_AS_MARKUP.sub(lambda sign: _escape(sign[0]), text)
