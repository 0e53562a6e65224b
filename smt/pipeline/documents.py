"""A config's corpora of documents: their files, and the pairs that their stages have written."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from smt.core.stored import read_json
from smt.files.parallel import CorpusFiles, ParallelReader
from smt.pairing.matching import MatchedFiles, match_files
from smt.pipeline.config import Config, CorpusKeys

# The files of a stage that pairs.
SENTENCES = "sentences.tsv"  # without markup, for the models and the scores
FOR_MEMORY = "memory.tsv"  # the same rows with their markup, and whole paragraphs between them
DOCUMENT_ENDS = "documents.json"  # each document's name, and the row at which it ends
LEFT_OUT = "unpaired.txt"


def paired_corpora(config: Config) -> Iterator[tuple[str, CorpusKeys]]:
    """Each corpus that is to be paired, with the name of its stage: `pair_2` or `pair_test`."""
    data = config.data
    roles: dict[str, Sequence[CorpusKeys | None]] = {
        "pair": data.train,
        "pair_dev": [data.dev],
        "pair_test": data.test or [],
    }
    for role, corpora in roles.items():
        for number, corpus in enumerate(corpora, 1):
            if corpus and corpus.is_paired:
                yield role if number == 1 else f"{role}_{number}", corpus


def matched_files(source: Path, target: Path, config: Config) -> MatchedFiles:
    """The files of two folders by pairs. The run's own do not count, if it lies within one."""
    pairs, alone = match_files(source, target, (config.source, config.target))
    out = config.out.resolve()
    return MatchedFiles(pairs, [path for path in alone if not path.resolve().is_relative_to(out)])


@dataclass(frozen=True)
class Documents:
    """Two folders, or two files, that are to be paired."""

    source: Path
    target: Path
    files: MatchedFiles
    encoding: str | None
    is_scored: bool  # it is a dev or a test set

    def short_path(self, path: Path) -> Path:
        """A path from the folder that holds both sides, which stays true if that is moved."""
        sides = [os.path.dirname(os.path.abspath(side)) for side in (self.source, self.target)]
        try:
            return Path(os.path.relpath(path, os.path.commonpath(sides)))
        except ValueError:  # they are on two drives
            return path


class PairedReader(ParallelReader):
    """Reads the pairs of some documents from the `folder` of their stage, once that has run."""

    def __init__(
        self, documents: Documents, folder: Path, limit: int | None, config: Config
    ) -> None:
        files = CorpusFiles(folder / SENTENCES, None, "utf-8", limit, keeps_codes=True)
        super().__init__(files, config.source, config.target)
        self.documents = documents
        self.folder = folder

    @property
    def name(self) -> str:
        return self.documents.short_path(self.documents.source).as_posix()

    @property
    def document_ends(self) -> dict[str, int]:
        ends = read_json(self.folder / DOCUMENT_ENDS)
        return {name: min(end, self.files.limit or end) for name, end in ends}

    def with_codes(self) -> ParallelReader:
        return ParallelReader(replace(self.files, path=self.folder / FOR_MEMORY), *self.languages)
