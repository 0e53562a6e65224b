"""Plain lines, for where a whole file is at hand."""

import re
from collections.abc import Iterator

from smt.core.segments import text_of
from smt.files.documents.source import Source
from smt.files.documents.spliced import Slot, Spliced


def read(source: Source) -> Spliced:
    text = source.read()
    return Spliced(text, slots(text), source.encode)


def slots(text: str) -> Iterator[Slot]:
    """A slot (a text and its place in the file) for each line that is not empty."""
    return (Slot(*line.span(), [line[0]], text_of) for line in re.finditer(r"[^\r\n]+", text))
