"""The tuning loop: decode, merge the n-best lists, optimize, repeat (Koehn 2010, section 9.3).

The pool holds all n-best entries collected so far. It promises a gain if new weights pick better
entries from it than any weights tried before.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from smt.core.arrays import Array
from smt.core.errors import UsageError, check_choice
from smt.core.workers import Workers
from smt.tune.length import with_right_length
from smt.tune.mert import line_search, mert, slopes_along
from smt.tune.mira import mira
from smt.tune.pool import (
    Pool,
    changed_sentences,
    feature_spreads,
    model_scores,
    pool_score,
    rescaled,
)
from smt.tune.rounds import Decode, Rounds, Tuned

OPTIMIZERS = {"mira": mira, "mert": mert}
LEAST_GAIN = 0.05  # points of the metric that are worth decoding again for
RISE = 0.1  # a round that gains so much on the dev set earns another, whatever the pool promises
FEWEST_ITERATIONS = 3  # before this, the pool is too small to tell that nothing is to be gained
PATIENCE = 3  # iterations in a row that may gain less than LEAST_GAIN
LENGTH_REACH = 0.25  # how far the last line search may move a weight, as a share of their sum


@dataclass(frozen=True)
class TuneOptions:
    """Which optimizer tunes the weights, and for how long."""

    method: str = "mira"
    iterations: int = 10  # at most; each optimizes, then decodes
    seed: int = 1
    runs: int = 1  # of the optimizer in each iteration, with different seeds, averaged
    length_feature: int | None = None  # the word penalty's index
    lazy: bool = False  # after two rounds, decode only sentences whose best candidate has changed

    def __post_init__(self) -> None:
        check_choice("tuning method", self.method, ("risk", *OPTIMIZERS))
        for name, least in (("iterations", 1), ("runs", 1), ("seed", 0)):
            if (value := getattr(self, name)) < least:
                raise UsageError(f"tuning cannot use {name} = {value}. Give {least} or more.")


def tune(
    decode: Decode,
    rounds: Rounds,
    options: TuneOptions,
    workers: Workers,
    ratio_of: Callable[[Array], float] | None = None,
) -> Tuned:
    """Tune by MIRA or MERT. Of all weights decoded with, the starting ones too, returns the best.

    `ratio_of` quickly tells how long the output of some weights is, against its references.
    """
    weights = rounds.start
    to_decode = [*rounds.sentences]
    scores = rounds.scores
    for iteration in range(options.iterations + 1):
        has_grown = rounds.add(weights, decode(weights.copy(), to_decode), to_decode)
        if iteration == options.iterations or not has_grown or _stalled(scores):
            break
        is_rising = bool(ratio_of) and scores[-1] > max(scores[:-1], default=0) + RISE
        pool = rounds.pool()
        weights = _next_weights(pool, rounds.tried, ~rounds.free, options, workers, is_rising)
        if ratio_of and options.length_feature is not None:
            weights = with_right_length(weights, options.length_feature, ratio_of)
        if any(np.allclose(weights, earlier) for earlier in rounds.tried):
            break
        if options.lazy and iteration > 0:
            to_decode = changed_sentences(pool, rounds.tried[-1][rounds.free], weights[rounds.free])
    return rounds.choose(int(np.argmax(scores)))


def _stalled(scores: list[float]) -> bool:
    """Whether the last few iterations have gained nothing on those before them.

    The start is left out: early iterations often fall below it while the pool fills.
    """
    earlier = scores[1:-PATIENCE]
    latest = scores[-PATIENCE:]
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
    proposal = np.mean(runs, axis=0)
    if len(tried) == 1:
        # The first lists hold no example of what wild weights do, so go only half the way.
        proposal += start  # rescaling turns the sum into a mean
    proposal = rescaled(proposal, norm)
    if options.length_feature is not None:
        # One exact line search along the word penalty sets the length of the output.
        direction = np.eye(len(fixed))[options.length_feature][free] * norm * LENGTH_REACH
        step, _ = line_search(pool, model_scores(pool, proposal), slopes_along(pool, direction))
        proposal = rescaled(proposal + step * direction, norm)

    is_late = len(tried) > FEWEST_ITERATIONS and not is_rising
    if is_late and pool_score(pool, proposal) < max(promised) + LEAST_GAIN:
        return tried[-1]
    weights = tried[0].copy()
    weights[free] = proposal
    return weights
