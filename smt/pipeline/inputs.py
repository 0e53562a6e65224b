"""A config's files: fetched, checked before any work, and known by their content."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path
from typing import Any

from smt.core.errors import SmtError, UsageError
from smt.core.workers import Workers
from smt.files.formats.dictd import dictd_files, is_dictd
from smt.files.parallel import CorpusFiles, ParallelReader
from smt.files.streams import check_exists
from smt.files.textfile import read_lines
from smt.memory.history import History
from smt.memory.names import JOURNAL
from smt.pipeline.config import Config, CorpusKeys, File, NoCorpus
from smt.pipeline.documents import (
    DOCUMENT_ENDS,
    FOR_MEMORY,
    SENTENCES,
    Documents,
    PairedReader,
    matched_files,
    paired_corpora,
)
from smt.pipeline.gold import read_gold
from smt.pipeline.resume import STAGES


@dataclass(frozen=True)
class TextFile:
    """A text file that can be read more than once."""

    path: Path
    language: str | None = None
    limit: int | None = None

    def __iter__(self) -> Iterator[str]:
        return islice(read_lines(self.path, None, self.language), self.limit)


class Inputs:
    """The files that a config names, located and checked before training begins."""

    def __init__(self, config: Config, workers: Workers) -> None:
        self._config = config
        self._workers = workers
        self._paths: dict[File, Path] = {}
        data = config.data
        # By the name of the stage that must run before it can be read.
        self.paired = {name: self._paired(name, keys) for name, keys in paired_corpora(config)}
        self.train = [self._readers(corpus)[0] for corpus in data.train]
        # A set has one reader for each reference, and is None if it is to be held out.
        self.dev = self._readers(data.dev) if data.dev else None
        self.tests: dict[str, list[ParallelReader] | None] = {
            keys.name: None if keys.held_out else self._readers(keys) for keys in data.test or ()
        }
        if not self.tests:
            self.tests["test"] = None if data.test is None else []
        self.links = [
            TextFile(self.locate(corpus.alignment), limit=corpus.limit)
            if corpus.alignment
            else None
            for corpus in data.train
        ]
        # Pairs learned from translators have no word links, so they cannot join a corpus whose
        # links are given. The journal is the file that lists those pairs.
        history = History(config.out / JOURNAL, (config.source, config.target))
        self.learned = [] if any(self.links) else history.last_translations()
        self.monolingual = [TextFile(self.locate(file), config.target) for file in config.lm.text]
        self.dictionaries = [self.locate(file) for file in data.dictionary]
        self.language_model = self.locate(config.lm.path) if config.lm.path else None
        weights: dict[str, float] | File = config.tune.weights
        self.weights = self.locate(weights) if isinstance(weights, File) else weights
        for readers in (self.train, self.dev, *self.tests.values()):
            for reader in readers or ():
                if not isinstance(reader, PairedReader):
                    reader.check()
        gold = config.align.gold
        if gold and data.train[0].is_paired:
            raise UsageError(
                "align.gold counts the lines of the first corpus, and documents have none. "
                "Write their pairs with 'smt pair -o', and train on that file."
            )
        self.gold = read_gold(self.locate(gold), self.train[0]) if gold else None

    @property
    def paths(self) -> list[Path]:
        paths = list(self._paths.values())
        paths += (
            part for path in self.dictionaries if is_dictd(path) for part in dictd_files(path)
        )
        for reader in self.paired.values():
            paths += (path for files in reader.documents.files.pairs for path in files[:2])
        return paths

    def locate(self, file: File) -> Path:
        """The local path of a file, which is downloaded first if it is a URL."""
        if file not in self._paths:
            self._paths[file] = file.path or self._download(file)
            check_exists(self._paths[file])
            if not self._paths[file].is_file():
                raise SmtError(f"{file.path} can be read only once. Save it as a file to train on.")
        return self._paths[file]

    def _download(self, file: File) -> Path:
        from smt.files.download import fetch

        cache = self._config.out / "downloads"
        return fetch(str(file.url), cache, file.sha256, file.member, self._workers.progress)

    def _paired(self, stage: str, corpus: CorpusKeys) -> PairedReader:
        assert corpus.source
        config = self._config
        source, target = (
            side.path or self.locate(side) for side in (corpus.source, *corpus.target)
        )
        files = matched_files(source, target, config)
        is_scored = not any(corpus is keys for keys in config.data.train)
        documents = Documents(source, target, files, corpus.encoding, is_scored)
        return PairedReader(documents, config.out / STAGES / stage, corpus.limit, config)

    def _reader_of_documents(self, corpus: CorpusKeys) -> PairedReader:
        stage = next(name for name, keys in paired_corpora(self._config) if keys is corpus)
        return self.paired[stage]

    def _readers(self, corpus: CorpusKeys) -> list[ParallelReader]:
        if isinstance(corpus, NoCorpus):
            return []
        if corpus.is_paired:
            return [self._reader_of_documents(corpus)]
        if corpus.file and corpus.file.path and corpus.file.path.is_dir():
            raise UsageError(
                f"{corpus.file.path} is a folder. Give it as the source, and the folder of its "
                "translations as the target."
            )
        first = corpus.source or corpus.file
        assert first
        columns: Any = corpus.columns and tuple(
            int(column) if str(column).isdecimal() else column for column in corpus.columns
        )
        targets: list[Path | None] = [*map(self.locate, corpus.target)]
        config = self._config
        files = CorpusFiles(
            self.locate(first),
            encoding=corpus.encoding,
            limit=corpus.limit,
            columns=columns,
            keeps_placeholders=not config.data.tokenized,
        )
        return [
            ParallelReader(replace(files, target_path=target), config.source, config.target)
            for target in targets or [None]
        ]

    def identify(self, value: Any) -> Any:
        """Part of the config with each file replaced by its path, for a stage's key."""
        if isinstance(value, File):
            return self.locate(value)
        if isinstance(value, CorpusKeys) and value.is_paired:
            reader = self._reader_of_documents(value)
            written = [reader.folder / name for name in (SENTENCES, FOR_MEMORY, DOCUMENT_ENDS)]
            return [reader.name, value.limit, [path for path in written if path.exists()]]
        if isinstance(value, list):
            return [*map(self.identify, value)]
        if hasattr(type(value), "model_fields"):
            return {name: self.identify(inner) for name, inner in value}
        return value
