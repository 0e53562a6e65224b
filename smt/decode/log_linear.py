"""The log-linear model: features side by side, and their weights (Koehn 2010, section 5.3)."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from smt.core.arrays import Array
from smt.decode.features.base import (
    Feature,
    NgramFeature,
    OrderFeature,
    PhraseFeature,
    Sentence,
    StepFeature,
)
from smt.decode.features.reordering import MODELS, LexicalReordering
from smt.decode.ngram_scoring import JUMP_KINDS, ROW_WIDTH, score_phrases
from smt.decode.steps import step_address
from smt.decode.structures import STEP_FEATURE, Ngrams, Steps
from smt.lm.lookup import LAYOUT
from smt.phrases.matches import Matches
from smt.phrases.pairs import STANDARD_SCORES


def initial_weights(features: Sequence[Feature]) -> dict[str, float]:
    """Each weight before tuning, by name. Features with one label divide their weight evenly."""
    sharing = Counter(feature.label for feature in features)
    return {
        name: weight / sharing[feature.label]
        for feature in features
        for name, weight in zip(feature.names, feature.initial_weights(), strict=True)
    }


class LogLinearModel:
    """Turns a sentence's phrase pairs into what the search needs of each kind of feature.

    A feature that `weights` does not name has a weight of 0.
    """

    def __init__(self, features: Sequence[Feature], weights: Mapping[str, float]) -> None:
        self.features = features
        self.names = [name for feature in features for name in feature.names]
        self.weights = np.array([weights.get(name, 0.0) for name in self.names], np.float64)
        self._given_weights = weights
        self._column_of = {name: column for column, name in enumerate(self.names)}

        self._local = [feature for feature in features if isinstance(feature, PhraseFeature)]
        self.local_columns = self.columns(self._local)

        self._ngrams = [feature for feature in features if isinstance(feature, NgramFeature)]
        self.ngram_columns = self.columns(self._ngrams)
        self._layouts = np.array([feature.model.layout[0] for feature in self._ngrams], LAYOUT)
        jumps = [feature.jump_tokens for feature in self._ngrams]
        self._jump_tokens = np.array(jumps, np.int32).reshape(-1, JUMP_KINDS)

        self._steps = [feature for feature in features if isinstance(feature, StepFeature)]
        self._step_fields = [*map(self._describe_step, self._steps)]

        reordering = [feature for feature in features if isinstance(feature, LexicalReordering)]
        self.reordering_models = np.array([MODELS.index(f.model) for f in reordering], np.int64)
        self.reordering_weights = self.weights[self.columns(reordering)]

    def _describe_step(self, feature: StepFeature) -> tuple[int, int, int, bool]:
        """The first fields of a feature's STEP_FEATURE record."""
        first = self._column_of[feature.names[0]]
        return step_address(feature.step), first, first + len(feature.names), feature.ranks_moves

    @property
    def scale(self) -> float:
        """The sum of the absolute weights of the four table scores and the n-gram models."""
        models = [name for feature in self._ngrams for name in feature.names]
        return sum(abs(self._given_weights.get(name, 0.0)) for name in (*STANDARD_SCORES, *models))

    def extended(self, features: Sequence[Feature]) -> "LogLinearModel":
        """This model with more features: those that a sentence's sources of options bring.

        Their initial weights serve every model, and so are multiplied by this model's `scale`.
        """
        if not features:
            return self
        scale = self.scale
        weights = {
            name: scale * weight
            for feature in features
            for name, weight in zip(feature.names, feature.initial_weights(), strict=True)
        }
        return LogLinearModel([*self.features, *features], weights | dict(self._given_weights))

    def columns(self, features: Sequence[Feature]) -> Array:
        """Where the values of some features stand in the feature vector."""
        names = (name for feature in features for name in feature.names)
        return np.array([self._column_of[name] for name in names], np.int64)

    def local_values(self, phrases: Matches, sentence: Sentence) -> tuple[Array, Array]:
        """Each pair's values of the phrase features, and their weighted sum."""
        parts = [feature.values(phrases, sentence) for feature in self._local]
        values = np.concatenate(
            parts, axis=1, out=np.empty((len(phrases.rows), len(self.local_columns)))
        )
        return values, np.einsum("pf,f->p", values, self.weights[self.local_columns])

    def ngrams(self, phrases: Matches, sentence: Sentence, estimates: Array) -> Ngrams:
        """The pairs as each n-gram feature reads them.

        Also adds each phrase's weighted n-gram scores, out of context, to its estimate.
        """
        streams = [feature.tokens(phrases, sentence) for feature in self._ngrams]
        offsets = np.empty((len(streams), len(estimates) + 1), np.int64)
        start = 0
        for row, stream in zip(offsets, streams, strict=True):
            row[:] = stream.offsets + start
            start += len(stream.values)
        padding = np.zeros(2, np.int32)  # even an empty last phrase has two tokens to prefetch
        tokens = np.concatenate([*(stream.values for stream in streams), padding])
        ngrams = Ngrams(
            self._layouts,
            self.weights[self.ngram_columns] * math.log(10),
            self._jump_tokens,
            tokens,
            offsets,
            remainders=np.empty(len(tokens)),
            final_states=np.empty((len(streams), len(estimates), ROW_WIDTH), np.int32),
            spare=np.zeros(ROW_WIDTH, np.int32),
        )
        score_phrases(ngrams, estimates)
        return ngrams

    def steps(self, phrases: Matches, sentence: Sentence) -> Steps:
        """The step features, with their tables for these pairs."""
        tables = [feature.table(phrases, sentence) for feature in self._steps]
        joined = np.empty(sum(table.size for table in tables), np.float32)
        records = []
        start = 0
        for fields, table in zip(self._step_fields, tables, strict=True):
            joined[start : start + table.size].reshape(table.shape)[:] = table
            records.append((*fields, start, *table.shape))
            start += table.size
        features = np.array(records, STEP_FEATURE)
        return Steps(features, joined, self.weights, np.zeros(len(self.names)))

    def order_costs(self, steps: Steps, length: int) -> tuple[Array, Array]:
        """The tables and the weights of the features of word order, for a sentence this long."""
        size = length + 1
        starts = []
        weights = []
        for feature, record in zip(self._steps, steps.features, strict=True):
            if isinstance(feature, OrderFeature):
                starts.append(record["table"])
                weights.append(self.weights[record["first"]])
        tables = np.array([steps.tables[start : start + size**2] for start in starts], np.float32)
        return tables.reshape(-1, size, size), np.array(weights, np.float64)
