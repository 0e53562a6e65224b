"""The simplest feature that a source of options can have: its evidence, as it is."""

from collections.abc import Mapping

import numpy as np

from smt.core.arrays import Array
from smt.decode.features.base import PhraseFeature, Sentence
from smt.phrases.matches import Matches


class WeighedEvidence(PhraseFeature):
    """A feature whose values are the named numbers that sources attach to their options.

    `weights` says which names to read, and gives each its initial weight.
    """

    label = "Evidence"

    def __init__(self, weights: Mapping[str, float]) -> None:
        self.names = [*weights]
        self._weights = [*weights.values()]

    def initial_weights(self) -> list[float]:
        return self._weights

    def values(self, phrases: Matches, sentence: Sentence) -> Array:
        return np.column_stack([sentence.evidence[name] for name in self.names])
