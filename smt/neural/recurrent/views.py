"""The ways in which a model may read a sentence pair. Each finds faults that the others miss."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from smt.core.arrays import Array, Ragged, owners_of


class LinkedPairs(NamedTuple):
    """Sentence pairs as word ids, with their (source, target) word links."""

    source: Ragged
    target: Ragged
    links: Ragged

    def take(self, rows: Array) -> "LinkedPairs":
        return LinkedPairs(self.source.take(rows), self.target.take(rows), self.links.take(rows))

    def swapped(self) -> "LinkedPairs":
        """With the target as the source, and the source as the target."""
        return LinkedPairs(
            self.target, self.source, Ragged(self.links.values[:, ::-1], self.links.offsets)
        )

    def mirrored(self) -> "LinkedPairs":
        """With both sentences from their last word to their first."""

        def backwards(side: Ragged) -> Ragged:
            ends = np.repeat(side.offsets[:-1] + side.offsets[1:] - 1, side.lengths())
            return Ragged(side.values[ends - np.arange(len(ends))], side.offsets)

        lengths = np.column_stack([self.source.lengths(), self.target.lengths()])
        links = lengths[owners_of(self.links.lengths())] - 1 - self.links.values
        return LinkedPairs(
            backwards(self.source), backwards(self.target), Ragged(links, self.links.offsets)
        )


# `VIEWS` is keyed by feature name. The reverse model predicts the source from the translation.
REVERSE = "neural_reverse"
VIEWS: dict[str, Callable[[LinkedPairs], LinkedPairs]] = {
    "neural": lambda pairs: pairs,
    "neural_mirrored": LinkedPairs.mirrored,
    REVERSE: LinkedPairs.swapped,
}
