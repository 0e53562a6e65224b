"""Digests of source code, so that nothing made by other code is taken from a cache."""

import hashlib
import re
import sys
from collections.abc import Collection, Iterable, Iterator
from functools import cache
from importlib.util import resolve_name
from pathlib import Path
from typing import NamedTuple

_IMPORT = re.compile(r"^ *(?:from ([\w.]+) )?import (\([^)]*\)|.*)", re.MULTILINE)
# A module that a string names, for `import_module`. One that goes on with `{` names a whole folder.
_NAMED = re.compile(r'"(smt(?:\.\w+)+)(\.\{)?')
_WEIGHTS = "weights"  # the folder of fitted weights beside a module that reads them


class _Source(NamedTuple):
    digest: bytes
    imports: frozenset[str]


def code_digest(modules: Iterable[str], ignored: Collection[str] = ()) -> str:
    """A digest of some modules, of all that they import however indirectly, and of their weights.

    It follows imports within `smt` and within a module's own package, but none into `ignored`.
    """
    digests: dict[str, bytes] = {}
    waiting = set(modules)
    while waiting:
        name = waiting.pop()
        source = _read(name)
        digests[name] = source.digest
        waiting |= source.imports.difference(digests, ignored)
    return hashlib.sha256(b"".join(digests[name] for name in sorted(digests))).hexdigest()


@cache
def _read(module: str) -> _Source:
    path = _locate(module)
    if not path:  # it was typed at a prompt
        return _Source(b"", frozenset())
    code = path.read_bytes()
    text = code.decode(errors="replace")
    digest = hashlib.sha256(code)
    if f'with_name("{_WEIGHTS}")' in text:
        for file in sorted(path.with_name(_WEIGHTS).glob("*.*")):
            digest.update(file.read_bytes())
    names = _names_in(text, module if path.stem == "__init__" else module.rpartition(".")[0])
    return _Source(digest.digest(), frozenset(filter(_locate, names)))


def _names_in(code: str, package: str) -> Iterator[str]:
    """What code of a package imports from it or from `smt`. Not every name is a module's."""
    packages = "smt", package.partition(".")[0]
    for origin, listed in _IMPORT.findall(code):
        names = re.findall(r"[\w.]+", listed)
        if origin.startswith(".") and package:
            origin = resolve_name(origin, package)
        if not origin:
            yield from (name for name in names if name.partition(".")[0] in packages)
        elif origin.partition(".")[0] in packages:
            yield origin
            path = _locate(origin)
            if not path or path.stem == "__init__":  # a package may give modules
                yield from (f"{origin}.{name}" for name in names)
    for name, is_folder in _NAMED.findall(code):
        yield name
        if is_folder and (path := _locate(name)):
            yield from (f"{name}.{file.stem}" for file in path.parent.glob("[!_]*"))


@cache
def _locate(module: str) -> Path | None:
    """A module's file, found without importing it. Its top package must have been imported."""
    if file := getattr(sys.modules.get(module), "__file__", None):
        return Path(file)
    top, *inner = module.split(".")
    for folder in getattr(sys.modules.get(top), "__path__", ()):
        path = Path(folder, *inner)
        for file in (path.with_suffix(".py"), path / "__init__.py"):
            if file.is_file():
                return file
    return None
