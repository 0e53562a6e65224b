"""The tuning loop: decode, merge the n-best lists, optimize, repeat (Koehn 2010, section 9.3)."""

import logging
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from smt.core.arrays import Array
from smt.core.errors import SmtError, UsageError, check_choice
from smt.core.workers import Workers
from smt.evaluate.scoring import METRICS
from smt.evaluate.texts import reference_files
from smt.tune.length import with_right_length
from smt.tune.mert import line_search, mert, slopes_along
from smt.tune.mira import mira
from smt.tune.objective import lengths, metric_score, objective
from smt.tune.pool import (
    MergedLists,
    Pool,
    best_totals,
    feature_spreads,
    model_scores,
    pool_score,
    rescaled,
    winners,
)
from smt.tune.risk import minimum_risk
from smt.tune.statistics import Statistics, make_statistics

log = logging.getLogger(__name__)

OPTIMIZERS = {"mira": mira, "mert": mert}
LEAST_GAIN = 0.05  # points of the metric that are worth decoding again for
RISE = 0.1  # a round that gains so much on the dev set earns another, whatever the pool promises
FEWEST_ITERATIONS = 3  # before this, the pool is too small to tell that nothing is to be gained
PATIENCE = 3  # iterations in a row that may gain less than that
LENGTH_REACH = 0.25  # how far the last line search may move a weight, as a share of their sum


@dataclass(frozen=True)
class TuneOptions:
    method: str = "mira"
    metric: str = "bleu"
    iterations: int = 10  # at most; each optimizes, then decodes
    seed: int = 1
    runs: int = 1  # of the optimizer in each iteration, with different seeds, averaged
    length_feature: int | None = None  # the word penalty's index
    lazy: bool = False  # after two rounds, decode only sentences whose best candidate has changed

    def __post_init__(self) -> None:
        check_choice("tuning method", self.method, OPTIMIZERS)
        check_choice("tuning metric", self.metric, ("bleu", "chrf"))
        for name, least in (("iterations", 1), ("runs", 1), ("seed", 0)):
            if (value := getattr(self, name)) < least:
                raise UsageError(f"tuning cannot use {name} = {value}. Give {least} or more.")


class NbestList(NamedTuple):
    """One sentence's n-best list, best first."""

    texts: list[str]  # raw, detokenized
    features: Array  # float64: (texts, features)


class Tuned(NamedTuple):
    weights: Array
    history: list[dict[str, Any]]  # one entry per decode; iteration 0 has the starting weights


def tune(
    decode: Callable[[Array, Sequence[int]], Iterable[NbestList]],
    weights: Array,
    fixed: Array,
    references: list[list[str]],
    options: TuneOptions,
    workers: Workers,
    language: str | None = None,
    ratio_of: Callable[[Array], float] | None = None,
) -> Tuned:
    """Of all the weights that were decoded with, the starting ones too, those that scored best.

    `decode` takes weights and the numbers of sentences. `ratio_of` quickly tells how long the
    output of some weights is, against its references.
    """
    references = reference_files(references)
    statistics = make_statistics(options.metric, references, language)
    weights, fixed = np.array(weights, np.float64), np.asarray(fixed, bool)
    merged = MergedLists(len(references[0]), weights, fixed)
    tried: list[Array] = []
    history: list[dict[str, Any]] = []
    scores: list[float] = []
    due, chosen = [*range(len(references[0]))], dict[int, Array]()

    for iteration in range(options.iterations + 1):
        known = merged.size
        chosen |= _merge(decode(weights.copy(), due), due, statistics, merged)
        totals = np.array([*chosen.values()], np.float64).sum(axis=0)
        tried.append(weights)
        record = _record(totals, merged.size, options.metric, f"iteration {iteration}")
        history.append({"iteration": iteration} | record)
        scores.append(objective(totals))
        if iteration == options.iterations or merged.size == known or _stalled(scores):
            break
        is_rising = bool(ratio_of) and scores[-1] > max(scores[:-1], default=0) + RISE
        weights = _next_weights(pool := merged.pool(), tried, fixed, options, workers, is_rising)
        if ratio_of and options.length_feature is not None:
            weights = with_right_length(weights, options.length_feature, ratio_of)
        if any(np.allclose(weights, earlier) for earlier in tried):
            break
        if options.lazy and iteration:
            before, after = (winners(pool, own[~fixed]) for own in (tried[-1], weights))
            due = np.flatnonzero(before != after).tolist()
    best = int(np.argmax(scores))
    history[best]["chosen"] = True
    return Tuned(tried[best], history)


