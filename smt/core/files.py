"""Writing so that a half-written file or folder is never taken for whole."""

import json
import os
import shutil
import sys
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from smt.core.errors import SmtError

PARTIAL = ".partial-"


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
        os.replace(partial, path)
    finally:
        partial.unlink(missing_ok=True)


@contextmanager
def atomic_folder(path: Path, marker: str) -> Iterator[Path]:
    """Yield a temporary folder that becomes `path` if the block succeeds.

    It replaces only an empty folder or one of its own kind, which holds the file `marker`.
    """
    check_replaceable(path, marker)
    path = path.resolve()
    partial = _partial_name(path)
    partial.mkdir()
    try:
        yield partial
        previous = _previous_name(path)
        if path.exists():
            shutil.rmtree(previous, ignore_errors=True)
            path.rename(previous)
        partial.rename(path)
        shutil.rmtree(previous, ignore_errors=True)
    finally:
        shutil.rmtree(partial, ignore_errors=True)


def check_replaceable(path: Path, marker: str) -> None:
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


def write_json(path: Path, content: Any) -> None:
    with open_output(path) as stream:
        json.dump(content, stream, indent=2, ensure_ascii=False)
        stream.write("\n")


def read_json(path: Path) -> Any:
    try:
        return json.loads(path.read_bytes())
    except (OSError, ValueError, RecursionError) as error:
        raise damaged(path, "it cannot be read as JSON") from error


def damaged(path: Path, cause: str) -> SmtError:
    """The error for a stored file that is not as it was written."""
    state = f"is truncated or damaged: {cause}" if path.exists() else "is missing"
    return SmtError(f"{path} {state}. Copy it again, or train again.")
