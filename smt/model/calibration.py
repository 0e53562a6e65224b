"""The weights that turn evidence into confidence."""

import math
from dataclasses import dataclass, field

from smt.core.stored import Stored

# For a model that was not calibrated, and where calibration starts. They were fitted on jobs in
# several languages at once, as in experiments/confidence_weights.py.
_WORDS = {
    "bias": -0.08,
    "posterior": 1.07,
    "in_all": 0.45,
    "agreement": 1.79,
    "p_target": 0.58,
    "lexical": 0.1,
    "seen_once": -0.14,
    "phrase_length": 0.42,
    "unknown": -1.38,
    "given": 0.0,
    "recalled": -0.67,
    "unlinked": 0.25,
    "sign": 0.08,
    "copied": 0.58,
    "letters": -0.12,
    "character": -0.14,
    "fluency": 0.72,
    "fluency_after": 0.23,
    "in_example": -0.12,
    "in_close_example": -0.52,
    "in_recent_example": 0.69,
    "joined_in_example": 0.86,
    "missing_in_example": -1.05,
    "sentence_similarity": -1.09,
    "sentence_close": 0.7,
    "sentence_like_example": -0.24,
    "sentence_like_close_example": 1.55,
    "sentence_consensus": 0.19,
    "sentence_length": -0.25,
    "sentence_margin": 0.22,
    "sentence_phrases": 0.39,
    "sentence_p_target": 0.48,
    "sentence_unknown": -0.91,
    "sentence_letters": 0.07,
    "sentence_posterior": -0.79,
}
_SENTENCES = {
    "bias": -0.95,
    "words": 0.49,
    "worst_word": 0.14,
    "similarity": -0.79,
    "close": 0.09,
    "like_example": 0.94,
    "like_close_example": 0.66,
    "consensus": 0.51,
    "length": 0.56,
    "margin": 0.33,
    "phrases": 0.28,
    "p_target": 0.19,
    "unknown": -0.95,
    "letters": 0.62,
    "posterior": -1.43,
}


@dataclass(frozen=True)
class Calibration(Stored):
    words: dict[str, float] = field(default_factory=_WORDS.copy)
    sentences: dict[str, float] = field(default_factory=_SENTENCES.copy)
    exact: float = 0.91  # the confidence of an exact match

    def __post_init__(self) -> None:
        weights = [*self.words.values(), *self.sentences.values()]
        if not (all(map(math.isfinite, weights)) and 0 <= self.exact <= 1):
            raise ValueError("a weight is out of range")
