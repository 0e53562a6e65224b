"""What tuning has decoded so far: each round's weights and score, and the pool of all its lists."""

import logging
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from smt.core.arrays import Array
from smt.core.errors import SmtError
from smt.evaluate.scoring import METRICS
from smt.evaluate.texts import reference_files
from smt.tune.objective import lengths, metric_score, objective
from smt.tune.pool import MergedLists, Pool
from smt.tune.statistics import make_statistics

log = logging.getLogger(__name__)


class NbestList(NamedTuple):
    """One sentence's n-best list, best first."""

    texts: list[str]  # raw, detokenized
    features: Array  # float64: (texts, features)


Decode = Callable[[Array, Sequence[int]], Iterable[NbestList]]  # weights, numbers of sentences


class Tuned(NamedTuple):
    """The weights that tuning ends with, and how it came to them."""

    weights: Array
    history: list[dict[str, Any]]  # one entry per decode; iteration 0 has the starting weights


class Rounds:
    """Collects the decodes of one dev set. The `fixed` features keep their starting `weights`.

    A round is one decode with one set of weights. `fixed` is a boolean mask over the features,
    and `free` is its opposite.
    """

    def __init__(
        self,
        weights: Array,
        fixed: Array,
        references: list[list[str]],
        metric: str,
        language: str | None,
    ) -> None:
        references = reference_files(references)
        self.start = np.array(weights, np.float64)
        self.free = ~np.asarray(fixed, bool)
        self.sentences = range(len(references[0]))
        self.tried: list[Array] = []  # the weights of each round
        self.scores: list[float] = []  # and the objective of what the decoder chose with them
        self.history: list[dict[str, Any]] = []
        self._metric = metric
        self._statistics = make_statistics(metric, references, language)
        self._merged = MergedLists(len(self.sentences), self.start, ~self.free)
        self._chosen: dict[int, Array] = {}  # the statistics of each sentence's last translation

    def add(self, weights: Array, lists: Iterable[NbestList], sentences: Sequence[int]) -> bool:
        """Record a round in which some sentences were decoded. Returns whether the pool grew."""
        size_before = self._merged.size
        self.merge(lists, sentences)
        totals = np.array([*self._chosen.values()], np.float64).sum(axis=0)
        iteration = len(self.tried)
        self.tried.append(weights)
        self.scores.append(objective(totals))
        record = self.describe(totals, f"iteration {iteration}")
        self.history.append({"iteration": iteration} | record)
        return self._merged.size > size_before

    def merge(self, lists: Iterable[NbestList], sentences: Sequence[int]) -> None:
        """Add the lists of some sentences to the pool."""
        for sentence, (texts, features) in zip(sentences, lists, strict=True):
            if not texts or not np.isfinite(features).all():
                raise SmtError(
                    f"line {sentence + 1:,} of the tuning text has no translation with finite "
                    "scores. Check the model's tables, or leave the line out."
                )
            rows = self._statistics(sentence, texts)
            self._merged.add(sentence, features, rows)
            self._chosen[sentence] = rows[0].copy()

    def pool(self) -> Pool:
        return self._merged.pool()

    def describe(self, totals: Array, step: str) -> dict[str, Any]:
        """Log the score and the length that summed statistics give, and return them."""
        output_length, reference_length = lengths(totals)
        score = metric_score(totals)
        ratio = output_length / max(reference_length, 1)
        log.info(
            f"Tuning, {step}: {METRICS[self._metric].label} {score:.2f}, "
            f"length ratio {ratio:.3f}, {self._merged.size:,} candidates."
        )
        return {"score": score, "ratio": ratio, "pool_size": self._merged.size}

    def choose(self, iteration: int) -> Tuned:
        """End tuning with the weights of one round."""
        self.history[iteration]["chosen"] = True
        return Tuned(self.tried[iteration], self.history)
