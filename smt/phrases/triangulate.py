"""A source-target table from a source-pivot and a pivot-target table (Wu and Wang 2007)."""

from collections.abc import Iterator
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from smt.core.arrays import Array, Ragged, offsets_of, owners_of, ranges
from smt.core.errors import SmtError, UsageError
from smt.core.hashing import Groups, combine, group
from smt.core.workers import Workers
from smt.corpus.vocabulary import Vocabulary
from smt.phrases.layout import TableLayout
from smt.phrases.lookup import PAIRS
from smt.phrases.pairs import (
    ORIENTATIONS,
    STANDARD_SCORES,
    PhraseList,
    PhrasePairs,
    hash_phrases,
    pack_links,
)
from smt.phrases.sorter import by_source_phrase
from smt.phrases.table import Listing, PhraseTable, TableWithWords
from smt.phrases.writer import Encoded, best_first, encode, write_table

__all__ = ["TableWithWords", "triangulate"]

DIRECT_WEIGHT = 0.7  # of a direct table, where both know a source phrase
_LAYOUT = TableLayout(list(STANDARD_SCORES), ["word"])
_SCORES = len(STANDARD_SCORES)
_P_TARGET = STANDARD_SCORES.index("p_target")
_PIVOTED, _DIRECT = range(2)  # the tags that say where a pair came from
_PATHS_AT_ONCE = 500_000  # bounds the memory of a job


class _PivotPaths(NamedTuple):
    """Rows of the first and the second table that share their pivot phrase."""

    first: Array
    second: Array


def triangulate(
    first: TableWithWords,
    second: TableWithWords,
    direct: TableWithWords | None,
    folder: Path,
    keep: int = 20,
    workers: Workers | None = None,
) -> tuple[Vocabulary, Vocabulary]:
    """Store the table in `folder`, and return its source and target vocabulary.

    `first` translates into the pivot language and `second` out of it. `direct`, a source-target
    table, is mixed in if given. Each source phrase keeps its `keep` best translations.
    """
    if keep < 1:
        raise UsageError(f"cannot keep {keep} translations of a phrase. Give 1 or more.")
    for given in (first, second, direct):
        if given and len(given.table.score_names) < _SCORES:
            raise SmtError("a table lacks Moses' four phrase scores. Use models that have them.")
    workers = (workers or Workers()).local()
    source = Vocabulary(first.source.words + (direct.source.words if direct else []))
    target = Vocabulary(second.target.words + (direct.target.words if direct else []))
    pivot_ids = second.source.encode(first.target.words)
    bridge = partial(_bridge, first.table, second.table, pivot_ids, keep)

    def tagged() -> Iterator[tuple[PhrasePairs, int]]:
        bridged = 0
        for parts in workers.map(bridge, first.table.pieces(), "triangulating"):
            bridged += len(parts)
            yield from ((pairs, _PIVOTED) for pairs in parts)
        if not bridged:
            raise SmtError(
                "the two tables share no pivot phrase. "
                "The first model must translate into the language that the second translates from."
            )
        if direct:
            source_ids = source.encode(direct.source.words)
            target_ids = target.encode(direct.target.words)
            for listing in direct.table:
                pairs = listing.renumbered(source_ids, target_ids).pairs()
                yield pairs._replace(values=_standard_values(direct.table, listing)), _DIRECT

    with workers.scratch() as scratch:
        partitions = by_source_phrase(tagged(), scratch, workers)
        write_table(folder, _LAYOUT, workers.map(partial(_interpolate, keep), partitions))
    return source, target


def _standard_values(table: PhraseTable, listing: Listing) -> Array:
    """The four scores and the word orientations, which are uniform where unknown."""
    orientations = np.ones((len(listing.numbers), ORIENTATIONS), np.float32)
    if "word" in table.reordering:
        at = ORIENTATIONS * table.reordering.index("word")
        orientations[:] = listing.matches.reordering[:, at : at + ORIENTATIONS]
    orientations[(orientations == 1).all(axis=1)] = 1 / 3
    return np.hstack([listing.matches.scores[:, :_SCORES], orientations])


def _bridge(
    first: PhraseTable, second: PhraseTable, pivot_ids: Array, keep: int, piece: range
) -> list[PhrasePairs]:
    """The source-target pairs that a piece of the first table leads to, in batches.

    `pivot_ids` takes the first table's target words to the second's source words.
    """
    left = first.read(first.entries(piece))
    sources, pivots = left.phrases()

    # Look each distinct pivot phrase up once.
    by_pivot = group(hash_phrases(pivots))
    distinct_pivots = pivots.take(by_pivot.first)._replace(words=pivot_ids[pivots.words])
    known, entries = second.find(distinct_pivots)
    right = second.read(entries)
    translations = np.zeros(len(by_pivot.first), np.int64)
    translations[known] = entries[:, PAIRS]

    # Pair `i` of `left` goes on by `sizes[i]` pairs of `right`, from `starts[i]`.
    starts = offsets_of(translations)[by_pivot.of]
    sizes = translations[by_pivot.of]
    left_values = _standard_values(first, left)
    right_values = _standard_values(second, right)
    parts = []
    for begin, end in pairwise(_batch_cuts(sources, sizes)):
        paths = _PivotPaths(
            first=begin + owners_of(sizes[begin:end]),
            second=ranges(starts[begin:end], sizes[begin:end]),
        )
        if len(paths.first):
            parts.append(_sum_paths(left, right, left_values, right_values, paths, keep))
    return parts


