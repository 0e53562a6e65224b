"""How HTML is spelt: tags, comments, raw text and references (HTML Standard, section 13.2.5).

The parsers that build trees give no offsets in the text, and Python's own takes quadratic time
on broken pages. Each pattern here matches once it has begun, even if the markup is never closed,
so time is linear.
"""

import html
import re
from collections.abc import Iterator
from html.entities import html5
from typing import NamedTuple

SPACE = " \t\r\n\f"
_FLAGS = re.DOTALL | re.IGNORECASE | re.ASCII

_KEY = rf"[^{SPACE}/>][^{SPACE}/>=]*+"
_EQUALS = rf"[{SPACE}]*+=[{SPACE}]*+"
_VALUE = rf"""(?:"[^"]*+"?|'[^']*+'?|[^{SPACE}>]*+)"""
_ATTRIBUTE = re.compile(rf"({_KEY})(?:{_EQUALS}({_VALUE}))?")
_TAG = (
    rf"</?(?P<name>[a-z][^{SPACE}/>]*+)(?:[{SPACE}/]*+{_KEY}(?:{_EQUALS}{_VALUE})?)*+"
    rf"(?P<tail>[{SPACE}/]*+)>?"
)
_COMMENT = r"<!--(?:-?>|.*?(?:--!?>|\Z))"
_QUOTED = r""""[^"]*+"?|'[^']*+'?"""
_DECLARATIONS = rf"<!DOCTYPE[^\[>]*+\[(?P<declarations>(?:{_COMMENT}|{_QUOTED}|[^\]])*+)[^>]*+>?"
_BOGUS_COMMENT = r"<(?:[!?]|/(?=.))[^>]*+>?"
# A browser would end it at the first `>`, but the server runs it before a browser sees the page.
_PHP = r"<\?(?:php|=).*?(?:\?>|\Z)"
_CDATA = r"<!\[CDATA\[(?P<cdata>.*?)(?:\]\]>|\Z)"

PHP = re.compile(_PHP, _FLAGS)
CDATA = re.compile(_CDATA, re.DOTALL)  # only XML has it, as do SVG and MathML within a page
MARKUP = re.compile(f"{_TAG}|{_COMMENT}|{_PHP}|{_DECLARATIONS}|{_BOGUS_COMMENT}", _FLAGS)

# Elements that hold no tags, whatever their text looks like.
_RAW_TEXT_ENDS = {
    name: re.compile(rf"</{name}(?=[{SPACE}/>])", _FLAGS)
    for name in ("script", "style", "textarea", "title", "xmp", "iframe", "noembed", "noframes")
}
RAW_TEXT = frozenset([*_RAW_TEXT_ENDS, "plaintext"])
_SCRIPT_SIGN = re.compile(rf"<!(?=--)|-->|</?script(?=[{SPACE}/>])", _FLAGS)

_PROLOG = re.compile(rf"(?:\s|<\?[^>]*+>|{_COMMENT})*+{_DECLARATIONS}", _FLAGS)
_ENTITY_DECLARATION = re.compile(rf"<!ENTITY\s++([^\s%<]++)\s++({_QUOTED})?")
_ENTITY = re.compile(r"&([^\W\d][\w.:-]*+);")
_NUMERIC_REFERENCE = re.compile(r"""["'](?:&#\w+;)+["']""")
_BARE_NAME = re.compile(r"&(?=([a-zA-Z][a-zA-Z0-9]*+)(.?))", re.DOTALL)
_LEADING_ZEROS = re.compile("(?<=&#)0+(?=[0-9])")
_HUGE_NUMBER = re.compile("&#[0-9]{100,};?")

Attributes = dict[str, re.Match[str]]  # by name; the second group is the value as it is written


class HtmlDialect(NamedTuple):
    """What is known of a text of HTML before it is read."""

    is_xml: bool = False  # XHTML, in which `<script/>` is a whole element
    entities: frozenset[str] = frozenset()  # those that it declares
    keeps_spaces: bool = False  # its line breaks may count, as they do in WordPress


PLAIN_HTML = HtmlDialect()


def attributes_of(tag: re.Match[str]) -> Attributes:
    """The attributes of a tag that `MARKUP` found. Of two with one name, the first counts."""
    attributes: Attributes = {}
    for attribute in _ATTRIBUTE.finditer(tag.string, tag.end("name"), tag.start("tail")):
        attributes.setdefault(attribute[1].lower(), attribute)
    return attributes


def raw_text_end(text: str, name: str, start: int, stop: int) -> int:
    """Where the text of an element of `RAW_TEXT` ends: at its end tag, or else at `stop`."""
    if name == "script":
        return _script_end(text, start, stop)
    end_tag = _RAW_TEXT_ENDS[name].search(text, start, stop) if name != "plaintext" else None
    return end_tag.start() if end_tag else stop


def _script_end(text: str, start: int, stop: int) -> int:
    """Where a script ends. Within `<!-- -->`, it may write a whole `<script></script>` itself."""
    in_comment = False
    in_inner_script = False
    for sign in _SCRIPT_SIGN.finditer(text, start, stop):
        if sign[0] == "<!":
            in_comment = True
        elif sign[0] == "-->":
            in_comment = False
            in_inner_script = False
        elif not sign[0].startswith("</"):
            in_inner_script = in_comment
        elif in_inner_script:
            in_inner_script = False
        else:
            return sign.start()
    return stop


def entity_declarations(text: str) -> Iterator[re.Match[str]]:
    """Yield the doctype's entities, each as its name and its quoted value, but for single signs."""
    if prolog := _PROLOG.match(text):
        for declaration in _ENTITY_DECLARATION.finditer(text, *prolog.span("declarations")):
            is_sign = _NUMERIC_REFERENCE.fullmatch(declaration[2] or "")
            if not (is_sign and f"{declaration[1]};" in html5):
                yield declaration


def own_entities(text: str, dialect: HtmlDialect) -> Iterator[re.Match[str]]:
    """Yield the references to entities that HTML does not define, such as `&product;`."""
    if dialect.is_xml:
        for reference in _ENTITY.finditer(text):
            if reference[1] in dialect.entities or f"{reference[1]};" not in html5:
                yield reference


def unescape(text: str) -> str:
    if "&#" in text:  # Python refuses to convert huge numbers
        text = _HUGE_NUMBER.sub("\ufffd", _LEADING_ZEROS.sub("", text))
    return html.unescape(text)


def unescape_value(text: str) -> str:
    """As `unescape`, for an attribute, where `?a=1&copy=2` has no `©`."""

    def ampersand(match: re.Match[str]) -> str:
        name, following = match.groups()
        is_whole = following == ";" and f"{name};" in html5
        return "&" if is_whole or (name in html5 and following != "=") else "&amp;"

    return unescape(_BARE_NAME.sub(ampersand, text))


def unquoted(attribute: re.Match[str] | None) -> str:
    """The value of an attribute as it is written, but for its quotes. Empty if there is none."""
    written = (attribute and attribute[2]) or ""
    return written[1:-1] if written.startswith(('"', "'")) else written


def value_of(attribute: re.Match[str] | None) -> str:
    return unescape_value(unquoted(attribute)) if attribute else ""
