"""YAML. Every value that is a string is text, and keeps its style of quoting where that can be."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import yaml

from smt.core.segments import Segment, text_of
from smt.files.documents.settings import is_setting
from smt.files.documents.source import Source
from smt.files.documents.spliced import Slot, Spliced, is_prose
from smt.files.formats import syntaxes
from smt.files.formats.xmlstream import MAX_DEPTH

_PROPERTIES = re.compile(r"(?:[&!]\S*\s+(?:#[^\r\n]*\s+)*)*")  # an anchor or a tag
_UNPRINTABLE = re.compile("[\0-\x08\x0b-\x1f\x7f-\x9f\u2028\u2029\ufeff\ufffe\uffff]")
# PyYAML refuses Rails' `[:day, :month]`, so those colons pass as a private character.
_SYMBOL_IN_LIST = re.compile(r"(?:(?<=[\[,])|(?<=[\[,] )):(?=\w)")
_COLON = "\U0010fffd"
_STRING = "tag:yaml.org,2002:str"
_RESOLVER = yaml.resolver.Resolver()
# YAML 1.1 reads these as truth values, and YAML 1.2 as words. Capitalized, they are labels.
_LABELS = {"Yes", "No", "On", "Off"}
_SWITCHES = {"yes", "no", "on", "off"}
_KEPT_SWITCH = "left as it is, since YAML 1.1 reads it as a truth value; quote it if it is a word"
_NUMBER = re.compile(r"[-+]?\d+(?:\.\d*)?[eE][-+]?\d+|0o[0-7]+")  # only to YAML 1.2


@dataclass
class _Collection:
    """A mapping or a list that the parser has entered and not yet left."""

    is_mapping: bool
    is_flow: bool  # written with brackets, not by indentation
    nodes: int = 0  # read so far; in a mapping, keys and values take turns
    key: object = None  # the latest

    @property
    def at_key(self) -> bool:
        return self.is_mapping and self.nodes % 2 == 0


def read(source: Source) -> Spliced:
    text = source.read()
    document = Spliced(text, slots(source, 0, len(text), reports=True), source.encode)
    document.syntaxes = syntaxes.of_json(document.sources, is_icu=False)
    return document


def slots(source: Source, start: int, stop: int, reports: bool = False) -> Iterator[Slot]:
    """Yield a slot (a text and its place) for each value that is text, in a stretch of the file.

    Aliases are not expanded: their text is translated where its anchor stands. With `reports`,
    a value that may or may not be a word is put on the list to check.
    """
    text = _SYMBOL_IN_LIST.sub(_COLON, source.text[start:stop])
    within: list[_Collection] = []  # the outermost first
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
                slot = _slot(source, start, event, within)
                if not _is_switch(event):
                    yield slot
                elif reports:
                    source.report(source.lines.at(slot.start), event.value, _KEPT_SWITCH)
            if within:
                within[-1].nodes += 1
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        problem = getattr(error, "problem", None)
        offset = mark.index if mark else getattr(error, "position", 0)
        cause = f"this is not YAML ({problem or 'it has a control character'})"
        raise source.error(start + offset, cause) from None


def _span(event: Any) -> tuple[int, int]:
    return event.start_mark.index, event.end_mark.index


def _key(within: list[_Collection]) -> tuple[object, ...]:
    """The keys and indices that lead to the current value."""
    return tuple(
        collection.key if collection.is_mapping else collection.nodes for collection in within
    )


def _is_text(event: yaml.ScalarEvent, within: list[_Collection]) -> bool:
    """Whether a scalar may be a string for people, and no number, symbol or part of a key."""
    if any(collection.at_key for collection in within) or is_setting(_key(within), event.value):
        return False
    if _is_bare(event):
        if event.value.lower() in _SWITCHES:
            return True
        if event.value.startswith(":") or _NUMBER.fullmatch(event.value):  # `:day` is Ruby's
            return False
    tag = event.tag or _RESOLVER.resolve(yaml.ScalarNode, event.value, event.implicit)
    return tag in (_STRING, "!") and is_prose(event.value)


def _is_bare(event: yaml.ScalarEvent) -> bool:
    return not event.style and not event.tag


def _is_switch(event: yaml.ScalarEvent) -> bool:
    """Whether a scalar such as `yes` or `OFF` is likelier a truth value than a word."""
    return _is_bare(event) and event.value.lower() in _SWITCHES and event.value not in _LABELS


def _slot(source: Source, base: int, event: yaml.ScalarEvent, within: list[_Collection]) -> Slot:
    key = _key(within)
    start, stop = (base + index for index in _span(event))
    if properties := _PROPERTIES.match(source.text, start, stop):
        start = properties.end()
    if event.style not in ("|", ">"):
        is_flow = any(collection.is_flow for collection in within)
        return Slot(start, stop, [event.value], partial(_write, event.style, is_flow), key)
    # Of a block, only the lines from its first word to its last are replaced.
    block = source.text[start:stop]
    header = re.split(r"[\r\n]", block, maxsplit=1)[0]
    first = len(block) - len(block[len(header) :].lstrip())
    indent = re.split(r"[\r\n]", block[:first])[-1]
    write = partial(_write_block, event.style == ">", source.newline, indent)
    return Slot(start + first, start + len(block.rstrip()), [event.value.strip()], write, key)


def _write(style: str | None, is_flow: bool, translation: Segment) -> str:
    """Spell a scalar in its source's style, or in double quotes, which can hold anything."""
    text = text_of(translation)
    if style != '"' and "\n" not in text and not _UNPRINTABLE.search(text):
        if style:
            return "'" + text.replace("'", "''") + "'"
        if _needs_no_quotes(text, is_flow):
            return text
    quoted = json.dumps(text, ensure_ascii=False)
    return _UNPRINTABLE.sub(lambda match: f"\\u{ord(match[0]):04x}", quoted)


def _needs_no_quotes(text: str, is_flow: bool) -> bool:
    """Whether a text is read back as itself when it stands bare in a list."""
    if text[:1] in "[{*&!":
        return False
    try:
        return bool(yaml.safe_load(f"[{text}]" if is_flow else f"- {text}") == [text])
    except (yaml.YAMLError, ValueError, RecursionError):
        return False


def _write_block(is_folded: bool, newline: str, indent: str, translation: Segment) -> str:
    """Spell the lines of a `|` or `>` block, whose first indent is already in the file."""
    text = _UNPRINTABLE.sub(" ", text_of(translation))
    if is_folded:  # where one line break would be read as a space
        text = re.sub(r"(?m)^(\S.*\n)(?=\n*\S)", "\\1\n", text)
    first, *others = text.split("\n")
    return newline.join([first, *(line and indent + line for line in others)])
