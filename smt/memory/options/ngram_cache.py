"""A cache of the bigrams in a sentence's examples (Bertoldi et al. 2013).

Examples are the stored pairs that the memory found for the sentence. Translations are scored by
the target bigrams that they share with those pairs.
"""

from itertools import pairwise

import numpy as np

from smt.core.arrays import Array
from smt.core.kernels import as_int, lean_kernel
from smt.decode.features.base import PhraseFeature, Sentence, StepFeature
from smt.decode.pairs import word_sums
from smt.decode.structures import Move
from smt.decode.target_words import TargetWords
from smt.memory.example import AlignedPair, Example, MatchedSentence, common_runs
from smt.memory.fitted import MemoryFeature
from smt.phrases.matches import Matches

# The cache's first two numbers: a sentence's start or end, and any word that is not cached.
_EDGE = 0
_OTHER = 1
_KINDS = ("near", "very_near", "recent", "learned", "votes")  # of what is known of a bigram


class BigramCache:
    """The bigrams of the examples' targets, as far as they translate words of the sentence."""

    def __init__(self, sentence: MatchedSentence, target: TargetWords) -> None:
        source = sentence.folded
        numbers: dict[int, int] = {}  # by the word's id
        numbered = []
        for example in sentence.examples:
            pair = example.pair
            fitting = _fitting(pair, _shared_positions(source, example))
            row = [_OTHER] * len(fitting)
            for place, word in enumerate(target.encode(pair.target)):
                if fitting[place]:
                    row[place] = numbers.setdefault(word, _OTHER + 1 + len(numbers))
            numbered.append(np.array([_EDGE, *row, _EDGE]))
        self._numbers = np.full(max(numbers, default=0) + 2, _OTHER)  # the last for higher ids
        self._numbers[[*numbers]] = [*numbers.values()]

        size = _OTHER + 1 + len(numbers)
        self.bigrams = np.zeros((size, size, len(_KINDS)), np.float32)
        unit = sentence.target_unit
        all_votes = sum(example.vote for example in sentence.examples)
        for words, example in zip(numbered, sentence.examples, strict=True):
            cells = words[:-1], words[1:]
            alike = example.similarity
            # Votes add up. The other kinds go by the best example that has the bigram.
            values = np.array([alike**2, alike**6, example.recency, example.age is not None, 0])
            self.bigrams[cells] = np.maximum(self.bigrams[cells], unit * values)
            self.bigrams[*cells, -1] += unit * example.vote / all_votes
        self.bigrams[_OTHER] = self.bigrams[:, _OTHER] = 0

    def numbers(self, ids: Array) -> Array:
        """Where target words stand in `bigrams`."""
        return self._numbers.take(ids, mode="clip")


class SentenceBigrams(BigramCache):
    """The bigrams of one target sentence, all with the same `values`."""

    def __init__(self, words: list[int], values: Array) -> None:
        distinct = np.unique(words)
        self._numbers = np.full(distinct[-1] + 2, _OTHER)
        self._numbers[distinct] = _OTHER + 1 + np.arange(len(distinct))
        size = _OTHER + 1 + len(distinct)
        self.bigrams = np.zeros((size, size, len(values)), np.float32)
        numbered = np.array([_EDGE, *self._numbers[words], _EDGE])
        self.bigrams[numbered[:-1], numbered[1:]] = values


class BigramsWithin(MemoryFeature, PhraseFeature):
    """The cached bigrams that lie within a phrase."""

    names = tuple(f"memory_bigrams_{kind}" for kind in _KINDS)

    def __init__(self, cache: BigramCache) -> None:
        self._cache = cache

    def values(self, phrases: Matches, sentence: Sentence) -> Array:
        words = self._cache.numbers(phrases.words)
        ending_here = self._cache.bigrams[np.roll(words, 1), words]
        starts = phrases.word_offsets[:-1]
        ending_here[starts[starts < len(words)]] = 0
        return word_sums(ending_here, phrases)


class BigramsAcross(MemoryFeature, StepFeature):
    """The cached bigrams that span two phrases. The state is the last word."""

    names = tuple(f"memory_joins_{kind}" for kind in _KINDS)

    def __init__(self, cache: BigramCache) -> None:
        self._cache = cache
        self.step = _join_step

    def table(self, phrases: Matches, sentence: Sentence) -> Array:
        """Pack what `_join_step` reads into one array.

        Row 0 holds the row at which the bigrams start, and the cache's size. Row 1 + p holds the
        first and last word of phrase p. A row for each bigram follows.
        """
        bigrams = self._cache.bigrams
        words = np.append(self._cache.numbers(phrases.words), _OTHER)
        offsets = phrases.word_offsets
        head = np.zeros((len(offsets), len(self.names)), np.float32)
        head[0, :2] = len(head), len(bigrams)
        head[1:, 0] = words[offsets[:-1]]
        head[1:, 1] = words[offsets[1:] - 1]
        return np.vstack([head, bigrams.reshape(-1, len(self.names))])


@lean_kernel
def _join_step(table: Array, move: Move, state: int, values: Array) -> int:
    bigrams = as_int(table[0, 0])  # the row where they start
    size = as_int(table[0, 1])
    first = as_int(table[move.option["phrase"] + 1, 0])
    last = as_int(table[move.option["phrase"] + 1, 1])
    for kind in range(len(values)):
        values[kind] += table[bigrams + state * size + first, kind]
        if move.completes:
            values[kind] += table[bigrams + last * size + _EDGE, kind]
    return last


def _shared_positions(source: list[str], example: Example) -> set[int]:
    """The example's source positions of the words that it shares with the sentence and lends."""
    shared: set[int] = set()
    for _, place, length in common_runs(source, example.pair.source):
        if example.lends(place, place + length):
            shared.update(range(place, place + length))
    return shared


def _fitting(pair: AlignedPair, shared: set[int]) -> list[bool]:
    """For each target word, whether all the source words linked to it are in `shared`.

    An unlinked word fits if the nearest linked word on either side does.
    """
    fits = [shared.issuperset(origins) for origins in pair.origins]
    linked = [j for j, origins in enumerate(pair.origins) if origins]
    for before, after in pairwise([-1, *linked, len(fits)]):
        beside = any(fits[j] for j in (before, after) if 0 <= j < len(fits))
        fits[before + 1 : after] = [beside] * (after - before - 1)
    return fits
