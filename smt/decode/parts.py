"""The trained parts of a model that the decoder consults."""

from collections.abc import Sequence
from dataclasses import dataclass

from smt.core.arrays import Array
from smt.corpus.vocabulary import Vocabulary
from smt.decode.features.base import Feature
from smt.decode.features.phrase_scores import (
    PhrasePenalty,
    TableScores,
    UnknownWordPenalty,
    WordPenalty,
)
from smt.decode.features.reordering import Distortion, LexicalReordering
from smt.phrases.dictionary import Dictionary
from smt.phrases.table import PhraseTable, TableWithWords


@dataclass(frozen=True)
class TrainedParts:
    """The vocabularies, the phrase table and the features."""

    source: Vocabulary
    target: Vocabulary
    table: PhraseTable
    features: list[Feature]  # in the order of the feature vector
    target_language: str = ""
    dictionary: Dictionary | None = None

    @property
    def table_with_words(self) -> TableWithWords:
        return TableWithWords(self.table, self.source, self.target)

    def knows(self, token: str) -> bool:
        """Whether the table can translate the token on its own."""
        return self.table.has_entry(self.source.encode([token]))

    def names_in(self, ids: Array, tokens: Sequence[str]) -> list[int]:
        """The positions of words that a feature takes for names, which are not to be translated."""
        return [place for feature in self.features for place in feature.passes_through(ids, tokens)]


def standard_features(scores: Sequence[str], reordering: Sequence[str]) -> list[Feature]:
    """The features that every model has, given its table's scores and reordering models."""
    penalties = WordPenalty(), PhrasePenalty(), UnknownWordPenalty()
    orientations = (LexicalReordering(model, number) for number, model in enumerate(reordering))
    return [TableScores(scores), *penalties, Distortion(), *orientations]
