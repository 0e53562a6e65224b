"""YAML. Every value that is a string is text, and keeps its style of quoting where that can be."""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

import yaml

from smt.core.segments import Segment, text_of
from smt.files.documents.source import Source
from smt.files.documents.spliced import Slot, Spliced, is_prose
from smt.files.formats.xmlstream import MAX_DEPTH

_PROPERTIES = re.compile(r"(?:[&!]\S*\s+(?:#[^\r\n]*\s+)*)*")  # an anchor or a tag
_UNPRINTABLE = re.compile("[\0-\x08\x0b-\x1f\x7f-\x9f\u2028\u2029\ufeff\ufffe\uffff]")
# PyYAML refuses Rails' `[:day, :month]`, so those colons pass as a private character.
_SYMBOL_IN_LIST, _COLON = re.compile(r"(?:(?<=[\[,])|(?<=[\[,] )):(?=\w)"), "\U0010fffd"
_STRING = "tag:yaml.org,2002:str"
_RESOLVER = yaml.resolver.Resolver()


@dataclass
class _Collection:
    is_mapping: bool
    is_flow: bool
    nodes: int = 0
    key: object = None

    @property
    def at_key(self) -> bool:
        return self.is_mapping and self.nodes % 2 == 0


def read(source: Source) -> Spliced:
    return Spliced(text := source.read(), slots(source, 0, len(text)), source.encode)


def slots(source: Source, start: int, stop: int) -> Iterator[Slot]:
    """Aliases are not expanded: their text is translated where its anchor stands."""
    text, within = _SYMBOL_IN_LIST.sub(_COLON, source.text[start:stop]), list[_Collection]()
    try:
        for event in yaml.parse(text, yaml.SafeLoader):
            if isinstance(event, yaml.ScalarEvent):
                event.value = event.value.replace(_COLON, ":")
            if isinstance(event, yaml.CollectionStartEvent):
                is_mapping = isinstance(event, yaml.MappingStartEvent)
                within.append(_Collection(is_mapping, bool(event.flow_style)))
                if len(within) > MAX_DEPTH:
                    cause = f"it nests deeper than the limit of {MAX_DEPTH}"
                    raise source.error(start + _span(event)[1], cause)
                continue
            if isinstance(event, yaml.CollectionEndEvent):
                within.pop()
            elif isinstance(event, yaml.ScalarEvent) and within and within[-1].at_key:
                within[-1].key = event.value
            elif isinstance(event, yaml.ScalarEvent) and _is_text(event, within):
                yield _slot(source, start, event, within)
            if within:
                within[-1].nodes += 1
    except yaml.YAMLError as error:
        mark, problem = getattr(error, "problem_mark", None), getattr(error, "problem", None)
        offset = mark.index if mark else getattr(error, "position", 0)
        cause = f"this is not YAML ({problem or 'it has a control character'})"
        raise source.error(start + offset, cause) from None


def _span(event: Any) -> tuple[int, int]:
    return event.start_mark.index, event.end_mark.index


def _is_text(event: yaml.ScalarEvent, within: list[_Collection]) -> bool:
    tag = event.tag or _RESOLVER.resolve(yaml.ScalarNode, event.value, event.implicit)
    is_symbol = not event.style and event.value.startswith(":")  # as Ruby writes them
    is_key = any(each.at_key for each in within)
    return tag in (_STRING, "!") and not (is_symbol or is_key) and is_prose(event.value)


def _slot(source: Source, base: int, event: yaml.ScalarEvent, within: list[_Collection]) -> Slot:
    key = tuple(each.key if each.is_mapping else each.nodes for each in within)
    start, stop = (base + index for index in _span(event))
    if properties := _PROPERTIES.match(source.text, start, stop):
        start = properties.end()
    if event.style not in ("|", ">"):
        is_flow = any(each.is_flow for each in within)
        return Slot(start, stop, [event.value], partial(_write, event.style, is_flow), key)
    # Of a block, only the lines from its first word to its last are replaced.
    header, *_ = re.split(r"[\r\n]", block := source.text[start:stop], maxsplit=1)
    first = len(block) - len(block[len(header) :].lstrip())
    indent = re.split(r"[\r\n]", block[:first])[-1]
    write = partial(_write_block, event.style == ">", source.newline, indent)
    return Slot(start + first, start + len(block.rstrip()), [event.value.strip()], write, key)


def _write(style: str | None, is_flow: bool, translation: Segment) -> str:
    text = text_of(translation)
    if style != '"' and "\n" not in text and not _UNPRINTABLE.search(text):
        if style:
            return "'" + text.replace("'", "''") + "'"
        with suppress(yaml.YAMLError, ValueError, RecursionError):
            if text[:1] not in "[{*&!" and yaml.safe_load(
                f"[{text}]" if is_flow else f"- {text}"
            ) == [text]:
                return text
    quoted = json.dumps(text, ensure_ascii=False)
    return _UNPRINTABLE.sub(lambda match: f"\\u{ord(match[0]):04x}", quoted)


def _write_block(is_folded: bool, newline: str, indent: str, translation: Segment) -> str:
    text = _UNPRINTABLE.sub(" ", text_of(translation))
    if is_folded:  # where one line break would be read as a space
        text = re.sub(r"(?m)^(\S.*\n)(?=\n*\S)", "\\1\n", text)
    first, *others = text.split("\n")
    return newline.join([first, *(line and indent + line for line in others)])
