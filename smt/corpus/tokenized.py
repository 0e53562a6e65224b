"""Text that is already tokenized, and Pharaoh alignment lines, as integer arrays."""

import re
from collections.abc import Iterable, Iterator
from itertools import islice

from smt.core.arrays import Array, Ragged
from smt.core.errors import SmtError
from smt.corpus.vocabulary import Vocabulary

_PIECE_LINES = 10_000
_LINK = re.compile(r"([0-9]{1,9})-([0-9]{1,9})")


def split_tokens(line: str) -> list[str]:
    """Only ASCII space and tab separate, so that the user's word indices hold."""
    return [token for token in line.replace("\t", " ").split(" ") if token]


def encode_lines(lines: Iterable[str], vocabulary: Vocabulary) -> Iterator[Ragged]:
    """Pieces of a corpus, for `Ragged.write`. New words join the vocabulary."""
    lines = iter(lines)
    while piece := list(islice(lines, _PIECE_LINES)):
        yield Ragged.from_rows([*map(vocabulary.add, split_tokens(line))] for line in piece)


def parse_links(line: str, where: str) -> list[tuple[int, int]]:
    """One Pharaoh line as sorted, distinct (source, target) links. `where` is its file and line."""
    links = set()
    for token in line.split():
        if not (match := _LINK.fullmatch(token)):
            raise SmtError(
                f"{where}: '{token[:40]}' is not a link. Write source-target from 0, as in 0-0 2-1."
            )
        links.add((int(match[1]), int(match[2])))
    return sorted(links)


def check_links(
    links: list[tuple[int, int]], source_length: int, target_length: int, where: str
) -> None:
    for source, target in links:
        if source >= source_length or target >= target_length:
            raise SmtError(
                f"{where}: link {source}-{target} lies outside a pair of {source_length} and "
                f"{target_length} words. Links count from 0, source first, on the same tokens."
            )


def format_links(links: Array) -> str:
    return " ".join(f"{source}-{target}" for source, target in links.tolist())
