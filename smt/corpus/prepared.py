"""A prepared corpus on disk, opened part by part."""

from functools import cached_property
from pathlib import Path

from smt.core.arrays import Ragged
from smt.core.files import read_json
from smt.corpus.text_model import TextModel
from smt.corpus.vocabulary import Vocabulary


class Prepared:
    def __init__(self, folder: Path) -> None:
        self.folder = folder

    @cached_property
    def source(self) -> Ragged:
        return Ragged.load(self.folder / "source")

    @cached_property
    def target(self) -> Ragged:
        return Ragged.load(self.folder / "target")

    @cached_property
    def links(self) -> Ragged | None:
        given = (self.folder / "links.values.npy").exists()
        return Ragged.load(self.folder / "links", 2) if given else None

    @cached_property
    def lm_text(self) -> Ragged:
        """Every target line that is not held out, and then the monolingual texts."""
        return Ragged.load(self.folder / "lm_text")

    @cached_property
    def corpus_ends(self) -> list[int]:
        """The row of `source` and `target` at which each corpus ends."""
        return list(read_json(self.folder / "ends.json")["corpora"])

    @cached_property
    def lm_ends(self) -> list[int]:
        """The row of `lm_text` at which each corpus ends, and then each monolingual text."""
        return list(read_json(self.folder / "ends.json")["lm_text"])

    @cached_property
    def source_vocabulary(self) -> Vocabulary:
        return Vocabulary.load(self.folder / "source_words.json")

    @cached_property
    def target_vocabulary(self) -> Vocabulary:
        return Vocabulary.load(self.folder / "target_words.json")

    @cached_property
    def text_model(self) -> TextModel:
        return TextModel.load(self.folder / "text")

    def held_out(self, name: str) -> list[tuple[str, str]]:
        """The raw pairs of the `dev` or the `test` set."""
        return [(source, target) for source, target in read_json(self.folder / f"{name}.json")]
