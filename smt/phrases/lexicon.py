"""Word translation probabilities from links, and lexical weights (Koehn et al. 2003)."""

from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import numpy as np

from smt.core.arrays import Array, Mapped, Ragged
from smt.core.counts import merge_counts
from smt.core.kernels import lean_kernel
from smt.phrases.extract import LinkedSide, LinkIndex
from smt.phrases.pairs import PhraseList

NULL = -1  # the id of the empty word, which an unlinked word counts as linked to
_DECIMALS = 7  # of Moses' word tables, whose lexical weights we reproduce digit for digit


def _keys(source_words: Array | int, target_words: Array | int) -> Array:
    """Each word pair as one number: source id above target id, both plus 1 to allow for NULL."""
    return (np.asarray(source_words, np.int64) + 1) << 32 | np.asarray(target_words, np.int64) + 1


def word_pairs(source: Ragged, target: Ragged, aligned: LinkIndex) -> list[Array]:
    """Keys of the links, of the unlinked source words and of the unlinked target words."""
    return [
        _keys(source.values[aligned.source.linked], target.values[aligned.target.linked]),
        _keys(source.values[aligned.source.highest < 0], NULL),
        _keys(NULL, target.values[aligned.target.highest < 0]),
    ]


class Lexicon(NamedTuple):
    """The word translation probabilities in both directions, in mapped files."""

    keys: Mapped  # the word pairs, sorted
    probabilities: Mapped  # (pairs, 2): w(source | target), w(target | source)

    @classmethod
    def estimate(cls, counted: Iterable[tuple[Array, Array]], folder: Path) -> "Lexicon":
        """Relative frequencies, from each shard's keys and their counts."""
        tables = [(np.empty(0, np.int64), np.empty(0, np.int64))]
        for table in counted:
            tables.append(table)
            # Merge once the waiting tables outgrow the merged one, which bounds the memory.
            if sum(len(keys) for keys, _ in tables) > 2 * len(tables[0][0]):
                tables = [merge_counts(tables)]
        keys, counts = merge_counts(tables)
        source = keys >> 32
        target = keys & 0xFFFFFFFF
        shares = np.column_stack(
            [
                counts / np.bincount(target, counts)[target],
                counts / np.bincount(source, counts)[source],
            ]
        )
        shares = np.maximum(_round_decimals(shares), 10.0**-_DECIMALS)
        return cls(Mapped.save(folder / "keys.npy", keys), Mapped.save(folder / "w.npy", shares))

    def _look_up(self, keys: Array) -> Array:
        order = np.argsort(keys)  # searching in order stays in the cache
        rows = np.empty_like(order)
        rows[order] = np.searchsorted(self.keys.array, keys[order])
        return np.take(self.probabilities.array, rows, axis=0)

    def word_weights(self, source: Ragged, target: Ragged, aligned: LinkIndex) -> list[Array]:
        """For each side, each word's mean probability given the words linked to it, or NULL.

        A consistent pair holds all links of its words, so its lexical weight is a product of these.
        """
        linked, *unlinked = map(self._look_up, word_pairs(source, target, aligned))
        return [
            _mean_by_word(side, linked[:, column], unlinked[column][:, column])
            for column, side in enumerate(aligned)
        ]

    def best_translations(self) -> tuple[Array, Array, Array]:
        """Each linked source word, its most linked target word, and their two probabilities."""
        source = (self.keys.array >> 32) - 1
        target = (self.keys.array & 0xFFFFFFFF) - 1
        shares = self.probabilities.array
        rows = np.lexsort((-shares[:, 0], -shares[:, 1], source))
        rows = rows[(source[rows] != NULL) & (target[rows] != NULL)]
        rows = rows[np.diff(source[rows], prepend=NULL) > 0]
        return source[rows].astype(np.int32), target[rows].astype(np.int32), shares[rows]


def _round_decimals(shares: Array) -> Array:
    """Round as printing does. Scaling alone can turn a near tie into a tie."""
    rounded = np.round(shares, _DECIMALS)
    ties = shares * 10**_DECIMALS % 1 == 0.5
    rounded[ties] = [round(share, _DECIMALS) for share in shares[ties].tolist()]
    return rounded


def _mean_by_word(side: LinkedSide, linked: Array, unlinked: Array) -> Array:
    links = np.diff(side.links_before)
    weights = np.bincount(side.linked, linked, len(links)) / np.maximum(links, 1)
    weights[links == 0] = unlinked
    return weights


@lean_kernel
def _multiply(word_weights: Array, phrases: PhraseList, weights: Array) -> None:
    for row in range(len(weights)):
        product = 1.0
        for position in range(phrases.start[row], phrases.start[row] + phrases.length[row]):
            product *= word_weights[position]
        weights[row] = product


def lexical_weights(word_weights: Array, phrases: PhraseList) -> Array:
    """For each phrase, the product of its words' weights."""
    weights = np.empty(len(phrases.start), np.float32)
    _multiply(word_weights, phrases, weights)
    return weights
