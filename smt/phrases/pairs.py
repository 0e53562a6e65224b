"""Phrase pairs in memory, as columns."""

from typing import NamedTuple

import numpy as np

from smt.core.arrays import Array, offsets_of, owners_of, ranges
from smt.core.hashing import AHEAD, EMPTY_HASH, extend_hash, prefetch_row
from smt.core.kernels import inline_kernel, lean_kernel

# p_source is p(source | target), p_target the reverse, and lex_ are their lexical weights.
STANDARD_SCORES = ("p_source", "lex_source", "p_target", "lex_target")
ORIENTATIONS = 6  # previous monotone, swap, discontinuous; then the same for next


class PhraseList(NamedTuple):
    """Phrase `i` is `words[start[i] : start[i] + length[i]]`. `words` may be a whole corpus."""

    words: Array  # int32
    start: Array  # int64
    length: Array  # int64

    @classmethod
    def of(cls, words: Array, start: Array, length: Array) -> "PhraseList":
        return cls(words, start.astype(np.int64), length.astype(np.int64))

    @classmethod
    def between(cls, words: Array, offsets: Array) -> "PhraseList":
        """The phrases that lie between each offset and the next."""
        return cls.of(words, offsets[:-1], np.diff(offsets))

    def take(self, rows: Array) -> "PhraseList":
        return PhraseList(self.words, self.start[rows], self.length[rows])

    def packed(self) -> "PhraseList":
        """The same phrases, one after another in an array of their own."""
        words = self.words[ranges(self.start, self.length)]
        return PhraseList(words, offsets_of(self.length)[:-1], self.length)

    def sums(self, values: Array) -> Array:
        """For each phrase, the sum of its words' values."""
        before = offsets_of(values[self.words])
        return before[self.start + self.length] - before[self.start]


class PhrasePairs(NamedTuple):
    """Phrase pairs with their links and scores. Row `i` of every field belongs to pair `i`."""

    source: PhraseList
    target: PhraseList
    links: Array  # uint32 (n, any): bit `source position * target length + target position`
    values: Array  # float32 (n, columns): exp of each score, then the reordering probabilities
    numbers: Array  # int64 (n, columns): counts and sentence numbers

    def take(self, rows: Array) -> "PhrasePairs":
        columns = (np.take(column, rows, axis=0) for column in self[2:])
        return PhrasePairs(self.source.take(rows), self.target.take(rows), *columns)


def link_width(bits: int) -> int:
    """How many uint32 columns hold a link matrix of so many bits."""
    return (bits + 31) // 32


def pack_links(links: Array, counts: Array, source: PhraseList, target: PhraseList) -> Array:
    """Bit matrices from a list of (source, target) positions, `counts[i]` of them for pair `i`."""
    width = link_width(int((source.length * target.length).max(initial=1)))
    matrices = np.zeros((len(counts), width), np.uint32)
    pair = owners_of(counts)
    bit = links[:, 0] * target.length[pair] + links[:, 1]
    np.bitwise_or.at(matrices, (pair, bit // 32), (1 << bit % 32).astype(np.uint32))
    return matrices


@inline_kernel
def prefetch_phrase(phrases: PhraseList, row: int) -> None:
    if row < len(phrases.start):
        prefetch_row(phrases.words, phrases.start[row])


@lean_kernel
def _hash_phrases(phrases: PhraseList, hashes: Array) -> None:
    for row in range(len(hashes)):
        prefetch_phrase(phrases, row + AHEAD)
        state = EMPTY_HASH
        for position in range(phrases.start[row], phrases.start[row] + phrases.length[row]):
            state = extend_hash(state, phrases.words[position])
        hashes[row] = state


def hash_phrases(phrases: PhraseList) -> Array:
    hashes = np.empty(len(phrases.start), np.uint64)
    _hash_phrases(phrases, hashes)
    return hashes
