"""Joins the learned pairs to the trained ones, for a corpus that must answer as both did.

A corpus has no notion of a later pair: the most frequent translation wins, and then the first. So
the learned pairs go first, and the pairs that they replace are left out.
"""

from collections import Counter
from collections.abc import Iterable

from smt.files.context import PairInContext
from smt.memory.contexts import best_first
from smt.memory.index import Index, postings
from smt.memory.indexed_pairs import IndexedPairs
from smt.memory.journal import Record
from smt.memory.pairs import StoredPair, wording_of
from smt.memory.state import same_pairs


class Corrections:
    """The last learned pair of each source and context. `records` are in the journal's order."""

    def __init__(self, records: Iterable[Record]) -> None:
        last: dict[object, PairInContext] = {}
        for record in records:
            key = wording_of(record.source), record.context
            last.pop(key, None)  # so that it moves to the end
            last[key] = PairInContext(
                record.source, record.target, record.context, record.memory_only
            )
        self._pairs = list(last.values())
        self._indexed = IndexedPairs(
            lambda row: (self._pairs[row].source, self._pairs[row].target),
            len(self._pairs),
            Index((postings([pair.source for pair in self._pairs], first_row=0),) if last else ()),
            context=lambda row: self._pairs[row].context,
        )

    def standing(self) -> list[PairInContext]:
        """The learned pairs that no later one replaces, the last first."""
        return [pair for pair in self._pairs[::-1] if not self.replaces(pair, is_learned=True)]

    def replaces(self, pair: PairInContext, is_learned: bool = False) -> bool:
        """Whether another, learned pair answers this pair's source in this pair's context."""
        if not self._pairs:
            return False
        stored = StoredPair((pair.source, pair.target), True, is_learned, pair.context)
        learned = same_pairs(self._indexed, pair.source, spelled="", is_learned=True)
        return best_first([*learned, stored], pair.context)[0] != stored

    def copies_needed(self, correction: PairInContext, trained: IndexedPairs) -> int:
        """How often a learned pair must stand in the corpus, so that no trained one outnumbers it.

        A trained pair whose source has other tags or numbers stays, and still competes with it.
        """
        source = correction.source
        targets = Counter[str]()
        for row in {
            *trained.same(source),
            *trained.same_but_for_tags(source),
            *trained.variants(source),
        }:
            rival = PairInContext(*trained.pair(row), trained.context(row))
            if rival.target != correction.target and not self.replaces(rival):
                targets[rival.target] += 1
        return max(targets.values(), default=1)
