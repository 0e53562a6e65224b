"""From YAML, a mapping or `--set` to a checked config, with errors that name the line."""

from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any, get_args

import yaml
from pydantic import BaseModel, ValidationError

from smt.core.errors import UsageError, suggest
from smt.files.textfile import read_text
from smt.pipeline.config import PRESETS, Config, Typed

Key = tuple[str, ...]

_MOST_VALUES = 100_000  # aliases could otherwise expand without bound


def load_config(
    source: str | PathLike[str] | Mapping[str, Any], settings: Iterable[str] = ()
) -> Config:
    """Read a config, apply the `settings` and its preset, and check it.

    `settings` are `key.path=value`. Paths in a mapping are relative to the current folder.
    """
    places: dict[Key, str] = {}  # where each key was written, for errors to name
    if isinstance(source, Mapping):
        folder = Path.cwd()
        name = "run"
        places[()] = "the config"
        content = _copy(source)
    else:
        path = Path(source)
        folder = path.absolute().parent
        name = path.stem
        places[()] = str(path)
        content = _YamlReader(str(path), places).read(read_text(path), ())
        if not isinstance(content, dict):
            raise UsageError(f"{path} holds no keys. Start from configs/all-keys.yaml.")
    for setting in settings:
        _apply(setting, content, places)
    content.setdefault("out", f"runs/{name}")
    _fill_from_preset(content)
    try:
        return Config.model_validate(content, context={"folder": folder})
    except ValidationError as error:
        # A misspelt key also leaves its right spelling missing, so it goes first.
        first = min(error.errors(), key=lambda fault: fault["type"] != "extra_forbidden")
        raise UsageError(_describe(first, content, places)) from None


def _fill_from_preset(content: dict[str, Any]) -> None:
    """Add the preset's keys where the user has set none. The schema reports what is malformed."""
    preset = str(content.get("preset", "default")).lower()
    for section, defaults in PRESETS.get(preset, {}).items():
        given = content.get(section, {})
        if isinstance(given, dict):
            content[section] = defaults | given


def _copy(value: Any) -> Any:
    """A deep copy in plain dicts and lists, without the keys that are None."""
    if isinstance(value, Mapping):
        return {key: _copy(inner) for key, inner in value.items() if inner is not None}
    return [*map(_copy, value)] if isinstance(value, list | tuple) else value


class _YamlReader:
    """Reads YAML into dicts and lists, and notes in `places` where each key stands.

    It leaves every scalar a string for the schema to convert, so that `no` can be Norwegian.
    """

    def __init__(self, name: str, places: dict[Key, str], typed: bool = False) -> None:
        self._name = name
        self._places = places
        self._typed = typed  # whether the text comes from the command line
        self._values = 0

    def _place(self, mark: Any) -> str:
        return self._name if self._typed or not mark else f"{self._name}, line {mark.line + 1}"

    def read(self, text: str, key: Key) -> Any:
        try:
            node = yaml.compose(text, yaml.SafeLoader)
            return node and self._convert(node, key)
        except yaml.YAMLError as error:
            place = self._place(getattr(error, "problem_mark", None))
            problem = getattr(error, "problem", None) or str(error).splitlines()[0]
            raise UsageError(
                f"{place}: this is not YAML ({problem}). Write 'key: value', indent with spaces, "
                "and put odd values in single quotes."
            ) from None
        except RecursionError:
            raise UsageError(f"{self._name} nests without end. Write its keys out.") from None

    def _convert(self, node: yaml.Node, key: Key) -> Any:
        self._values += 1
        if self._values > _MOST_VALUES:
            raise UsageError(f"{self._name} has over {_MOST_VALUES:,} values. Is it a config?")
        if isinstance(node, yaml.ScalarNode):
            if node.tag.endswith(":null"):
                return None
            return Typed(node.value) if self._typed else node.value
        if isinstance(node, yaml.SequenceNode):
            for number, item in enumerate(node.value):
                self._places[*key, str(number)] = self._place(item.start_mark)
            return [self._convert(item, (*key, str(n))) for n, item in enumerate(node.value)]
        return self._convert_mapping(node, key)

    def _convert_mapping(self, node: yaml.Node, key: Key) -> dict[str, Any]:
        mapping: dict[str, Any] = {}
        for name, value in node.value:
            inner = (*key, str(name.value))
            self._places[inner] = self._place(name.start_mark)
            if inner[-1] in mapping:
                raise UsageError(
                    f"{self._places[inner]}: '{'.'.join(inner)}' is set twice. Keep one."
                )
            mapping[inner[-1]] = self._convert(value, inner)
        # YAML's key `<<` merges in another mapping.
        merged = mapping.pop("<<") if isinstance(mapping.get("<<"), dict) else {}
        return {name: value for name, value in (merged | mapping).items() if value is not None}


