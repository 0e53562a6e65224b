"""From the instances of some source phrases to their table entries (Koehn 2010, section 5.2.5).

An instance is one occurrence of a phrase pair in the corpus.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from smt.core.arrays import Array
from smt.core.hashing import Groups, combine, group
from smt.core.spill import Partition
from smt.phrases import instances as column
from smt.phrases.completion import SpareWords
from smt.phrases.instances import AlignedCorpus
from smt.phrases.layout import COUNTS, EXAMPLES, TableLayout
from smt.phrases.marginals import BY_CORPUS, INSTANCES, SENTENCES, Marginals, count_phrases
from smt.phrases.options import PhraseOptions
from smt.phrases.pairs import STANDARD_SCORES, PhraseList, PhrasePairs, hash_phrases
from smt.phrases.rare_pairs import kneser_ney, significance, threshold_value, within_corpus
from smt.phrases.reordering import orientation_probabilities
from smt.phrases.variants import typical_instances
from smt.phrases.writer import Encoded, best_first, encode

# The indicator features of rare pairs, each with the least and the most count that sets it.
COUNT_BINS = {"count_1": (1, 1), "count_2": (2, 2), "count_3_4": (3, 4), "count_5_8": (5, 8)}


def table_layout(corpus: AlignedCorpus, options: PhraseOptions) -> TableLayout:
    """The columns of the table that these options make of this corpus."""
    score_names = list(STANDARD_SCORES)
    if options.joint:
        score_names.append("joint")
    if options.count_bins:
        score_names.extend(COUNT_BINS)
    if len(corpus.alignments) > 1:
        for number in range(1, len(corpus.alignments) + 1):
            score_names.append(f"alignment_{number}")
    if len(corpus.ends) > 1:
        for number in range(1, len(corpus.ends) + 1):
            score_names += [f"corpus_{number}", f"p_source_{number}", f"p_target_{number}"]

    number_names: list[str] = []
    if options.counts:
        number_names.extend(COUNTS)
    if options.examples:
        number_names.extend(EXAMPLES)
    return TableLayout(score_names, list(options.reordering), number_names, options.rounded)


class CountedPairs(NamedTuple):
    """The instances of a partition, and for each distinct pair the counts of `count_phrases`."""

    rows: Array  # an instance each, in the columns of `instances`
    sentences: Array  # of each instance; empty if no option needs them
    pairs: Groups  # the instances, grouped by pair
    source: PhraseList
    target: PhraseList
    pair_counts: Array
    source_counts: Array
    target_counts: Array


@dataclass(frozen=True)
class Scorer:
    """The job that turns a partition of instances into encoded table entries.

    A partition holds all instances of its source phrases, so they are counted here. The counts of
    target phrases come from `marginals`.
    """

    corpus: AlignedCorpus
    options: PhraseOptions
    marginals: Marginals
    spare_words: SpareWords | None

    def __call__(self, partition: Partition) -> Encoded:
        counted = self._count(partition.read())
        layout = table_layout(self.corpus, self.options)
        pairs = self._score_pairs(counted, layout)
        if self.options.significance is not None:
            pairs = pairs.take(self._significant(counted, self.options.significance))
        if self.spare_words:
            instances = self.marginals.instances
            pairs = self.spare_words.complete(pairs, partition.buckets, layout, instances)
        return encode(pairs, best_first(pairs, self.options.keep), layout.rounded)

    def _score_pairs(self, counted: CountedPairs, layout: TableLayout) -> PhrasePairs:
        """Give each pair its links, and the values and numbers that the layout names."""
        for_source, for_target = typical_instances(counted.rows, counted.pairs)
        row_floats = counted.rows.view(np.float32)
        scores = {
            "lex_source": row_floats[for_source, column.LEX_SOURCE],
            "lex_target": row_floats[for_target, column.LEX_TARGET],
            **self._scores(counted),
        }
        values = [scores[name] for name in layout.score_names]
        values.extend(self._reordering(counted))
        return PhrasePairs(
            source=counted.source,
            target=counted.target,
            links=np.take(counted.rows, for_target, axis=0)[:, column.LINKS :].copy(),
            values=_side_by_side(values, len(for_source), np.float32),
            numbers=_side_by_side(list(self._numbers(counted)), len(for_source), np.int64),
        )

    def _count(self, rows: Array) -> CountedPairs:
        """Group instances into pairs, and count each pair, its source and its target."""
        corpus = self.corpus
        row_bytes = rows.view(np.uint8)
        source = PhraseList.of(
            corpus.source.values, rows[:, column.SOURCE_AT], row_bytes[:, column.SOURCE_LENGTH]
        )
        target = PhraseList.of(
            corpus.target.values, rows[:, column.TARGET_AT], row_bytes[:, column.TARGET_LENGTH]
        )
        source_hashes = hash_phrases(source)
        target_hashes = hash_phrases(target)
        sources = group(source_hashes)
        pairs = group(combine(source_hashes, target_hashes))

        by_sentence = self.options.significance is not None
        sentences = np.empty(0, np.int64)
        if by_sentence or self.options.examples or len(corpus.ends) > 1:
            sentences = np.searchsorted(corpus.source.offsets, source.start, "right") - 1
        pair_counts = count_phrases(pairs, pairs, sentences, corpus, by_sentence)
        source_counts = count_phrases(sources, pairs, sentences, corpus, by_sentence)

        # Long pairs counted once are dropped only now, so that they count for their source phrase.
        first_instances = pairs.first
        if self.options.longest_once:
            is_short = source.length[pairs.first] <= self.options.longest_once
            kept_pairs = (pair_counts[:, INSTANCES] > 1) | is_short
            kept_instances = kept_pairs[pairs.of]
            first_instances = pairs.first[kept_pairs]
            pair_counts = pair_counts[kept_pairs]
            rows = rows.compress(kept_instances, axis=0)
            if len(sentences):
                sentences = sentences[kept_instances]
            pairs = pairs.where(kept_pairs)
        return CountedPairs(
            rows=rows,
            sentences=sentences,
            pairs=pairs,
            source=source.take(first_instances),
            target=target.take(first_instances),
            pair_counts=pair_counts,
            source_counts=np.take(source_counts, sources.of[first_instances], axis=0),
            target_counts=self.marginals.target_counts(target_hashes[first_instances], pair_counts),
        )

    def _conditional(self, count: Array, given: Array, predicted: Array) -> Array:
        """p(predicted phrase | given phrase), from the counts of the pair and of both phrases."""
        if self.options.smoothing == "kneser-ney":
            return kneser_ney(count, given, predicted, self.marginals.counts_of_counts)
        return count / given[:, INSTANCES]

    def _scores(self, counted: CountedPairs) -> dict[str, Array]:
        """The exponential of each feature, by the names of `table_layout`."""
        count = counted.pair_counts[:, INSTANCES]
        p_source = self._conditional(count, counted.target_counts, counted.source_counts)
        p_target = self._conditional(count, counted.source_counts, counted.target_counts)
        scores = {"p_source": p_source, "p_target": p_target}
        if self.options.joint:
            scores["joint"] = count / self.marginals.instances
        if self.options.count_bins:
            for name, (least, most) in COUNT_BINS.items():
                scores[name] = _indicator((least <= count) & (count <= most))
        if len(self.corpus.alignments) > 1:
            # The share of a pair's instances that each alignment yields.
            alignment_bits = counted.rows.view(np.uint8)[:, column.ALIGNMENTS]
            for number in range(len(self.corpus.alignments)):
                yielded = (alignment_bits >> number) & 1
                scores[f"alignment_{number + 1}"] = np.exp(counted.pairs.sums(yielded) / count)
        for number, at in enumerate(range(BY_CORPUS, counted.pair_counts.shape[1]), 1):
            in_corpus = counted.pair_counts[:, at]
            scores[f"corpus_{number}"] = _indicator(in_corpus > 0)
            scores[f"p_source_{number}"] = within_corpus(
                in_corpus, counted.target_counts[:, at], p_source
            )
            scores[f"p_target_{number}"] = within_corpus(
                in_corpus, counted.source_counts[:, at], p_target
            )
        return scores

    def _reordering(self, counted: CountedPairs) -> Iterator[Array]:
        """Three columns of orientation probabilities for each model and direction."""
        codes = counted.rows.view(np.uint8)[:, column.ORIENTATION]
        for direction in range(2 * len(self.options.reordering)):
            tallies = counted.pairs.tally((codes >> (2 * direction)) & 3, 3)
            yield from orientation_probabilities(tallies, counted.pair_counts[:, INSTANCES]).T

    def _numbers(self, counted: CountedPairs) -> Iterator[Array]:
        """The columns COUNTS and EXAMPLES, where the options ask for them."""
        if self.options.counts:
            for counts in (counted.target_counts, counted.source_counts, counted.pair_counts):
                yield counts[:, INSTANCES]
        if self.options.examples:
            first = counted.sentences[counted.pairs.first]
            last = first.copy()
            np.minimum.at(first, counted.pairs.of, counted.sentences)
            np.maximum.at(last, counted.pairs.of, counted.sentences)
            yield from (first + 1, last - first)

    def _significant(self, counted: CountedPairs, threshold: float | str) -> Array:
        """The numbers of the pairs that pass Fisher's exact test."""
        total = len(self.corpus.source)
        both = counted.pair_counts[:, SENTENCES]
        source = counted.source_counts[:, SENTENCES]
        target = counted.target_counts[:, SENTENCES]
        passed = significance(both, source, target, total) >= threshold_value(threshold, total)
        return np.flatnonzero(passed)


def _indicator(holds: Array) -> Array:
    """The exponential of a feature that is 1 where a condition holds, and 0 elsewhere."""
    return np.where(holds, np.float32(np.e), np.float32(1))


def _side_by_side(columns: list[Array], rows: int, dtype: type) -> Array:
    return np.array(columns, dtype).reshape(len(columns), rows).T.copy()
