"""Precision and recall of one phrase table's pairs against another's."""

from typing import Any

import numpy as np

from smt.core.arrays import Array
from smt.core.hashing import combine
from smt.corpus.vocabulary import Vocabulary
from smt.evaluate.words import precision_and_recall
from smt.phrases.pairs import hash_phrases
from smt.phrases.table import TableWithWords

_LENGTH_BITS = np.uint64(0x7F)  # a key's lowest 7 bits hold the pair's source length


def _pair_keys(table: TableWithWords, source: Vocabulary, target: Vocabulary) -> Array:
    """A sorted key for each distinct pair, in vocabularies that both tables share."""
    source_ids = source.encode(table.source.words)
    target_ids = target.encode(table.target.words)
    parts = []
    for listing in table.table:
        sources, targets = listing.renumbered(source_ids, target_ids).phrases()
        hashes = combine(hash_phrases(sources), hash_phrases(targets))
        parts.append(hashes & ~_LENGTH_BITS | sources.length.astype(np.uint64))
    keys = np.sort(np.concatenate(parts))
    return np.concatenate([keys[:1], keys[1:][keys[1:] != keys[:-1]]])


def _count_by_length(keys: Array) -> Array:
    lengths = (keys & _LENGTH_BITS).astype(np.uint8)
    return np.bincount(lengths, minlength=int(_LENGTH_BITS))


def _figures(pairs: int, reference_pairs: int, shared: int) -> dict[str, Any]:
    counts = {"pairs": pairs, "reference_pairs": reference_pairs, "shared": shared}
    return counts | precision_and_recall(shared, pairs, reference_pairs)


def compare_tables(table: TableWithWords, reference: TableWithWords) -> dict[str, Any]:
    """Precision and recall of `table` against `reference`, in all and by source length.

    Each distinct phrase pair counts once, whatever its scores.
    """
    source = Vocabulary(table.source.words + reference.source.words)
    target = Vocabulary(table.target.words + reference.target.words)
    table_keys = _pair_keys(table, source, target)
    reference_keys = _pair_keys(reference, source, target)
    shared_keys = np.intersect1d(table_keys, reference_keys, assume_unique=True)
    counts = np.column_stack(
        [_count_by_length(keys) for keys in (table_keys, reference_keys, shared_keys)]
    )
    by_length = {
        str(length): _figures(*row) for length, row in enumerate(counts.tolist()) if any(row)
    }
    overall = _figures(len(table_keys), len(reference_keys), len(shared_keys))
    return {**overall, "by_length": by_length}
