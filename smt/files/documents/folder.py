"""The files of a folder, and which of them hold text for people."""

import os
from collections.abc import Callable, Iterator
from fnmatch import fnmatch
from pathlib import Path

from smt.core.errors import SmtError
from smt.core.segments import Segment, text_of
from smt.files.documents.registry import FORMATS, format_of, named_format
from smt.files.streams import suffix_of

# What other tools keep for themselves. It is no part of a site, and is often huge.
_LEFT_OUT = {".git", ".hg", ".svn", ".venv", "node_modules", "__pycache__"}
# Files of a format that we translate, which a tool reads as its settings.
_SETTINGS = [
    "*config.json",
    "*config.*.json",
    "*config.y*ml",
    "*-lock.*",
    "package.json",
    "composer.json",
    "manifest.json",
    "mkdocs*.y*ml",
    "hugo.*",
    "pubspec.yaml",
    "*compose.y*ml",
    "gradle*.properties",
    "application*.properties",
    "requirements*.txt",
    "robots.txt",
    "cmakelists.txt",
]
_TOLD_BY_CONTENT = (".xml", ".ts")  # Android's and Qt's files share these with program code
PAGES = ("markdown", "html")  # the formats that make a folder a site
# Messages have a space or a capital, but for a few such as `and`. Settings often have neither.
_SHARE_OF_MESSAGES = 0.75


def files_in(folder: Path, is_skipped: Callable[[Path], bool] = lambda _: False) -> Iterator[Path]:
    """Each file's path within a folder, in a fixed order, but for the subfolders to be skipped.

    Links to folders are followed, unless they lead back up. A subfolder that cannot be listed comes
    as a file, so that whoever reads it learns why.
    """

    def walk(parent: Path, above: set[Path]) -> Iterator[Path]:
        for path in sorted(parent.iterdir()):
            if path.name in _LEFT_OUT:
                continue
            if not path.is_dir() or not os.access(path, os.R_OK | os.X_OK):
                yield path.relative_to(folder)
            elif path.resolve() not in above and not is_skipped(path):
                yield from walk(path, above | {path.resolve()})

    return walk(folder, {folder.resolve(), *folder.resolve().parents})


def format_in_folder(folder: Path, file: Path) -> str | None:
    """The format that a file's suffix gives it. None if it is hidden, or is no document."""
    if any(part.startswith((".", "~$")) for part in file.parts):  # Office's locks begin with ~$
        return None
    if suffix_of(file) not in _TOLD_BY_CONTENT:
        return named_format(file)
    try:
        kind = format_of(folder / file)
    except (SmtError, OSError):
        return None
    return None if kind == "text" else kind


def is_named_as_settings(file: Path) -> bool:
    return any(fnmatch(file.name.lower(), pattern) for pattern in _SETTINGS)


def reads_like_settings(kind: str, segments: list[Segment]) -> bool:
    """Whether a file with keys has too many values like `object` or `dark` to be messages."""
    if not FORMATS[kind].has_keys:
        return False
    texts = [text_of(segment).strip() for segment in segments]
    messages = sum(" " in text or not text.isascii() or text[:1].isupper() for text in texts)
    return messages < _SHARE_OF_MESSAGES * len(texts)
