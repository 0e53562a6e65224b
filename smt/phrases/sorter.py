"""Bringing together the pairs of each source phrase, when they come in any order."""

from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from smt.core.arrays import Array, ArrayWriter, load_array
from smt.core.spill import Partitions, bucket_of, write_run
from smt.core.workers import Workers
from smt.phrases.pairs import PhraseList, PhrasePairs, hash_phrases

# The uint32 columns of a spilled pair. Its words lie in a file of their own.
_PLACES = 8  # the first eight are four int64: start and length of the source, and of the target
_TAG = _PLACES
_VALUES = _TAG + 1  # the values start here, and the links follow them


def by_source_phrase(
    tagged: Iterable[tuple[PhrasePairs, int]], scratch: Path, workers: Workers
) -> Iterator[tuple[PhrasePairs, Array]]:
    """Take all pairs now, and yield partitions of them with their tags, in the order of hashes.

    A tag is a number that the caller gives a batch, such as which table it came from. A partition
    holds all pairs of its source phrases.
    """
    runs = []
    width = 0
    with ArrayWriter(scratch / "words.npy", np.int32) as pool:
        for pairs, tag in tagged:
            places = []
            for phrases in (pairs.source.packed(), pairs.target.packed()):
                places += [phrases.start + pool.rows, phrases.length]
                pool.append(phrases.words)
            tags = np.full((len(pairs.values), 1), tag, np.uint32)
            columns = [np.column_stack(places), tags, pairs.values, pairs.links]
            rows = np.hstack([np.ascontiguousarray(part).view(np.uint32) for part in columns])
            runs.append(write_run(scratch, rows, bucket_of(hash_phrases(pairs.source))))
            width = pairs.values.shape[1]
    words = load_array(scratch / "words.npy", np.int32)
    partitions = Partitions(runs, workers, 600 + 30 * width)
    return (_unpack(partition.read(), words, width) for partition in partitions)


def _unpack(rows: Array, words: Array, width: int) -> tuple[PhrasePairs, Array]:
    places = rows[:, :_PLACES].copy().view(np.int64).T
    pairs = PhrasePairs(
        PhraseList.of(words, places[0], places[1]),
        PhraseList.of(words, places[2], places[3]),
        rows[:, _VALUES + width :].copy(),
        rows[:, _VALUES : _VALUES + width].copy().view(np.float32),
        np.empty((len(rows), 0), np.int64),
    )
    return pairs, rows[:, _TAG]
