"""From the instances of some source phrases to their table entries (Koehn 2010, section 5.2.5)."""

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

COUNT_BINS = {"count_1": (1, 1), "count_2": (2, 2), "count_3_4": (3, 4), "count_5_8": (5, 8)}


def table_layout(corpus: AlignedCorpus, options: PhraseOptions) -> TableLayout:
    names = [*STANDARD_SCORES]
    names += ["joint"] if options.joint else []
    names += COUNT_BINS if options.count_bins else []
    if len(corpus.alignments) > 1:
        names += [f"alignment_{number + 1}" for number in range(len(corpus.alignments))]
    for number in range(1, len(corpus.ends) + 1) if len(corpus.ends) > 1 else ():
        names += [f"corpus_{number}", f"p_source_{number}", f"p_target_{number}"]
    numbers = (COUNTS if options.counts else ()) + (EXAMPLES if options.examples else ())
    return TableLayout(names, list(options.reordering), list(numbers), options.rounded)


class CountedPairs(NamedTuple):
    """The instances of a partition, and for each distinct pair the counts of `count_phrases`."""

    rows: Array
    sentences: Array
    pairs: Groups
    source: PhraseList
    target: PhraseList
    pair_counts: Array
    source_counts: Array
    target_counts: Array


@dataclass(frozen=True)
class Scorer:
    corpus: AlignedCorpus
    options: PhraseOptions
    marginals: Marginals
    spare_words: SpareWords | None

    def __call__(self, partition: Partition) -> Encoded:
        seen = self._count(partition.read())
        for_source, for_target = typical_instances(seen.rows, seen.pairs)
        layout = table_layout(self.corpus, self.options)
        scores = {
            "lex_source": seen.rows.view(np.float32)[for_source, column.LEX_SOURCE],
            "lex_target": seen.rows.view(np.float32)[for_target, column.LEX_TARGET],
            **self._scores(seen),
        }
        values = [*(scores[name] for name in layout.score_names), *self._reordering(seen)]
        pairs = PhrasePairs(
            seen.source,
            seen.target,
            np.take(seen.rows, for_target, axis=0)[:, column.LINKS :].copy(),
            _side_by_side(values, len(for_source), np.float32),
            _side_by_side(list(self._numbers(seen)), len(for_source), np.int64),
        )
        if self.options.significance is not None:
            pairs = pairs.take(self._significant(seen, self.options.significance))
        if self.spare_words:
            instances = self.marginals.instances
            pairs = self.spare_words.complete(pairs, partition.buckets, layout, instances)
        return encode(pairs, best_first(pairs, self.options.keep), layout.rounded)

    def _count(self, rows: Array) -> CountedPairs:
        corpus, small = self.corpus, rows.view(np.uint8)
        positions = rows[:, column.SOURCE_AT]
        source = PhraseList.of(corpus.source.values, positions, small[:, column.SOURCE_LENGTH])
        target = PhraseList.of(
            corpus.target.values, rows[:, column.TARGET_AT], small[:, column.TARGET_LENGTH]
        )
        source_hashes, target_hashes = hash_phrases(source), hash_phrases(target)
        sources, pairs = group(source_hashes), group(combine(source_hashes, target_hashes))
        by_sentence = self.options.significance is not None
        sentences = np.empty(0, np.int64)
        if by_sentence or self.options.examples or len(corpus.ends) > 1:
            sentences = np.searchsorted(corpus.source.offsets, source.start, "right") - 1
        pair_counts = count_phrases(pairs, pairs, sentences, corpus, by_sentence)
        source_counts = count_phrases(sources, pairs, sentences, corpus, by_sentence)
        if longest := self.options.longest_once:
            kept = (pair_counts[:, INSTANCES] > 1) | (source.length[pairs.first] <= longest)
            firsts, pair_counts, own = pairs.first[kept], pair_counts[kept], kept[pairs.of]
            rows, sentences = rows.compress(own, axis=0), sentences[own[: len(sentences)]]
            pairs = pairs.where(kept)
        else:
            firsts = pairs.first
        return CountedPairs(
            rows,
            sentences,
            pairs,
            source.take(firsts),
            target.take(firsts),
            pair_counts,
            np.take(source_counts, sources.of[firsts], axis=0),
            self.marginals.target_counts(target_hashes[firsts], pair_counts),
        )

    def _conditional(self, count: Array, given: Array, predicted: Array) -> Array:
        if self.options.smoothing == "kneser-ney":
            return kneser_ney(count, given, predicted, self.marginals.counts_of_counts)
        return count / given[:, INSTANCES]

    def _scores(self, seen: CountedPairs) -> dict[str, Array]:
        """The exponential of each feature, by the names of `table_layout`."""
        count = seen.pair_counts[:, INSTANCES]
        p_source = self._conditional(count, seen.target_counts, seen.source_counts)
        p_target = self._conditional(count, seen.source_counts, seen.target_counts)
        scores = {"p_source": p_source, "p_target": p_target}
        if self.options.joint:
            scores["joint"] = count / self.marginals.instances
        for name, (least, most) in COUNT_BINS.items() if self.options.count_bins else ():
            scores[name] = _indicator((least <= count) & (count <= most))
        for number in range(len(self.corpus.alignments)) if len(self.corpus.alignments) > 1 else ():
            yielded = seen.rows.view(np.uint8)[:, column.ALIGNMENTS] >> number & 1
            scores[f"alignment_{number + 1}"] = np.exp(seen.pairs.sums(yielded) / count)
        for number, at in enumerate(range(BY_CORPUS, seen.pair_counts.shape[1]), 1):
            own = seen.pair_counts[:, at]
            scores[f"corpus_{number}"] = _indicator(own > 0)
            scores[f"p_source_{number}"] = within_corpus(own, seen.target_counts[:, at], p_source)
            scores[f"p_target_{number}"] = within_corpus(own, seen.source_counts[:, at], p_target)
        return scores

    def _reordering(self, seen: CountedPairs) -> Iterator[Array]:
        codes = seen.rows.view(np.uint8)[:, column.ORIENTATION]
        for direction in range(2 * len(self.options.reordering)):
            tallies = seen.pairs.tally(codes >> 2 * direction & 3, 3)
            yield from orientation_probabilities(tallies, seen.pair_counts[:, INSTANCES]).T

    def _numbers(self, seen: CountedPairs) -> Iterator[Array]:
        if self.options.counts:
            for counts in (seen.target_counts, seen.source_counts, seen.pair_counts):
                yield counts[:, INSTANCES]
        if self.options.examples:
            first, last = seen.sentences[seen.pairs.first], seen.sentences[seen.pairs.first]
            np.minimum.at(first, seen.pairs.of, seen.sentences)
            np.maximum.at(last, seen.pairs.of, seen.sentences)
            yield from (first + 1, last - first)

    def _significant(self, seen: CountedPairs, threshold: float | str) -> Array:
        total = len(self.corpus.source)
        counts = (seen.pair_counts, seen.source_counts, seen.target_counts)
        both, source, target = (each[:, SENTENCES] for each in counts)
        passed = significance(both, source, target, total) >= threshold_value(threshold, total)
        return np.flatnonzero(passed)


def _indicator(holds: Array) -> Array:
    return np.where(holds, np.float32(np.e), np.float32(1))


def _side_by_side(columns: list[Array], rows: int, dtype: type) -> Array:
    return np.array(columns, dtype).reshape(len(columns), rows).T.copy()
