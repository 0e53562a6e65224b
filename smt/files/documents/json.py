"""JSON, with comments if need be. Every string that is a value is text.

A slot is a text to translate with its place in the file.
"""

import json
import re
from collections.abc import Iterator
from functools import partial

from smt.core.segments import Segment, text_of
from smt.files.documents.limits import Allowance
from smt.files.documents.settings import is_setting
from smt.files.documents.source import Source
from smt.files.documents.spliced import Slot, Spliced, is_prose
from smt.files.formats import syntaxes
from smt.files.formats.xmlstream import MAX_DEPTH
from smt.files.streams import suffix_of

_STRING = r'"(?:[^"\\]++|\\.)*+"?'
_TOKEN = re.compile(rf"{_STRING}|[][{{}}:,]")
_STRING_OR_COMMENT = re.compile(rf"({_STRING})|//[^\r\n]*|/\*.*?(?:\*/|\Z)", re.S)
_STRING_OR_LAST_COMMA = re.compile(rf"({_STRING})|,(?=\s*+[]}}])", re.S)
_SURROGATE = re.compile("[\ud800-\udfff]")
# Browser extensions and FormatJS keep notes for the translator beside each message.
_MESSAGES = {"message", "defaultMessage"}
_NOTES = {"description", "placeholders", "id"}


def read(source: Source) -> Spliced:
    """Make a slot of each string value that is prose, and no note for the translator."""
    text = source.read()
    plain = _blanked(_STRING_OR_LAST_COMMA, _blanked(_STRING_OR_COMMENT, text))
    allowance = Allowance()
    strings = []
    for match, path in _strings(plain, source):
        allowance.spend([match[0]], path)
        strings.append((match, path))
    try:
        json.loads(plain, parse_int=str, strict=False)
    except json.JSONDecodeError as error:
        raise source.error(error.pos, f"this is not JSON ({error.msg.lower()})") from None
    escapes = not source.is_unicode or (text.isascii() and "\\u0" in text)
    values = []
    messages = set()  # the keys of the objects that hold a message
    for match, path in strings:
        value = json.loads(match[0], strict=False)
        key = tuple(map(_name, path))
        values.append((match, value, key))
        if key and key[-1] in _MESSAGES:
            messages.add(key[:-1])
    slots = []
    for match, value, key in values:
        is_text = is_prose(value) and not _SURROGATE.search(value)
        if is_text and not _is_note(key, messages) and not is_setting(key, value):
            slots.append(Slot(*match.span(), [value], partial(_write, escapes), key))
    document = Spliced(text, slots, source.encode)
    is_icu = suffix_of(source.name) == ".arb" or '"@@locale"' in text or '"defaultMessage"' in text
    document.syntaxes = syntaxes.of_json(document.sources, is_icu)
    return document


def _blanked(pattern: re.Pattern[str], text: str) -> str:
    """Turn what `pattern` finds outside strings into spaces, so that every place stays the same."""
    return pattern.sub(lambda match: match[1] or " " * len(match[0]), text)


def _strings(text: str, source: Source) -> Iterator[tuple[re.Match[str], tuple[str | int, ...]]]:
    """Each value that is a string, with the keys and indices that lead to it."""
    path: list[str | int] = []  # for each open object its latest key, and for a list its index
    is_key = False  # whether the next string is a key
    for match in _TOKEN.finditer(text):
        token = match[0]
        if token in "{[":
            is_key = token == "{"
            path.append('""' if is_key else 0)
            if len(path) > MAX_DEPTH:
                raise source.error(match.start(), f"it nests deeper than the limit of {MAX_DEPTH}")
        elif token in "}]":
            path = path[:-1]
            is_key = False
        elif token == ":":
            is_key = False
        elif token == "," and path:
            last = path[-1]
            is_key = isinstance(last, str)
            if isinstance(last, int):
                path[-1] = last + 1
        elif is_key:
            path[-1] = token
        else:
            yield match, tuple(path)


def _name(step: str | int) -> str | int:
    """A step of a path, with a key's quotes and escapes removed."""
    if isinstance(step, int):
        return step
    return json.loads(step, strict=False) if "\\" in step else step[1:-1]


def _is_note(key: tuple[str | int, ...], messages: set[tuple[str | int, ...]]) -> bool:
    """Whether a value is a note beside a message, or stands under `$schema` or Flutter's `@key`."""
    return any(
        re.fullmatch(r"@@?\w+|\$(?:schema|ref|id|comment)", str(step))
        or (step in _NOTES and key[:depth] in messages and depth)
        for depth, step in enumerate(key)
    )


def _write(escapes: bool, translation: Segment) -> str:
    return json.dumps(text_of(translation), ensure_ascii=escapes)
