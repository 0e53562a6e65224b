"""Which translation a word takes, given its source context (Carpuat and Wu 2007).

One log-linear model chooses among each source word's usual translations, by its neighbours, their
classes and capitals, and the other words of the sentence. A phrase pair scores what its links gain
or lose by that context.
"""

import math
from pathlib import Path
from typing import NamedTuple

import numpy as np

from smt.core.arrays import Array, load_array, offsets_of, owners_of
from smt.core.kernels import as_int, inline_kernel, lean_kernel
from smt.core.workers import Workers
from smt.corpus.vocabulary import Vocabulary
from smt.decode.features.base import Figures, PhraseFeature, Sentence, TrainingText, load_column
from smt.decode.features.hashed import (
    ask_for,
    descend,
    key,
    load_weights,
    new_weights,
    save_weights,
    total,
)
from smt.decode.features.tags import (
    CLASS,
    MARGIN,
    SHAPE,
    TAG,
    WORD,
    Rows,
    Tags,
    describe_row,
    rows_of,
)
from smt.phrases.matches import Matches

CHOICES = 12  # a word's commonest translations; the last stands for all the others
_UNLINKED, _OTHER, _ABSENT = -1, -2, -3
_NEARBY = 5
_OWN_KEYS, _SHARED_KEYS = 10 + 2 * _NEARBY, 7 + 2 * _NEARBY
_MOST_WORDS, _MOST_BITS, _MOST_EPOCHS, _RATE, _FEWEST = 3_000_000, 24, 2, 0.06, 3


class Choices(NamedTuple):
    words: Array  # int32 (source words, CHOICES), the commonest first
    counts: Array  # the same shape
    is_copy: Array  # the same shape: whether it is spelt as the source word, as a name would be


class _Scratch(NamedTuple):
    own: Array  # keys that include the source word. Its choices lie side by side in memory
    shared: Array  # keys that go with a target word, whatever it translates
    odds: Array


def _new_scratch() -> _Scratch:
    return _Scratch(
        np.empty(_OWN_KEYS, np.uint64), np.empty(_SHARED_KEYS, np.uint64), np.empty(CHOICES)
    )


@inline_kernel
def _write_keys(words: Array, at: int, last: int, scratch: _Scratch) -> None:
    """`at` is a row of a described sentence, and `last` that of its closing edge."""
    own, shared, word = scratch.own, scratch.shared, words[at, WORD]
    left, right = words[at - 1], words[at + 1]
    own[0], own[1] = key(0, word, left[WORD]), key(1, word, right[WORD])
    own[2], own[3] = key(2, word, left[CLASS]), key(3, word, right[CLASS])
    own[4], own[5] = key(4, word, words[at - 2, TAG]), key(5, word, words[at + 2, TAG])
    own[6], own[7] = key(6, word, left[TAG], right[TAG]), key(7, word, words[last - 1, TAG])
    own[8], own[9] = (
        key(8, word, left[TAG], words[at - 2, TAG]),
        key(9, word, right[TAG], words[at + 2, TAG]),
    )
    shared[0] = key(
        10, left[SHAPE], words[at, SHAPE], right[SHAPE], (left[TAG] == 1) + 2 * (right[TAG] == 1)
    )
    shared[1], shared[2] = key(11, left[WORD]), key(12, right[WORD])
    shared[3], shared[4] = key(13, left[CLASS]), key(14, right[CLASS])
    shared[5], shared[6] = key(15, words[last - 1, TAG]), key(16, words[MARGIN, TAG])
    for step in range(_NEARBY):
        before, after = words[max(at - step - 2, 0), WORD], words[min(at + step + 2, last), WORD]
        edge = step + 1  # an edge is no word, so its keys must not add up
        own[10 + 2 * step] = key(17, word, before, edge * (before == 0))
        own[11 + 2 * step] = key(18, word, after, edge * (after == 0))
        shared[7 + 2 * step] = key(19, before, edge * (before == 0))
        shared[8 + 2 * step] = key(20, after, edge * (after == 0))


@inline_kernel
def _label(choices: Choices, word: int, choice: int) -> np.uint64:
    return key(21, 0 if choices.is_copy[word, choice] else choices.words[word, choice] + 4)


