"""A user's file, pipe or standard input as blocks of bytes, decompressed by its first bytes."""

import io
import lzma
import re
import zlib
from collections.abc import Iterator
from contextlib import ExitStack
from functools import cache
from pathlib import Path
from typing import Any, cast

from smt.core.errors import SmtError

BLOCK = 1 << 20  # bytes read at once; few calls, and little RAM
# Real text shrinks about fivefold and XML at most fiftyfold. Small files may expand freely.
MAX_EXPANSION = 500
FREE_EXPANSION = 64 << 20  # bytes that any file may unpack to, as so few do no harm
_LARGEST_PIPED = 500_000_000  # bytes of a document that is copied from a pipe

UNPACKING_ERRORS = (zlib.error, lzma.LZMAError, EOFError, OSError, RuntimeError, ValueError)
ZIP = b"PK\x03\x04"
_COMPRESSION = re.compile(
    rb"(?P<gz>\x1f\x8b)|(?P<xz>\xfd7zXZ\0)|(?P<bz2>BZh[1-9](?:1AY&|\x17rE8))|(?P<zst>\(\xb5/\xfd)"
)
_COMPRESSED_SUFFIXES = {".gz", ".xz", ".bz2", ".zst", ".zip"}
_MAGIC_LENGTH = 8  # bytes that suffice to recognize a compression


def name_of(path: Path | str) -> str:
    return "standard input" if str(path) == "-" else str(path)


def suffix_of(path: Path | str) -> str:
    """The suffix in lower case, under that of any compression: `.tmx` for `A.TMX.gz`."""
    name = Path(Path(path).name.lower())
    return (Path(name.stem) if name.suffix in _COMPRESSED_SUFFIXES else name).suffix


def is_pipe(path: Path | str) -> bool:
    """Whether `path` can be read only once: standard input, or anything but a regular file."""
    return str(path) in ("-", "/dev/stdin") or not Path(path).is_file()


def check_exists(path: Path | str) -> None:
    if str(path) == "-":
        return
    if not Path(path).exists():
        raise SmtError(f"{path} does not exist. Check the path.")
    if Path(path).is_dir():
        raise SmtError(f"{path} is a folder. Name a file.")


class _Rewound(io.RawIOBase):
    """A stream with its first bytes put back, since a pipe cannot seek."""

    def __init__(self, head: bytes, rest: Any) -> None:
        self._head = head
        self._rest = rest
        self.consumed = 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = self._head[: len(buffer)] or self._rest.read1(len(buffer))
        self._head = self._head[len(data) :]
        buffer[: len(data)] = data
        self.consumed += len(data)
        return len(data)


@cache
def _input() -> io.BufferedReader:
    """Standard input, opened anew: Python cannot exit while a thread waits on `sys.stdin`.

    On a Windows console, `open` gives UTF-8, where the descriptor itself would give a code page.
    """
    return cast(io.BufferedReader, open(0, "rb", BLOCK, closefd=False))


def first_of_input() -> bytes:
    """What has arrived on standard input, which stays there to be read."""
    return _input().peek()


def copy_pipe(pipe: Path | str, copy: Path) -> Path:
    """Save what a pipe sends as the file `copy`, which can be read more than once."""
    with copy.open("wb") as stream:
        for block in read_blocks(pipe):
            if stream.write(block) and stream.tell() > _LARGEST_PIPED:
                raise SmtError(f"{name_of(pipe)} is over the limit for a document. Split it.")
    return copy


def read_blocks(path: Path | str) -> Iterator[bytes]:
    """Yield the decompressed bytes: full blocks from a file; from a pipe, whatever has arrived."""
    check_exists(path)
    with ExitStack() as stack:
        stream: Any = _input() if str(path) == "-" else stack.enter_context(open(path, "rb"))
        head = stream.read1(BLOCK)
        while len(head) < _MAGIC_LENGTH and b"\n" not in head and (more := stream.read1(BLOCK)):
            head += more
        if compression := compression_of(head):
            yield from _decompress(_Rewound(head, stream), compression, name_of(path))
        elif head.startswith(ZIP) and not is_pipe(path):
            yield from _unzip(Path(path))
        else:
            while head:
                yield head
                head = stream.read1(BLOCK)


def compression_of(head: bytes) -> str | None:
    """`gz`, `xz`, `bz2` or `zst`, if a file's first bytes show one."""
    match = _COMPRESSION.match(head)
    return match.lastgroup if match else None


def blocks_of(stream: Any) -> Iterator[bytes]:
    return iter(lambda: stream.read(BLOCK), b"")


def check_expansion(name: str, packed: int, unpacked: int) -> None:
    """Refuse compressed data that grows too much. Both sizes are in bytes."""
    if unpacked > max(FREE_EXPANSION, MAX_EXPANSION * packed):
        raise SmtError(
            f"{name} expands to over {MAX_EXPANSION} times its size, the limit for compressed "
            "files. If it really is a corpus, decompress it first."
        )


def _truncated(name: object) -> SmtError:
    return SmtError(f"{name} is a truncated or damaged archive. Copy or download it again.")


def _decompress(packed: _Rewound, compression: str, name: str) -> Iterator[bytes]:
    from smt.files.unpacking import decompressed

    unpacked = 0
    try:
        with decompressed(io.BufferedReader(packed), compression, name) as stream:
            for block in blocks_of(stream):
                unpacked += len(block)
                check_expansion(name, packed.consumed, unpacked)
                yield block
    except (SmtError, MemoryError):
        raise
    except Exception as error:  # each codec has error classes of its own
        raise _truncated(name) from error


def _unzip(path: Path) -> Iterator[bytes]:
    """Yield the blocks of the only file in a zip archive."""
    import zipfile

    from smt.files.unpacking import member_blocks, open_zip

    try:
        with open_zip(path, str(path)) as archive:
            members = [
                member
                for member in archive.infolist()
                if not member.is_dir() and not member.filename.startswith("__MACOSX/")
            ]
            if {"[Content_Types].xml", "mimetype"} & set(archive.namelist()):
                raise SmtError(f"{path} is an office document, not text. Save it as UTF-8 text.")
            if len(members) != 1:
                raise SmtError(f"{path} is an archive of {len(members)} files. Unpack it first.")
            packed = path.stat().st_size
            check_expansion(str(path), packed, members[0].file_size)
            unpacked = 0
            for block in member_blocks(archive, members[0], str(path), BLOCK):
                unpacked += len(block)
                check_expansion(str(path), packed, unpacked)
                yield block
    except (zipfile.BadZipFile, *UNPACKING_ERRORS) as error:
        raise _truncated(path) from error