def tune_rescoring(
    lists: Iterable[NbestList],
    weights: Array,
    fixed: Array,
    references: list[list[str]],
    metric: str,
    language: str | None,
) -> tuple[Array, dict[str, Any]]:
    """The free weights only reorder the lists, so one decode will do. Also returns its record."""
    references, weights = reference_files(references), weights.copy()
    merged = MergedLists(len(references[0]), weights, fixed)
    statistics = make_statistics(metric, references, language)
    _merge(lists, range(len(references[0])), statistics, merged)
    weights[~fixed] = minimum_risk(pool := merged.pool())
    return weights, _record(best_totals(pool, weights[~fixed]), merged.size, metric, "rescoring")


def _merge(
    lists: Iterable[NbestList],
    sentences: Sequence[int],
    statistics: Statistics,
    merged: MergedLists,
) -> dict[int, Array]:
    """Add one decode to the pool. Returns the statistics of what the decoder chose."""
    chosen = {}
    for sentence, (texts, features) in zip(sentences, lists, strict=True):
        if not texts or not np.isfinite(features).all():
            raise SmtError(
                f"line {sentence + 1:,} of the tuning text has no translation with finite scores. "
                "Check the model's tables, or leave the line out."
            )
        rows = statistics(sentence, texts)
        merged.add(sentence, features, rows)
        chosen[sentence] = rows[0].copy()
    return chosen


def _record(totals: Array, pool_size: int, metric: str, step: str) -> dict[str, Any]:
    output_length, reference_length = lengths(totals)
    score, ratio = metric_score(totals), output_length / max(reference_length, 1)
    log.info(
        f"Tuning, {step}: {METRICS[metric].label} {score:.2f}, "
        f"length ratio {ratio:.3f}, {pool_size:,} candidates."
    )
    return {"score": score, "ratio": ratio, "pool_size": pool_size}


def _stalled(scores: list[float]) -> bool:
    """The start is left out: early iterations often fall below it while the pool fills."""
    earlier, latest = scores[1:-PATIENCE], scores[-PATIENCE:]
    return bool(earlier) and max(latest) < max(earlier) + LEAST_GAIN


def _next_weights(
    pool: Pool,
    tried: list[Array],
    fixed: Array,
    options: TuneOptions,
    workers: Workers,
    is_rising: bool,
) -> Array:
    """The weights to decode with next, or the last ones if the pool promises no gain."""
    spreads = feature_spreads(pool)
    if not np.isfinite(spreads).any():
        return tried[-1]
    free = ~fixed
    promised = [pool_score(pool, weights[free]) for weights in tried]
    start = tried[int(np.argmax(promised))][free]
    norm = np.abs(tried[0][free]).sum() or 1.0  # kept, for the decoder's pruning threshold

    def run(number: int) -> Array:
        random = np.random.default_rng([options.seed, len(tried), number])
        return OPTIMIZERS[options.method](pool, start, spreads, random)

    runs = list(workers.local().map(run, range(options.runs), "optimizing"))
    found = np.mean(runs, axis=0)
    if len(tried) == 1:
        # The first lists hold no example of what wild weights do, so go only half the way.
        found += start
    found = rescaled(found, norm)
    if options.length_feature is not None:
        direction = np.eye(len(fixed))[options.length_feature][free] * norm * LENGTH_REACH
        step, _ = line_search(pool, model_scores(pool, found), slopes_along(pool, direction))
        found = rescaled(found + step * direction, norm)

    is_late = len(tried) > FEWEST_ITERATIONS and not is_rising
    if is_late and pool_score(pool, found) < max(promised) + LEAST_GAIN:
        return tried[-1]
    weights = tried[0].copy()
    weights[free] = found
    return weights