@inline_kernel
def _weigh(
    weights: Array, choices: Choices, word: int, seen: int, scratch: _Scratch
) -> tuple[int, float]:
    """Set each choice's odds against its prior. Returns how many there are, and their mean.

    `seen` is the choice of an occurrence that is to be left out of the counts.
    """
    ask_for(weights, scratch.own, _OWN_KEYS, np.uint64(0))
    for choice in range(CHOICES):
        if choices.words[word, choice] != _ABSENT:
            ask_for(weights, scratch.shared, _SHARED_KEYS, _label(choices, word, choice))
    count, mass, whole = as_int(0), 0.0, 0.0
    while count < CHOICES and choices.words[word, count] != _ABSENT:
        score = total(weights, scratch.own, _OWN_KEYS, np.uint64(count))
        score += total(weights, scratch.shared, _SHARED_KEYS, _label(choices, word, count))
        prior = _prior(choices, word, count, seen)
        scratch.odds[count] = math.exp(min(max(score, -30.0), 30.0))
        count, mass, whole = count + 1, mass + prior * scratch.odds[count], whole + prior
    return count, mass / max(whole, 1e-9)


@inline_kernel
def _prior(choices: Choices, word: int, choice: int, seen: int) -> float:
    return choices.counts[word, choice] - (choice == seen) + 0.2


@inline_kernel
def _choice_of(choices: Choices, word: int, translation: int) -> int:
    for choice in range(CHOICES):
        own = as_int(choices.words[word, choice])
        if own in (as_int(translation), as_int(_OTHER)):
            return choice
    return -1


@lean_kernel
def _learn(
    source: Rows,
    taken: Array,
    rows: Array,
    of_words: Array,
    choices: Choices,
    weights: Array,
    words: Array,
    scratch: _Scratch,
) -> None:
    for row in rows:
        start, length = source.offsets[row], source.offsets[row + 1] - source.offsets[row]
        describe_row(source, row, of_words, words)
        for i in range(length):
            word = source.values[start + i]
            seen = _choice_of(choices, word, taken[start + i])
            if seen < 0:
                continue
            _write_keys(words, MARGIN + i, MARGIN + length, scratch)
            count, mean = _weigh(weights, choices, word, seen, scratch)
            whole = 0.0
            for choice in range(count):
                whole += _prior(choices, word, choice, seen)
            for choice in range(count):
                slope = _prior(choices, word, choice, seen) / whole * scratch.odds[
                    choice
                ] / mean - (choice == seen)
                if abs(slope) > 0.03:
                    descend(weights, scratch.own, _OWN_KEYS, np.uint64(choice), slope, _RATE)
                    descend(
                        weights,
                        scratch.shared,
                        _SHARED_KEYS,
                        _label(choices, word, choice),
                        slope,
                        _RATE,
                    )


@lean_kernel
def _write_gains(
    ids: Array, words: Array, choices: Choices, weights: Array, scratch: _Scratch, gains: Array
) -> None:
    for i, word in enumerate(ids):
        if word >= 0:
            _write_keys(words, MARGIN + i, MARGIN + len(ids), scratch)
            count, mean = _weigh(weights, choices, word, -1, scratch)
            for choice in range(count):
                gains[i, choice] = math.log(scratch.odds[choice] / mean)


@lean_kernel
def _add_values(
    phrases: Matches, ids: Array, choices: Choices, rarity: Array, gains: Array, values: Array
) -> None:
    """A word that is linked to several counts as translated by the rarest."""
    for row in range(len(phrases.rows)):
        link, last = phrases.link_offsets[row], phrases.link_offsets[row + 1]
        for i in range(phrases.start[row], phrases.end[row]):
            taken, best = as_int(_UNLINKED), -1
            while link < last and phrases.start[row] + phrases.links[link, 0] == i:
                word = phrases.words[phrases.word_offsets[row] + phrases.links[link, 1]]
                own = as_int(rarity[min(word, len(rarity) - 1)])
                if own > best:
                    taken, best = as_int(word), own
                link += 1
            choice = _choice_of(choices, ids[i], taken) if ids[i] >= 0 else -1
            if choice >= 0:
                values[row, as_int(taken == _UNLINKED)] += gains[i, choice]


