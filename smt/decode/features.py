"""The features of the log-linear model (Koehn 2010, section 5.3): their order and first weights."""

from collections.abc import Mapping, Sequence

import numpy as np

from smt.core.arrays import Array

REORDERING_MODELS = ("word", "hierarchical")  # in the order of `Option.before`
ORIENTATIONS = [f"{side}_{way}" for side in ("previous", "next") for way in "msd"]
PENALTIES = ["word_penalty", "phrase_penalty", "unknown"]
UNKNOWN_WORD_COST = -100.0

_MOSES_WEIGHTS = {
    **dict.fromkeys(["p_source", "lex_source", "p_target", "lex_target"], 0.2),
    "word_penalty": -1.0,
    "phrase_penalty": 0.2,
    "unknown": 1.0,
    "distortion": 0.3,
}


class Features:
    """Names in the order of the feature vector: first those that a phrase pair alone decides."""

    def __init__(
        self, table_scores: Sequence[str], reordering: Sequence[str], ngrams: Sequence[str]
    ) -> None:
        orientations = [f"{model}_{name}" for model in reordering for name in ORIENTATIONS]
        self.names = [*table_scores, *PENALTIES, "distortion", *orientations, *ngrams]
        self.table = slice(0, len(table_scores))
        self.distortion = self.names.index("distortion")
        self.reordering = slice(self.distortion + 1, len(self.names) - len(ngrams))
        self.ngrams = slice(self.reordering.stop, len(self.names))
        self.reordering_models = np.array([*map(REORDERING_MODELS.index, reordering)], np.int64)

    def initial_weights(self) -> dict[str, float]:
        """Moses' weights for Moses' features. Models of one kind share that kind's weight."""
        weights = {name: _MOSES_WEIGHTS.get(name, 0.0) for name in self.names}
        for name in self.names[self.reordering]:
            weights[name] = 0.3 / len(self.reordering_models)
        words = [name for name in self.names[self.ngrams] if name.startswith("lm")]
        for name in self.names[self.ngrams]:
            weights[name] = 0.5 / len(words) if name in words else 0.1
        return weights

    def vector(self, weights: Mapping[str, float]) -> Array:
        return np.array([weights.get(name, 0.0) for name in self.names], np.float64)
