"""Teaching a refiner with gold links."""

import logging
from dataclasses import replace

import numpy as np
from autograd import grad

from smt.align import links
from smt.align.refine.refiner import MODELS, GoldExample, Refiner
from smt.core.arrays import Array
from smt.neural.blas import one_blas_thread
from smt.neural.optimizer import AdamW, Weights, pace

log = logging.getLogger(__name__)

_HELD_OUT = 5  # every fifth gold pair is held out, to see whether learning helps
_HOPELESS = 0.65  # an error rate so high that the gold is probably of other pairs


def fit(
    method: str, start: Weights, examples: list[GoldExample], rate: float, passes: int
) -> Weights:
    """Train a copy of `start` by gradient descent, one example a step."""
    model = MODELS[method]
    weights = {name: array.copy() for name, array in start.items()}
    random = np.random.default_rng(1)
    optimizer = AdamW(weights, decay=model.DECAY, longest=30.0)
    order: list[int] = []
    for _ in range(passes):
        order.extend(random.permutation(len(examples)).tolist())
    with one_blas_thread():
        for step, number in enumerate(order):
            example = examples[number]
            swap = random.random() < 0.5
            gradients = grad(model.loss)(
                weights, example.cells, example.sure, example.possible, swap
            )
            progress = (step + 0.5) / len(order)
            optimizer.step(gradients, rate * pace(progress, warm_up=0.1))
    return weights


def predicted(refiner: Refiner | None, example: GoldExample) -> Array:
    """Say for each candidate link whether the refiner draws it; if None, the first aligner."""
    if not refiner:
        return example.cells.mutual[:, 0] > links.THRESHOLD
    model = MODELS[refiner.method]
    return model.probabilities(refiner.weights[example.kind], example.cells) > model.THRESHOLD


def error_rate(refiner: Refiner | None, examples: list[GoldExample]) -> float:
    """The alignment error rate, AER = 1 - (|A & sure| + |A & possible|) / (|A| + |sure|)."""
    right = 0
    total = 0
    with one_blas_thread():
        for example in examples:
            linked = predicted(refiner, example)
            right += int(example.sure[linked].sum() + example.possible[linked].sum())
            total += int(linked.sum()) + example.sure_links
    return 1 - right / max(total, 1)


def fine_tuned(refiner: Refiner, examples: list[GoldExample]) -> Refiner:
    """A refiner whose weights of each kind are trained further, on the examples of that kind."""
    model = MODELS[refiner.method]
    weights = {}
    for kind, start in refiner.weights.items():
        of_kind = [example for example in examples if example.kind == kind]
        weights[kind] = fit(refiner.method, start, of_kind, model.RATE, model.PASSES)
    return replace(refiner, weights=weights)


def teach(refiner: Refiner, examples: list[GoldExample]) -> tuple[Refiner, dict[str, float]]:
    """Learn from all the gold pairs, and measure whether that helps.

    The error rates come from a trial, which learns from most pairs and is tested on the others.
    """
    if error_rate(None, examples) > _HOPELESS:
        log.warning(
            "the gold hardly agrees with the aligner. Check that it is of the first pairs, with "
            "the source first and positions from 0."
        )
    held_out = examples[_HELD_OUT - 1 :: _HELD_OUT]
    if not held_out:
        log.info(f"{len(examples)} gold pair(s) are too few to hold any out. {_HELD_OUT} would do.")
        return fine_tuned(refiner, examples), {}
    rest = [example for number, example in enumerate(examples, 1) if number % _HELD_OUT]
    trial = fine_tuned(refiner, rest)
    rates = {
        "unrefined": error_rate(None, held_out),
        "before": error_rate(refiner, held_out),
        "after": error_rate(trial, held_out),
    }
    log.info(
        "AER on {} held-out gold pair(s): {unrefined:.3f} unrefined, {before:.3f} before learning "
        "from the other {}, {after:.3f} after. The links are from learning all.".format(
            len(held_out), len(rest), **rates
        )
    )
    if rates["after"] > rates["before"]:
        log.warning("learning did not help there. Give more gold pairs, or leave the gold out.")
    return fine_tuned(refiner, examples), rates | {"pairs": len(held_out)}
