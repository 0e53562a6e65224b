"""HTML. Block tags end a sentence, and inline tags travel with their words.

A slot is a text to translate with its place in the file. A code is markup within that text. A token
is "wanted" if it is to be translated.
"""

import html
import re
from collections.abc import Iterator
from functools import partial
from typing import Any

from smt.core.segments import InlineCode, Segment, text_of
from smt.files.documents.html_tokens import INLINE, Token, tokens, unescape, value_of
from smt.files.documents.source import Source
from smt.files.documents.spliced import Slot, Spliced, written
from smt.files.formats.detect import declared_encoding

_SPACES = re.compile(r"[ \t\r\n\f]+")
# Attributes whose values a reader sees or hears.
_SHOWN = ("title", "alt", "placeholder", "aria-label", "label")
_LONE_ROLES = {"img": "word", "": "mark"}  # a comment has no name
_DESCRIPTIONS = re.compile(r"(?:og:|twitter:)?(?:description|title)", re.IGNORECASE)


def read(source: Source) -> Spliced:
    text = source.read()
    # A browser reads a whole page that names no encoding as Windows-1252.
    is_page = re.search(r"<(?:html|body)\b", text, re.IGNORECASE)
    is_unsaid = is_page and text.isascii() and not (source.file.mark or declared_encoding(text))
    only_ascii = bool(is_unsaid) or not source.is_unicode
    return Spliced(text, slots(text, 0, len(text), only_ascii), source.encode)


def slots(
    text: str, start: int, stop: int, only_ascii: bool = False, attributes: bool = True
) -> Iterator[Slot]:
    """Yield a slot for each run of text and inline tags, and for each attribute that is shown."""
    run: list[Token] = []
    is_sentence = False  # the run has words outside its links, and so is no menu
    in_link = False
    outer = 0  # the depth at which the untranslated element began
    for token in tokens(text, start, stop):
        if attributes and token.is_wanted:
            yield from _attribute_slots(token, only_ascii)
        # Within an element that is not translated, even a block tag does not end the run.
        is_inside = run and not (run[-1].is_wanted or token.is_wanted) and token.depth > outer
        is_inline = not token.name or token.name in INLINE or is_inside
        if token.name == "a" and token.role != "alone":
            in_link = token.role == "open"
        if not is_inline or (token.name == "a" and in_link and not is_sentence):
            yield from _run_slot(text, run, only_ascii)
            run = []
            is_sentence = False
        if is_inline:
            if not is_inside:
                outer = token.depth if token.role == "open" else len(text)
            run.append(token)
            if token.role == "text" and not in_link:
                is_sentence |= any(map(str.isalpha, unescape(text[token.start : token.stop])))
    yield from _run_slot(text, run, only_ascii)


def _run_slot(text: str, run: list[Token], only_ascii: bool) -> Iterator[Slot]:
    """Yield the slot of a run of tokens, without the spaces around it."""
    if not run:
        return
    whole = text[run[0].start : run[-1].stop]
    start = run[-1].stop - len(whole.lstrip(" \t\r\n\f"))
    stop = run[0].start + len(whole.rstrip(" \t\r\n\f"))
    items: Segment = []
    for first, last, role in _units(run):
        span = (max(first.start, start), min(last.stop, stop))
        if role == "text":
            items.append(_SPACES.sub(" ", unescape(text[slice(*span)])))
        elif first.name != "wbr":  # it marks a place in a word that the translation will not have
            items.append(InlineCode(text[slice(*span)], role, first.name, span))
    yield Slot(start, stop, items, partial(written, escape=partial(_escape, only_ascii)))


def _units(run: list[Token]) -> Iterator[tuple[Token, Token, Any]]:
    """Yield the first token, the last token and the role of each text and code.

    An element that is not to be translated is one code, which may move only if it is whole.
    """
    number = 0
    while number < len(run):
        first = last = run[number]
        number += 1
        if first.role == "alone":
            yield first, last, _LONE_ROLES.get(first.name, "alone")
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
        yield first, last, "word" if is_whole and first.depth == last.depth else "fixed"


def _attribute_slots(token: Token, only_ascii: bool) -> Iterator[Slot]:
    """Yield a slot for each of a tag's attributes that holds text for people."""
    attributes = token.attributes
    names = list(_SHOWN)
    if token.name == "input":
        if value_of(attributes.get("type")).lower() in ("submit", "button", "reset"):
            names.append("value")
    elif token.name == "meta":
        subject = value_of(attributes.get("name") or attributes.get("property"))
        if _DESCRIPTIONS.fullmatch(subject):
            names.append("content")
    for attribute in filter(None, map(attributes.get, names)):
        if value := value_of(attribute):
            quote = "'" if attribute[2][0] == "'" else '"'
            yield Slot(*attribute.span(2), [value], partial(_write_attribute, quote, only_ascii))


def _write_attribute(quote: str, only_ascii: bool, translation: Segment) -> str:
    value = _escape(only_ascii, text_of(translation)).replace(quote, html.escape(quote))
    return quote + value + quote


def _escape(only_ascii: bool, text: str) -> str:
    text = html.escape(text, quote=False)
    return text.encode("ascii", "xmlcharrefreplace").decode() if only_ascii else text
