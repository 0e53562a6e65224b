"""The weights that a model starts from: the mean of those tuned for many language pairs.

`experiments/fitting/prior_weights.py` fits them.
"""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean
from typing import Any

from smt.core.stored import Stored

SHIPPED = Path(__file__).with_name("weights") / "prior.json"


@dataclass(frozen=True)
class PriorWeights(Stored):
    """The content of the shipped file."""

    pairs: dict[str, Any]  # by a name such as `tatoeba de en`, the weights that were tuned for it

    def means(self, without: Collection[str] = ()) -> dict[str, float]:
        """Each feature's mean weight, over the pairs that have no language of `without`."""
        kept = []
        for name, weights in self.pairs.items():
            if set(name.split()).isdisjoint(without):
                kept.append(weights)
        means = {}
        for feature in kept[0]:
            means[feature] = round(fmean(weights[feature] for weights in kept), 3)
        return means


def from_prior(initial: Mapping[str, float], prior: Mapping[str, float]) -> dict[str, float]:
    """The prior's weights for a model's features. One that it lacks keeps its `initial` weight."""
    weights = {name: prior.get(name, weight) for name, weight in initial.items()}
    if "lm" in prior:  # the models of several domains share the weight of one
        language_models = [name for name in initial if re.fullmatch(r"lm(_\d+)?", name)]
        for name in language_models:
            weights[name] = prior["lm"] / len(language_models)
    return weights
