"""Tokenized source, target and Pharaoh alignment files, as arrays."""

import logging
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from smt.core.arrays import Array, Ragged
from smt.core.errors import SmtError, UsageError
from smt.corpus.pharaoh import check_links, read_links
from smt.corpus.vocabulary import Vocabulary, encode_lines
from smt.files.textfile import read_lines

log = logging.getLogger(__name__)


class AlignedText(NamedTuple):
    """A tokenized parallel text as word numbers, with its word links and both vocabularies."""

    source: Ragged
    target: Ragged
    alignment: Ragged
    source_words: list[str]
    target_words: list[str]


def read_aligned_text(
    source: Path, target: Path, alignment: Path, folder: Path, encoding: str | None = None
) -> AlignedText:
    """Read three parallel files as arrays, which are stored in `folder`, and check the links."""
    if [str(source), str(target), str(alignment)].count("-") > 1:
        raise UsageError("only one file can come from standard input. Name the others.")
    words = Vocabulary(), Vocabulary()
    files = [
        Ragged.write(folder / "source", encode_lines(read_lines(source, encoding), words[0])),
        Ragged.write(folder / "target", encode_lines(read_lines(target, encoding), words[1])),
        Ragged.write(folder / "links", read_links(alignment), width=2),
    ]
    count = common_length([source, target, alignment], [rows.lengths() for rows in files])
    sources, targets, links = (r if len(r) == count else r.slice(range(count)) for r in files)
    text = AlignedText(sources, targets, links, words[0].words, words[1].words)
    _check_ranges(text, alignment)
    return text


def _check_ranges(text: AlignedText, path: Path) -> None:
    rows = np.flatnonzero(text.alignment.lengths())
    highest = np.maximum.reduceat(text.alignment.values, text.alignment.offsets[rows], axis=0)
    lengths = np.column_stack([text.source.lengths(), text.target.lengths()])
    for row in rows[(highest >= lengths[rows]).any(axis=1)][:1].tolist():
        where = f"{path}, line {row + 1}"
        check_links(text.alignment[row].tolist(), lengths[row, 0], lengths[row, 1], where)


def common_length(names: Sequence[Path | str], sizes: Sequence[Array | list[int]]) -> int:
    """How many lines some parallel files share, given the size of each line: 0 if it is blank.

    A file may be longer than the shortest only by blank lines.
    """
    counts = [len(lines) for lines in sizes]
    count = min(counts)
    for number, lines in enumerate(sizes):
        if len(lines) > count:
            pair = sorted([number, counts.index(count)])
            (first, one), (second, other) = ((names[n], counts[n]) for n in pair)
            lengths = f"{first} has {one:,} lines but {second} has {other:,}"
            if any(lines[count:]):
                raise SmtError(f"{lengths}. Line N of each file must be about the same sentence.")
            log.info("%s: the extra lines are blank, at the end, and are ignored.", lengths)
    return count
