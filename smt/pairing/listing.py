"""Telling a user what pairing kept, and what it left out."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby
from pathlib import Path
from typing import Any

from smt.files.documents.places import place_of
from smt.pairing.entries import PairedDocument, PairEntry


def summary(documents: Sequence[PairedDocument]) -> dict[str, Any]:
    """The number of documents and of pairs, and how many were left out for each reason."""
    doubts = Counter(entry.doubt for document in documents for entry in document.left_out())
    return {
        "documents": len(documents),
        "pairs": sum(1 for document in documents for _ in document.sentences()),
        "left_out": dict(sorted(doubts.items())),
    }


def describe(figures: dict[str, Any]) -> str:
    """A `summary` in one line."""
    documents = "1 document" if figures["documents"] == 1 else f"{figures['documents']:,} documents"
    reasons = ", ".join(f"{count:,} ({why})" for why, count in figures["left_out"].items())
    return f"Pairs from {documents}: {figures['pairs']:,}. Left out: {reasons or 'none'}."


def left_out_lines(documents: Sequence[PairedDocument], alone: Sequence[Path]) -> Iterator[str]:
    """A line for each file without a partner, and for each stretch that is left out."""
    for path in alone:
        yield f"{path}: no file of the other language matches it"
    for document in documents:
        entries = (entry for entry in document.entries if not entry.coded.is_further_form)
        for doubt, run in groupby(entries, lambda entry: entry.doubt):
            first, *others = run
            if doubt:
                more = f", and the next {len(others):,}" if others else ""
                yield f"{_place(document, first)}{more}: {doubt}"


def _place(document: PairedDocument, entry: PairEntry) -> str:
    source, target = entry.text
    if source:
        return place_of(str(document.files.source), entry.source_line, source)
    return place_of(str(document.files.target), entry.target_line, target)


def bead_lines(document: PairedDocument, by_lines: bool) -> Iterator[str]:
    """Each bead as `[0, 1]:[0]`. With `by_lines` those count lines, and a blank one is in none."""
    for bead in document.beads:
        sides = []
        for page, numbers in zip(document.pages or (), bead, strict=True):
            sides.append([page.blocks[n].line - 1 if by_lines else n for n in numbers])
        yield f"{sides[0]}:{sides[1]}"
