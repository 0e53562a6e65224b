"""How far the table bears out the words of a phrase pair, as a lexical weight would.

A pair from one example may hold a word that was linked by mistake, or lack one that matters.
"""

import numpy as np

from smt.core.arrays import Array
from smt.core.kernels import lean_kernel
from smt.decode.features.base import PhraseFeature, Sentence
from smt.decode.target_words import TargetWords
from smt.memory.example import MatchedSentence
from smt.memory.fitted import MemoryFeature
from smt.memory.options.agreement import only_in_memory
from smt.phrases.matches import TABLE, Matches

_FLOOR = 0.01


class Support(MemoryFeature, PhraseFeature):
    """Counts an option's words that the table does not bear out, apart for the memory's pairs."""

    names = (
        "memory_unsupported_source",
        "memory_unsupported_target",
        "memory_new_unsupported_source",
        "memory_new_unsupported_target",
    )

    def __init__(self, sentence: MatchedSentence, target: TargetWords) -> None:
        self._known_words = len(target.known)
        self._target_unit = sentence.target_unit

    def values(self, phrases: Matches, sentence: Sentence) -> Array:
        lacks = _lack_of_support(phrases, self._known_words) * [1, self._target_unit]
        is_new = only_in_memory(phrases, sentence)[:, None]
        from_example = sentence.evidence["from_example"][:, None]
        return np.hstack([~is_new * lacks, is_new * from_example * lacks])


def _lack_of_support(phrases: Matches, known_words: int) -> Array:
    """(pairs, 2): their source words and their known target words, each from 0 to 1."""
    ids, words = np.unique(phrases.words, return_inverse=True)
    affinity = np.zeros((phrases.end.max(), len(ids)))
    _add_affinities(phrases, words, affinity)
    best = affinity.max(axis=1, keepdims=True)
    affinity = np.log(np.maximum(affinity / np.maximum(best, 1e-9), _FLOOR)) / np.log(_FLOOR)
    lacks = np.zeros((len(phrases.rows), 2))
    _add_lacks(phrases, words, affinity, best[:, 0], known_words, lacks)
    return lacks


@lean_kernel
def _add_affinities(phrases: Matches, words: Array, affinity: Array) -> None:
    """By the best pair of the table that links the two."""
    for row in range(len(phrases.rows)):
        if phrases.offered_by[row] == TABLE:
            size = phrases.end[row] - phrases.start[row]
            strength = np.exp(min(phrases.scores[row, 2] + phrases.scores[row, 3] / size, 0.0) / 2)
            for link in range(phrases.link_offsets[row], phrases.link_offsets[row + 1]):
                i = phrases.start[row] + phrases.links[link, 0]
                word = words[phrases.word_offsets[row] + phrases.links[link, 1]]
                affinity[i, word] = max(affinity[i, word], strength)


@lean_kernel
def _add_lacks(
    phrases: Matches, words: Array, costs: Array, best: Array, known_words: int, lacks: Array
) -> None:
    for row in range(len(phrases.rows)):
        first, last = phrases.word_offsets[row], phrases.word_offsets[row + 1]
        for i in range(phrases.start[row], phrases.end[row]):
            least = 1.0
            for j in range(first, last):
                least = min(least, costs[i, words[j]])
            lacks[row, 0] += least * best[i]  # a word with one usual translation matters more
        for j in range(first, last):
            least = 1.0 * (phrases.words[j] < known_words)
            for i in range(phrases.start[row], phrases.end[row]):
                least = min(least, costs[i, words[j]])
            lacks[row, 1] += least
