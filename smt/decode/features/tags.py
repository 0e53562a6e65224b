"""Describing source words without a tagger: by induced classes, and by how they are written."""

from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from smt.core.arrays import Array, Ragged
from smt.core.kernels import lean_kernel
from smt.core.workers import Workers
from smt.decode.features.base import Sentence, load_column

WORD, CLASS, TAG, SHAPE = range(4)  # the columns of a described sentence
MARGIN = 2  # rows for the sentence's edges, before it and after it
_CLASSES, _OWN_TAGS, _RARE, _CLUSTERED_WORDS = 48, 150, 2, 1_000_000
_FILES = "classes.npy", "tags.npy"


class Rows(NamedTuple):
    """A `Ragged`, as a kernel can take it."""

    values: Array
    offsets: Array


def rows_of(ragged: Ragged) -> Rows:
    return Rows(ragged.values, ragged.offsets)


@lean_kernel
def describe_row(text: Rows, row: int, of_words: Array, words: Array) -> None:
    """As `Tags.describe`, for a sentence of the corpus. The rows before it stay 0."""
    start, length = text.offsets[row], text.offsets[row + 1] - text.offsets[row]
    for column in range(words.shape[1]):
        for i in range(length):
            words[MARGIN + i, column] = of_words[text.values[start + i], column]
        for i in range(length, length + MARGIN):
            words[MARGIN + i, column] = 0


@lru_cache(2**16)
def _shape(word: str) -> int:
    return 1 + word[:1].isupper() + 2 * word.isupper() if word[:1].isalpha() else 5


class Tags:
    """A word's tag is its class, unless it is common enough to be a tag of its own."""

    def __init__(self, folder: Path, words: Sequence[str]) -> None:
        self._classes, self._tags = (load_column(folder / name, len(words)) for name in _FILES)
        self._words = words

    @property
    def of_words(self) -> Array:
        """int32 (words of the vocabulary, 4)"""
        every_word = Sentence(np.arange(len(self._words), dtype=np.int32), [])
        return self.describe(every_word)[MARGIN:-MARGIN]

    @classmethod
    def train(cls, text: Ragged, words: Sequence[str], folder: Path, workers: Workers) -> "Tags":
        from smt.lm.classes import cluster_words

        sample = text.take(np.arange(0, len(text), len(text.values) // _CLUSTERED_WORDS + 1))
        classes = cluster_words(sample, len(words), _CLASSES, workers)
        counts = np.bincount(sample.values, minlength=len(words))
        classes[counts < _RARE] = -1  # as unknown words will be
        tags, common = classes.copy(), np.argsort(-counts, kind="stable")[:_OWN_TAGS]
        tags[common] = _CLASSES + np.arange(len(common))
        for name, column in zip(_FILES, (classes, tags), strict=True):
            np.save(folder / name, column.astype(np.int32))
        return cls(folder, words)

    def describe(self, sentence: Sentence) -> Array:
        """int32 (words + 2 * MARGIN, 4). 0 stands for an edge, and 1 for what is unknown."""
        ids, words = sentence.ids, self._words
        shapes = [
            _shape(words[own] if own >= 0 else "".join(sentence.tokens[place : place + 1]))
            for place, own in enumerate(ids.tolist())
        ]
        rows = np.zeros((len(ids) + 2 * MARGIN, 4), np.int32)
        rows[MARGIN:-MARGIN, SHAPE] = shapes
        _write_tags(ids, self._classes, self._tags, rows)
        return rows


@lean_kernel
def _write_tags(ids: Array, classes: Array, tags: Array, rows: Array) -> None:
    for place, word in enumerate(ids):
        row = rows[MARGIN + place]
        row[WORD] = row[CLASS] = row[TAG] = 1
        if word >= 0:
            row[WORD], row[CLASS], row[TAG] = word + 2, classes[word] + 2, tags[word] + 2
