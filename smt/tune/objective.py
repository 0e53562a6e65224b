"""BLEU and chrF from summed statistics, laid out and computed as in sacreBLEU."""

import math

import numpy as np

from smt.core.arrays import Array
from smt.core.kernels import inline_kernel

BLEU_ORDER = 4  # statistics: output length, reference length, matches by order, totals by order
CHRF_ORDER = 6  # statistics, for each order: n-grams in the output, in the reference, in both
BLEU_STATISTICS = 2 + 2 * BLEU_ORDER
CHRF_BETA_SQUARED = 4.0  # beta = 2: recall counts twice as much as precision
LENGTH_SLACK = 1.05  # how many times as long as the reference the output may be at no cost


@inline_kernel
def metric_score(totals: Array) -> float:
    """BLEU or chrF, from 0 to 100: BLEU if there are `BLEU_STATISTICS` totals, or else chrF."""
    return _bleu(totals) if len(totals) == BLEU_STATISTICS else _chrf(totals)


@inline_kernel
def objective(totals: Array) -> float:
    """The score that tuning raises: the metric, with a penalty on chrF for too long an output.

    Without the penalty, chrF would reward long output, since it favours recall.
    """
    longest = LENGTH_SLACK * totals[1]
    is_long = len(totals) != BLEU_STATISTICS and totals[0] > longest
    penalty = longest / totals[0] if is_long else 1.0
    return metric_score(totals) * penalty


def objective_slopes(totals: Array) -> Array:
    """How much the objective rises with each of the summed statistics."""
    half_steps = np.eye(len(totals)) / 2
    return np.array([objective(totals + step) - objective(totals - step) for step in half_steps])


def lengths(totals: Array) -> tuple[float, float]:
    """The lengths of the output and the reference: words for BLEU, characters for chrF."""
    return float(totals[0]), float(totals[1])


@inline_kernel
def _bleu(totals: Array) -> float:
    if totals[2] == 0 or totals[BLEU_STATISTICS - 1] == 0:
        return 0.0
    # The products of the precisions' numerators and denominators. An order without a match
    # counts as half a match, and the next such order as a quarter.
    matches = guesses = smoothed = 1.0
    for n in range(BLEU_ORDER):
        if totals[2 + n] > 0:
            matches *= totals[2 + n]
        else:
            smoothed /= 2
            matches *= smoothed
        guesses *= totals[2 + BLEU_ORDER + n]
    brevity = math.exp(1 - totals[1] / totals[0]) if totals[0] < totals[1] else 1.0
    return 100 * brevity * math.sqrt(math.sqrt(matches / guesses))


@inline_kernel
def _chrf(totals: Array) -> float:
    precision = recall = orders = 0.0
    for n in range(CHRF_ORDER):
        in_output = totals[3 * n]
        in_reference = totals[3 * n + 1]
        matches = totals[3 * n + 2]
        if in_output > 0 and in_reference > 0:
            precision += matches / in_output
            recall += matches / in_reference
            orders += 1
    if precision == 0:
        return 0.0
    precision /= orders
    recall /= orders
    harmonic = (1 + CHRF_BETA_SQUARED) * precision * recall
    return 100 * (harmonic / (CHRF_BETA_SQUARED * precision + recall))
