"""Decompressing in little RAM, whatever a file's own header claims."""

import bz2
import copy
import io
import lzma
import sys
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import IO, Any

from smt.core.errors import SmtError

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

# A decompressor keeps its latest output in RAM: xz's dictionary, or zstd's window.
_WINDOW_BITS = 27  # 128 MB, which the highest level of either tool stays within
_LZMA_RAM = (1 << _WINDOW_BITS) + (1 << 20)  # bytes for the dictionary and the decoder's own state
MAX_DIRECTORY = 10_000_000  # bytes of a zip's list of files, which takes ten times that in RAM
_READ = 1 << 16  # compressed bytes read at once
_ZIP_ZSTANDARD = 93

_DECOMPRESSORS: dict[str, Callable[[], Any]] = {
    "xz": partial(lzma.LZMADecompressor, memlimit=_LZMA_RAM),
    "bz2": bz2.BZ2Decompressor,
    "zst": partial(
        zstd.ZstdDecompressor, options={zstd.DecompressionParameter.window_log_max: _WINDOW_BITS}
    ),
}


class _Decompressed(io.RawIOBase):
    """The content of xz, bzip2 or zstd streams that follow one another.

    `head` is put before the bytes of `packed`.
    """

    def __init__(self, packed: IO[bytes], compression: str, name: str, head: bytes = b"") -> None:
        self._packed = packed
        self._new_decompressor = _DECOMPRESSORS[compression]
        self._decompressor = self._new_decompressor()
        self._name = name
        self._pending = head

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = b""
        while not data:
            if self._decompressor.eof and not self._begin_next_stream():
                break
            data = self._decompress(len(buffer))
        buffer[: len(data)] = data
        return len(data)

    def _begin_next_stream(self) -> bool:
        """Start on the next stream, after any zeros that pad the last. False if there is none."""
        self._pending = self._decompressor.unused_data.lstrip(b"\0")
        while not self._pending:
            if not (more := self._packed.read(_READ)):
                return False
            self._pending = more.lstrip(b"\0")
        self._decompressor = self._new_decompressor()
        return True

    def _decompress(self, most: int) -> bytes:
        packed = b""
        if self._decompressor.needs_input:
            packed = self._pending or self._packed.read(_READ)
            self._pending = b""
            if not packed:
                raise EOFError
        try:
            return bytes(self._decompressor.decompress(packed, most))
        except (lzma.LZMAError, zstd.ZstdError) as error:
            if "memory" not in str(error).lower():  # only the message tells this from damage
                raise OSError from error
            raise SmtError(
                f"{self._name} is compressed with a window over the limit of "
                f"{1 << _WINDOW_BITS >> 20} MB. Decompress it first."
            ) from error


def decompressed(packed: IO[bytes], compression: str, name: str) -> IO[bytes]:
    """Open a stream whose `compression` is `gz`, `xz`, `bz2` or `zst`."""
    if compression != "gz":
        return io.BufferedReader(_Decompressed(packed, compression, name))
    from xopen import xopen

    return xopen(packed, "rb", threads=0, format="gz")


class _ZipBytes(io.BufferedReader):
    """A zip archive's bytes. `zipfile` takes its whole directory in one read, which is bounded."""

    def __init__(self, path: Path, name: str) -> None:
        super().__init__(io.FileIO(path))
        self._name = name

    def read(self, size: int | None = -1) -> bytes:
        if size and size > MAX_DIRECTORY:
            raise SmtError(
                f"{self._name} is an archive whose list of files is over the limit of "
                f"{MAX_DIRECTORY // 10**6} MB. Unpack the file that you need."
            )
        return super().read(size)


@contextmanager
def open_zip(path: Path, name: str) -> Iterator[zipfile.ZipFile]:
    """Open a zip archive, unless it lists too many files. Read them with `member_blocks`."""
    with _ZipBytes(path, name) as stream, zipfile.ZipFile(stream) as archive:
        yield archive


def member_blocks(
    archive: zipfile.ZipFile, member: zipfile.ZipInfo, name: str, size: int
) -> Iterator[bytes]:
    """Yield a member's content in blocks of `size` bytes, however long it is declared to be."""
    entry = copy.copy(member)
    entry.file_size = sys.maxsize
    if member.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        with archive.open(entry) as stream:
            yield from iter(partial(stream.read, size), b"")
        return
    # `zipfile` puts no bound on what the other methods give at once, so their bytes are read raw.
    entry.compress_type = zipfile.ZIP_STORED
    del entry.CRC
    checksum = 0
    with archive.open(entry) as packed, _member_stream(packed, member, name) as stream:
        for block in iter(partial(stream.read, size), b""):
            checksum = zlib.crc32(block, checksum)
            yield block
    if checksum != member.CRC:
        raise zipfile.BadZipFile


def _member_stream(packed: IO[bytes], member: zipfile.ZipInfo, name: str) -> IO[bytes]:
    if member.compress_type == zipfile.ZIP_BZIP2:
        return decompressed(packed, "bz2", name)
    if member.compress_type == _ZIP_ZSTANDARD:
        return decompressed(packed, "zst", name)
    if member.compress_type != zipfile.ZIP_LZMA:
        raise zipfile.BadZipFile
    # Zip has a version and a length before LZMA's properties. A `.lzma` file has a size after them.
    properties = packed.read(9)[4:]
    has_end_mark = member.flag_bits & 2
    size = b"\xff" * 8 if has_end_mark else member.file_size.to_bytes(8, "little")
    return io.BufferedReader(_Decompressed(packed, "xz", name, properties + size))
