"""A learned model of word order: of any two source words, which is translated first.

As in Tromble and Eisner (2009), it is trained on the word links alone. They reorder the source
before decoding. Here the search pays for each pair that it puts the less likely way round, so the
other models keep their say, and the source keeps its order.
"""

import math
from pathlib import Path

import numpy as np

from smt.core.arrays import Array
from smt.core.kernels import as_int, inline_kernel, lean_kernel
from smt.core.workers import Workers
from smt.corpus.vocabulary import Vocabulary
from smt.decode.features.base import Figures, OrderFeature, Sentence, TrainingText
from smt.decode.features.hashed import descend, key, load_weights, new_weights, save_weights, total
from smt.decode.features.tags import CLASS, MARGIN, TAG, WORD, Rows, Tags, describe_row, rows_of
from smt.phrases.matches import Matches

REACH = 16  # words further apart are not compared
_MOST_PAIRS, _MOST_BITS, _MOST_EPOCHS, _RATE = 6_000_000, 22, 3, 0.1
_MOST_KEYS = 24 + 3 * REACH
_NO_LABEL = np.uint64(0)


@inline_kernel
def _keys(words: Array, i: int, j: int, keys: Array) -> int:
    """Of two rows of a described sentence, i before j. Returns how many there are."""
    apart = j - i if j - i < 5 else 5 + (j - i > 7) + (j - i > 11)
    a, b, first, second = words[i, TAG], words[j, TAG], words[i, WORD], words[j, WORD]
    before, after_a, before_b, after = (
        words[i - 1, TAG],
        words[i + 1, TAG],
        words[j - 1, TAG],
        words[j + 1, TAG],
    )
    keys[0], keys[1], keys[2] = key(0, apart), key(1, a, apart), key(2, b, apart)
    keys[3], keys[4], keys[5] = key(3, a, b), key(4, a, b, apart), key(5, first, second)
    keys[6], keys[7] = key(6, first, b), key(7, a, second)
    keys[8], keys[9] = key(8, first, apart), key(9, second, apart)
    keys[10], keys[11] = key(10, a, after_a, b), key(11, a, before_b, b)
    keys[12], keys[13] = key(12, before, a, b), key(13, a, b, after)
    keys[14], keys[15] = key(14, after_a, after, apart), key(15, before, before_b, apart)
    keys[16], keys[17] = (
        key(16, a, after_a, words[i + 2, TAG]),
        key(17, b, after, words[j + 2, TAG]),
    )
    keys[18], keys[19] = key(18, before, a, after_a), key(19, before_b, b, after)
    keys[20] = key(20, words[i, CLASS], words[i + 1, CLASS], words[j, CLASS], words[j + 1, CLASS])
    keys[21] = key(21, words[i - 1, CLASS], words[i, CLASS], words[j - 1, CLASS], words[j, CLASS])
    keys[22], keys[23] = key(22, first, after_a), key(23, second, after)
    count = as_int(24)
    for between in range(i + 1, j):
        keys[count] = key(24, words[between, TAG], words[between + 1, TAG])
        keys[count + 1] = key(25, words[between, TAG], b)
        keys[count + 2] = key(26, words[between, TAG], a)
        count += 3
    return count


@lean_kernel
def _learn(
    source: Rows,
    links: Rows,
    rows: Array,
    of_words: Array,
    weights: Array,
    words: Array,
    places: Array,
    keys: Array,
) -> None:
    """The last three are scratch. A word's place is the mean of those that it is linked to."""
    for row in rows:
        length = source.offsets[row + 1] - source.offsets[row]
        describe_row(source, row, of_words, words)
        for i in range(length):
            places[i, 0] = places[i, 1] = 0.0
        for link in range(links.offsets[row], links.offsets[row + 1]):
            places[links.values[link, 0], 0] += links.values[link, 1]
            places[links.values[link, 0], 1] += 1
        for i in range(length):
            for j in range(i + 1, min(i + REACH + 1, length)):
                gap = places[i, 0] * places[j, 1] - places[j, 0] * places[i, 1]
                if gap != 0:
                    count = _keys(words, MARGIN + i, MARGIN + j, keys)
                    swapped = 1 / (1 + math.exp(-total(weights, keys, count, _NO_LABEL)))
                    slope = swapped - 1.0 if gap > 0 else swapped
                    if abs(slope) > 0.02:
                        descend(weights, keys, count, _NO_LABEL, slope, _RATE)


@lean_kernel
def _add_costs(words: Array, weights: Array, keys: Array, sums: Array) -> None:
    """sums[i, j]: the cost of putting each of the first i words before each of the first j."""
    length = len(sums) - 1
    for i in range(length):
        for j in range(i + 1, min(i + REACH + 1, length)):
            odds = total(weights, keys, _keys(words, MARGIN + i, MARGIN + j, keys), _NO_LABEL)
            lean = math.tanh(odds / 2) / math.sqrt(j - i)  # near neighbours matter most
            sums[i + 1, j + 1], sums[j + 1, i + 1] = max(lean, 0.0), max(-lean, 0.0)
    for i in range(1, length + 1):
        row = 0.0
        for j in range(1, length + 1):
            row += sums[i, j]
            sums[i, j] = sums[i - 1, j] + row


class WordOrder(OrderFeature):
    """Stored models and configs know it as `precedence`."""

    label = "Precedence"
    weight = 0.5

    @classmethod
    def train(cls, text: TrainingText, folder: Path, workers: Workers) -> Figures:
        tags, lengths = (
            Tags.train(text.source, text.source_words, folder, workers),
            text.source.lengths(),
        )
        pairs = lengths * np.minimum(lengths // 2, REACH)
        random = np.random.default_rng(1)
        rows = np.concatenate([random.permutation(len(lengths)) for _ in range(_MOST_EPOCHS)])
        rows = rows[: np.searchsorted(pairs[rows].cumsum(), _MOST_PAIRS) + 1]
        weights, longest = (
            new_weights(int(pairs.sum()), _MOST_BITS),
            lengths.max() + 2 * MARGIN,
        )
        scratch = (
            np.zeros((longest, 4), np.int32),
            np.zeros((longest, 2)),
            np.empty(_MOST_KEYS, np.uint64),
        )
        _learn(rows_of(text.source), rows_of(text.links), rows, tags.of_words, weights, *scratch)
        save_weights(folder, weights)
        return None

    def __init__(self, folder: Path, source: Vocabulary, target: Vocabulary) -> None:
        self.names = [folder.name]
        self._tags, self._weights = Tags(folder, source.words), load_weights(folder)

    def table(self, phrases: Matches, sentence: Sentence) -> Array:
        sums = np.zeros((len(sentence.ids) + 1,) * 2, np.float32)
        _add_costs(
            self._tags.describe(sentence), self._weights, np.empty(_MOST_KEYS, np.uint64), sums
        )
        return sums
