"""The weights that turn evidence into confidence."""

import math
from dataclasses import dataclass, field

from smt.core.stored import Stored

# For a model that was not calibrated, and where calibration starts. They were fitted on jobs in
# several languages at once, as in experiments/confidence_weights.py.
_WORDS = {
    "bias": -0.11,
    "posterior": 1.07,
    "in_all": 0.45,
    "agreement": 1.81,
    "p_target": 0.58,
    "lexical": 0.1,
    "seen_once": -0.14,
    "phrase_length": 0.42,
    "unknown": -0.86,
    "given": 0.0,
    "recalled": -0.66,
    "unlinked": 0.25,
    "sign": 0.08,
    "copied": 0.58,
    "letters": -0.12,
    "character": -0.14,
    "fluency": 0.72,
    "fluency_after": 0.23,
    "in_example": -0.14,
    "in_close_example": -0.51,
    "in_recent_example": 0.69,
    "joined_in_example": 0.87,
    "missing_in_example": -1.07,
    "unknown_small": -1.7,
    "sentence_similarity": -1.04,
    "sentence_close": 0.69,
    "sentence_like_example": -0.23,
    "sentence_like_close_example": 1.52,
    "sentence_consensus": 0.19,
    "sentence_length": -0.23,
    "sentence_margin": 0.22,
    "sentence_phrases": 0.39,
    "sentence_p_target": 0.47,
    "sentence_unknown": -1.12,
    "sentence_letters": 0.07,
    "sentence_posterior": -0.8,
}
_SENTENCES = {
    "bias": -0.96,
    "words": 0.49,
    "worst_word": 0.19,
    "similarity": -0.78,
    "close": 0.08,
    "like_example": 0.97,
    "like_close_example": 0.62,
    "consensus": 0.5,
    "length": 0.59,
    "margin": 0.33,
    "phrases": 0.27,
    "p_target": 0.18,
    "unknown": -0.99,
    "letters": 0.62,
    "posterior": -1.46,
}


@dataclass(frozen=True)
class Calibration(Stored):
    words: dict[str, float] = field(default_factory=_WORDS.copy)
    sentences: dict[str, float] = field(default_factory=_SENTENCES.copy)
    exact: float = 0.93  # the confidence of an exact match

    def __post_init__(self) -> None:
        weights = [*self.words.values(), *self.sentences.values()]
        if not (all(map(math.isfinite, weights)) and 0 <= self.exact <= 1):
            raise ValueError("a weight is out of range")
