"""Translating a folder: its documents are translated, and its other files are copied."""

import hashlib
import logging
import shutil
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from smt.core.errors import SmtError, describe_os_error, is_out_of_room
from smt.core.output import atomic_file, compressed_for
from smt.core.workers import Workers
from smt.files.documents import OpenDocument
from smt.files.documents.folder import (
    PAGES,
    files_in,
    format_in_folder,
    is_named_as_settings,
    reads_like_settings,
)
from smt.files.documents.places import NO_LINE, Finding
from smt.files.documents.source import Source
from smt.files.formats.reading import Columns
from smt.translate.documents import SegmentTranslator
from smt.translate.folder_record import RECORD, FolderRecord, digest_of
from smt.translate.pipeline import Pipeline
from smt.translate.update.previous import Update

log = logging.getLogger(__name__)

_SETTINGS = (
    "copied, as it looks like a tool's settings or data; to translate it, give it to -i by itself"
)
_NOT_OURS = "left as it is, since someone wrote or changed it; delete it to have it written anew"


@dataclass
class FolderOutcome:
    """What came of translating a folder."""

    formats: Counter[str] = field(default_factory=Counter)  # of the files that were translated
    segments: Counter[str] = field(default_factory=Counter)  # filled, kept, exact and near
    copied: int = 0
    to_check: list[tuple[str, Finding]] = field(default_factory=list)  # each with its file
    errors: list[str] = field(default_factory=list)  # one for each file that failed


@dataclass
class FolderTranslation:
    """Translates the folder `source` into the folder `output`.

    With `only`, just the files of that format are translated. With `update`, the work starts from
    an old translation.
    """

    pipeline: Pipeline
    source: Path
    output: Path
    workers: Workers
    only: str | None = None
    encoding: str | None = None
    columns: Columns | None = None
    update: Update | None = None

    def run(self) -> FolderOutcome:
        kinds = self._find_files()
        documents = sum(map(bool, kinds.values()))
        self._outcome = FolderOutcome()
        self._done = 0
        update = self.update
        self._record = FolderRecord(self.output, self.pipeline, update.digest if update else "")
        if self._record.answers:
            log.info("Going on, with %s segments from before.", f"{len(self._record.answers):,}")

        def show_progress(*_: object) -> None:
            self.workers.report("Translating files", self._done, documents)

        self._translator = SegmentTranslator(
            update.pipeline if update else self.pipeline,
            replace(self.workers, progress=show_progress),
            self._record.answers,
            self._record.add_answer,
        )
        with closing(self._record):
            for file, kind in kinds.items():
                self._take(file, kind)
                self._done += bool(kind)
                show_progress()
            for file, path in update.added_files(list(kinds)) if update else ():
                with self._noting_errors(path):
                    self._copy(path, file)
        if not self._outcome.errors:
            self._record.finish()
        return self._outcome

    def documents(self) -> Iterator[OpenDocument]:
        """Each document that `run` would translate. One that cannot be read gets a warning."""
        for file, kind in self._find_files().items():
            path = self.source / file
            try:
                if kind and path.is_file() and (opened := self._open(path, kind)):
                    yield opened
            except SmtError as error:
                log.warning("%s", error)
            except OSError as error:
                log.warning("%s", describe_os_error(error))

    def _find_files(self) -> dict[Path, str | None]:
        """Each file, with the format in which to translate it. Notes whether they are a site."""
        files = [file for file in files_in(self.source, self._is_output) if file.name != RECORD]
        kinds = {file: self._format_of(file) for file in files}
        if not any(kinds.values()):
            raise SmtError(
                f"{self.source} holds no {self.only or 'document'} file that smt translates. "
                "In a folder, a file is known by its suffix, such as .md, .json or .txt."
            )
        self._is_site = any(kind in PAGES for kind in kinds.values())
        return kinds

    def _is_output(self, folder: Path) -> bool:
        """Whether a subfolder holds a translation, into this language or another."""
        if self.update and self.update.is_old(folder):
            return True
        return folder.resolve() == self.output.resolve() or (folder / RECORD).exists()

    def _format_of(self, file: Path) -> str | None:
        """The format in which to translate a file, or None to copy it."""
        kind = format_in_folder(self.source, file)
        return kind if self.only in (None, kind) else None

    def _take(self, file: Path, kind: str | None) -> None:
        """Translate or copy one file. One that cannot be translated is copied too."""
        path = self.source / file
        content = None
        with self._noting_errors(path):
            if path.exists() and not (path.is_file() or path.is_dir()):
                raise SmtError(f"{path} is a pipe or a device. Move it out of the folder.")
            path.open("rb").close()  # so that a file that cannot be read gives one error
            if kind:
                with self._noting_errors(path):
                    content = self._translated(path, kind)
            name = self.update.name_for(file) if self.update else file
            if content is None:
                self._copy(self.update.to_copy(file) if self.update else path, name)
            else:
                content = compressed_for(name, content)
                digest = hashlib.sha256(content).hexdigest()
                self._write(name, digest, partial(Path.write_bytes, data=content))

    def _copy(self, path: Path, file: Path) -> None:
        self._write(file, digest_of(path), partial(shutil.copy, path))
        self._outcome.copied += 1

    def _open(self, path: Path, kind: str) -> OpenDocument | None:
        """A file as a document, or None if it holds a tool's settings."""
        is_sites_table = self._is_site and kind in ("csv", "tsv")
        if not self.only and (is_sites_table or is_named_as_settings(path)):
            return None
        languages = self.pipeline.model.manifest.source, self.pipeline.model.manifest.target
        source = Source(path, str(path), self.encoding, *languages, self.columns)
        opened = OpenDocument(source, self.only)
        if self._is_site and not self.only and reads_like_settings(kind, opened.document.sources):
            return None
        return opened

    def _translated(self, path: Path, kind: str) -> bytes | None:
        """A file's translation, or None if it holds a tool's settings."""
        opened = self._open(path, kind)
        if not opened:
            self._note(path, _SETTINGS)
            return None
        translate = partial(self._translator, opened.kind)
        if self.update:
            content, summary = self.update.translated(opened, translate)
        else:
            content, summary = opened.translated(translate)
        self._outcome.formats[summary.pop("format")] += 1
        self._outcome.to_check += [(str(path), finding) for finding in summary.pop("to_check")]
        self._outcome.segments.update(summary)
        return content

    def _write(self, file: Path, digest: str, write: Callable[[Path], object]) -> None:
        """Write a file whose content has this digest, unless it is there, or another's file is."""
        path = self.output / file
        present = digest_of(path) if path.is_file() else None
        if present not in (None, digest) and not self._record.has_file(file, str(present)):
            self._note(path, _NOT_OURS)
            return
        self._record.add_file(file, digest)
        if present != digest:
            with atomic_file(path) as partial_path:
                write(partial_path)

    def _note(self, path: Path, warning: str) -> None:
        self._outcome.to_check.append((str(path), Finding(NO_LINE, "", [warning])))

    @contextmanager
    def _noting_errors(self, path: Path) -> Iterator[None]:
        """Note why a file failed, so that the others can go on. A full disk stops them all."""
        try:
            yield
        except SmtError as error:
            self._outcome.errors.append(str(error))
        except OSError as error:
            if is_out_of_room(error):
                raise
            self._outcome.errors.append(describe_os_error(error))
        except Exception as error:
            self._outcome.errors.append(f"{path} met a fault in smt: {error!r}. Please report it.")