def _batch_cuts(sources: PhraseList, path_counts: Array) -> list[int]:
    """Where to cut pairs into batches of whole source phrases and about _PATHS_AT_ONCE paths."""
    entry_starts = np.flatnonzero(np.diff(sources.start, prepend=-1))
    batch = offsets_of(path_counts)[entry_starts] // _PATHS_AT_ONCE
    batch_starts = entry_starts[np.diff(batch, prepend=-1) > 0]
    return [*batch_starts.tolist(), len(path_counts)]


def _sum_columns(groups: Groups, matrix: Array) -> Array:
    return np.column_stack([groups.sums(column) for column in matrix.T])


def _heaviest(groups: Groups, weights: Array) -> Array:
    """The member of each group that weighs most; the first of them in a tie."""
    order = np.lexsort((-weights, groups.of))
    return order[np.diff(groups.of[order], prepend=-1) > 0]


def _sum_paths(
    left: Listing,
    right: Listing,
    left_values: Array,
    right_values: Array,
    paths: _PivotPaths,
    keep: int,
) -> PhrasePairs:
    """Merge the paths that join the same source and target phrase into one pair.

    Scores multiply along a path and add up over paths. Orientations are a mean, weighted by each
    path's p(target | source). The links are those of the likeliest path.
    """
    sources, _ = left.phrases()
    _, targets = right.phrases()
    by_pair = group(combine(hash_phrases(targets)[paths.second], sources.start[paths.first]))
    to_pivot = left_values[paths.first]
    from_pivot = right_values[paths.second]

    products = to_pivot[:, :_SCORES].astype(np.float64) * from_pivot[:, :_SCORES]
    scores = np.minimum(_sum_columns(by_pair, products), 1)
    weights = products[:, _P_TARGET] + np.finfo(np.float32).tiny  # never 0, as their sum divides
    weighted = (to_pivot[:, _SCORES:] + from_pivot[:, _SCORES:]) / 2 * weights[:, None]
    orientations = _sum_columns(by_pair, weighted) / by_pair.sums(weights)[:, None]

    best = _heaviest(by_pair, weights)
    no_columns = np.empty((len(best), 0), np.int64)
    pairs = PhrasePairs(
        source=sources.take(paths.first[best]),
        target=targets.take(paths.second[best]),
        links=no_columns,  # composed below, only for the pairs that are kept
        values=np.hstack([scores, orientations]).astype(np.float32),
        numbers=no_columns,
    )
    kept = best_first(pairs, keep).rows
    pairs = pairs.take(kept)
    best = best[kept]
    chosen = _PivotPaths(paths.first[best], paths.second[best])
    return pairs._replace(links=_compose(left, right, chosen, pairs.source, pairs.target))


def _compose(
    left: Listing, right: Listing, paths: _PivotPaths, source: PhraseList, target: PhraseList
) -> Array:
    """Link a source and a target word where both are linked to one pivot word."""
    into = Ragged(left.matches.links, left.matches.link_offsets).take(paths.first)
    path = owners_of(into.lengths())
    out_of = Ragged(right.matches.links, right.matches.link_offsets).take(paths.second[path])
    owner = owners_of(out_of.lengths())
    meet = into.values[owner, 1] == out_of.values[:, 0]
    links = np.column_stack([into.values[owner[meet], 0], out_of.values[meet, 1]])
    counts = np.bincount(path[owner[meet]], minlength=len(paths.first))
    return pack_links(links, counts, source, target)


def _interpolate(keep: int, partition: tuple[PhrasePairs, Array]) -> Encoded:
    """Mix pivoted and direct pairs. A table that alone knows a source phrase has all the weight."""
    pairs, tags = partition
    source_hashes = hash_phrases(pairs.source)
    by_source = group(source_hashes)
    by_pair = group(combine(source_hashes, hash_phrases(pairs.target)))
    shares = np.array([1 - DIRECT_WEIGHT, DIRECT_WEIGHT])  # by tag
    shares_present = np.where(by_source.tally(tags, 2), shares, 0).sum(axis=1)
    weights = shares[tags] / shares_present[by_source.of]
    values = _sum_columns(by_pair, pairs.values * weights[:, None])
    values[:, _SCORES:] /= by_pair.sums(weights)[:, None]  # orientations must still sum to 1
    pairs = pairs.take(_heaviest(by_pair, weights))._replace(values=values.astype(np.float32))
    return encode(pairs, best_first(pairs, keep))
