"""Scoring the translations of a sentence with a stored joint model."""

import math
from pathlib import Path

import numpy as np

from smt.core.arrays import Array, Ragged, load_array
from smt.core.stored import damaged
from smt.neural.blas import one_blas_thread
from smt.neural.joint.examples import (
    RARE_SOURCE,
    RARE_TARGET,
    Examples,
    make_examples,
    source_windows,
)
from smt.neural.joint.network import Network, Vocabularies, log_probabilities
from smt.neural.optimizer import load_weights

MOST_WORDS = 24_000  # target words with an output of their own; a row must fit 16 bits
RESERVED_TARGETS = RARE_TARGET + 1
UNSEEN_WORDS = 1000  # how many words outside the vocabulary divide one rare word's probability
BATCH = 1024  # examples scored at once; bounds the memory


class JointModel:
    """p(target word | the words before it, the source around the word it translates).

    Words too rare for the network share one output equally. One more share is kept for all the
    words outside the vocabulary, so passing a word through never beats translating it by a rare
    word. Any number of threads may score at once.
    """

    def __init__(self, folder: Path, source_size: int, target_size: int) -> None:
        self.vocabularies = _load_vocabularies(folder, source_size, target_size)
        self.network = _load_network(folder, self.vocabularies)
        # One more entry, at the end, stands for every id outside the vocabulary.
        self._source_rows = np.append(self.vocabularies.source_rows, np.int32(RARE_SOURCE))
        self._target_rows = np.append(self.vocabularies.target_rows, np.int32(RARE_TARGET))
        rare = self._target_rows == RARE_TARGET
        self._log_shares = np.where(rare, -math.log(rare.sum()), 0.0)
        self._log_shares[-1] -= math.log(UNSEEN_WORDS)

    def score(self, source_ids: Array, translations: Ragged, links: Ragged) -> Array:
        """The natural logarithm of each translation's probability, its end included.

        `links` holds each translation's (source, target) positions, in any order.
        """
        if len(translations) == 0:
            return np.zeros(0)
        source_rows = self._source_rows[np.clip(source_ids, -1, len(self._source_rows) - 1)]
        source = Ragged(source_rows, np.array([0, len(source_rows)]))
        target_ids = np.clip(translations.values, -1, len(self._target_rows) - 1)
        target = Ragged(self._target_rows[target_ids], translations.offsets)
        examples = make_examples(target, links, np.full(len(target), len(source_rows)))

        distinct, copies = _distinct(examples)
        scores = []
        with one_blas_thread():
            for batch in np.array_split(distinct, math.ceil(len(distinct) / BATCH)):
                windows = source_windows(source, np.zeros_like(batch), examples.affiliations[batch])
                contexts = np.hstack([examples.histories[batch], windows])
                words = examples.words[batch]
                scores.append(log_probabilities(self.network, self.vocabularies, contexts, words))
        shares = np.insert(self._log_shares[target_ids], target.offsets[1:], 0.0)
        return np.bincount(examples.sentences, np.concatenate(scores)[copies] + shares)


def _distinct(examples: Examples) -> tuple[Array, Array]:
    """One example of each kind, and each example's kind: an n-best list mostly repeats itself."""
    outputs = MOST_WORDS + RESERVED_TARGETS
    histories = examples.histories.astype(np.uint16).view(np.uint64).ravel()  # four rows fit
    _, history_kinds = np.unique(histories, return_inverse=True)
    keys = np.ravel_multi_index(
        (history_kinds, examples.affiliations, examples.words),
        (len(histories), examples.affiliations.max() + 1, outputs),
    )
    kinds, copies = np.unique(keys, return_inverse=True)
    distinct = np.empty(len(kinds), np.int64)
    distinct[copies] = np.arange(len(copies))
    return distinct, copies


def _load_vocabularies(folder: Path, source_size: int, target_size: int) -> Vocabularies:
    paths = {name: folder / f"{name}.npy" for name in Vocabularies._fields}
    vocabularies = Vocabularies(*(load_array(path, np.int32) for path in paths.values()))
    sources, targets, starts = vocabularies
    if (
        len(starts) <= RESERVED_TARGETS
        or starts[0] != 0
        or np.any(starts[1:] <= starts[:-1])
        or starts[-1] > MOST_WORDS + RESERVED_TARGETS
    ):
        raise damaged(paths["class_starts"], "its classes are out of order")
    for name, rows, size, lowest, limit in (
        ("source_rows", sources, source_size, RARE_SOURCE, vocabularies.rows),
        ("target_rows", targets, target_size, RARE_TARGET, starts[-1]),
    ):
        if len(rows) != size or np.any((rows < lowest) | (rows >= limit)):
            raise damaged(paths[name], "it does not fit the vocabulary")
    return vocabularies


def _load_network(folder: Path, vocabularies: Vocabularies) -> Network:
    shapes = Network.shapes(vocabularies).items()
    return Network(**{name: load_weights(folder / f"{name}.npy", shape) for name, shape in shapes})
