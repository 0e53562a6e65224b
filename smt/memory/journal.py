"""The journal of what a run has learned: a line of JSON for each pair, only ever appended to."""

import json
import logging
import os
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from filelock import FileLock

from smt.core.errors import SmtError
from smt.files.formats.reading import Pair
from smt.memory.pairs import wording_of

log = logging.getLogger(__name__)

# Some editors take these characters for line breaks.
_LINE_BREAKS = {ord(mark): f"\\u{ord(mark):04x}" for mark in "\x85\u2028\u2029"}  # escaped


class Record(NamedTuple):
    """One line of the journal: a pair to learn, or to forget."""

    source: str
    target: str
    forget: bool = False  # it takes back every earlier record of this pair
    draft: str = ""  # what the translator was given to correct, if that is known

    def encode(self) -> bytes:
        """Its line, without the fields that have their default."""
        fields: dict[str, str | bool] = {"source": self.source, "target": self.target}
        if self.forget:
            fields["forget"] = self.forget
        if self.draft:
            fields["draft"] = self.draft
        text = json.dumps(fields, ensure_ascii=False)
        return f"{text.translate(_LINE_BREAKS)}\n".encode(errors="backslashreplace")


def decode_record(line: bytes | bytearray) -> Record | None:
    """The record on a line of the journal, or None if the line is damaged."""
    with suppress(ValueError, LookupError, TypeError, RecursionError):
        fields = json.loads(line)
        if isinstance(fields["source"], str) and isinstance(fields["target"], str):
            forget = bool(fields.get("forget"))
            draft = str(fields.get("draft", ""))
            return Record(fields["source"], fields["target"], forget, draft)
    return None


def records(
    path: Path, content: bytes | bytearray, start: int = 0
) -> Iterator[tuple[Record, int, int]]:
    """Each record from `start` on, and the bytes that it spans."""
    while start < len(content):
        end = content.find(b"\n", start) + 1 or len(content)
        if record := decode_record(content[start:end]):
            yield record, start, end
        elif content[start:end].strip() and content[end - 1 : end] == b"\n":  # else unfinished
            log.warning(
                "%s, line %d: this is no learned pair, so it is skipped. Mend or delete it.",
                path,
                content.count(b"\n", 0, end),
            )
        start = end


def learned_pairs(path: Path) -> dict[int, Pair]:
    """The pairs that were not forgotten, by their numbers, which count from 1 and never change."""
    pairs: dict[int, Pair] = {}
    numbers: dict[Pair, list[int]] = {}
    count = 0
    for record, *_ in records(path, path.read_bytes() if path.exists() else b""):
        identity = wording_of(record.source), record.target
        if record.forget:
            for number in numbers.pop(identity, ()):
                del pairs[number]
        else:
            count += 1
            pairs[count] = record.source, record.target
            numbers.setdefault(identity, []).append(count)
    return pairs


def standing_pairs(path: Path) -> list[Pair]:
    """The last learned pair of each source."""
    return list({wording_of(pair[0]): pair for pair in learned_pairs(path).values()}.values())


def append(path: Path, new: Sequence[Record]) -> None:
    """Add records. When it returns they are on the disk. If it fails, the journal is as it was."""
    try:
        with FileLock(path.with_name(f".{path.name}.lock")), path.open("a+b", buffering=0) as file:
            size = file.seek(0, os.SEEK_END)
            content = b"".join(record.encode() for record in new)
            last = _unfinished_line(file.fileno(), size)
            if last.startswith((b"{", b"\0")) and not decode_record(last):
                size = file.truncate(size - len(last))  # a kill cut it short
            elif last:
                content = b"\n" + content
            try:
                unwritten = memoryview(content)
                while unwritten:
                    unwritten = unwritten[file.write(unwritten) :]
                os.fsync(file.fileno())
            except OSError:
                file.truncate(size)
                raise
        if not size and os.name == "posix":  # a new file lasts only if its folder does
            folder = os.open(path.parent, os.O_RDONLY)
            with suppress(OSError):
                os.fsync(folder)
            os.close(folder)
    except OSError as error:
        raise SmtError(
            f"{path} cannot be written: {error.strerror}. What it held is safe. "
            "Free some disk space or check the folder's permissions, and try again."
        ) from error


def _unfinished_line(descriptor: int, size: int) -> bytes:
    """What follows a file's last line break. It reads ever more of the end until it finds one."""
    length = 1
    while True:
        os.lseek(descriptor, max(size - length, 0), os.SEEK_SET)
        _, newline, last = os.read(descriptor, length).rpartition(b"\n")
        if newline or length >= size:
            return last
        length *= 16
