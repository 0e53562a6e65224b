"""Filling a stack: pruning, recombination, and grouping by coverage."""

import numpy as np

from smt.core.arrays import Array
from smt.core.hashing import FREE, probe
from smt.core.kernels import as_int, inline_kernel, lean_kernel
from smt.decode.heap import ENTRY
from smt.decode.ngram_scoring import MEMO_BITS, ROW_WIDTH, start_sentence
from smt.decode.structures import (
    CELL,
    HYPOTHESIS,
    NONE,
    SLOT,
    Beam,
    Ngrams,
    Options,
    Stacks,
    Steps,
    mix,
)


def borrow(spares: list[Stacks]) -> Stacks | None:
    try:
        return spares.pop()
    except IndexError:
        return None


def make_room(
    stacks: Stacks | None, options: Options, ngrams: Ngrams, steps: Steps, beam: Beam, more: int = 0
) -> Stacks:
    """`stacks` if a search with these options and `more` hypotheses fits, else larger ones."""
    length, sizes = options.spans.shape[:2]
    hypotheses = 1 + length * beam.size + more
    cells = beam.size * (1 + sizes * min(length, beam.distortion_limit + 1))
    slots = 1 << (2 * beam.size).bit_length()
    if stacks and stacks.slots.shape[1] == slots and len(stacks.step_states) >= len(steps.features):
        fits = len(stacks.hypotheses) >= hypotheses and len(stacks.cells) >= cells
        if fits and len(stacks.group_offsets) >= length + 2:
            return stacks
    models = len(ngrams.models)
    hypotheses, cells = 2 * hypotheses, 2 * cells  # pages never touched cost nothing
    return Stacks(
        hypotheses=np.empty(hypotheses, HYPOTHESIS),
        states=np.empty((models, hypotheses, ROW_WIDTH), np.int32),
        memos=np.zeros((models, 1 << MEMO_BITS, ROW_WIDTH), np.int32),
        ngram_scores=np.empty((models, hypotheses), np.float64),
        step_states=np.zeros((len(steps.features), hypotheses), np.int64),
        groups=np.empty(hypotheses, np.int32),
        group_offsets=np.empty(2 * length + 2, np.int64),
        cells=np.empty(cells, CELL),
        tree=np.empty(2 * cells, np.int64),
        heap=np.empty(cells, ENTRY),
        slots=np.empty((2, slots), SLOT),
    )


@lean_kernel
def seed(stacks: Stacks, options: Options, ngrams: Ngrams) -> None:
    """Stack 0 holds the empty hypothesis."""
    empty = stacks.hypotheses[0]
    empty["score"], empty["future"] = 0.0, 0.0
    empty["gap"] = empty["window"] = empty["end"] = 0
    empty["option"] = len(options.records) - 1
    empty["previous"] = empty["alternative"] = empty["neighbour"] = NONE
    for feature, model in enumerate(ngrams.models):
        start_sentence(model, stacks.states[feature, 0])
    stacks.groups[0], stacks.group_offsets[0], stacks.group_offsets[1] = 0, 0, 1


@inline_kernel
def exchange_item(slots: Array, mask: int, key: np.uint64, item: int) -> int:
    """Store `item` under its key, and return the item that was there, or NONE."""
    key = max(key, np.uint64(FREE + 1))
    slot = slots[probe(slots["key"][: mask + 1], key, as_int(key >> np.uint64(32)) & mask)]
    before = NONE if slot["key"] == FREE else slot["last"]
    slot["key"], slot["last"] = key, item
    return before


@inline_kernel
def _priority(hypothesis: np.void) -> float:
    """Rounded as in `ENTRY`."""
    return float(np.float32(hypothesis["score"] + hypothesis["future"]))


@inline_kernel
def _bucket(share: float, buckets: int) -> int:
    return as_int(share * buckets) if share < 1 else buckets - 1


@lean_kernel
def _rank(hypotheses: Array, first: int, last: int, threshold: float, ranked: Array) -> int:
    """List those within the threshold, the best first, and return their number.

    A bucket sort, which is several times as quick as a heap. The end of `ranked` is scratch.
    """
    size, best, worst, kept = last - first, -np.inf, np.inf, 0
    for hypothesis in hypotheses[first:last]:
        best, worst = max(best, _priority(hypothesis)), min(worst, _priority(hypothesis))
    floor, buckets = max(best - threshold, worst), ranked[size : 2 * size]
    for bucket in buckets:
        bucket["item"] = 0
    for hypothesis in hypotheses[first:last]:
        if _priority(hypothesis) >= floor:
            buckets[_bucket((best - _priority(hypothesis)) / (best - floor), size)]["item"] += 1
    for bucket in buckets:
        bucket["item"], kept = kept, kept + bucket["item"]
    for number in range(first, last):
        priority = _priority(hypotheses[number])
        if priority >= floor:
            bucket = buckets[_bucket((best - priority) / (best - floor), size)]
            ranked[bucket["item"]]["priority"], ranked[bucket["item"]]["item"] = priority, number
            bucket["item"] += 1
    for place in range(1, kept):
        priority, item = ranked[place]["priority"], ranked[place]["item"]
        while place and ranked[place - 1]["priority"] < priority:
            ranked[place] = ranked[place - 1]
            place -= 1
        ranked[place]["priority"], ranked[place]["item"] = priority, item
    return kept


@lean_kernel
def fill(stacks: Stacks, covered: int, first: int, last: int, beam: Beam, complete: bool) -> int:
    """Let the new hypotheses in, best first, down to the threshold. Returns the best, or NONE."""
    hypotheses, groups, mask = stacks.hypotheses, stacks.group_offsets[covered], 1
    kept = _rank(hypotheses, first, last, beam.threshold, stacks.heap)
    while mask < 2 * kept:
        mask = 2 * mask + 1
    for slot in range(mask + 1):
        stacks.slots[0, slot]["key"] = stacks.slots[1, slot]["key"] = FREE

    for entry in stacks.heap[:kept]:
        number = as_int(entry["item"])
        hypothesis = hypotheses[number]
        place = mix(
            mix(mix(np.uint64(0), hypothesis["window"]), hypothesis["gap"]), hypothesis["end"]
        )
        state = np.uint64(0) if complete else mix(hypothesis["state"], as_int(place))
        # Hypotheses come best first, so each is chained to the last one that had its key.
        better = exchange_item(stacks.slots[0], mask, state, number)
        if better != NONE:
            hypotheses[better]["alternative"] = number
            continue
        better = exchange_item(stacks.slots[1], mask, place, number)
        if better != NONE:
            hypotheses[better]["neighbour"] = number
        else:
            stacks.groups[groups] = number
            groups += 1
    stacks.group_offsets[covered + 1] = groups
    best = stacks.group_offsets[covered]
    return stacks.groups[best] if groups > best else NONE
