"""What a translated folder keeps of the work on it, in a hidden file of JSON lines.

The record lets an interrupted translation go on, and tells the files that we wrote from those that
a person wrote or corrected.
"""

import hashlib
import json
from contextlib import suppress
from dataclasses import astuple, replace
from pathlib import Path
from typing import Any

from smt.core.output import open_output
from smt.core.segments import Answer
from smt.core.sources import code_digest
from smt.memory.names import JOURNAL, TRAINED, trained_files
from smt.model.manifest import own_files
from smt.translate.pipeline import Pipeline

RECORD = ".smt-record.jsonl"


def digest_of(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _state_of(pipeline: Pipeline, previous: str) -> str:
    """A digest of what an answer depends on: code, model, memory, settings, drafts, old files."""
    files = own_files(pipeline.model.folder)
    if run := pipeline.settings.run:
        files += [*trained_files(run / TRAINED), *run.glob(JOURNAL)]
    stamps = sorted((file.name, file.stat().st_size, file.stat().st_mtime_ns) for file in files)
    code = code_digest(["smt.translate.folders"])
    settings = astuple(replace(pipeline.settings, drafts=None))
    drafts = pipeline.settings.drafts
    state = repr((code, stamps, settings, drafts.identity if drafts else "", previous))
    return hashlib.sha256(state.encode(errors="replace")).hexdigest()[:16]


class FolderRecord:
    """The digests of the files written to a folder, and the answers given with one pipeline.

    `previous` is a digest of the translation that is being updated, if one is.
    """

    def __init__(self, folder: Path, pipeline: Pipeline, previous: str = "") -> None:
        self._path = folder / RECORD
        self._state = _state_of(pipeline, previous)
        self._drafts = pipeline.settings.drafts
        self._written: dict[str, list[str]] = {}  # by a file's path, the oldest digest first
        self.answers: dict[str, Answer] = {}  # by the key of their query
        if self._path.exists():
            for line in self._path.read_bytes().splitlines():
                with suppress(ValueError, TypeError, KeyError):  # a kill may cut the last line
                    self._read(json.loads(line))
        folder.mkdir(parents=True, exist_ok=True)
        self._file = self._path.open("a", encoding="utf-8", newline="\n", buffering=1)
        self._file.write("\n")

    def _read(self, entry: dict[str, Any]) -> None:
        if "file" in entry:
            self._written.setdefault(entry["file"], []).append(entry["sha256"])
        elif entry["state"] == self._state:
            answer = Answer(*entry["answer"])
            self.answers[entry["query"]] = answer._replace(warnings=tuple(answer.warnings))

    def add_answer(self, key: str, answer: Answer) -> None:
        if self._drafts and self._drafts.has_failed:  # the next try may have its draft
            return
        print(json.dumps({"state": self._state, "query": key, "answer": answer}), file=self._file)

    def add_file(self, file: Path, digest: str) -> None:
        """Note what we are about to write."""
        self._written.setdefault(file.as_posix(), []).append(digest)
        print(json.dumps({"file": file.as_posix(), "sha256": digest}), file=self._file)

    def has_file(self, file: Path, digest: str) -> bool:
        """Whether we wrote a file with this content."""
        return digest in self._written.get(file.as_posix(), [])

    def close(self) -> None:
        self._file.close()

    def finish(self) -> None:
        """Keep only each file's last digest. The answers hold the user's text, so they go."""
        self.close()
        with open_output(self._path) as record:
            for file, digests in sorted(self._written.items()):
                print(json.dumps({"file": file, "sha256": digests[-1]}), file=record)
