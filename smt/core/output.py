"""Writing that loses nothing: no input is overwritten, and no half-written file is left."""

import io
import os
import shutil
import stat
import sys
import uuid
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from typing import IO

from smt.core.errors import SmtError, UsageError

PARTIAL = ".partial-"

Paths = Iterable[Path | str | None]  # `-` is a standard stream, and None an option not given


def check_outputs(outputs: Paths, inputs: Paths) -> None:
    """The guard of every command: no output may be an input, hold one, or be another output.

    Files are compared by what they are and not by name, so links and redirections count.
    """
    read = _needed_files(inputs)
    written = set()
    for name in filter(None, outputs):
        is_stream = str(name) == "-"
        shown = "standard output" if is_stream else name
        identity = _identity(name, standard_stream=1)
        if identity and identity in read:
            raise UsageError(
                f"writing {shown} would overwrite {read[identity]}, which is still needed. "
                "Name another output."
            )
        if is_stream and not identity:  # even a terminal or pipe can take only one output
            identity = "-"
        if identity and identity in written:
            raise UsageError(f"{shown} is named twice. Give each output a file of its own.")
        written.add(identity)


def _needed_files(inputs: Paths) -> dict[object, Path | str]:
    """By the identity of each input and of each folder above it, the name of that input."""
    needed: dict[object, Path | str] = {}
    for name in filter(None, inputs):
        identity = _identity(name, standard_stream=0)
        if str(name) == "-":
            needed[identity] = "standard input"
            continue
        needed[identity] = name
        for folder in Path(name).resolve().parents:
            needed.setdefault(_identity(folder, standard_stream=0), name)
    return needed


def _identity(name: Path | str, standard_stream: int) -> object:
    """A value that is equal for all names of one file or folder. None for a device or a pipe.

    `standard_stream` is the file descriptor that `-` stands for: 0 for input, 1 for output.
    """
    try:
        status = os.stat(standard_stream if str(name) == "-" else name)
    except OSError:
        return None if str(name) == "-" else os.path.normcase(os.path.realpath(name))
    is_stored = stat.S_ISREG(status.st_mode) or stat.S_ISDIR(status.st_mode)
    return (status.st_dev, status.st_ino or os.path.realpath(name)) if is_stored else None


def link_or_copy(source: Path | str, target: Path | str) -> None:
    """Hard-link a file, or copy it where that fails.

    A finished file is never changed in place, so two folders can share it.
    """
    try:
        os.link(source, target)
    except OSError:
        shutil.copy2(source, target)


def _partial_name(path: Path) -> Path:
    """A hidden sibling with the same suffix, which decides compression."""
    path.parent.mkdir(parents=True, exist_ok=True)
    return path.with_name(f"{PARTIAL}{uuid.uuid4().hex[:8]}-{path.name}")


@contextmanager
def atomic_file(path: Path) -> Iterator[Path]:
    """Yield a temporary name that becomes `path` if the block succeeds."""
    if path.is_dir():
        raise SmtError(f"{path} is a folder. Name a file to write.")
    if path.exists() and not path.is_file():  # a device or a pipe cannot be replaced
        yield path
        return
    path = path.resolve()
    partial = _partial_name(path)
    try:
        yield partial
        _replace(partial, path)
    finally:
        partial.unlink(missing_ok=True)


def _replace(partial: Path, path: Path) -> None:
    """Move a finished file into its place, or else beside it, so that the work is not lost."""
    try:
        os.replace(partial, path)
    except PermissionError as error:  # Windows locks a file that Word or Excel has open
        names = (path.with_stem(f"{path.stem} ({number})") for number in count(2))
        beside = next(name for name in names if not name.exists())
        os.replace(partial, beside)
        raise SmtError(
            f"{path} is in use or read-only, so the result is in {beside}. Close the program that "
            "has it open, and rename that file."
        ) from error


@contextmanager
def atomic_folder(path: Path, marker: str, stale: Collection[str] = ()) -> Iterator[Path]:
    """Yield a temporary folder that becomes `path` if the block succeeds.

    It replaces only an empty folder or one of its own kind, which holds the file `marker`. What
    the old folder holds and the new one lacks is the user's, and stays, but for `stale` patterns.
    """
    check_replaceable(path, marker)
    path = path.resolve()
    partial = _partial_name(path)
    previous = _previous_name(path)
    partial.mkdir()
    try:
        yield partial
        if (old := surviving_folder(path)).exists():
            _carry_over(old, partial, {file for pattern in stale for file in old.glob(pattern)})
        if path.exists():
            shutil.rmtree(previous, ignore_errors=True)
            try:
                path.rename(previous)
            except PermissionError as error:  # Windows locks a folder whose files are open
                raise SmtError(
                    f"{path} is in use or read-only, and cannot be replaced. Stop any program "
                    "that has it open, such as 'smt serve', and run again."
                ) from error
        partial.rename(path)
        shutil.rmtree(previous, ignore_errors=True)
    finally:
        shutil.rmtree(partial, ignore_errors=True)


def _carry_over(old: Path, new: Path, stale: set[Path]) -> None:
    """Give the new folder what only the old one holds, except for the `stale` files.

    Where one has a file and the other a folder of the same name, the old one becomes `NAME.kept`.
    """
    for entry in old.iterdir():
        twin = new / entry.name
        if twin.exists() and twin.is_dir() != entry.is_dir():
            twin = new / f"{entry.name}.kept"
        if entry in stale or twin.is_file():
            continue
        if entry.is_symlink():
            if not twin.exists():
                twin.symlink_to(entry.readlink())
        elif entry.is_dir():
            twin.mkdir(exist_ok=True)
            _carry_over(entry, twin, stale)
            if any(entry.iterdir()) and not any(twin.iterdir()):  # all of it was stale
                twin.rmdir()
        else:
            link_or_copy(entry, twin)


def check_replaceable(path: Path, marker: str) -> None:
    """Refuse a path that holds anything but a folder of ours, which `marker` identifies."""
    if path.exists() and not (path / marker).is_file() and (path.is_file() or any(path.iterdir())):
        raise SmtError(f"{path} already holds something else. Name a new or empty folder.")


def _previous_name(path: Path) -> Path:
    return path.with_name(f".previous-{path.name}")


def surviving_folder(path: Path) -> Path:
    """`path`, or its last whole version if a kill fell between `atomic_folder`'s two renames."""
    if path.exists() or not _previous_name(path).is_dir():
        return path
    return _previous_name(path)


@contextmanager
def open_output(path: Path | str) -> Iterator[IO[str]]:
    """UTF-8 text to standard output (`-`), or atomically to a file compressed by its suffix."""
    if str(path) == "-":
        yield sys.stdout
        sys.stdout.flush()
        return
    from xopen import xopen

    with (
        atomic_file(Path(path)) as partial,
        xopen(partial, "wt", encoding="utf-8", newline="\n", threads=0) as stream,
    ):
        yield stream


def compressed_for(path: Path | str, content: bytes) -> bytes:
    """The content as a file of this name holds it: compressed, if its suffix says so."""
    compression = Path(path).suffix.removeprefix(".")
    if compression not in ("gz", "xz", "bz2", "zst"):
        return content
    from xopen import xopen

    packed = io.BytesIO()
    with xopen(packed, "wb", threads=0, format=compression) as stream:
        stream.write(content)
    return packed.getvalue()
