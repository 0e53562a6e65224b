"""The sentences of one language, and the beads that join them to those of another."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from smt.core.arrays import Array, Ragged, offsets_of

LONGEST = 6  # sentences on one side of a bead
# A bead's numbers of source and target sentences. The first two shapes leave a sentence unmatched.
SHAPES = np.array(
    [
        (1, 0), (0, 1), (1, 1), (1, 2), (2, 1), (2, 2), (1, 3), (3, 1), (2, 3), (3, 2), (3, 3),
        (1, 4), (4, 1), (2, 4), (4, 2), (1, 5), (5, 1), (1, 6), (6, 1),
    ]
)  # fmt: skip
SOURCE_ONLY = 0
TARGET_ONLY = 1
FIRST_MATCH = 2


@dataclass(frozen=True, eq=False)
class Sentences:
    """The sentences of all documents in one language, one document after another."""

    words: Ragged
    vocabulary: list[str]
    lengths: Array  # in characters
    endings: Array  # how each ends, as a number that means the same in both languages
    ends_block: Array  # whether it is the last of a paragraph, a heading or a cell
    ends_bead: Array  # whether a heading or a title begins or ends after it
    times: Array  # when a subtitle's sentence ends, in seconds; NaN for any other

    def __len__(self) -> int:
        return len(self.words)

    @cached_property
    def frequencies(self) -> Array:
        return np.bincount(self.words.values, minlength=len(self.vocabulary))

    @cached_property
    def characters_before(self) -> Array:
        return offsets_of(self.lengths)

    def joined(self, starts: Array, stops: Array) -> Ragged:
        """The words of each run of sentences, as one row."""
        offsets = self.words.offsets
        rows = Ragged(self.words.values, np.stack([offsets[starts], offsets[stops]], 1).ravel())
        return rows.take(2 * np.arange(len(starts)))


class DocumentPair(NamedTuple):
    """The sentences of a document, and those of its translation."""

    source: range
    target: range


class Beads(NamedTuple):
    """Some beads. Each array has an entry for each."""

    source_stops: Array  # the number of the sentence after its last
    target_stops: Array
    shapes: Array  # a row of SHAPES
    probabilities: Array  # that it is right, given both documents
    is_anchored: Array  # whether it is near an anchor, and so where the band can be trusted

    @property
    def source_starts(self) -> Array:
        return self.source_stops - SHAPES[self.shapes, 0]

    @property
    def target_starts(self) -> Array:
        return self.target_stops - SHAPES[self.shapes, 1]

    @property
    def is_match(self) -> Array:
        return self.shapes >= FIRST_MATCH

    def where(self, kept: Array) -> "Beads":
        return Beads(*(column[kept] for column in self))

    def moved(self, rows: int, columns: int) -> "Beads":
        """The same beads, after so many more source and target sentences."""
        return self._replace(
            source_stops=self.source_stops + rows, target_stops=self.target_stops + columns
        )

    @classmethod
    def of_shapes(cls, shapes: Array) -> "Beads":
        """Sure beads, one after another from the first sentences."""
        rows, columns = SHAPES[shapes].cumsum(axis=0).T
        return cls(rows, columns, shapes, np.ones(len(shapes)), np.ones(len(shapes), bool))

    @classmethod
    def joined(cls, parts: "list[Beads]") -> "Beads":
        return cls(*map(np.concatenate, zip(*parts, strict=True)))


class Aligned(NamedTuple):
    """A pair of documents, cut into beads."""

    beads: Beads  # which count its sentences from 0
    log_odds: float  # that one translates the other, against their being unrelated
