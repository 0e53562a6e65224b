"""From an aligned corpus to a stored phrase table, in three passes over the corpus.

An instance is one occurrence of a phrase pair. To spill instances is to write them to scratch
files, from which they are read back in partitions that fit in RAM.
"""

import logging
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any

from smt.core.arrays import Ragged
from smt.core.counts import FALLBACK_DISCOUNTS
from smt.core.errors import SmtError, UsageError
from smt.core.spill import Partitions
from smt.core.workers import Workers, shards
from smt.phrases import instances
from smt.phrases.completion import SpareWords
from smt.phrases.extract import punctuation_marks
from smt.phrases.instances import BLOCK, AlignedCorpus
from smt.phrases.lexicon import Lexicon
from smt.phrases.marginals import Marginals, count_targets
from smt.phrases.options import PhraseOptions
from smt.phrases.pairs import link_width
from smt.phrases.rare_pairs import estimate_discounts
from smt.phrases.scoring import Scorer, table_layout
from smt.phrases.writer import write_table

__all__ = ["PhraseOptions", "build_table"]

log = logging.getLogger(__name__)

MOST_WORDS = 2**32 - 1  # on each side: an instance holds its positions as uint32
MOST_ALIGNMENTS = 8  # an instance has one byte, with a bit for each
_SHARD = 40 * BLOCK  # sentences of a job
_BYTES_PER_TARGET = 250  # of memory that counting needs for each instance
_LARGEST_RUN = 48 * 2**20  # bytes of instances that a job holds before it writes them


def build_table(
    source: Ragged,
    target: Ragged,
    alignments: list[Ragged],
    source_words: list[str],
    target_words: list[str],
    corpus_ends: list[int],
    options: PhraseOptions,
    folder: Path,
    workers: Workers,
) -> dict[str, Any]:
    """Write the table to `folder`, and return its statistics."""
    marks = None
    if options.punctuation:
        marks = punctuation_marks(source_words), punctuation_marks(target_words)
    corpus = AlignedCorpus(source, target, alignments, corpus_ends, marks)
    _check_limits(corpus)
    with workers.scratch() as scratch:
        return _build(corpus, options, folder, scratch, workers)


def _build(
    corpus: AlignedCorpus, options: PhraseOptions, folder: Path, scratch: Path, workers: Workers
) -> dict[str, Any]:
    """Make the three passes.

    This is a function of its own because its memory-mapped files close when it returns, and only
    then can Windows delete the scratch files.
    """
    layout = table_layout(corpus, options)
    parts = shards(len(corpus.source), _SHARD)
    run_bytes = min(_LARGEST_RUN, workers.memory // (6 * workers.threads))

    def spill(describe: instances.Describe, bytes_per_row: int, label: str) -> Partitions:
        job = partial(instances.spill_instances, describe, corpus, options, scratch, run_bytes)
        runs = chain.from_iterable(workers.map(job, parts, label))
        return Partitions(runs, workers, bytes_per_row)

    # First pass: the word translation probabilities, for the lexical weights.
    count_links = partial(instances.count_word_pairs, corpus)
    counted = workers.map(count_links, parts, "counting links")
    lexicon = Lexicon.estimate(counted, scratch)

    # Second pass: the count of each target phrase, for p(source | target).
    by_target = spill(instances.by_target, _BYTES_PER_TARGET, "listing target phrases")
    count = partial(count_targets, corpus, options.significance is not None)
    counted = workers.map(count, by_target, "counting target phrases")
    marginals = Marginals.merge(counted, by_target.rows, scratch)
    by_target.delete()
    if options.smoothing == "kneser-ney" and not estimate_discounts(marginals.counts_of_counts):
        log.info("Too few phrase pairs to estimate discounts; using %s.", FALLBACK_DISCOUNTS)

    # Third pass: bring together the instances of each source phrase, and score its pairs.
    describe = partial(instances.by_source, corpus, lexicon, options)
    row_bytes = 500 + 30 * layout.width + 20 * link_width(options.max_length**2)
    by_source = spill(describe, row_bytes, "extracting phrases")
    spare = SpareWords.collect(corpus, lexicon, scratch) if options.complete_words else None
    score = Scorer(corpus, options, marginals, spare)
    stored = write_table(folder, layout, workers.map(score, by_source, "scoring phrases"))
    distinct = int(marginals.counts_of_counts.sum())
    return {"instances": marginals.instances, "distinct_pairs": distinct, **stored}


def _check_limits(corpus: AlignedCorpus) -> None:
    if not 1 <= len(corpus.alignments) <= MOST_ALIGNMENTS:
        raise UsageError(
            f"cannot pool {len(corpus.alignments)} alignments. Give 1 to {MOST_ALIGNMENTS}."
        )
    if any(len(other) != len(corpus.source) for other in (corpus.target, *corpus.alignments)):
        raise SmtError("the texts and links differ in length. Give one line of each for a pair.")
    if max(len(corpus.source.values), len(corpus.target.values), len(corpus.source)) > MOST_WORDS:
        raise SmtError(f"the corpus has over {MOST_WORDS:,} words a side. Train on a part of it.")
