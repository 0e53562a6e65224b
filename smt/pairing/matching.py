"""Finding each document's translation in another folder, by its path."""

import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from pathlib import Path
from typing import NamedTuple

from smt.core.errors import SmtError, UsageError
from smt.files.documents.folder import files_in, format_in_folder, is_named_as_settings
from smt.files.documents.registry import named_format
from smt.files.documents.usfm_verses import book_of
from smt.files.language_names import closeness, is_language
from smt.files.parallel import language_of
from smt.files.streams import check_exists, suffix_of
from smt.pairing.entries import FilePair

_WORD = re.compile(r"[^\W_]+")
# What may follow a language's code, as in `pt-BR`, `zh_Hans` and Android's `pt-rBR`.
_VARIETY = re.compile(r"r?[A-Z]{2}|[Hh]an[st]|Latn|Cyrl|br|cn|tw")
_THREE_LETTERS = re.compile(r"[a-z]{3}(?:[-_]\w{2,4})?")  # a code of ISO 639-3


class MatchedFiles(NamedTuple):
    """The pairs of files, and the documents of either side that have no partner."""

    pairs: list[FilePair]
    alone: list[Path]


def language_named(path: Path) -> str | None:
    """The language that the name of a file or a folder gives: `fr` of `docs/fr` or `a.fr.md`."""
    path = path.resolve()
    if path.is_file() and (language := language_of(path)):
        return language
    for name in (path.stem, path.parent.name):
        if is_language(name) and len(re.split("[-_]", name)[0]) == 2:
            return name
    return None


def languages_named(source: Path, target: Path) -> tuple[str | None, str | None]:
    """The languages that two paths name. A folder beside `en` may have any code, such as `amo`."""
    paths = source.resolve(), target.resolve()
    first, second = map(language_named, paths)
    if first == second:
        first = second = None
    are_siblings = paths[0].parent == paths[1].parent and all(path.is_dir() for path in paths)
    if are_siblings and any(is_language(path.name) for path in paths):
        codes = [path.name if _THREE_LETTERS.fullmatch(path.name) else None for path in paths]
        return codes[0] or first, codes[1] or second
    return first, second


def match_files(
    source: Path, target: Path, languages: Sequence[str | None], takes_any: bool = False
) -> MatchedFiles:
    """Pair two files, or the documents of two folders. With `takes_any`, any suffix will do."""
    if not (source.is_dir() or target.is_dir()):
        check_exists(source)
        check_exists(target)
        return MatchedFiles([FilePair(source, target, source.name)], [])
    for path in (source, target):
        if not path.is_dir():
            state = "is a file" if path.exists() else "does not exist"
            raise UsageError(f"{path} {state}. Name two folders, or two files.")
    sources = _documents(source, target, languages[0], takes_any)
    targets = _documents(target, source, languages[1], takes_any)
    if source.samefile(target):
        sources, targets = _parted(source, sources, languages)

    partners: dict[Path, Path] = {}
    source_keys = _keys(source, languages[0])
    for keys in zip(source_keys, _keys(target, languages[1]), strict=True):
        taken = set(partners.values())
        by_source = _unique([file for file in sources if file not in partners], keys[0])
        by_target = _unique([file for file in targets if file not in taken], keys[1])
        partners |= {file: by_target[key] for key, file in by_source.items() if key in by_target}
    if not partners:
        raise SmtError(
            f"no document of {source} has a translation in {target}. A translation must have the "
            "same path, but for a language's code: guide/start.md and guide/start.fr.md."
        )
    pairs = [
        FilePair(source / file, target / partners[file], file.as_posix())
        for file in sources
        if file in partners
    ]
    taken = set(partners.values())
    alone = [source / file for file in sources if file not in partners]
    return MatchedFiles(pairs, alone + [target / file for file in targets if file not in taken])


def _documents(folder: Path, other: Path, language: str | None, takes_any: bool) -> list[Path]:
    """The documents of a folder, without those of the `other` folder if that lies within it."""
    documents = []
    for file in files_in(folder, other.samefile):
        is_hidden = any(part.startswith(".") for part in file.parts)
        is_text = takes_any or _is_code_of(language, suffix_of(file)[1:])
        is_document = format_in_folder(folder, file) and not is_named_as_settings(file)
        if is_document or (is_text and not is_hidden):
            documents.append(file)
    return documents


def _parted(
    folder: Path, files: list[Path], languages: Sequence[str | None]
) -> tuple[list[Path], list[Path]]:
    """The sources and the targets of a folder that holds both. A source need not be tagged."""
    source, target = languages
    if not (source and target):
        raise UsageError(f"{folder} is given for both sides. Name its two languages too.")
    is_target = {file: _untagged(file, target) != _words(file) for file in files}
    return [f for f in files if not is_target[f]], [f for f in files if is_target[f]]


def _keys(folder: Path, language: str | None) -> list[Callable[[Path], Hashable]]:
    """What a file shares with its translation, from the surest to the loosest."""

    def book(file: Path) -> str | None:
        return book_of(folder / file) if named_format(file) == "usfm" else None

    def untagged(file: Path) -> Hashable:
        return _untagged(file, language)

    def in_any_format(file: Path) -> Hashable:
        return _untagged(file.with_suffix("") if named_format(file) else file, language)

    return [book, Path.as_posix, untagged, in_any_format]


def _unique(files: list[Path], key_of: Callable[[Path], Hashable]) -> dict[Hashable, Path]:
    """The files by their keys, but for those that have none, or share one."""
    by_key = defaultdict(list)
    for file in files:
        by_key[key_of(file)].append(file)
    return {key: same[0] for key, same in by_key.items() if len(same) == 1 and key is not None}


def _words(file: Path) -> tuple[str, ...]:
    return tuple(_WORD.findall(file.as_posix().lower()))


def _untagged(file: Path, language: str | None) -> tuple[str, ...]:
    """The words of a path, without those that name the language, or any if none is known."""
    words = []
    is_tag = False
    for word in _WORD.findall(file.as_posix()):
        is_tag = _is_code_of(language, word) or (is_tag and bool(_VARIETY.fullmatch(word)))
        if not is_tag:
            words.append(word.lower())
    return tuple(words)


def _is_code_of(language: str | None, word: str) -> bool:
    return bool(closeness(language, word)) if language else is_language(word)
