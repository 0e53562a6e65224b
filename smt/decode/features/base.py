"""The kinds of feature, by how much of a translation they need to see.

A feature of the registry is made by `cls(folder, source, target)`, from the folder that its `train`
filled and the two vocabularies. A source of options makes its own features, and no run tunes those.
"""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from types import MappingProxyType
from typing import NamedTuple

import numpy as np

from smt.core.arrays import Array, Ragged, load_array
from smt.core.stored import damaged
from smt.core.workers import Workers
from smt.corpus.vocabulary import Vocabulary
from smt.decode.ngram_scoring import JUMP_KINDS
from smt.decode.order_costs import order_step
from smt.decode.structures import NONE
from smt.lm.model import LanguageModel
from smt.lm.packed import PackedModel
from smt.phrases.matches import Matches

# What training a feature reports in `results.json`.
Figures = Mapping[str, object] | None


class Sentence(NamedTuple):
    """What a feature may know of the sentence whose phrase pairs it is given."""

    ids: Array  # of the source words; -1 for an unknown one
    new_words: list[str]  # target words outside the vocabulary, numbered on from its end
    tokens: Sequence[str] = ()  # the source words
    origins: Sequence[str] = ()  # the names of the sources in `Matches.offered_by`
    evidence: Mapping[str, Array] = MappingProxyType({})  # what the sources said of each pair


class TrainingText(NamedTuple):
    """What a feature may learn from: the word-aligned corpus, as ids."""

    source: Ragged
    target: Ragged
    links: Ragged
    lm_text: Ragged  # the target side, and any monolingual text
    target_size: int  # of the vocabulary
    source_words: Sequence[str] = ()
    target_words: Sequence[str] = ()
    compact: bool = False  # whether to store less than all, and less exactly


class Feature:
    """One or more values of the log-linear model. Its subclasses say how they are computed."""

    names: Sequence[str]  # one for each of its values, as in `weights.json`
    label: str  # its name in n-best lists. Features with one label share their initial weight
    weight = 0.1  # of each value, before tuning
    shortlists = False  # whether the table limit goes by it; then it must ignore the sentence
    monolingual = False  # whether `train` reads `lm_text`, and not the aligned pairs

    def __init__(self, folder: Path, source: Vocabulary, target: Vocabulary) -> None:
        self.names = [folder.name]

    @classmethod
    def train(cls, text: TrainingText, folder: Path, workers: Workers) -> Figures:
        """Store what it learns in `folder`, and return any figures for `results.json`."""
        return None

    def initial_weights(self) -> list[float]:
        return [self.weight] * len(self.names)

    def passes_through(self, ids: Array, tokens: Sequence[str]) -> list[int]:
        """The positions of source words that are to be copied untranslated, like unknown words."""
        return []


class PhraseFeature(Feature):
    """A feature whose values depend only on one phrase pair and the source sentence."""

    def values(self, phrases: Matches, sentence: Sentence) -> Array:
        """Each pair's unweighted values, in an array of shape (phrases, names)."""
        raise NotImplementedError


class StepFeature(Feature):
    """A feature that depends on the phrases before, through a state of 64 bits that starts at 0.

    `step(table, move, state, values)` is a lean kernel. It adds to `values` what a `Move` scores,
    and returns the next state. Hypotheses are recombined only if their states are equal.
    """

    step: Callable[..., int]
    ranks_moves = False  # whether cube pruning has added it already, as it does reordering

    def table(self, phrases: Matches, sentence: Sentence) -> Array:
        """Whatever `step` needs, in two dimensions. It arrives as float32."""
        return phrases.scores


class OrderFeature(StepFeature):
    """A feature of word order: minus a sum of costs, each for translating one word before another.

    The value depends only on the source spans, so cube pruning ranks extensions by it.
    """

    ranks_moves = True
    step = staticmethod(order_step)

    def table(self, phrases: Matches, sentence: Sentence) -> Array:
        """[i, j] is the cost of putting each of the first i words before each of the first j."""
        raise NotImplementedError


class NgramFeature(Feature):
    """An n-gram model, which reads each phrase pair as tokens of its own."""

    jump_tokens = np.full(JUMP_KINDS, NONE, np.int32)  # what each jump between phrases adds
    model: LanguageModel | PackedModel

    def tokens(self, phrases: Matches, sentence: Sentence) -> Ragged:
        """A row for each pair: the ids that the n-gram model reads for it."""
        raise NotImplementedError


def load_column(path: Path, length: int) -> Array:
    """A stored array of int32, which must have this length."""
    column = load_array(path, np.int32)
    if len(column) != length:
        raise damaged(path, f"it has {len(column):,} entries instead of {length:,}")
    return column
