"""The weights of the memory's features, which all runs share.

A job is a series of segments that a translator works through. No run tunes these weights, as a
dev set is seldom a job, and has too few matches to steer by. They are fitted on many jobs at once
by `experiments/fitting/memory_weights.py`, relative to a model's own scale.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from smt.core.stored import Stored
from smt.decode.features.base import Feature

SHIPPED = Path(__file__).with_name("weights") / "features.json"


@dataclass(frozen=True)
class MemoryWeights(Stored):
    """The content of the shipped file."""

    weights: dict[str, float]


@cache
def _shipped(file: Path) -> dict[str, float]:
    return MemoryWeights.load(file).weights


def fitted_weights(names: Iterable[str], file: Path = SHIPPED) -> dict[str, float]:
    weights = _shipped(file)
    return {name: weights[name] for name in names}


class MemoryFeature(Feature):
    """A feature whose weights are in the shipped file."""

    label = "Memory"

    def initial_weights(self) -> list[float]:
        return [*fitted_weights(self.names).values()]
