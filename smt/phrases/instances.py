"""The jobs that read the corpus. An instance is one occurrence of a phrase pair.

Each instance becomes a row of numbers with a bucket: a number from the hash of its source or target
phrase. All instances of one phrase share a bucket, and so are counted together.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from smt.core.arrays import Array, Ragged
from smt.core.kernels import lean_kernel
from smt.core.spill import SpilledRun, bucket_of, write_run
from smt.core.workers import shards
from smt.phrases.extract import (
    SENTENCE,
    LinkIndex,
    are_consistent,
    consistent_spans,
    index_links,
    respects_punctuation,
    span_phrases,
)
from smt.phrases.lexicon import Lexicon, lexical_weights, word_pairs
from smt.phrases.options import PhraseOptions
from smt.phrases.pairs import PhraseList, hash_phrases, link_width
from smt.phrases.reordering import orientations

BLOCK = 250  # sentences; it fixes the order of instances, whatever the size of a shard

# The uint32 columns of an instance, which points into the corpus for its words.
SOURCE_AT, TARGET_AT, BYTES, LEX_SOURCE, LEX_TARGET, LINKS = range(6)
# The four bytes of column BYTES, as indices into a row viewed as uint8. ORIENTATION has four bits
# for each reordering model, and ALIGNMENTS a bit for each alignment that yields the instance.
SOURCE_LENGTH, TARGET_LENGTH, ORIENTATION, ALIGNMENTS = range(4 * BYTES, 4 * BYTES + 4)


@dataclass(frozen=True)
class AlignedCorpus:
    """A parallel text as word ids, with one or more word alignments of it."""

    source: Ragged
    target: Ragged
    alignments: list[Ragged]
    ends: list[int]  # the end row of each of the corpora that it joins
    marks: tuple[Array, Array] | None  # which words are punctuation, if phrases must respect it

    def origins(self, sentences: Array) -> Array:
        """Which of the joined corpora each sentence comes from."""
        return np.searchsorted(self.ends, sentences, "right")


class InstanceBatch(NamedTuple):
    """The instances that one alignment adds to a block of sentences."""

    rows: range
    texts: tuple[Ragged, Ragged]
    aligned: LinkIndex
    spans: Array
    source: PhraseList
    target: PhraseList
    alignments: Array  # a bit for each alignment that yields the instance


def _blocks(
    corpus: AlignedCorpus, shard: range
) -> Iterator[tuple[range, Ragged, Ragged, list[LinkIndex]]]:
    """Each block's rows, source and target sentences, and links under every alignment."""
    for block in shards(len(shard), BLOCK):
        rows = shard[block.start : block.stop]
        source = corpus.source.slice(rows)
        target = corpus.target.slice(rows)
        alignments = [index_links(source, target, links.slice(rows)) for links in corpus.alignments]
        yield rows, source, target, alignments


def _extract(corpus: AlignedCorpus, max_length: int, shard: range) -> Iterator[InstanceBatch]:
    """Extract a shard's instances, by block and by alignment.

    An instance that several alignments yield counts once, with the links of the first.
    """
    for rows, source, target, alignments in _blocks(corpus, shard):
        for number, aligned in enumerate(alignments):
            spans = consistent_spans(aligned, max_length)
            for earlier in alignments[:number]:
                spans = spans.compress(~are_consistent(earlier, spans), axis=0)
            if corpus.marks:
                allowed = respects_punctuation(*span_phrases(source, target, spans), *corpus.marks)
                spans = spans.compress(allowed, axis=0)
            bits = np.full(len(spans), 1 << number, np.uint8)
            for later in range(number + 1, len(alignments)):
                bits |= are_consistent(alignments[later], spans).view(np.uint8) << later
            phrases = span_phrases(source, target, spans)
            yield InstanceBatch(rows, (source, target), aligned, spans, *phrases, bits)


def count_word_pairs(corpus: AlignedCorpus, shard: range) -> tuple[Array, Array]:
    """The distinct keys of a shard's `word_pairs`, and how often each occurs."""
    keys: list[Array] = []
    for _, source, target, alignments in _blocks(corpus, shard):
        for aligned in alignments:
            keys.extend(word_pairs(source, target, aligned))
    return np.unique(np.concatenate(keys), return_counts=True)


def by_target(batch: InstanceBatch) -> tuple[Array, Array]:
    """Rows of target hash, source hash and sentence, and their buckets."""
    rows = np.empty((len(batch.spans), 5), np.uint32)
    hashes = rows[:, :4].view(np.uint64)
    hashes[:, 0] = hash_phrases(batch.target)
    hashes[:, 1] = hash_phrases(batch.source)
    rows[:, 4] = batch.spans[:, SENTENCE] + batch.rows.start
    return rows, bucket_of(hashes[:, 0])


@lean_kernel
def _set_links(aligned: LinkIndex, source: PhraseList, target: PhraseList, rows: Array) -> None:
    """Write each instance's link matrix, as in `PhrasePairs.links`, from column LINKS on."""
    links_before = aligned.source.links_before
    for row in range(len(rows)):
        left = source.start[row]
        for link in range(links_before[left], links_before[left + source.length[row]]):
            bit = (aligned.source.linked[link] - left) * target.length[row]
            bit += aligned.target.linked[link] - target.start[row]
            rows[row, LINKS + (bit >> 5)] |= 1 << (bit & 31)


def by_source(
    corpus: AlignedCorpus, lexicon: Lexicon, options: PhraseOptions, batch: InstanceBatch
) -> tuple[Array, Array]:
    """Rows with all that scoring needs, and their buckets."""
    rows = np.zeros((len(batch.spans), LINKS + link_width(options.max_length**2)), np.uint32)
    row_bytes = rows.view(np.uint8)
    row_floats = rows.view(np.float32)
    rows[:, SOURCE_AT] = batch.source.start + corpus.source.offsets[batch.rows.start]
    rows[:, TARGET_AT] = batch.target.start + corpus.target.offsets[batch.rows.start]
    row_bytes[:, SOURCE_LENGTH] = batch.source.length
    row_bytes[:, TARGET_LENGTH] = batch.target.length
    row_bytes[:, ALIGNMENTS] = batch.alignments
    for number, model in enumerate(options.reordering):
        row_bytes[:, ORIENTATION] |= orientations(batch.aligned, batch.spans, model) << 4 * number
    source_weights, target_weights = lexicon.word_weights(*batch.texts, batch.aligned)
    row_floats[:, LEX_SOURCE] = lexical_weights(source_weights, batch.source)
    row_floats[:, LEX_TARGET] = lexical_weights(target_weights, batch.target)
    _set_links(batch.aligned, batch.source, batch.target, rows)
    return rows, bucket_of(hash_phrases(batch.source))


# Gives each instance a row and a bucket.
Describe = Callable[[InstanceBatch], tuple[Array, Array]]


def spill_instances(
    describe: Describe,
    corpus: AlignedCorpus,
    options: PhraseOptions,
    folder: Path,
    run_bytes: int,
    shard: range,
) -> list[SpilledRun]:
    """Write a row for each instance of a shard to `folder`, in runs of about `run_bytes`."""
    runs: list[SpilledRun] = []
    held: list[tuple[Array, Array]] = []

    def flush() -> None:
        rows, buckets = (np.concatenate(column) for column in zip(*held, strict=True))
        held.clear()
        runs.append(write_run(folder, rows, buckets))

    for batch in _extract(corpus, options.max_length, shard):
        if sum(rows.nbytes for rows, _ in held) > run_bytes:
            flush()
        held.append(describe(batch))
    flush()
    return runs
