"""HTML. Block tags end a sentence, and inline tags travel with their words.

A slot is a text to translate with its place in the file. A code is markup within that text. A token
is "wanted" if it is to be translated.
"""

import html
import re
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import chain
from typing import Any

from smt.core.segments import InlineCode, Segment
from smt.files.documents import front_matter
from smt.files.documents.html_syntax import (
    PLAIN_HTML,
    SPACE,
    HtmlDialect,
    entity_declarations,
    own_entities,
    unescape,
    unescape_value,
    unquoted,
    value_of,
)
from smt.files.documents.html_templates import TEMPLATE, masked, with_templates
from smt.files.documents.html_tokens import BLOCK, INLINE, Token, tokens
from smt.files.documents.icons import with_icons_first
from smt.files.documents.limits import check_pieces
from smt.files.documents.source import Source
from smt.files.documents.spliced import KINDS, Slot, Spliced, written
from smt.files.formats.detect import declared_encoding
from smt.files.streams import suffix_of

_SPACES = re.compile(f"[{SPACE}]+")
_WORDS = re.compile(r"[^\W\d_]\s++[^\W\d_]")
_QUOTED = 200  # characters of a text that is reported
# Attributes whose values a reader sees or hears.
_SPOKEN = ("label", "description", "placeholder", "roledescription", "valuetext")
_SHOWN = {"title", "alt", "placeholder", "label", *(f"aria-{name}" for name in _SPOKEN)}
_SHOWN_IN = {"th": "abbr", "td": "abbr", "table": "summary"}
_DESCRIPTIONS = re.compile(r"(?:og:|twitter:)?(?:description|title)|keywords", re.IGNORECASE)
_LONE_ROLES = {"img": "word", "var": "word", "": "mark"}  # a comment has no name
_READINGS = ("rt", "rp")  # of ruby, which are shown above their word


def read(source: Source) -> Spliced:
    text = source.read()
    # A browser reads a whole page that names no encoding as Windows-1252.
    is_page = re.search(r"<(?:html|body)\b", text, re.IGNORECASE)
    is_unsaid = is_page and text.isascii() and not (source.file.mark or declared_encoding(text))
    only_ascii = bool(is_unsaid) or not source.is_unicode
    dialect = _dialect(source)
    settings = front_matter.FRONT_MATTER.match(text)
    page = _reported(source, _page_tokens(text, settings.end() if settings else 0, dialect))
    head = front_matter.slots(source, settings) if settings else ()
    return Spliced(text, chain(head, _slots(text, page, only_ascii, True, dialect)), source.encode)


def _page_tokens(text: str, start: int, dialect: HtmlDialect) -> Iterator[Token]:
    """Yield the tokens of a page, which may be a template."""
    for token in tokens(masked(text), start, len(text), dialect):
        if token.role == "text" and token.is_wanted:
            yield from with_templates(text, token)
        else:
            yield token


def _dialect(source: Source) -> HtmlDialect:
    """Whether a page is XHTML, and its own entities. Those that hold a phrase are reported."""
    entities = set()
    for declaration in entity_declarations(source.text):
        entities.add(declaration[1])
        if _WORDS.search(value := unquoted(declaration)):
            warning = f"left as it is: it is the text of the entity &{declaration[1]};"
            source.report(source.lines.at(declaration.start()), value[:_QUOTED], warning)
    is_said = source.text.lstrip().startswith("<?xml") or suffix_of(source.name) == ".xhtml"
    return HtmlDialect(is_said or bool(entities), frozenset(entities))


def _reported(source: Source, page: Iterable[Token]) -> Iterator[Token]:
    """Pass the tokens on, and report those that may hide text."""
    for token in page:
        if token.doubt and token.is_wanted:
            start = source.text[token.start : token.stop][:_QUOTED]
            source.report(source.lines.at(token.start), start, f"left as it is: {token.doubt}")
        yield token


def slots(
    text: str,
    start: int,
    stop: int,
    only_ascii: bool = False,
    attributes: bool = True,
    dialect: HtmlDialect = PLAIN_HTML,
) -> Iterator[Slot]:
    """Yield a slot for each run of text and inline tags, and for each attribute that is shown."""
    return _slots(text, tokens(text, start, stop, dialect), only_ascii, attributes, dialect)


def _slots(
    text: str, page: Iterable[Token], only_ascii: bool, attributes: bool, dialect: HtmlDialect
) -> Iterator[Slot]:
    """As `slots`, given the tokens.

    A link, or an element that HTML does not define, goes on with the sentence that it stands in. If
    there is none, as in a menu, it begins a run of its own.
    """
    write = partial(written, escape=partial(_escape, only_ascii))
    run: list[Token] = []
    is_sentence = False  # the run has words outside the links that it has closed
    around_links: list[bool] = []  # `is_sentence` outside each link that is open
    outer = 0  # the depth at which the untranslated element began
    kind = ""
    for token in page:
        if attributes and token.attributes and token.is_wanted:
            yield from _attribute_slots(text, token, only_ascii, dialect)
        # Within an element that is not translated, even a block tag does not end the run.
        is_inside = run and not (run[-1].is_wanted or token.is_wanted) and token.depth > outer
        is_block = token.name in BLOCK and not is_inside
        is_link = bool(token.name) and token.name not in INLINE and not (is_block or is_inside)
        if is_block or (is_link and token.role == "open" and not is_sentence):
            yield from _run_slot(text, run, dialect, write, kind)
            run = []
            is_sentence = False
        if is_block:
            if token.name != "p" or token.role != "open":  # an item may hold a paragraph
                kind = token.name if token.role == "open" and token.name in KINDS else ""
            around_links.clear()
            continue

        if is_link and token.role == "open":
            around_links.append(is_sentence)
        elif is_link and token.role == "close" and around_links:
            is_sentence = around_links.pop()
        elif token.role == "text" and not is_sentence:
            is_sentence = any(map(str.isalpha, unescape(text[token.start : token.stop])))
        if not is_inside:
            outer = token.depth if token.role == "open" else len(text)
        run.append(token)
        check_pieces(len(run))
    yield from _run_slot(text, run, dialect, write, kind)


