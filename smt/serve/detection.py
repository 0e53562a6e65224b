"""Telling the served languages apart, by the letters of the words that their models know."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from heapq import nlargest

_WORDS = 20_000  # a language's profile is made of this many of its most frequent words
_LONGEST_SAMPLE = 2000  # characters of a text that are looked at
_UNSEEN = 1e-6  # added to each probability, so that an unseen sequence rules out no language
_OVERLAP = 4  # a letter is counted once alone and in three trigrams, so scores are divided by 4


def _sequences(word: str) -> Iterator[str]:
    """A word's letters, and the trigram around each of them."""
    yield from word
    padded = f" {word} "
    for start in range(len(word)):
        yield padded[start : start + 3]


def _profile(word_counts: Mapping[str, int]) -> dict[str, float]:
    """The relative frequency of each sequence in one language."""
    counts = Counter[str]()
    for word in nlargest(_WORDS, word_counts, key=word_counts.__getitem__):
        if word[:1].isalpha():
            for sequence in _sequences(word.casefold()):
                counts[sequence] += word_counts[word]
    total = counts.total()
    return {sequence: count / total for sequence, count in counts.items()}


def _log_likelihood(sequences: list[str], profile: dict[str, float]) -> float:
    return sum(math.log(profile.get(sequence, 0) + _UNSEEN) for sequence in sequences)


class Detector:
    """Naive Bayes over letters and their trigrams."""

    def __init__(self, word_counts: Mapping[str, Mapping[str, int]]) -> None:
        self._profiles = {code: _profile(words) for code, words in word_counts.items()}

    def __call__(self, text: str, among: list[str]) -> list[tuple[str, float]]:
        """Languages with their confidence in percent, the likeliest first.

        If the text has nothing to tell them by, each gets 0.
        """
        words = re.findall(r"[^\W\d_]+", text[:_LONGEST_SAMPLE].casefold())
        sequences = [sequence for word in words for sequence in _sequences(word)]
        profiles = [self._profiles[code] for code in among]
        if not any(sequence in profile for profile in profiles for sequence in sequences):
            return [(code, 0.0) for code in among]
        scores = [_log_likelihood(sequences, profile) for profile in profiles]
        likelihoods = [math.exp((score - max(scores)) / _OVERLAP) for score in scores]
        percents = [round(100 * likelihood / sum(likelihoods), 1) for likelihood in likelihoods]
        return sorted(zip(among, percents, strict=True), key=lambda entry: -entry[1])
