"""The settings at the top of a site's page: YAML between lines of ---, or TOML between +++."""

import json
import re
import tomllib
from collections.abc import Iterator

from smt.core.segments import Segment, text_of
from smt.files.documents import yaml
from smt.files.documents.source import Source
from smt.files.documents.spliced import Slot, is_prose

FRONT_MATTER = re.compile(
    r"(---|\+\+\+)[ \t]*[\r\n]++(\s*+(?:#|\[\w|[\w\"'.-]+\s*[:=]).*?[\r\n])\1", re.DOTALL
)
# Jekyll's themes name a page's `parent` by its title, so the two must change alike.
_SHOWN_KEY = re.compile(
    r"(?:sub|link|menu|nav_)?title|description|summary|abstract|excerpt|(?:grand_)?parent"
    r"|(?:sidebar|pagination)_label|hero\.(?:text|tagline|actions\.text)"
    r"|features\.(?:title|details|linkText)",
    re.IGNORECASE,
)
_TOML_STRINGS = (
    r'"""(?:[^"\\]|\\.|"(?!""))*+"{3,5}',
    r"'''(?:[^']|'(?!''))*+'{3,5}",
    r'"(?:[^"\\\n]|\\.)*+"',
    r"'[^'\n]*+'",
)
_TOML_PAIR = rf"(?P<key>[\w.-]++) *+= *+(?P<value>{'|'.join(_TOML_STRINGS)})"
_TOML_ENTRY = re.compile(rf"(?<=[\r\n])[ \t]*+(?:(?P<table>\[)|{_TOML_PAIR})", re.DOTALL)


def slots(source: Source, front_matter: re.Match[str]) -> Iterator[Slot]:
    """Yield a slot for each setting that a reader sees."""
    read = yaml.slots if front_matter[1] == "---" else _toml_slots
    for slot in read(source, *front_matter.span(2)):
        if _SHOWN_KEY.fullmatch(".".join(step for step in slot.key if isinstance(step, str))):
            yield slot


def _toml_slots(source: Source, start: int, stop: int) -> Iterator[Slot]:
    """Yield the strings that stand before the first table."""
    for entry in _TOML_ENTRY.finditer(source.text, start, stop):
        if entry["table"]:
            return
        try:
            value = tomllib.loads(f"value = {entry['value']}")["value"]
        except tomllib.TOMLDecodeError:
            raise source.error(entry.start("value"), "this is not a string of TOML") from None
        if is_prose(value):
            yield Slot(*entry.span("value"), [value], _write_toml, (entry["key"],))


def _write_toml(translation: Segment) -> str:
    # JSON's escapes are TOML's too, which also wants one for DEL.
    return json.dumps(text_of(translation), ensure_ascii=False).replace("\x7f", r"\u007f")
