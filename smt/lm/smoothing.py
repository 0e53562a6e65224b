"""Interpolated smoothing, of which both our methods are cases (Chen and Goodman 1998):

    p(word | context) = share(context word) + backoff(context) * p(word | shorter context)

The backoff is whatever the shares of a context's n-grams leave of 1, so that the share of a
pruned n-gram passes to it. Below the unigrams lies the uniform distribution.

Kneser-Ney discounts the counts. Linear interpolation weighs them, by weights that EM fits (Jelinek
and Mercer 1980) or that users give: one for each order, highest first, and a last one for the
uniform distribution. An order whose context is unseen passes its weight down to those below, in
proportion to theirs. That is the same as each order keeping a fixed fraction of what reaches it.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from smt.core.arrays import Array
from smt.core.counts import Discounts
from smt.core.spill import Partition
from smt.core.workers import Workers
from smt.lm.counting import count_ngrams
from smt.lm.windows import PADDING

_MOST_ITERATIONS = 200
_TOLERANCE = 1e-6
_MARGIN = 1e-4  # keeps a small held-out text from ruling an order out


@dataclass(frozen=True)
class Smoother:
    """One order's share: weight * (count - discount) / the count of the context."""

    discounts: Discounts = (0.0, 0.0, 0.0)
    weight: float = 1.0

    def interpolate(
        self, counts: Array, context: Array, kept: Array, lower: Array | float
    ) -> tuple[Array, Array]:
        """The probability of each n-gram and the backoff of each context."""
        discounted = counts - np.array([0, *self.discounts]).take(counts, mode="clip")
        shares = discounted * kept * (self.weight / np.bincount(context, counts)).take(context)
        backoffs = np.maximum(1 - np.bincount(context, shares), 0)
        return shares + backoffs.take(context) * lower, backoffs


def fractions_of(weights: Sequence[float]) -> list[float]:
    """The fraction that each order keeps, unigrams first."""
    rising = np.array(weights[::-1])
    return (rising / np.cumsum(rising))[1:].tolist()


def weights_of(fractions: Sequence[float]) -> list[float]:
    """The reverse of `fractions_of`: the highest order's weight first, the uniform one last."""
    weights = []
    left = 1.0
    for fraction in reversed(fractions):
        weights.append(left * fraction)
        left *= 1 - fraction
    return [*weights, left]


def held_out_frequencies(
    text: list[Partition], held_out: list[Partition], within_text: bool, workers: Workers
) -> Array:
    """(order - 1, held-out words) relative frequencies, bigrams first; NaN if the context is new.

    Held-out sentences that are `within_text` are taken out of its counts.
    """
    jobs = [pair for pair in zip(text, held_out, strict=True) if len(pair[1])]
    by_partition = workers.map(partial(_frequencies, within_text), jobs, "fitting weights")
    return np.concatenate(list(by_partition), axis=1)


def _frequencies(within_text: bool, job: tuple[Partition, Partition]) -> Array:
    text, held_out = job
    levels = count_ngrams(np.concatenate([held_out.read(np.int32), text.read(np.int32)]))
    frequencies = np.full((len(levels), len(held_out)), np.nan)
    copies = 2 if within_text else 1  # how often each held-out window has just been counted
    for level, of_level in zip(levels, frequencies, strict=True):
        long_enough = np.flatnonzero(level.of_window[: len(held_out)] != PADDING)
        ngrams = level.of_window[long_enough]
        counts = level.counts - copies * np.bincount(ngrams, minlength=len(level.counts))
        with np.errstate(invalid="ignore"):
            totals = np.bincount(level.context, counts)
            of_level[long_enough] = counts[ngrams] / totals[level.context[ngrams]]
    return frequencies


def fit_fractions(frequencies: Array, uniform: float) -> list[float]:
    """Maximize the likelihood of held-out words, given (order, words) relative frequencies."""
    seen = ~np.isnan(frequencies)
    frequencies = np.nan_to_num(frequencies)
    fractions = np.full(len(frequencies), 0.5)
    for _ in range(_MOST_ITERATIONS):
        # Expectation: how likely each term is to have produced each word.
        keeps = seen * fractions[:, None]
        # The weight that reaches each term, from the uniform one up to the highest order.
        reaches = np.cumprod(np.vstack([1 - keeps, np.ones(seen.shape[1])])[::-1], axis=0)[::-1]
        posterior = reaches * np.vstack([np.full(seen.shape[1], uniform), keeps * frequencies])
        posterior /= posterior.sum(axis=0)

        # Maximization: of the words that reach an order, the fraction that it produces.
        stopped = posterior[1:].sum(axis=1)
        reached = (np.cumsum(posterior, axis=0)[1:] * seen).sum(axis=1)
        previous = fractions
        fractions = np.divide(stopped, reached, out=previous.copy(), where=reached > 0)
        fractions = fractions.clip(_MARGIN, 1 - _MARGIN)
        if np.abs(fractions - previous).max() < _TOLERANCE:
            break
    return fractions.tolist()
