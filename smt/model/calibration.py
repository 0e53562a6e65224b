"""The weights that turn evidence into confidence."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from smt.core.stored import Stored

SHIPPED = Path(__file__).with_name("weights") / "confidence.json"


@dataclass(frozen=True)
class Calibration(Stored):
    """The weights of two logistic regressions, one for words and one for segments."""

    words: dict[str, float]
    sentences: dict[str, float]
    exact: float  # the confidence of an exact match

    @classmethod
    def shipped(cls) -> Self:
        """The weights that come with `smt`: for an uncalibrated model, and to start calibration.

        `experiments/fitting/confidence_weights.py` fits them on jobs in several languages at once.
        """
        return cls.load(SHIPPED)

    def __post_init__(self) -> None:
        weights = [*self.words.values(), *self.sentences.values()]
        if not (all(map(math.isfinite, weights)) and 0 <= self.exact <= 1):
            raise ValueError("a weight is out of range")
