"""A sentence's candidate translations: all its options, scored and ready for the search."""

from typing import NamedTuple

import numpy as np

from smt.core.arrays import Array
from smt.decode.features.base import Sentence
from smt.decode.log_linear import LogLinearModel
from smt.decode.pairs import target_of
from smt.decode.structures import Ngrams
from smt.decode.target_words import TargetWords
from smt.phrases.matches import Matches
from smt.phrases.pairs import STANDARD_SCORES


class Candidates(NamedTuple):
    """The options that the sources offered and the constraints allow. `Collector` makes it.

    A word's mark says which code or punctuation sign it is; see `guards`.
    """

    phrases: Matches
    # For each of `phrases.words`, the position of the source word whose mark it carries, or a
    # negative number. Empty if no word has a mark.
    carried_marks: Array
    target: TargetWords
    sentence: Sentence  # as the features see it
    rules: Array  # the zones and walls of `text.structure`
    distortion_limit: int  # the least that the options need

    model: LogLinearModel  # the trained features, and then those of the sources
    values: Array  # (phrases, phrase features)
    scores: Array  # the weighted sum of each row of `values`
    estimates: Array  # `scores`, plus the n-gram models' scores of the phrase alone
    ngrams: Ngrams

    def words(self, row: int) -> list[str]:
        """An option's target words."""
        return target_of(self.phrases, row, self.target)

    def table_score(self, row: int) -> float:
        """The mean of an option's four log-probabilities."""
        return float(self.phrases.scores[row, : len(STANDARD_SCORES)].mean())

    def origin(self, row: int) -> str:
        """The name of an option's source."""
        return self.sentence.origins[self.phrases.offered_by[row]]

    def ranked(self, start: int, end: int) -> list[int]:
        """The rows of one span's options, the best first."""
        rows = np.flatnonzero((self.phrases.start == start) & (self.phrases.end == end))
        return rows[(-self.estimates[rows]).argsort(kind="stable")].tolist()
