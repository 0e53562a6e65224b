"""Minimum Bayes risk: choose the translation that the likely ones agree with most."""

import numpy as np

from smt.core.arrays import Array, Ragged
from smt.tune.ngrams import add_ngrams, clipped_matches, empty_ngrams, ngram_totals

ORDER = 4
SMOOTHING = np.array([0.0, 1.0, 1.0, 1.0])  # BLEU+1 (Lin and Och 2004)


def minimum_risk(candidates: Ragged, scores: Array, scale: float) -> int:
    """The candidate with the best expected BLEU under softmax(scale * scores); the first of equals.

    Each is scored once, against the expected n-gram counts and the expected length of all, so the
    time is linear in their number (DeNero, Chiang and Knight 2009).
    """
    return int(np.argmax(expected_bleu(candidates, scores, scale))) if len(candidates) > 1 else 0


def expected_bleu(candidates: Ragged, scores: Array, scale: float) -> Array:
    posterior = np.exp(scale * (scores - scores.max()), dtype=np.float64)
    posterior /= posterior.sum()
    expected = empty_ngrams(len(candidates.values), ORDER)
    add_ngrams(expected, candidates, posterior)

    lengths = candidates.lengths()
    matches = clipped_matches(expected, candidates) + SMOOTHING
    totals = np.maximum(ngram_totals(lengths, ORDER) + SMOOTHING, 1)
    brevity = np.exp(np.minimum(1 - (posterior * lengths).sum() / np.maximum(lengths, 1), 0))
    return brevity * (matches / totals).prod(axis=1) ** (1 / ORDER)
