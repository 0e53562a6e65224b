"""The n-gram features. Each says how a phrase pair reads as its model's tokens."""

from typing import NamedTuple, Protocol

import numpy as np

from smt.core.arrays import Array, Ragged
from smt.decode.operations import JUMP_KINDS, operation_keys
from smt.decode.structures import NONE
from smt.lm.model import LanguageModel
from smt.phrases.matches import Matches

_NO_JUMPS = np.full(JUMP_KINDS, NONE, np.int32)


class Sentence(NamedTuple):
    ids: Array  # of the source words; -1 for an unknown one
    new_words: list[str]  # target words outside the vocabulary, numbered on from its end


class NgramFeature(Protocol):
    name: str
    model: LanguageModel
    jump_tokens: Array

    def tokens(self, phrases: Matches, sentence: Sentence) -> Ragged: ...


def _convert(table: Array, ids: Array) -> Array:
    """`table` ends with the entry for unknown words, which every id out of range takes."""
    return table[np.minimum(ids, len(table) - 1)]


class WordModel:
    """A language model of target words."""

    jump_tokens = _NO_JUMPS

    def __init__(self, name: str, model: LanguageModel, target_words: list[str]) -> None:
        self.name, self.model = name, model
        self._ids = np.append(model.ids(target_words), np.int32(0))

    def tokens(self, phrases: Matches, sentence: Sentence) -> Ragged:
        tokens = _convert(self._ids, phrases.words)
        if sentence.new_words:  # a user's own model may know them
            numbers = phrases.words - (len(self._ids) - 1)
            tokens[numbers >= 0] = self.model.ids(sentence.new_words)[numbers[numbers >= 0]]
        return Ragged(tokens, phrases.word_offsets)


class ClassModel:
    """A language model of the target words' classes, whose names are their numbers."""

    jump_tokens = _NO_JUMPS

    def __init__(self, name: str, model: LanguageModel, classes: Array) -> None:
        self.name, self.model = name, model
        present, places = np.unique(classes, return_inverse=True)
        ids = model.ids([str(number) for number in present])
        self._ids = np.append(ids[places], np.int32(0))

    def tokens(self, phrases: Matches, sentence: Sentence) -> Ragged:
        return Ragged(_convert(self._ids, phrases.words), phrases.word_offsets)


class OperationModel:
    """A model of operation sequences."""

    def __init__(self, name: str, model: LanguageModel, keys: Array, ids: Array) -> None:
        """`keys` are the known operations, sorted, and `ids` their words in the model."""
        self.name, self.model, self._keys, self._ids = name, model, keys, ids
        self.jump_tokens = self._look_up(np.arange(JUMP_KINDS, dtype=np.uint64))
        self.jump_tokens[JUMP_KINDS // 2] = NONE

    def _look_up(self, keys: Array) -> Array:
        places = np.minimum(np.searchsorted(self._keys, keys), len(self._keys) - 1)
        return np.where(self._keys[places] == keys, self._ids[places], np.int32(0))

    def tokens(self, phrases: Matches, sentence: Sentence) -> Ragged:
        keys, offsets = operation_keys(
            sentence.ids,
            phrases.start,
            phrases.end,
            Ragged(phrases.words, phrases.word_offsets),
            Ragged(phrases.links, phrases.link_offsets),
            opening_jump=False,
        )
        return Ragged(self._look_up(keys), offsets)
