"""The phrase pairs that may translate a sentence: from the table, forced, or passed through."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from smt.core.arrays import Array, Ragged
from smt.core.kernels import lean_kernel
from smt.corpus.vocabulary import Vocabulary
from smt.phrases.matches import Matches

PASSED_THROUGH, FORCED = -1, -2  # in `Matches.rows`, for pairs that are not from the table


class Forced(NamedTuple):
    """A translation that a span must take. Several for one span are alternatives."""

    start: int
    end: int
    words: Sequence[str]


class TargetWords:
    """The target vocabulary, extended by the new words of one sentence."""

    def __init__(self, vocabulary: Vocabulary) -> None:
        self._known, self.new = vocabulary, Vocabulary()

    def encode(self, words: Sequence[str]) -> list[int]:
        known = self._known.ids
        return [known[word] if word in known else len(known) + self.new.add(word) for word in words]

    def decode(self, ids: list[int]) -> list[str]:
        known, new = self._known.words, self.new.words
        return [known[id_] if id_ < len(known) else new[id_ - len(known)] for id_ in ids]


def complete(
    matches: Matches,
    allowed: Array,
    tokens: Sequence[str],
    forced: Sequence[Forced],
    encode: Callable[[Sequence[str]], list[int]],
) -> tuple[Matches, Array]:
    """Add the forced pairs and one for each unknown word. Returns all pairs, and which to use."""
    translated = np.zeros(len(tokens), bool)
    translated[matches.start[allowed & (matches.end - matches.start == 1)]] = True
    for start, end, _ in forced:
        allowed = allowed & ((matches.end <= start) | (matches.start >= end))
        translated[start:end] = True
    added = []
    for start, end, words in forced:
        ids = encode(words)
        if (row := _find(matches, start, end, ids)) is None:
            added.append((start, end, ids, FORCED))
        else:
            allowed[row] = True
    for word in np.flatnonzero(~translated).tolist():
        added.append((word, word + 1, encode([tokens[word]]), PASSED_THROUGH))
    if not added:
        return matches, allowed
    return _append(matches, added), np.append(allowed, np.ones(len(added), bool))


def _find(matches: Matches, start: int, end: int, ids: list[int]) -> int | None:
    targets = Ragged(matches.words, matches.word_offsets)
    rows = np.flatnonzero((matches.start == start) & (matches.end == end))
    return next((row for row in rows if targets[row].tolist() == ids), None)


def _append(matches: Matches, added: list[tuple[int, int, list[int], int]]) -> Matches:
    starts, ends, targets, rows = zip(*added, strict=True)
    words = Ragged.from_rows(targets)
    diagonals = (
        [(word * (end - start) // len(ids), word) for word in range(len(ids))]
        for start, end, ids, _ in added
    )
    links = Ragged.from_rows(diagonals, 2)
    more = (
        starts,
        ends,
        words.values,
        words.offsets[1:] + matches.word_offsets[-1],
        links.values,
        links.offsets[1:] + matches.link_offsets[-1],
        np.zeros((len(added), matches.scores.shape[1])),
        np.zeros((len(added), matches.reordering.shape[1])),
        rows,
    )
    columns = zip(matches, more, strict=True)
    return Matches(*(np.concatenate([old, np.asarray(new, old.dtype)]) for old, new in columns))


def take(matches: Matches, rows: Array) -> Matches:
    words = Ragged(matches.words, matches.word_offsets).take(rows)
    links = Ragged(matches.links, matches.link_offsets).take(rows)
    return Matches(
        matches.start[rows],
        matches.end[rows],
        words.values,
        words.offsets,
        links.values,
        links.offsets,
        matches.scores[rows],
        matches.reordering[rows],
        matches.rows[rows],
    )


@lean_kernel
def keep_faithful(matches: Matches, source: Array, target: Array, allowed: Array) -> None:
    """Allow only pairs whose sides hold the same numbers, URLs and placeholders.

    `source` has the signature of each word of the sentence, `target` of each in the vocabulary.
    """
    for row in range(len(allowed)):
        difference = 0
        for word in range(matches.start[row], matches.end[row]):
            difference += source[word]
        for word in range(matches.word_offsets[row], matches.word_offsets[row + 1]):
            difference -= target[matches.words[word]]
        allowed[row] = difference == 0
