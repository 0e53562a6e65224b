"""What the recurrent model knows of words: their parts, and their likely translations.

Its word 0 is `END`, word 1 any that the vocabulary lacks, and the vocabulary follows.
"""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from smt.core.arrays import Array, Ragged, owners_of

UNKNOWN = 1
FIRST_WORD = 2
PARTS = 4  # a word's embedding is the sum of those of itself, its beginning and two endings
TRANSLATIONS = 16  # how many target words each source word may bring into the softmax
COMMON = 200  # the most frequent target words, which every softmax spans
_MOST_ROWS = 20_000  # for each kind of part


def renumbered(ids: Array, size: int) -> Array:
    """The model's numbers for the ids of a vocabulary of `size` words."""
    return np.where((ids >= 0) & (ids < size), ids + FIRST_WORD, UNKNOWN)


def part_rows(words: Sequence[str], counts: Array) -> Array:
    """(words, PARTS): each word's rows of the embeddings.

    Row k stands for every rare part of kind k. The row after those is for `END`.
    """
    lowercased = [word.lower() for word in words]
    beginnings = [word[:5] for word in lowercased]
    endings = [word[-3:] for word in lowercased]
    last_letters_and_shapes = [
        (lower[-1:], word == lower, word.isalpha())
        for word, lower in zip(words, lowercased, strict=True)
    ]
    kinds: list[Sequence[object]] = [words, beginnings, endings, last_letters_and_shapes]

    rows = np.tile(np.arange(PARTS, dtype=np.int32), (FIRST_WORD + len(words), 1))
    rows[0, 0] = PARTS
    next_row = PARTS + 1
    for kind, parts in enumerate(kinds):
        frequent = _frequent_parts(parts, counts)
        row_of = {part: row for row, part in enumerate(frequent, next_row)}
        rows[FIRST_WORD:, kind] = [row_of.get(part, kind) for part in parts]
        next_row += len(frequent)
    return rows


def _frequent_parts(parts: Sequence[object], word_counts: Array) -> list[object]:
    """The parts that earn an embedding of their own, the most frequent first."""
    totals = Counter[object]()
    for part, count in zip(parts, word_counts.tolist(), strict=True):
        totals[part] += count
    return [part for part, count in totals.most_common(_MOST_ROWS) if count > 1]


def embed(table: Array, rows: Array) -> Array:
    """Each word's embedding: the sum of the rows of its parts."""
    return table[rows.T].sum(axis=0)


def likely_translations(source: Ragged, target: Ragged, links: Ragged, size: int) -> Array:
    """For each of `size` source words, those most often linked to it, filled up with `END`."""
    sentences = owners_of(links.lengths())
    source_positions, target_positions = links.values.T
    linked_sources = source.values[source.offsets[sentences] + source_positions].astype(np.int64)
    linked_targets = target.values[target.offsets[sentences] + target_positions].astype(np.int64)
    word_pairs, counts = np.unique(linked_sources << 32 | linked_targets, return_counts=True)

    # Sort by source word, and put its most frequent translation first.
    word_pairs = word_pairs[np.lexsort((-counts, word_pairs >> 32))]
    sources = word_pairs >> 32
    targets = word_pairs & 0xFFFFFFFF
    ranks = np.arange(len(sources)) - np.searchsorted(sources, sources)
    kept = ranks < TRANSLATIONS
    table = np.zeros((size, TRANSLATIONS), np.int32)
    table[sources[kept], ranks[kept]] = targets[kept]
    return table
