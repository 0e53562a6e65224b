"""How well each run of sentences accounts for the words of the sentences that it may translate.

The score of a word w, given a sentence G, is the log of a likelihood ratio: IBM Model 1's p(w | G)
over p(w). As a ratio it compares beads of any size, and gives an unmatched sentence the score 0.

Given several sentences, a word mostly comes from the same one as the word before it: a hidden
Markov model whose states are the sentences. Pooling them, as Model 1 would, dilutes each word's
evidence, and so makes every large bead look bad.
"""

from typing import NamedTuple

import numpy as np

from smt.align.sentences.band import Band
from smt.align.sentences.beads import LONGEST
from smt.align.sentences.lexicon import FoldedLexicon
from smt.core.arrays import Array, Ragged, offsets_of
from smt.core.kernels import inline_kernel, kernel, lean_kernel

_TRUST = 0.9  # the weight of the lexicon; with the rest, any word may come by chance
_SWITCH = 0.1  # the probability that a word's given sentence is drawn anew
_AT_ONCE = 24  # ratios that are multiplied before a log is taken, which is slow


class WordScores(NamedTuple):
    """For each row of nodes, running sums over the other side's sentences, from `firsts` on.

    `sums[:, n - 1]` is given the n sentences before the row.
    """

    sums: Array
    offsets: Array
    firsts: Array


class _Given(NamedTuple):
    """The last LONGEST sentences before a row, the latest first, and the state of scoring."""

    lifts: Array  # (other words, slots): the sum of each word's lifts from a sentence, in a ring
    slots: Array
    lengths: Array  # in words
    prior: Array  # [n - 1, k]: the chance of sentence k among the last n, by its length
    belief: Array  # the same, after the words so far
    ratios: Array  # of the word at hand, given each sentence
    products: Array  # of the ratios so far, given the last n sentences


@inline_kernel
def word_score(scores: WordScores, row: int, given: int, start: int, stop: int) -> float:
    """The score of the sentences from `start` to `stop`, given so many sentences before `row`."""
    base = scores.offsets[row] - scores.firsts[row]
    return scores.sums[base + stop, given - 1] - scores.sums[base + start, given - 1]


def score_words(given: Ragged, other: Ragged, band: Band, lexicon: FoldedLexicon) -> WordScores:
    """Score the sentences of `other` for all beads within a band, whose rows are the `given`."""
    firsts = band.starts[np.maximum(np.arange(len(band.starts)) - LONGEST, 0)]
    offsets = offsets_of(band.stops - firsts)
    scores = WordScores(np.zeros((offsets[-1], LONGEST), np.float32), offsets, firsts)
    state = _Given(
        np.zeros((lexicon.free.shape[1], LONGEST), np.float32),
        np.arange(LONGEST),
        np.ones(LONGEST),
        *np.zeros((2, LONGEST, LONGEST)),
        *np.zeros((2, LONGEST)),
    )
    _fill(scores, given.values, given.offsets, other.values, other.offsets, lexicon, state)
    return scores


@kernel
def _fill(
    scores: WordScores,
    given: Array,
    given_offsets: Array,
    other: Array,
    other_offsets: Array,
    lexicon: FoldedLexicon,
    state: _Given,
) -> None:
    for row in range(1, len(given_offsets)):
        fold = lexicon.folds[row - 1]
        oldest = max(row - LONGEST, 0)
        dropped = given[given_offsets[max(oldest - 1, 0)] : given_offsets[oldest]]
        _move_on(state, dropped, given[given_offsets[row - 1] : given_offsets[row]], lexicon, fold)
        sums = scores.sums[scores.offsets[row] : scores.offsets[row + 1]]
        bounds = other_offsets[scores.firsts[row] :]
        for column in range(len(sums) - 1):
            words = other[bounds[column] : bounds[column + 1]]
            _add_sentence(sums[column : column + 2], words, state, lexicon.free[fold])


@lean_kernel
def _move_on(
    state: _Given, dropped: Array, added: Array, lexicon: FoldedLexicon, fold: int
) -> None:
    """Replace the words of the oldest given sentence by those of the next one."""
    slot = state.slots[-1]
    for word in dropped:
        for entry in range(lexicon.offsets[word], lexicon.offsets[word + 1]):
            state.lifts[lexicon.partners[entry], slot] = 0
    for word in added:
        for entry in range(lexicon.offsets[word], lexicon.offsets[word + 1]):
            state.lifts[lexicon.partners[entry], slot] += lexicon.lifts[fold, entry]
    for age in range(LONGEST - 1, 0, -1):
        state.slots[age] = state.slots[age - 1]
        state.lengths[age] = state.lengths[age - 1]
    state.slots[0] = slot
    state.lengths[0] = max(len(added), 1)
    total = 0.0
    for size in range(LONGEST):
        total += state.lengths[size]
        for age in range(size + 1):
            state.prior[size, age] = state.lengths[age] / total


@lean_kernel
def _add_sentence(sums: Array, words: Array, state: _Given, free: Array) -> None:
    """Make `sums[1]` of `sums[0]` and the scores of one sentence's words."""
    for size in range(LONGEST):
        sums[1, size] = sums[0, size]
        for age in range(size + 1):
            state.belief[size, age] = state.prior[size, age]
    for start in range(0, len(words), _AT_ONCE):
        state.products[:] = 1
        for word in words[start : start + _AT_ONCE]:
            for age in range(LONGEST):
                lift = state.lifts[word, state.slots[age]] / state.lengths[age]
                state.ratios[age] = 1 - _TRUST + _TRUST * (free[word] + lift)
            _take_word(state)
        for size in range(LONGEST):
            sums[1, size] += np.log(state.products[size])


@inline_kernel
def _take_word(state: _Given) -> None:
    """One step of the forward algorithm, for each number of given sentences."""
    for size in range(LONGEST):
        ratio = 0.0
        for age in range(size + 1):
            ratio += state.belief[size, age] * state.ratios[age]
        state.products[size] *= ratio
        stays = (1 - _SWITCH) / ratio
        for age in range(size + 1):
            stayed = stays * state.belief[size, age] * state.ratios[age]
            state.belief[size, age] = stayed + _SWITCH * state.prior[size, age]
