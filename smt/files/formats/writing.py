"""Writing a corpus as TMX or TSV, from which the same pairs are read back."""

import re
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

from smt.core.errors import UsageError
from smt.core.output import open_output
from smt.files.context import PairInContext
from smt.files.formats import exported_tmx, exported_tsv
from smt.files.language_names import primary_code

_NAME = re.compile(r"\.(?P<format>(?i:tmx|tsv))(?:\.(?:gz|xz|bz2|zst))?\Z")
_SURROGATE = re.compile("[\ud800-\udfff]")  # half a character, which UTF-8 cannot hold
_LONGEST_CODE = 3  # letters of a language's code; what is longer is its name


class Unit(NamedTuple):
    """A pair to write, with notes for people, such as its confidence. They are not read back."""

    pair: PairInContext
    notes: Mapping[str, str]


def check_corpus_suffix(path: Path | str) -> None:
    """Refuse a name that `write_corpus` would refuse, before any work is done."""
    _format_of(path)


def write_corpus(
    path: Path | str,
    units: Iterable[Unit],
    source_language: str | None,
    target_language: str | None,
) -> int:
    """Write the units that have no empty side, and return their number.

    The suffix chooses the format and any compression, and `-` is TSV on standard output. A table
    has a column for each note of the first unit. The file appears only once it is whole.
    """
    spell = exported_tmx.spell if _format_of(path) == "tmx" else exported_tsv.spell
    count = 0

    def nonempty_units() -> Iterator[Unit]:
        nonlocal count
        for unit in units:
            if unit.pair.source.strip() and unit.pair.target.strip():
                count += 1
                yield unit

    with open_output(path) as stream:
        for text in spell(nonempty_units(), _tag(source_language), _tag(target_language)):
            stream.write(_SURROGATE.sub("\ufffd", text))
    return count


def _format_of(path: Path | str) -> str:
    if str(path) == "-":
        return "tsv"
    if match := _NAME.search(str(path)):
        return match["format"].lower()
    raise UsageError(
        f"the suffix of {path} names no format that a corpus is written in. "
        "End the name in .tmx or .tsv, and add .gz, .xz, .bz2 or .zst to compress it."
    )


def _tag(language: str | None) -> str | None:
    """A language as other tools expect it: `pt-BR` for `pt_BR`, and `fr` for `French`."""
    subtags = re.findall(r"[^\W_]+", language or "")
    if subtags and len(subtags[0]) > _LONGEST_CODE:
        subtags[0] = primary_code(subtags[0])
    return "-".join(subtags) or None
