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
    """Take the stacks of an earlier search, if there are any. Threads may share the list."""
    try:
        return spares.pop()
    except IndexError:
        return None


def make_room(
    stacks: Stacks | None, options: Options, ngrams: Ngrams, steps: Steps, beam: Beam, more: int = 0
) -> Stacks:
    """The arrays for one search: `stacks` if they are large enough, or else new ones.

    `more` is the number of hypotheses needed beyond those of the usual search.
    """
    length, sizes = options.spans.shape[:2]
    hypotheses = 1 + length * beam.size + more
    cells = beam.size * (1 + sizes * min(length, beam.distortion_limit + 1))
    slots = 1 << (2 * beam.size).bit_length()
    if stacks and stacks.slots.shape[1] == slots and len(stacks.step_states) >= len(steps.features):
        fits = len(stacks.hypotheses) >= hypotheses and len(stacks.cells) >= cells
        if fits and len(stacks.group_offsets) >= length + 2:
            return stacks
    models = len(ngrams.models)
    # Allocate twice the need: pages of RAM that are never touched cost nothing.
    hypotheses = 2 * hypotheses
    cells = 2 * cells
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
    """Start a search: put the empty hypothesis, number 0, in stack 0."""
    empty = stacks.hypotheses[0]
    empty["score"] = 0.0
    empty["future"] = 0.0
    empty["gap"] = empty["window"] = empty["end"] = 0
    empty["option"] = len(options.records) - 1
    empty["previous"] = empty["alternative"] = empty["neighbour"] = NONE
    for feature, model in enumerate(ngrams.models):
        start_sentence(model, stacks.states[feature, 0])
    stacks.groups[0] = 0
    stacks.group_offsets[0] = 0
    stacks.group_offsets[1] = 1


@inline_kernel
def exchange_item(slots: Array, mask: int, key: np.uint64, item: int) -> int:
    """Store `item` under its key, and return the item that was there, or NONE."""
    key = max(key, np.uint64(FREE + 1))
    slot = slots[probe(slots["key"][: mask + 1], key, as_int(key >> np.uint64(32)) & mask)]
    before = NONE if slot["key"] == FREE else slot["last"]
    slot["key"] = key
    slot["last"] = item
    return before


@inline_kernel
def _priority(hypothesis: np.void) -> float:
    """The score with the future cost, rounded as in `ENTRY`."""
    return float(np.float32(hypothesis["score"] + hypothesis["future"]))


@inline_kernel
def _bucket(share: float, buckets: int) -> int:
    """The bucket of a hypothesis that lies this share of the way from the best to the floor."""
    return as_int(share * buckets) if share < 1 else buckets - 1


@lean_kernel
def _rank(hypotheses: Array, first: int, last: int, threshold: float, ranked: Array) -> int:
    """List the hypotheses within the threshold in `ranked`, the best first. Returns their number.

    A bucket sort, which is several times as quick as a heap. The end of `ranked` is scratch.
    """
    best = -np.inf
    worst = np.inf
    for hypothesis in hypotheses[first:last]:
        best = max(best, _priority(hypothesis))
        worst = min(worst, _priority(hypothesis))
    floor = max(best - threshold, worst)

    # Count the hypotheses of each bucket, and turn the counts into the places where they start.
    size = last - first
    buckets = ranked[size : 2 * size]
    for bucket in buckets:
        bucket["item"] = 0
    for hypothesis in hypotheses[first:last]:
        priority = _priority(hypothesis)
        if priority >= floor:
            buckets[_bucket((best - priority) / (best - floor), size)]["item"] += 1
    kept = 0
    for bucket in buckets:
        count = bucket["item"]
        bucket["item"] = kept
        kept += count

    for number in range(first, last):
        priority = _priority(hypotheses[number])
        if priority >= floor:
            bucket = buckets[_bucket((best - priority) / (best - floor), size)]
            entry = ranked[bucket["item"]]
            entry["priority"] = priority
            entry["item"] = number
            bucket["item"] += 1
    _insertion_sort(ranked, as_int(kept))  # only the order within each bucket is left to settle
    return kept


@inline_kernel
def _insertion_sort(entries: Array, count: int) -> None:
    """Sort the first `count` entries, the best first. Equal ones keep their order."""
    for place in range(1, count):
        priority = entries[place]["priority"]
        item = entries[place]["item"]
        while place and entries[place - 1]["priority"] < priority:
            entries[place] = entries[place - 1]
            place -= 1
        entries[place]["priority"] = priority
        entries[place]["item"] = item


@lean_kernel
def fill(stacks: Stacks, covered: int, first: int, last: int, beam: Beam, complete: bool) -> int:
    """Let the new hypotheses in, best first, down to the threshold. Returns the best, or NONE.

    A hypothesis with the same state as a better one is recombined: it becomes the better one's
    `alternative`. If it shares only the coverage and the end, it becomes that one's `neighbour`.
    """
    hypotheses = stacks.hypotheses
    first_group = stacks.group_offsets[covered]
    next_group = first_group
    kept = _rank(hypotheses, first, last, beam.threshold, stacks.heap)

    # Clear just enough of the two hash tables to leave them at most half full.
    by_state = stacks.slots[0]
    by_group = stacks.slots[1]
    mask = 1
    while mask < 2 * kept:
        mask = 2 * mask + 1
    for slot in range(mask + 1):
        by_state[slot]["key"] = FREE
        by_group[slot]["key"] = FREE

    for entry in stacks.heap[:kept]:
        number = as_int(entry["item"])
        hypothesis = hypotheses[number]
        coverage_key = mix(mix(np.uint64(0), hypothesis["window"]), hypothesis["gap"])
        group_key = mix(coverage_key, hypothesis["end"])
        state_key = np.uint64(0) if complete else mix(hypothesis["state"], as_int(group_key))
        # Hypotheses come best first, so each is chained to the last one that had its key.
        better = exchange_item(by_state, mask, state_key, number)
        if better != NONE:
            hypotheses[better]["alternative"] = number
            continue
        better = exchange_item(by_group, mask, group_key, number)
        if better != NONE:
            hypotheses[better]["neighbour"] = number
        else:
            stacks.groups[next_group] = number
            next_group += 1
    stacks.group_offsets[covered + 1] = next_group
    return stacks.groups[first_group] if next_group > first_group else NONE
