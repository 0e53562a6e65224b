"""Updating the translation of a file or a folder, given the old source and its translation.

1. `versions` reads each file as a row of chunks.
2. `matches` pairs the old source with its translation, and `edits` says what the translator did.
3. `origins` finds each chunk of the new source in the old one.
4. `merging` makes the translator's edits where the source is unchanged.
5. `rewriting` translates the rest, and keeps its unchanged sentences.
"""

import filecmp
import hashlib
import logging
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from smt.core.errors import SmtError, describe_os_error
from smt.core.segments import text_of
from smt.core.workers import Workers
from smt.files.documents import OpenDocument
from smt.files.documents.folder import files_in
from smt.files.documents.registry import BILINGUAL, FORMATS, TABLES, format_of, named_format
from smt.files.documents.source import Source
from smt.files.formats.markup import Translate
from smt.files.formats.reading import Columns
from smt.files.streams import read_blocks
from smt.pairing.entries import FilePair
from smt.pairing.keyed import key_entries
from smt.pairing.matching import match_files
from smt.sense.comparison import evenly
from smt.translate.folder_record import RECORD, digest_of
from smt.translate.known_pairs import known_pairs
from smt.translate.pipeline import Pipeline
from smt.translate.update.changes import NEW, ChangeList, ListedChange
from smt.translate.update.document import DocumentUpdate
from smt.translate.update.edits import OldTranslation
from smt.translate.update.examples import as_stored, learn_examples, with_own_journal
from smt.translate.update.matches import match_slots
from smt.translate.update.origins import Origin
from smt.translate.update.rewriting import SentenceIndex, index_sentences
from smt.translate.update.versions import Version

log = logging.getLogger(__name__)

_KNOWN_PAIRS = 3000  # of the run's, which teach the aligner words; more would only slow it
_TWO_LANGUAGES = BILINGUAL + TABLES


class InputOptions(NamedTuple):
    """What the user said of the input."""

    kind: str | None = None
    encoding: str | None = None
    columns: Columns | None = None


