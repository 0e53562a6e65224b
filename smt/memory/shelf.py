"""Finding a segment, or others like it, among some pairs."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field

import numpy as np
from rapidfuzz import fuzz
from rapidfuzz.distance import Indel

from smt.core.arrays import Array
from smt.files.formats.reading import Pair
from smt.memory.index import Index, skeleton, skeleton_key, wording_key
from smt.memory.pairs import wording_of

_MOST_ALIKE, _CANDIDATES, _COMPARED = 200, 40, 8
_MOST_SKIPPED = 20
_LEAST_SIMILARITY = 0.4
USUAL_TRUST = 0.65  # the similarity from which a trained pair helps, on most dev sets
_CLOSE_SIMILARITY, _CLOSE_SHARE = 0.7, 0.35  # the share is of a long sentence's rarest words


def similarity(words: Sequence[str], others: Sequence[str]) -> float:
    """The share of both segments' words that they have in common, in the same order."""
    return Indel.normalized_similarity(words, others)


@dataclass(frozen=True)
class Shelf:
    """Pairs by row, with their index. It never changes, so a thread sees one state throughout."""

    pair: Callable[[int], Pair]
    size: int = 0
    index: Index = field(default_factory=Index)
    hidden: frozenset[int] = frozenset()  # forgotten, or being tested on
    close_only: bool = False  # a model of much text gains nothing from a loose match with it
    trusted: float = 0.0  # the similarity that the best near match needs, for any to be used

    def visible(self, rows: Collection[int]) -> list[int]:
        return [row for row in rows if row not in self.hidden]

    def same(self, source: str) -> list[int]:
        """The rows with this very source, the last first."""
        wording, rows = wording_of(source), self.index.rows_with(wording_key(source), _MOST_ALIKE)
        return [row for row in self.visible(rows) if wording_of(self.pair(row)[0]) == wording]

    def variants(self, source: str) -> list[int]:
        """Those that may differ from it only in codes, case and punctuation."""
        return self.visible(self.index.rows_with(skeleton_key(skeleton(source)), _CANDIDATES))

    def near(self, words: Sequence[str], count: int) -> list[int]:
        """The best first. The index proposes, letters sift quickly, and words decide."""
        least, share = (
            (_CLOSE_SIMILARITY, _CLOSE_SHARE) if self.close_only else (_LEAST_SIMILARITY, 0)
        )
        rows = self.visible(self.index.most_alike(words, self.size, _CANDIDATES, share))
        sources, text = {row: self.pair(row)[0] for row in rows}, " ".join(words)
        rows.sort(key=lambda row: -fuzz.ratio(text, sources[row].casefold()))
        found = [(similarity(words, skeleton(sources[row])), row) for row in rows[:_COMPARED]]
        best = sorted(found, reverse=True)[:count]
        if not best or best[0][0] < self.trusted:
            return []
        return [row for alike, row in best if alike >= least]

    def latest(self, keys: Sequence[int], limit: int) -> tuple[Array, Array, Array]:
        """As `Index.latest`. It looks further back where the last rows may be hidden."""
        rows, owners, counts = self.index.latest(keys, limit + min(len(self.hidden), _MOST_SKIPPED))
        if not self.hidden:
            return rows, owners, counts
        order = np.lexsort((-rows, owners))
        order = order[[row not in self.hidden for row in rows[order].tolist()]]
        rows, owners = rows[order], owners[order]
        kept = np.arange(len(rows)) - owners.searchsorted(owners) < limit
        return rows[kept], owners[kept], counts