def _apply(setting: str, content: Any, places: dict[Key, str]) -> None:
    """Carry out one `--set key.path=value`. An empty or null value removes the key."""
    name, equals, text = setting.partition("=")
    if not equals:
        raise UsageError(f"--set {setting} has no value. Write --set key.path=value.")
    key = tuple(name.strip().split("."))
    for depth, part in enumerate(key[:-1], 1):
        places.setdefault(key[:depth], f"--set {name}")
        if isinstance(content, list) and part.isdecimal() and int(part) < len(content):
            content = content[int(part)]
        elif isinstance(content, dict):
            if key[:depth] == ("data", "train") and isinstance(content.get(part), str):
                content[part] = {"file": content[part]}
            content = content.setdefault(part, {})
    if not isinstance(content, dict):
        raise UsageError(f"--set {name}: '{'.'.join(key[:-1])}' has no keys. Set it as a whole.")
    places[key] = f"--set {name}"
    structured = text.startswith(("[", "{", "'", '"')) or text in ("", "null", "~")
    if structured:
        value = _YamlReader(places[key], places, typed=True).read(text, key)
    else:
        value = Typed(text)
    content[key[-1]] = value
    if value is None:
        del content[key[-1]]


def _describe(fault: Any, content: Any, places: dict[Key, str]) -> str:
    """One of pydantic's errors in our words: the place, the cause and the remedy."""
    key = _as_written(fault["loc"], content)
    nearest = key
    while nearest not in places:
        nearest = nearest[:-1]
    place = places[nearest]
    name = ".".join(key)
    if fault["type"] == "extra_forbidden":
        return f"{place}: unknown key '{name}'. {suggest(key[-1], _keys_at(fault['loc'][:-1]))}"
    if fault["type"] == "missing":
        missing = ".".join((*key, str(fault["loc"][-1])))
        return f"{place}: the key '{missing}' is missing. Add it."

    if isinstance(fault["input"], str | int):
        cause = f"cannot be '{str(fault['input'])[:60]}'"
    else:
        cause = "is not usable"
    if fault["type"] == "model_type":
        remedy = f"It takes the keys {', '.join(_keys_at(fault['loc']))}"
    else:
        remedy = fault["msg"].removeprefix("Value error, ").replace("Input should", "It should")
    if not remedy.endswith((".", "?")):
        remedy += "."
    return f"{place}: '{name}' {cause}. {remedy}"


def _as_written(location: Iterable[str | int], content: Any) -> Key:
    """The key without the levels that the schema adds, such as a list around a single corpus."""
    key = []
    for part in location:
        if (isinstance(content, dict) and part in content) or (
            isinstance(content, list) and isinstance(part, int) and part < len(content)
        ):
            key.append(str(part))
            content = content[part]  # type: ignore[index]
    return tuple(key)


def _keys_at(location: Iterable[str | int]) -> list[str]:
    """The keys that the section at this location takes."""
    section: Any = Config
    for part in location:
        if isinstance(part, str) and part in section.model_fields:
            section = _section_in(section.model_fields[part].annotation) or section
    return list(section.model_fields)


def _section_in(annotation: Any) -> Any:
    """The class of keys within a type such as `list[File] | None`, if it has one."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    for argument in get_args(annotation):
        if section := _section_in(argument):
            return section
    return None