def _run_slot(
    text: str, run: list[Token], dialect: HtmlDialect, write: Callable[[Segment], str], kind: str
) -> Iterator[Slot]:
    """Yield the slot of a run of tokens, without the spaces around it, unless those are all."""
    whole = text[run[0].start : run[-1].stop] if run else ""
    if not whole.strip(SPACE):
        return
    start = run[-1].stop - len(whole.lstrip(SPACE))
    stop = run[0].start + len(whole.rstrip(SPACE))
    items: Segment = []
    for first, last, role in _units(run):
        span = (max(first.start, start), min(last.stop, stop))
        spelled = text[slice(*span)]
        if role == "text":
            items += _decoded(spelled, dialect, unescape if first.keeps_spaces else _collapsed)
        elif first.name != "wbr":  # it marks a place in a word that the translation will not have
            items.append(InlineCode(spelled, role, first.name, span))
    yield Slot(start, stop, with_icons_first(items), write, kind=kind)


def _collapsed(text: str) -> str:
    return _SPACES.sub(" ", unescape(text))


def _decoded(text: str, dialect: HtmlDialect, decode: Callable[[str], str]) -> Segment:
    """A text as it is read, with a code for each of the page's own entities."""
    items: Segment = []
    done = 0
    for reference in own_entities(text, dialect):
        items += [decode(text[done : reference.start()]), InlineCode(reference[0], "word")]
        done = reference.end()
    return [*items, decode(text[done:])]


def _units(run: list[Token]) -> Iterator[tuple[Token, Token, Any]]:
    """Yield the first token, the last token and the role of each text and code.

    An element that is not to be translated is one code, which may move only if it is whole.
    """
    number = 0
    while number < len(run):
        first = last = run[number]
        number += 1
        if first.role == "alone":
            yield first, last, "fixed" if first.doubt else _LONE_ROLES.get(first.name, "alone")
            continue
        if first.is_wanted:
            yield first, last, first.role
            continue
        while number < len(run) and not run[number].is_wanted:
            if first.role == "open" and last.role == "close" and last.depth <= first.depth:
                break
            last = run[number]
            number += 1
        is_whole = (first.role, last.role, first.name) == ("open", "close", last.name)
        if not is_whole or first.depth != last.depth:
            yield first, last, "fixed"
        else:
            yield first, last, "mark" if first.name in _READINGS else "word"


def shown_attributes(token: Token) -> Iterator[re.Match[str]]:
    """Yield those of a tag's attributes that hold text for people."""
    attributes = token.attributes
    special = _SHOWN_IN.get(token.name)
    if token.name == "input":
        if value_of(attributes.get("type")).lower() in ("submit", "button", "reset"):
            special = "value"
    elif token.name == "meta":
        subject = value_of(attributes.get("name") or attributes.get("property"))
        if _DESCRIPTIONS.fullmatch(subject):
            special = "content"
    for name, attribute in attributes.items():
        if name in _SHOWN or name == special:
            value = unquoted(attribute)
            if value and "<?" not in value:  # PHP would not run if it were escaped
                yield attribute


def _attribute_slots(
    text: str, token: Token, only_ascii: bool, dialect: HtmlDialect
) -> Iterator[Slot]:
    for attribute in shown_attributes(token):
        spelled = text[slice(*attribute.span(2))]  # the match has its templates masked
        quote = "'" if spelled[0] == "'" else '"'
        value = _value(spelled[1:-1] if spelled[0] == quote else spelled, dialect)
        write = partial(_write_attribute, quote, only_ascii)
        yield Slot(*attribute.span(2), value, write, kind="title")


def _value(text: str, dialect: HtmlDialect) -> Segment:
    """An attribute's value as it is read, with a code for each template's tag."""
    items: Segment = []
    done = 0
    for tag in TEMPLATE.finditer(text):
        items += _decoded(text[done : tag.start()], dialect, unescape_value)
        items.append(InlineCode(tag[0], "fixed" if tag["statement"] else "word"))
        done = tag.end()
    return items + _decoded(text[done:], dialect, unescape_value)


def _write_attribute(quote: str, only_ascii: bool, translation: Segment) -> str:
    def escape(text: str) -> str:
        return _escape(only_ascii, text).replace(quote, html.escape(quote))

    return quote + written(translation, escape) + quote


def _escape(only_ascii: bool, text: str) -> str:
    text = html.escape(text, quote=False)
    return text.encode("ascii", "xmlcharrefreplace").decode() if only_ascii else text
