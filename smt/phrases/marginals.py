"""How often each target phrase occurs, gathered first so that pairs can be scored by source."""

from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import numpy as np

from smt.core.arrays import Array, ArrayWriter, Mapped, load_array
from smt.core.counts import counts_of_counts
from smt.core.hashing import AHEAD, FREE, Groups, combine, group, prefetch_row, probe, slot_of
from smt.core.kernels import lean_kernel
from smt.core.spill import Partition
from smt.core.workers import shards
from smt.phrases.instances import AlignedCorpus

# The counts kept of a phrase: instances, distinct phrases paired with it, sentences with an
# instance (only for the significance test), then instances in each corpus if there are several.
INSTANCES, PARTNERS, SENTENCES, BY_CORPUS = range(4)
_KEY = 2  # uint32 columns that the hash takes, before the counts


def count_phrases(
    phrases: Groups, pairs: Groups, sentences: Array, corpus: AlignedCorpus, by_sentence: bool
) -> Array:
    """Count each phrase, from instances (occurrences of pairs) grouped by phrase and by pair.

    Returns uint32 (phrases, counts), with the columns INSTANCES, PARTNERS and so on.
    """
    corpora = len(corpus.ends) if len(corpus.ends) > 1 else 0
    counts = np.zeros((len(phrases.first), BY_CORPUS + corpora), np.uint32)
    counts[:, INSTANCES] = phrases.sizes()
    counts[:, PARTNERS] = np.bincount(phrases.of[pairs.first], minlength=len(counts))
    if by_sentence:
        counts[:, SENTENCES] = phrases.distinct(sentences)
    if corpora:
        counts[:, BY_CORPUS:] = phrases.tally(corpus.origins(sentences), corpora)
    return counts


def count_targets(
    corpus: AlignedCorpus, by_sentence: bool, partition: Partition
) -> tuple[Array, Array]:
    """The hashes and counts of target phrases, and how many pairs occur 0, 1, ... 5+ times.

    A phrase with one partner is left out: its counts are those of its pair.
    """
    rows = partition.read()
    target, source = rows[:, :4].view(np.uint64).T
    targets = group(target)
    pairs = group(combine(source, target))
    counts = count_phrases(targets, pairs, rows[:, 4], corpus, by_sentence)
    shared = np.flatnonzero(counts[:, PARTNERS] > 1)
    table = np.hstack([rows[targets.first[shared], :_KEY], counts[shared]])
    return table, counts_of_counts(pairs.sizes())


def _columns(table: Array) -> tuple[Array, Array]:
    """Views of the hashes and of the counts."""
    return table[:, :_KEY].view(np.uint64)[:, 0], table[:, _KEY:]


@lean_kernel
def _insert(keys: Array, known: Array, hashes: Array, counts: Array) -> None:
    """Enter hashes and their counts in the hash table whose columns are `keys` and `known`."""
    for row in range(len(hashes)):
        slot = probe(keys, hashes[row], slot_of(hashes[row], len(keys)))
        keys[slot] = hashes[row]
        for column in range(counts.shape[1]):
            known[slot, column] = counts[row, column]


@lean_kernel
def _overwrite_known(keys: Array, known: Array, hashes: Array, counts: Array) -> None:
    """Replace the counts of each hash that the table holds by the table's."""
    for row in range(len(hashes)):
        prefetch_row(keys, slot_of(hashes[min(row + AHEAD, len(hashes) - 1)], len(keys)))
        slot = probe(keys, hashes[row], slot_of(hashes[row], len(keys)))
        if keys[slot] != FREE:
            for column in range(counts.shape[1]):
                counts[row, column] = known[slot, column]


class Marginals(NamedTuple):
    """The counts over the whole corpus that scoring a part of it needs."""

    targets: Mapped  # an open-addressing hash table
    counts_of_counts: Array
    instances: int

    @classmethod
    def merge(
        cls, counted: Iterable[tuple[Array, Array]], instances: int, folder: Path
    ) -> "Marginals":
        """Join the results of `count_targets` into one hash table, stored in `folder`."""
        listed = folder / "listed.npy"
        hashed = folder / "targets.npy"
        counts_of_counts = np.zeros(6, np.int64)
        width = _KEY + BY_CORPUS
        with ArrayWriter(listed, np.uint32) as writer:
            for rows, frequencies in counted:
                writer.append(rows.reshape(-1))
                counts_of_counts += frequencies
                width = rows.shape[1]
        rows = load_array(listed, np.uint32).reshape(-1, width)
        slots = len(rows) * 3 // 2 + 1
        # Written out first: a full disk is an error here, but a crash when met through a mapping.
        with ArrayWriter(hashed, np.uint32, (width,)) as writer:
            for part in shards(slots, 2**16):
                writer.append(np.zeros((len(part), width), np.uint32))
        table = np.lib.format.open_memmap(hashed, "r+")
        _insert(*_columns(np.asarray(table)), *_columns(rows))
        table.flush()
        return cls(Mapped(hashed, np.uint32, 2), counts_of_counts, instances)

    def target_counts(self, hashes: Array, pair_counts: Array) -> Array:
        """The counts of each pair's target phrase. A phrase not stored has its pair's counts."""
        counts = pair_counts.copy()
        _overwrite_known(*_columns(self.targets.array), hashes, counts)
        return counts
