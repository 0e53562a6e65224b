"""The phrase pairs that may translate a sentence: from the table, forced, or passed through."""

from collections import Counter
from collections.abc import Callable, Sequence

import numpy as np

from smt.core.arrays import Array, Ragged
from smt.core.kernels import lean_kernel
from smt.corpus.vocabulary import Vocabulary
from smt.phrases.matches import Matches
from smt.phrases.pairs import STANDARD_SCORES
from smt.text.paragraph import Forced

# In `Matches.rows`, for pairs that are not from the table.
PASSED_THROUGH, FORCED, RECALLED = -1, -2, -3


class TargetWords:
    """The target vocabulary, extended by the new words of one sentence."""

    def __init__(self, vocabulary: Vocabulary) -> None:
        self._known, self.new = vocabulary, Vocabulary()

    def encode(self, words: Sequence[str]) -> list[int]:
        known = self._known.ids
        return [known[word] if word in known else len(known) + self.new.add(word) for word in words]

    def decode(self, ids: list[int]) -> list[str]:
        known, new = self._known.words, self.new.words
        size = len(known)
        return [known[id_] if id_ < size else new[id_ - size] for id_ in ids]


def complete(
    matches: Matches,
    tokens: Sequence[str],
    forced: Sequence[Forced],
    encode: Callable[[Sequence[str]], list[int]],
) -> Matches:
    """Put the forced pairs in place of those they overlap, and add one for each unknown word."""
    translated = np.zeros(len(tokens), bool)
    _mark_single_words(matches.start, matches.end, translated)
    if not forced and translated.all():
        return matches
    allowed, added = np.ones(len(matches.rows), bool), []
    spans = Counter((start, end) for start, end, *_, competes in forced if not competes)
    for start, end in spans:
        allowed &= (matches.end <= start) | (matches.start >= end)
        translated[start:end] = True
    for start, end, words, score, _ in forced:
        # Alternatives get no table scores, so that the language model chooses among them.
        ids, alone = encode(words), spans[start, end] == 1
        if not alone or (row := _find(matches, start, end, ids)) is None:
            added.append((start, end, ids, FORCED, score))
            translated[start] |= end == start + 1
        else:
            allowed[row] = True
    for word in np.flatnonzero(~translated).tolist():
        added.append((word, word + 1, encode([tokens[word]]), PASSED_THROUGH, 0.0))
    matches = append_pairs(matches, added)
    if not forced:
        return matches
    rows = np.flatnonzero(np.append(allowed, np.ones(len(added), bool)))
    return take(matches, rows[np.lexsort((matches.end[rows], matches.start[rows]))])


@lean_kernel
def _mark_single_words(start: Array, end: Array, marks: Array) -> None:
    for row in range(len(start)):
        marks[start[row]] |= end[row] == start[row] + 1


def _find(matches: Matches, start: int, end: int, ids: list[int]) -> int | None:
    targets = Ragged(matches.words, matches.word_offsets)
    rows = np.flatnonzero((matches.start == start) & (matches.end == end)).tolist()
    return next((row for row in rows if targets[row].tolist() == ids), None)


def append_pairs(matches: Matches, added: list[tuple[int, int, list[int], int, float]]) -> Matches:
    """Each has a span, words, what stands for its row, and a log-probability."""
    if not added:
        return matches
    starts, ends, targets, rows, scores = zip(*added, strict=True)
    words = Ragged.from_rows(targets)
    diagonals = (
        [(word * (end - start) // len(ids), word) for word in range(len(ids))]
        for start, end, ids, *_ in added
    )
    links = Ragged.from_rows(diagonals, 2)
    more = (
        starts,
        ends,
        words.values,
        words.offsets,
        links.values,
        links.offsets,
        np.outer(scores, np.arange(matches.scores.shape[1]) < len(STANDARD_SCORES)),
        np.zeros((len(added), matches.reordering.shape[1])),
        rows,
    )
    return _concatenate(matches, Matches(*map(np.asarray, more)))


def _concatenate(matches: Matches, more: Matches) -> Matches:
    more = more._replace(
        word_offsets=more.word_offsets[1:] + matches.word_offsets[-1],
        link_offsets=more.link_offsets[1:] + matches.link_offsets[-1],
    )
    columns = zip(matches, more, strict=True)
    return Matches(*(np.concatenate([old, new.astype(old.dtype)]) for old, new in columns))


def join(matches: Matches, more: Matches) -> Matches:
    """Both, grouped by span."""
    both = _concatenate(matches, more)
    return take(both, np.lexsort((both.end, both.start)))


def take(matches: Matches, rows: Array) -> Matches:
    """Some rows, each at most once."""
    taken = Matches(*map(np.empty_like, matches))
    _copy_rows(matches, rows, taken)
    return taken.head(len(rows))


@lean_kernel
def _copy_rows(matches: Matches, rows: Array, out: Matches) -> None:
    words = links = out.word_offsets[0] = out.link_offsets[0] = 0
    for new, row in enumerate(rows):
        out.start[new], out.end[new] = matches.start[row], matches.end[row]
        for word in range(matches.word_offsets[row], matches.word_offsets[row + 1]):
            out.words[words] = matches.words[word]
            words += 1
        for link in range(matches.link_offsets[row], matches.link_offsets[row + 1]):
            out.links[links, 0], out.links[links, 1] = (
                matches.links[link, 0],
                matches.links[link, 1],
            )
            links += 1
        out.word_offsets[new + 1], out.link_offsets[new + 1] = words, links
        for column in range(out.scores.shape[1]):
            out.scores[new, column] = matches.scores[row, column]
        for column in range(out.reordering.shape[1]):
            out.reordering[new, column] = matches.reordering[row, column]
        out.rows[new] = matches.rows[row]
