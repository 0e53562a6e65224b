"""The files of a stored table, and the bytes of an entry.

`entries.npy` holds one entry for each source phrase, in the order of the phrases' hashes:

    entry  = phrase, number of pairs, bytes of the pairs, pairs
    pair   = phrase, link matrix (source length * target length bits),
             value codes (four bits each), each value coded as RARE, whole numbers
    phrase = length, word ids

A rare value is a float32 or, in a rounded table, a byte that picks one of ROUNDED_LOGS. Whole
numbers take seven bits a byte. `directory.npy` holds, for each of some equal ranges of hashes, the
position of its first entry and the number of that entry's first pair.
"""

from dataclasses import dataclass, field

import numpy as np

from smt.core.stored import Stored
from smt.phrases.options import LONGEST_PHRASE, REORDERINGS
from smt.phrases.pairs import ORIENTATIONS

HEADER = "table.json"
ENTRIES = "entries.npy"
DIRECTORY = "directory.npy"

# Indicators, and the relative frequencies and orientation probabilities of rare pairs.
_COMMON = [1, 1 / 5, 3 / 5, np.e, 1 / 2, 1 / 3, 1 / 4, 2 / 3, 1 / 6, 1 / 7, 3 / 7, 5 / 7, 1 / 9]
COMMON_VALUES = np.array([*_COMMON, 5 / 9, 7 / 9], np.float32)
RARE = 15  # the last four-bit code; each of the others picks one of COMMON_VALUES
# The natural logarithms that a byte can stand for, from 1 down to -49; byte ROUNDED_ZERO is 0.
# They are signed squares, so that the likeliest values are the most exact.
ROUNDED_ZERO = 32
_ROOTS = 1 - np.arange(256) / ROUNDED_ZERO
ROUNDED_LOGS = (_ROOTS * abs(_ROOTS)).astype(np.float32)

COUNTS = ("target_count", "source_count", "pair_count")
EXAMPLES = ("first_sentence", "sentences_to_last")  # the first counts from 1; 0 is none


@dataclass(frozen=True)
class TableLayout:
    """What the columns of a table's pairs mean."""

    score_names: list[str]
    reordering: list[str]
    number_names: list[str] = field(default_factory=list)
    rounded: bool = False

    @property
    def width(self) -> int:
        """How many values a pair has: its scores, and then its reordering probabilities."""
        return len(self.score_names) + ORIENTATIONS * len(self.reordering)


@dataclass(frozen=True, kw_only=True)
class TableHeader(TableLayout, Stored):
    """What a stored table says of itself: its columns, its size and its longest phrases."""

    MIGRATIONS = (dict,)  # format 2 may be rounded

    pairs: int
    longest_source: int
    longest_target: int

    def __post_init__(self) -> None:
        if not set(self.reordering) <= set(REORDERINGS):
            raise ValueError("it names an unknown reordering model")
        if not all(0 < n <= LONGEST_PHRASE for n in (self.longest_source, self.longest_target)):
            raise ValueError("it holds an impossible phrase length")
