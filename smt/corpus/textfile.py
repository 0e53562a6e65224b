"""The one place where a user's text file becomes lines."""

import sys
from collections.abc import Iterator
from pathlib import Path

from xopen import xopen

from smt.core.errors import SmtError


def read_lines(
    path: Path | str, encoding: str | None = None, language: str | None = None
) -> Iterator[str]:
    """Stream the lines of a file, or of standard input for `-`, without their line ends."""
    if str(path) != "-" and not Path(path).exists():
        raise SmtError(f"{path} does not exist. Check the path.")
    with sys.stdin.buffer if str(path) == "-" else xopen(path, "rb", threads=0) as stream:
        for line in stream:
            yield line.decode(encoding or "utf-8").rstrip("\r\n")
