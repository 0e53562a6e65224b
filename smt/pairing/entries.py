"""What comes of pairing a document with its translation."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from smt.files.context import PairInContext
from smt.files.documents.places import NO_LINE
from smt.files.formats.reading import Pair
from smt.pairing.pages import Page

# Why an entry is left out.
NO_TRANSLATION = "no translation found"
NO_SOURCE = "no source found"
DOUBTFUL = "doubtful"
COPIED = "not translated"
MISMATCHED = "the two sides do not match"
UNRELATED = "the files seem unrelated"


class FilePair(NamedTuple):
    """A document and its translation."""

    source: Path
    target: Path
    name: str  # the source's path within its folder


class PairEntry(NamedTuple):
    """Some sentences with their translation. One side is empty if none was found."""

    text: Pair  # without markup, as models and scores take it
    coded: PairInContext  # as the memory takes it; a whole paragraph is a further form
    confidence: float
    source_line: int = NO_LINE
    target_line: int = NO_LINE
    doubt: str = ""  # why it is left out, if it is


class BlockMatch(NamedTuple):
    """The fewest blocks of two pages that hold each other's sentences. One side may have none."""

    source: range
    target: range
    confidence: float


@dataclass
class PairedDocument:
    """The entries of two files, in their order. Files with keys have no pages, matches or beads."""

    files: FilePair
    entries: list[PairEntry] = field(default_factory=list)
    pages: tuple[Page, Page] | None = None
    matches: list[BlockMatch] = field(default_factory=list)
    beads: list[tuple[range, range]] = field(default_factory=list)  # of the pages' sentences
    is_unrelated: bool = False

    def sentences(self) -> Iterator[PairEntry]:
        """The entries that are kept, and can be trained on."""
        return (entry for entry in self.for_memory() if not entry.coded.is_further_form)

    def for_memory(self) -> Iterator[PairEntry]:
        """The entries that are kept. Those of a paragraph's sentences are followed by its own."""
        return (entry for entry in self.entries if not entry.doubt)

    def left_out(self) -> Iterator[PairEntry]:
        return (entry for entry in self.entries if entry.doubt and not entry.coded.is_further_form)
