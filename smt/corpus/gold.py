"""Links that are sure or possible, as Pharaoh lines or as the rows of NAACL 2003 and key files."""

import logging
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain
from pathlib import Path

from smt.core.arrays import Array
from smt.core.errors import SmtError, UsageError, check_choice
from smt.corpus.pharaoh import check_links, marked_links
from smt.files.textfile import read_lines

log = logging.getLogger(__name__)

ORDERS = ["source-target", "target-source"]
# Sentence and two positions; NAACL 2003 may add S or P, and a confidence.
_ROW = re.compile(r"([0-9]{1,9}) ([0-9]{1,9}) ([0-9]{1,9})(?: ([SPsp]))?(?: [01]?\.[0-9]+| 1)?")

Link = tuple[int, int]


@dataclass
class Links:
    """The word links of one sentence pair."""

    sure: set[Link] = field(default_factory=set)
    possible: set[Link] = field(default_factory=set)  # with the sure ones


@dataclass
class Alignments:
    """A file's word links, by sentence pair. Links are (source, target), and all counts from 0."""

    name: str
    links: defaultdict[int, Links]
    sentences: range
    by_line: bool  # whether it has a line for each sentence pair, and so a known length

    def linked(self) -> dict[int, Links]:
        return {pair: links for pair, links in self.links.items() if links.possible}

    def check_fit(self, source_lengths: Array, target_lengths: Array) -> None:
        """Raise an error unless the links fit the first pairs of a text with these lengths."""
        for pair, links in sorted(self.linked().items()):
            where = f"{self.name}, {'line' if self.by_line else 'sentence'} {pair + 1}"
            if pair >= len(source_lengths):
                raise SmtError(
                    f"{where}: the text has only {len(source_lengths):,} pairs. Put the gold's "
                    "pairs first in it."
                )
            check_links(sorted(links.possible), source_lengths[pair], target_lengths[pair], where)


def read_alignments(
    path: Path,
    role: str,
    base: int | None = None,
    order: str | None = None,
    encoding: str | None = None,
    limit: int | None = None,
) -> Alignments:
    """Read the `gold` or `predicted` file, keeping the links of the first `limit` pairs.

    Unless `base` says otherwise, Pharaoh lines count positions from 0, and rows from 1.
    """
    if order:
        check_choice("order", order, ORDERS)
    by_line, lines = _detect_layout(" ".join(line.split()) for line in read_lines(path, encoding))
    if not by_line and order is None:
        raise UsageError(
            f"{path} has 'sentence i j' rows, which do not say whose position is first. "
            f"Add --{role}-order source-target or --{role}-order target-source."
        )
    if base is None:
        base = 0 if by_line else 1
    order = order or ORDERS[0]
    layout = "Pharaoh lines" if by_line else "'sentence i j' rows"
    log.info(f"Reading {path} as {layout}, {order}, with positions from {base}.")

    links: defaultdict[int, Links] = defaultdict(Links)
    start = 10**9  # the file covers the pairs from `start` to `end`
    end = 0
    for number, text in enumerate(lines, 1):
        where = f"{path}, line {number}"
        if by_line:
            start = 0
            end = number
            rows = [(number, *link) for link in marked_links(text, where, gold=True)]
        else:
            rows = [_row(text, where)] if text else []
        for sentence, i, j, sure in rows:
            start = min(start, sentence - 1)
            end = max(end, sentence)
            if min(i, j) < base:
                if by_line:
                    raise SmtError(f"{where}: it has a position 0. Use --{role}-base 0.")
                continue  # in a row counted from 1, position 0 is NULL
            if limit is None or sentence <= limit:
                link = (i - base, j - base) if order == ORDERS[0] else (j - base, i - base)
                links[sentence - 1].possible.add(link)
                if sure:
                    links[sentence - 1].sure.add(link)
    return Alignments(str(path), links, range(min(start, end), end), by_line)


def _detect_layout(lines: Iterator[str]) -> tuple[bool, Iterator[str]]:
    """Whether these are Pharaoh lines, by the first that is not blank, and all the lines again."""
    peeked = []
    for line in lines:
        peeked.append(line)
        if line:
            break
    has_rows = peeked and _ROW.fullmatch(peeked[-1])
    return not has_rows, chain(peeked, lines)


def _row(text: str, where: str) -> tuple[int, int, int, bool]:
    """The sentence, two positions, and whether the link is sure."""
    match = _ROW.fullmatch(text)
    if not match or int(match[1]) == 0:
        raise SmtError(
            f"{where}: '{text[:40]}' is not a link. Write the sentence's number from 1, two "
            "positions, and optionally S or P."
        )
    return int(match[1]), int(match[2]), int(match[3]), match[4] not in ("P", "p")
