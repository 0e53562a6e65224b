"""Stored JSON files: versioned, checked on loading, and migrated from earlier releases."""

import json
from collections.abc import Callable
from dataclasses import asdict, fields, is_dataclass
from pathlib import Path
from typing import Any, ClassVar, Self, get_args, get_origin

from smt.core.errors import SmtError
from smt.core.output import open_output

Migration = Callable[[dict[str, Any]], dict[str, Any]]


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


class Stored:
    """The base of a dataclass that is kept as a JSON file.

    A missing field takes its default and an unknown one is ignored, so a new field needs only a
    default. A change that older releases must not misread needs a migration, which raises the
    version. `__post_init__` may raise `ValueError` to say that the file is damaged.
    """

    VERSION_KEY: ClassVar[str] = "format"
    MIGRATIONS: ClassVar[tuple[Migration, ...]] = ()  # from version 1 to 2, from 2 to 3, ...

    @classmethod
    def version(cls) -> int:
        return 1 + len(cls.MIGRATIONS)

    def save(self: Any, path: Path) -> None:
        write_json(path, {self.VERSION_KEY: self.version(), **asdict(self)})

    @classmethod
    def load(cls, path: Path) -> Self:
        content = read_json(path)
        version = content.get(cls.VERSION_KEY, 1) if isinstance(content, dict) else None
        if type(version) is not int or version < 1:
            raise damaged(path, "it has no version")
        if version > cls.version():
            raise SmtError(
                f"{path} was written by a newer release of smt (format {version}; this one reads "
                f"up to {cls.version()}). Upgrade smt."
            )
        try:
            for migrate in cls.MIGRATIONS[version - 1 :]:
                content = migrate(content)
            return _checked(content, cls, "it")
        except (TypeError, KeyError) as error:
            raise damaged(path, "a field is missing") from error
        except ValueError as error:
            raise damaged(path, str(error)) from error


def _checked(value: Any, kind: Any, name: str) -> Any:
    """A value from JSON as a `kind`, or else a `ValueError`.

    `kind` is a dataclass, a plain type, or a list or dictionary of a plain type.
    """
    if is_dataclass(kind) and isinstance(value, dict):
        arguments = {}
        for field in fields(kind):
            if field.name in value:
                arguments[field.name] = _checked(value[field.name], field.type, f"'{field.name}'")
        return kind(**arguments)  # type: ignore[operator]
    is_whole_float = kind is float and type(value) is int
    fits = type(value) is (get_origin(kind) or kind) or is_whole_float
    if fits and get_args(kind) and get_args(kind)[-1] is not Any:
        items = value.values() if isinstance(value, dict) else value
        fits = set(map(type, items)) <= {get_args(kind)[-1]}
    if not fits:
        raise ValueError(f"{name} holds the wrong kind of value")
    return value
