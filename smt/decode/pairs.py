"""Making, joining and selecting a sentence's phrase pairs."""

from collections.abc import Sequence

import numpy as np

from smt.core.arrays import Array, Ragged
from smt.core.hashing import combine
from smt.core.kernels import lean_kernel
from smt.decode.target_words import TargetWords
from smt.phrases.matches import TABLE, Matches
from smt.phrases.pairs import STANDARD_SCORES, PhraseList, hash_phrases
from smt.text.paragraph import Forced

# The origins that every sentence has, numbered as in `Matches.offered_by`. Sources add others.
FORCED = TABLE + 1  # prescribed by a constraint
UNKNOWN = TABLE + 2  # an unknown word, copied as it is
STANDARD_ORIGINS = ("table", "forced", "unknown")


def given_pairs(
    given: Sequence[Forced], origin: int, like: Matches, target: TargetWords
) -> Matches:
    """Pairs whose words are simply given, with links along the diagonal and the columns of `like`.

    Each of the table's four log-probabilities is the pair's `score`.
    """
    words = Ragged.from_rows(target.encode(pair.words) for pair in given)
    links = Ragged.from_rows(map(_diagonal, given), 2)
    is_probability = np.arange(like.scores.shape[1]) < len(STANDARD_SCORES)
    return Matches(
        start=np.array([pair.start for pair in given], np.int32),
        end=np.array([pair.end for pair in given], np.int32),
        words=words.values,
        word_offsets=words.offsets,
        links=links.values,
        link_offsets=links.offsets,
        scores=np.outer([pair.score for pair in given], is_probability).astype(np.float32),
        reordering=np.zeros((len(given), like.reordering.shape[1]), np.float32),
        rows=np.arange(len(given), dtype=np.int64),
        offered_by=np.full(len(given), origin, np.int8),
        copied=np.full(len(given), origin == UNKNOWN, np.int8),
    )


def _diagonal(pair: Forced) -> list[tuple[int, int]]:
    size = len(pair.words)
    return [(word * (pair.end - pair.start) // size, word) for word in range(size)]


def keys_of(pairs: Matches) -> Array:
    """A hash of each pair's span and target words."""
    targets = hash_phrases(PhraseList.between(pairs.words, pairs.word_offsets))
    return combine(targets, pairs.start, pairs.end)


def target_of(pairs: Matches, row: int, target: TargetWords) -> list[str]:
    """One pair's target words."""
    first, stop = pairs.word_offsets[row : row + 2].tolist()
    return target.decode(pairs.words[first:stop].tolist())


def word_sums(values: Array, pairs: Matches) -> Array:
    """For each pair, the sum of the values of its target words."""
    totals = np.concatenate([np.zeros((1, *values.shape[1:])), values.cumsum(axis=0)])
    return np.diff(totals[pairs.word_offsets], axis=0)


def concatenate(pairs: Matches, more: Matches) -> Matches:
    """Both lists, one after the other. The rows of a span that both have will not be adjacent."""
    more = more._replace(
        word_offsets=more.word_offsets[1:] + pairs.word_offsets[-1],
        link_offsets=more.link_offsets[1:] + pairs.link_offsets[-1],
    )
    return Matches(*map(np.concatenate, zip(pairs, more, strict=True)))


def join(pairs: Matches, more: Matches) -> Matches:
    """The pairs of both lists, sorted by span."""
    both = concatenate(pairs, more)
    return take(both, np.lexsort((both.end, both.start)))


def where(pairs: Matches, kept: Array) -> Matches:
    """The pairs for which the boolean array `kept` is true."""
    return pairs if kept.all() else take(pairs, np.flatnonzero(kept))


def take(pairs: Matches, rows: Array) -> Matches:
    """A copy of the pairs in `rows`, in that order. No row may be named twice."""
    taken = Matches(*map(np.empty_like, pairs))
    _copy_rows(pairs, rows, taken)
    return taken.head(len(rows))


@lean_kernel
def _copy_rows(pairs: Matches, rows: Array, out: Matches) -> None:
    words_copied = 0
    links_copied = 0
    out.word_offsets[0] = 0
    out.link_offsets[0] = 0
    for new, row in enumerate(rows):
        out.start[new] = pairs.start[row]
        out.end[new] = pairs.end[row]
        for word in range(pairs.word_offsets[row], pairs.word_offsets[row + 1]):
            out.words[words_copied] = pairs.words[word]
            words_copied += 1
        for link in range(pairs.link_offsets[row], pairs.link_offsets[row + 1]):
            out.links[links_copied, 0] = pairs.links[link, 0]
            out.links[links_copied, 1] = pairs.links[link, 1]
            links_copied += 1
        out.word_offsets[new + 1] = words_copied
        out.link_offsets[new + 1] = links_copied
        for column in range(out.scores.shape[1]):
            out.scores[new, column] = pairs.scores[row, column]
        for column in range(out.reordering.shape[1]):
            out.reordering[new, column] = pairs.reordering[row, column]
        out.rows[new] = pairs.rows[row]
        out.offered_by[new] = pairs.offered_by[row]
        out.copied[new] = pairs.copied[row]
