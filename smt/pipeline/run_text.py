"""A finished run's tokenized text and word links, as the lines that other tools read."""

import filecmp
import logging
from collections.abc import Iterator
from pathlib import Path

from smt.core.arrays import Ragged
from smt.core.errors import SmtError
from smt.core.stored import damaged, read_json
from smt.corpus.pharaoh import format_links
from smt.corpus.prepared import Prepared
from smt.corpus.vocabulary import Vocabulary
from smt.model.manifest import SOURCE_WORDS, TARGET_WORDS, find_model
from smt.pipeline.resume import STAGES
from smt.pipeline.set_files import files_of_set, last_folders
from smt.report.runs import MISSHAPEN
from smt.text.escapes import escape

log = logging.getLogger(__name__)


class RunText:
    """The pairs that a run's model was trained on, read from its stages.

    A token that has a meaning to Moses, such as `|`, is escaped as in an exported phrase table.
    """

    def __init__(self, run: Path) -> None:
        self._run = run
        results = read_json(run / "results.json")
        try:
            self.languages: tuple[str, str] = (results["source"], results["target"])
            # Older results do not name the method, and nearly all have only one.
            method = results["align"] and results["align"].get("method", "*")
        except MISSHAPEN as error:
            raise damaged(run / "results.json", "it does not hold a run's figures") from error
        self.corpus = self._find_corpus()
        self.links = self._find_links(method) if method else self.corpus.links
        if self.corpus.text_model.source.classes:
            log.info(
                "This run reads numbers and placeholders as classes, such as ⟦number⟧. For plain "
                "words, train with extras.code_classes: false."
            )

    def sources(self) -> Iterator[str]:
        return _lines(self.corpus.source, self.corpus.source_vocabulary)

    def targets(self) -> Iterator[str]:
        return _lines(self.corpus.target, self.corpus.target_vocabulary)

    def link_lines(self) -> Iterator[str]:
        """A Pharaoh line for each pair."""
        assert self.links is not None
        return map(format_links, self.links)

    def held_out_sets(self) -> dict[str, list[list[str]]]:
        """The tokenized sources and references of `dev`, `test`, and each further `test-NAME`."""
        sets = {"dev": self.corpus.dev_rows}
        for number, (name, rows) in enumerate(self.corpus.test_rows.items()):
            sets[f"test-{name}" if number else "test"] = rows
        return {name: self._tokenized(rows) for name, rows in sets.items() if rows}

    def _tokenized(self, rows: list[tuple[str, ...]]) -> list[list[str]]:
        text = self.corpus.text_model
        sides = []
        for column, lines in enumerate(zip(*rows, strict=True)):
            language = text.target if column else text.source
            sides.append([" ".join(map(escape, language.tokens(line))) for line in lines])
        return sides

    def _find_corpus(self) -> Prepared:
        """The prepared corpus that has the model's words. A trial of units leaves several."""
        model = find_model(self._run)
        twins = {"source_words.json": SOURCE_WORDS, "target_words.json": TARGET_WORDS}
        for folder in sorted(self._run.glob(f"{STAGES}/prepare*/")):
            if all(_is_same(folder / name, model / twin) for name, twin in twins.items()):
                return Prepared(folder)
        raise self._missing("tokenized text")

    def _find_links(self, method: str) -> Ragged:
        paths = list(self._run.glob(f"{STAGES}/align/{method}.values.npy"))
        if len(paths) == 1:
            links = Ragged.load(paths[0].with_name(paths[0].name.partition(".")[0]), 2)
            if len(links) == len(self.corpus.source):
                return links
        raise self._missing("word links")

    def _missing(self, what: str) -> SmtError:
        return SmtError(
            f"{self._run / STAGES} does not hold the {what} of the run's model. "
            "Run 'smt train' with its config again."
        )


def needed_files(run: Path) -> list[Path]:
    """The files that no output may replace: the run's inputs, stages and test sets."""
    results = run / "results.json"
    if not results.exists():  # an imported or a lone model
        return []
    try:
        inputs = [Path(name) for name in read_json(results).get("inputs", ())]
    except MISSHAPEN as error:
        raise damaged(results, "it does not hold a run's figures") from error
    files = [*inputs, *(run / STAGES).rglob("*"), results]
    for folder in last_folders(run).values():
        files += files_of_set(folder)
    return files


def _is_same(path: Path, other: Path) -> bool:
    return path.is_file() and other.is_file() and filecmp.cmp(path, other, shallow=False)


def _lines(sentences: Ragged, vocabulary: Vocabulary) -> Iterator[str]:
    spellings = [escape(word) for word in vocabulary.words]
    for sentence in sentences:
        yield " ".join(spellings[number] for number in sentence.tolist())