def _translations(text: TrainingText, rarity: Array) -> Array:
    """For each source word of the text, the rarest word that it is linked to."""
    pair = owners_of(text.links.lengths())
    places = text.source.offsets[pair] + text.links.values[:, 0]
    ranks = np.full(len(text.source.values), -1, np.int32)
    np.maximum.at(
        ranks,
        places,
        rarity[text.target.values[text.target.offsets[pair] + text.links.values[:, 1]]],
    )
    return np.append(np.argsort(rarity), _UNLINKED).astype(np.int32)[ranks]


def _count_choices(source: Array, taken: Array, size: int) -> tuple[Array, Array]:
    pairs, counts = np.unique(source.astype(np.int64) << 32 | taken + 1, return_counts=True)
    order = np.lexsort((-counts, pairs >> 32))
    owners, words, counts = pairs[order] >> 32, (pairs[order] & 0xFFFFFFFF) - 1, counts[order]
    places = np.arange(len(owners)) - offsets_of(np.bincount(owners, minlength=size))[owners]
    listed = (places < CHOICES - 1) & (counts > 1)
    table, totals = np.full((size, CHOICES), _ABSENT, np.int32), np.zeros((size, CHOICES), np.int32)
    table[owners[listed], places[listed]], totals[owners[listed], places[listed]] = (
        words[listed],
        counts[listed],
    )
    rest, every = np.bincount(owners[listed], minlength=size), np.arange(size)
    table[every, rest], totals[every, rest] = _OTHER, np.bincount(owners, counts * ~listed, size)
    table[(totals.sum(axis=1) < _FEWEST) | (rest == 0)] = _ABSENT
    return table, totals


class Context(PhraseFeature):
    label, weight = "Context", 0.1

    @classmethod
    def train(cls, text: TrainingText, folder: Path, workers: Workers) -> Figures:
        tags, random = (
            Tags.train(text.source, text.source_words, folder, workers),
            np.random.default_rng(1),
        )
        rows = random.permutation(len(text.source))
        rows = np.sort(
            rows[: np.searchsorted(text.source.lengths()[rows].cumsum(), _MOST_WORDS) + 1]
        )
        text = text._replace(
            source=text.source.take(rows),
            target=text.target.take(rows),
            links=text.links.take(rows),
        )
        counts = np.bincount(text.target.values, minlength=text.target_size)
        rarity = np.argsort(np.argsort(-counts, kind="stable")).astype(np.int32)
        taken = _translations(text, rarity)
        words, totals = _count_choices(text.source.values, taken, len(text.source_words))
        spelt = {word: number for number, word in enumerate(text.target_words)}
        copies = np.array([spelt.get(word, _ABSENT - 1) for word in text.source_words])
        choices = Choices(words, totals, (words == copies[:, None]).astype(np.int32))
        weights, lengths = new_weights(16 * len(taken), _MOST_BITS), text.source.lengths()
        order = np.concatenate([random.permutation(len(rows)) for _ in range(_MOST_EPOCHS)])
        order = order[: np.searchsorted(lengths[order].cumsum(), _MOST_WORDS) + 1]
        described = np.zeros((lengths.max() + 2 * MARGIN, 4), np.int32)
        _learn(
            rows_of(text.source),
            taken,
            order,
            tags.of_words,
            choices,
            weights,
            described,
            _new_scratch(),
        )
        save_weights(folder, weights)
        np.save(folder / "choices.npy", np.ravel(choices))
        np.save(folder / "rarity.npy", rarity)
        return None

    def __init__(self, folder: Path, source: Vocabulary, target: Vocabulary) -> None:
        self.names = [folder.name, f"{folder.name}_unlinked"]
        self._tags, self._weights = Tags(folder, source.words), load_weights(folder)
        stored = load_column(folder / "choices.npy", 3 * len(source) * CHOICES)
        self._choices = Choices(*stored.reshape(3, -1, CHOICES))
        rarity = load_array(folder / "rarity.npy", np.int32)
        self._rarity = np.append(rarity, np.int32(len(rarity)))  # the last for all other words

    def values(self, phrases: Matches, sentence: Sentence) -> Array:
        gains, values = np.zeros((len(sentence.ids), CHOICES)), np.zeros((len(phrases.rows), 2))
        _write_gains(
            sentence.ids,
            self._tags.describe(sentence),
            self._choices,
            self._weights,
            _new_scratch(),
            gains,
        )
        _add_values(phrases, sentence.ids, self._choices, self._rarity, gains, values)
        return values
