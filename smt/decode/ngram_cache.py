"""A cache of the bigrams in a sentence's examples (Bertoldi et al. 2013)."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from smt.core.arrays import Array
from smt.memory.example import AlignedPair, Example

EDGE, OTHER = 0, 1  # a sentence's start or end, and any word that is not cached
KINDS = ("near", "very_near", "recent", "learned", "votes")
_STRAY = 0.7


class NgramCache(NamedTuple):
    words: Array  # the cache's number for each target word of the sentence's phrases
    bigrams: Array  # (numbers, numbers, KINDS)


def cache_ngrams(
    phrase_words: Array,
    source: list[str],
    examples: Sequence[Example],
    strays: list[list[float]],
    encode: Callable[[Sequence[str]], list[int]],
    unit: float,
) -> NgramCache:
    """It holds only words that the phrases offer, and that translate words of `source`."""
    offered, present = set(phrase_words.tolist()), set(source)
    numbers: dict[int, int] = {}
    sentences = [
        [
            numbers.setdefault(word, len(numbers) + 2) if fits and word in offered else OTHER
            for word, fits in zip(encode(pair.target), _fitting(pair, present, own), strict=True)
        ]
        for (pair, *_), own in zip(examples, strays, strict=True)
    ]
    size = len(numbers) + 2
    bigrams = np.zeros((size, size, len(KINDS)), np.float32)
    total = sum(example.vote for example in examples)
    for sentence, example in zip(sentences, examples, strict=True):
        words, alike = np.array([EDGE, *sentence, EDGE]), example.similarity
        first, second, is_learned = words[:-1], words[1:], example.age is not None
        # Votes add up. The other kinds go by the best example that has the bigram.
        values = unit * np.array([alike**2, alike**6, example.recency, is_learned, 0])
        bigrams[first, second] = np.maximum(bigrams[first, second], values)
        bigrams[first, second, -1] += unit * example.vote / total
    bigrams[OTHER] = bigrams[:, OTHER] = 0
    cached = np.full(max(offered, default=0) + 1, OTHER)
    cached[[*numbers]] = [*numbers.values()]
    return NgramCache(cached[phrase_words], bigrams)


def _fitting(pair: AlignedPair, present: set[str], strays: list[float]) -> list[bool]:
    """Whether each target word's origins are present. An unlinked one follows its neighbours."""
    fits = [all(pair.source[i] in present for i in own) for own in pair.origins]
    linked = [j for j, own in enumerate(pair.origins) if own]
    for before, after in pairwise([-1, *linked, len(fits)]):
        beside = any(fits[j] for j in (before, after) if 0 <= j < len(fits))
        fits[before + 1 : after] = [beside] * (after - before - 1)
    return [fit and stray < _STRAY for fit, stray in zip(fits, strays, strict=True)]
