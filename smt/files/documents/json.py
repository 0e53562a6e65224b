"""JSON, with comments if need be. Every string that is a value is text."""

import json
import re
from collections.abc import Iterator
from functools import partial

from smt.core.segments import Segment, text_of
from smt.files.documents.source import Source
from smt.files.documents.spliced import Slot, Spliced, is_prose
from smt.files.formats.xmlstream import MAX_DEPTH

_STRING = r'"(?:[^"\\]++|\\.)*+"?'
_TOKEN = re.compile(rf"{_STRING}|[][{{}}:,]")
_STRING_OR_COMMENT = re.compile(rf"({_STRING})|//[^\r\n]*|/\*.*?(?:\*/|\Z)|,(?=\s*+[]}}])", re.S)
_SURROGATE = re.compile("[\ud800-\udfff]")
# Browser extensions and FormatJS keep notes for the translator beside each message.
_MESSAGES = {"message", "defaultMessage"}
_NOTES = {"description", "placeholders", "id"}


def read(source: Source) -> Spliced:
    text = source.read()
    plain = _STRING_OR_COMMENT.sub(lambda match: match[1] or " " * len(match[0]), text)
    strings = [*_strings(plain, source)]
    try:
        json.loads(plain, parse_int=str, strict=False)
    except json.JSONDecodeError as error:
        raise source.error(error.pos, f"this is not JSON ({error.msg.lower()})") from None
    escapes = not source.is_unicode or (text.isascii() and "\\u0" in text)
    values = [
        (match, json.loads(match[0], strict=False), tuple(map(_name, path)))
        for match, path in strings
    ]
    messages = {key[:-1] for *_, key in values if _MESSAGES.intersection(key[-1:])}
    slots = (
        Slot(*match.span(), [value], partial(_write, escapes), key)
        for match, value, key in values
        if is_prose(value) and not _SURROGATE.search(value) and not _is_note(key, messages)
    )
    return Spliced(text, slots, source.encode)


def _strings(text: str, source: Source) -> Iterator[tuple[re.Match[str], tuple[str | int, ...]]]:
    """Each value that is a string, with the keys and indices that lead to it."""
    path, is_key = list[str | int](), False
    for match in _TOKEN.finditer(text):
        if (token := match[0]) in "{[":
            path.append('""' if (is_key := token == "{") else 0)
            if len(path) > MAX_DEPTH:
                raise source.error(match.start(), f"it nests deeper than the limit of {MAX_DEPTH}")
        elif token in "}]:":
            path, is_key = path if token == ":" else path[:-1], False
        elif token == "," and path:
            is_key = isinstance(last := path[-1], str)
            path[-1] = last + 1 if isinstance(last, int) else last
        elif is_key:
            path[-1] = token
        else:
            yield match, tuple(path)


def _name(step: str | int) -> str | int:
    if isinstance(step, int):
        return step
    return json.loads(step, strict=False) if "\\" in step else step[1:-1]


def _is_note(key: tuple[str | int, ...], messages: set[tuple[str | int, ...]]) -> bool:
    """Also what stands under `$schema`, or under `@key` in Flutter's files."""
    return any(
        re.fullmatch(r"@@?\w+|\$(?:schema|ref|id|comment)", str(step))
        or (step in _NOTES and key[:depth] in messages and depth)
        for depth, step in enumerate(key)
    )


def _write(escapes: bool, translation: Segment) -> str:
    return json.dumps(text_of(translation), ensure_ascii=escapes)
