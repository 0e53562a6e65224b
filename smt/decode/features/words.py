"""The language model of target words (Koehn 2010, chapter 7)."""

from pathlib import Path

import numpy as np

from smt.core.arrays import Array, Ragged
from smt.corpus.vocabulary import Vocabulary
from smt.decode.features.base import NgramFeature, Sentence
from smt.lm.model import NGRAM_FILE, LanguageModel
from smt.phrases.matches import Matches


class WordModel(NgramFeature):
    """The n-gram language model of the target text."""

    label = "LM"
    weight = 0.5
    shortlists = True
    model: LanguageModel

    def __init__(self, folder: Path, source: Vocabulary, target: Vocabulary) -> None:
        self.names = [folder.name]
        self.model = LanguageModel(folder / NGRAM_FILE)
        self._ids = np.append(self.model.ids(target.words), np.int32(0))  # the last for new words

    def tokens(self, phrases: Matches, sentence: Sentence) -> Ragged:
        tokens = self._ids.take(phrases.words, mode="clip")
        if sentence.new_words:  # a user's own model may know them
            numbers = phrases.words - (len(self._ids) - 1)
            tokens[numbers >= 0] = self.model.ids(sentence.new_words)[numbers[numbers >= 0]]
        return Ragged(tokens, phrases.word_offsets)

    def word_scores(self, words: list[str]) -> Array:
        """The log10 probability of each word of a sentence, and then of its end."""
        return self.model.word_scores(self.model.ids(words), np.array([0, len(words)]))
