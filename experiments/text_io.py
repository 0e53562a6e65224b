"""Reading a corpus's lines and printing a table, for the scripts of every folder."""

import lzma
from collections.abc import Iterable, Sequence
from itertools import islice
from pathlib import Path

from xopen import xopen


def read(path: Path, limit: int | None = None) -> list[str]:
    """The first `limit` lines of a plain or compressed file, without their line ends."""
    with xopen(path, "rb", threads=0) as stream:
        return [line.decode().rstrip("\r\n") for line in islice(stream, limit)]


def read_verbatim(path: Path) -> list[str]:
    """The lines of a plain or xz file, with any carriage returns left in.

    A last line that lacks its line feed is dropped.
    """
    content = path.read_bytes()
    if path.suffix == ".xz":
        content = lzma.decompress(content)
    return content.decode().split("\n")[:-1]


def print_table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print a table in Markdown, and an empty line."""
    rule = ["---"] * len(headings)
    for row in (headings, rule, *rows):
        print("|", " | ".join(map(str, row)), "|")
    print()