class Update:
    """Translates the documents of `new` from their old translations. All are files, or all folders.

    Its `pipeline` learns old pairs, in the folder `scratch`. `digest` stands for the old files.
    """

    def __init__(
        self,
        pipeline: Pipeline,
        new: Path,
        old: Path,
        translation: Path,
        options: InputOptions,
        workers: Workers,
        scratch: Path,
    ) -> None:
        self.pipeline = with_own_journal(pipeline, scratch)
        self._new = new
        self._old = old
        self._translation = translation
        self._options = options
        self._languages = pipeline.model.manifest.source, pipeline.model.manifest.target
        self._changes = ChangeList()

        # The old files, and then their translations, by the path that the new source would have.
        self._files = {new: FilePair(old, translation, old.name)}
        if new.is_dir():
            pairs = match_files(old, translation, self._languages).pairs
            self._files = {new / pair.name: pair for pair in pairs}
        self._olds = self._read_olds(workers)
        self._updated: set[Path] = set()
        self._elsewhere: dict[tuple[str, Hashable], list[Origin]] = defaultdict(list)
        self._sentences: dict[str, SentenceIndex] = defaultdict(dict)  # by format
        for pair in self._olds.values():
            kind = pair.source.kind
            for slot, place in pair.source.places.items():
                if slot in pair.pairs:
                    self._elsewhere[kind, pair.source.chunks[place].key].append(Origin(pair, place))
            self._sentences[kind].update(index_sentences(pair.sure_pairs()))

    @property
    def digest(self) -> str:
        digests = []
        for pair in self._files.values():
            with suppress(OSError):
                digests.append((pair.name, digest_of(pair.source), digest_of(pair.target)))
        return hashlib.sha256(ascii(digests).encode()).hexdigest()

    def _read_olds(self, workers: Workers) -> dict[Path, OldTranslation]:
        """Read and pair the old files. Those that cannot serve are left out, with a warning."""
        versions = {}
        for path, pair in list(self._files.items()):
            try:
                if both := self._read_pair(pair):
                    versions[path] = both
            except (SmtError, OSError) as error:
                if not self._new.is_dir():
                    raise
                cause = describe_os_error(error) if isinstance(error, OSError) else error
                log.warning("%s is not used: %s", pair.target, cause)
                del self._files[path]
        known = evenly(known_pairs(self.pipeline.model), _KNOWN_PAIRS)
        olds = {}
        all_matched = match_slots(list(versions.values()), self._languages, known, workers)
        for (path, (source, target)), matched in zip(versions.items(), all_matched, strict=True):
            if matched.is_related:
                olds[path] = OldTranslation(source, target, matched)
            else:
                pair = self._files.pop(path)
                log.warning(
                    "%s does not seem to be a translation of %s, so nothing is taken from it.",
                    pair.target,
                    pair.source,
                )
        return olds

    def _read_pair(self, pair: FilePair) -> tuple[Version, Version] | None:
        """Two old files, unless they hold two languages, or are of no format that is asked for."""
        only = self._options.kind
        if self._new.is_dir() and only and format_of(pair.source) != only:
            return None
        kinds = []
        for path in pair[:2]:
            is_named_alike = named_format(path) in (None, named_format(self._new))
            kinds.append(only if only and is_named_alike else format_of(path))
        if kinds[1] in _TWO_LANGUAGES:
            return None
        if kinds[0] != kinds[1]:
            raise SmtError(
                f"{pair.source} is {kinds[0]}, but {pair.target} is {kinds[1]}. "
                "Give --previous files of one format."
            )
        versions = []
        text = self.pipeline.text
        for path, language in zip(pair[:2], (text.source, text.target), strict=True):
            source = Source(path, str(path), self._options.encoding, language.code)
            document = FORMATS[kinds[0]].read(source)
            versions.append(Version(source, kinds[0], document, language.splitter))
        return versions[0], versions[1]

    def translated(
        self, opened: OpenDocument, translate: Translate
    ) -> tuple[bytes, dict[str, Any]]:
        """A new document's translation and a summary, as `OpenDocument.translated` gives them."""
        path = Path(opened.source.path)
        if opened.kind in _TWO_LANGUAGES:
            return self._filled(opened, translate)
        new = Version(
            opened.source, opened.kind, opened.document, self.pipeline.text.source.splitter
        )
        old_path = path if path in self._files else self._renamed_from(new)
        old = self._olds.get(old_path)
        if old and old.source.kind != new.kind:
            raise SmtError(
                f"{new.source.name} is {new.kind}, but {old.source.source.name} is "
                f"{old.source.kind}. Give --previous files of the input's format."
            )
        self._updated.add(old_path)
        if old:
            _warn_if_swapped(new, old)
        update = DocumentUpdate(new, old, self._elsewhere, self._sentences[new.kind])
        if old and filecmp.cmp(path, old.source.source.path, shallow=False):
            result = _content_of(old.target.source.path, new.kind), update.summary_of_copy()
        else:
            learn_examples(self.pipeline, as_stored(update.examples(), new.kind))
            result = update.translated(translate)
        self._changes.add_update(update)
        return result

    def _renamed_from(self, new: Version) -> Path:
        """The old file that is gone and had most of a new file's texts, or else the file itself."""
        keys = {new.chunks[place].key for place in new.places.values()}
        origins = (self._elsewhere.get((new.kind, key), ()) for key in keys)
        shared = Counter(old for same in origins for old in {origin.old for origin in same})
        gone = [path for path, old in self._olds.items() if old in shared and not path.exists()]
        best = max(gone, key=lambda path: shared[self._olds[path]], default=None)
        if best and 2 * shared[self._olds[best]] > len(keys):
            return best
        return Path(new.source.path)

    def _filled(self, opened: OpenDocument, translate: Translate) -> tuple[bytes, dict[str, Any]]:
        """Fill a file of two languages from a memory of its old translation's pairs."""
        path = Path(opened.source.path)
        document = opened.document
        pair = self._files.get(path)
        if pair and filecmp.cmp(path, pair.source, shallow=False):
            summary = {"format": opened.kind, "kept": len(document.sources), "to_check": []}
            return _content_of(pair.target, opened.kind), summary
        entries = []
        if pair:
            entries = list(key_entries(pair, True, self._languages, self._options.encoding))
        learn_examples(self.pipeline, (entry.coded for entry in entries))
        known = {entry.text[0] for entry in entries}
        for segment, line in zip(document.sources, document.lines, strict=True):
            if text_of(segment).strip() not in known:
                self._changes.add(ListedChange(NEW, opened.source.name, line, text_of(segment)))
        return opened.translated(translate)

    def changes(self) -> list[ListedChange]:
        """What has changed in the documents so far, and in those that are gone."""
        paths = (path for path in self._olds if path in self._updated or not path.exists())
        return self._changes.listed(self._olds[path] for path in paths)

    def is_old(self, folder: Path) -> bool:
        """Whether a subfolder of the new source is one of the old folders."""
        return folder.samefile(self._old) or folder.samefile(self._translation)

    def name_for(self, file: Path) -> Path:
        """A new file's path in the output. That of its old translation may name a language."""
        pair = self._files.get(self._new / file)
        return pair.target.relative_to(self._translation) if pair else file

    def to_copy(self, file: Path) -> Path:
        """For a file that is not translated, the translator's own if its source is unchanged."""
        new = self._new / file
        old = self._old / file
        translated = self._translation / self.name_for(file)
        is_unchanged = (
            old.is_file() and translated.is_file() and filecmp.cmp(new, old, shallow=False)
        )
        return translated if is_unchanged else new

    def added_files(self, new_files: list[Path]) -> Iterator[tuple[Path, Path]]:
        """The files that only the old translation has, each with its path in the output first."""
        taken = {*new_files, *(self.name_for(path.relative_to(self._new)) for path in self._files)}
        for file in files_in(self._translation, self._is_source):
            path = self._translation / file
            is_own = file not in taken and not (self._old / file).exists()
            if is_own and file.name != RECORD and path.is_file():
                yield file, path

    def _is_source(self, folder: Path) -> bool:
        return (
            folder.samefile(self._old) or folder.samefile(self._new) or (folder / RECORD).exists()
        )


def _content_of(path: Path | str, kind: str) -> bytes:
    """A file's bytes, not compressed unless that is its format."""
    return Path(path).read_bytes() if kind in ("docx", "xlsx") else b"".join(read_blocks(path))


def _warn_if_swapped(new: Version, old: OldTranslation) -> None:
    keys = {new.chunks[place].key for place in new.places.values()}
    source, target = (
        sum(side.chunks[place].key in keys for place in side.places.values())
        for side in (old.source, old.target)
    )
    if target > source:
        log.warning(
            "%s is more like %s than like %s. --previous takes the old source first.",
            new.source.name,
            old.target.source.name,
            old.source.source.name,
        )
