"""The log-linear model: features side by side, and their weights (Koehn 2010, section 5.3)."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from smt.core.arrays import Array
from smt.decode.features.base import Feature, NgramFeature, PhraseFeature, Sentence, StepFeature
from smt.decode.ngram_scoring import JUMP_KINDS, ROW_WIDTH, score_phrases
from smt.decode.steps import step_address
from smt.decode.structures import STEP_FEATURE, Ngrams, Steps
from smt.lm.lookup import LAYOUT
from smt.phrases.matches import Matches


def initial_weights(features: Sequence[Feature]) -> dict[str, float]:
    """Moses' weights for Moses' features, in the order of the feature vector."""
    sharing = Counter(feature.label for feature in features)
    return {
        name: weight / sharing[feature.label]
        for feature in features
        for name, weight in zip(feature.names, feature.initial_weights(), strict=True)
    }


class LogLinearModel:
    """Turns a sentence's phrase pairs into what the search needs of each kind of feature."""

    def __init__(self, features: Sequence[Feature], weights: Mapping[str, float]) -> None:
        self.names = [name for feature in features for name in feature.names]
        self.weights = np.array([weights.get(name, 0.0) for name in self.names], np.float64)

        self._local = [feature for feature in features if isinstance(feature, PhraseFeature)]
        self.local_columns = self.columns(self._local)

        self._ngrams = [feature for feature in features if isinstance(feature, NgramFeature)]
        self.ngram_columns = self.columns(self._ngrams)
        self._layouts = np.array([feature.model.layout[0] for feature in self._ngrams], LAYOUT)
        jumps = [feature.jump_tokens for feature in self._ngrams]
        self._jump_tokens = np.array(jumps, np.int32).reshape(-1, JUMP_KINDS)

        self._steps = [feature for feature in features if isinstance(feature, StepFeature)]
        self._step_fields = [
            (step_address(each.step), columns[0], columns[-1] + 1, each.ranks_moves)
            for each in self._steps
            for columns in [self.columns([each])]
        ]

    def columns(self, features: Sequence[Feature]) -> Array:
        """Where the values of some features stand in the feature vector."""
        return np.array([self.names.index(n) for each in features for n in each.names], np.int64)

    def local_values(self, phrases: Matches, sentence: Sentence) -> tuple[Array, Array]:
        """Each pair's values of the phrase features, and their weighted sum."""
        parts = [feature.values(phrases, sentence) for feature in self._local]
        values = np.concatenate(
            parts, axis=1, out=np.empty((len(phrases.rows), len(self.local_columns)))
        )
        return values, np.einsum("pf,f->p", values, self.weights[self.local_columns])

    def ngrams(self, phrases: Matches, sentence: Sentence, estimates: Array) -> Ngrams:
        """Also adds each phrase's weighted n-gram scores, out of context, to its estimate."""
        streams = [feature.tokens(phrases, sentence) for feature in self._ngrams]
        offsets, start = np.empty((len(streams), len(estimates) + 1), np.int64), 0
        for row, stream in zip(offsets, streams, strict=True):
            row[:], start = stream.offsets + start, start + len(stream.values)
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

    def steps(self, phrases: Matches, sentence: Sentence) -> tuple[Steps, dict[str, Array]]:
        """Also returns the tables, which `Steps` knows only by address: hold on to them."""
        tables = [np.ascontiguousarray(f.table(phrases, sentence), np.float32) for f in self._steps]
        records = [
            (*fields, table.ctypes.data, *table.shape)
            for fields, table in zip(self._step_fields, tables, strict=True)
        ]
        steps = Steps(np.array(records, STEP_FEATURE), self.weights, np.zeros(len(self.names)))
        return steps, {each.names[0]: own for each, own in zip(self._steps, tables, strict=True)}
