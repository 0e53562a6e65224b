"""The search under a prefix, in two parts.

First the prefix is explained, with one stack for each of its positions: hypotheses there have
written the same words, and differ in the source words that they cover. Those that reach its end
then join the usual stacks, and the usual search translates what they have not covered.
"""

from typing import NamedTuple

import numpy as np

from smt.core.arrays import Array
from smt.core.intrinsics import count_ones
from smt.core.kernels import as_int, inline_kernel, lean_kernel
from smt.decode.coverage import cover, future_cost, is_open
from smt.decode.cube_pruning import best_corners, expand_best
from smt.decode.features.reordering import block_orientation, skipped_words, transition_score
from smt.decode.heap import push, replace_top
from smt.decode.ngram_scoring import score_hypotheses
from smt.decode.order_costs import weighted_order_cost
from smt.decode.stacks import fill, seed
from smt.decode.steps import score_steps
from smt.decode.structures import NONE, Beam, Ngrams, Options, Stacks, Steps

# One way to write a part of the prefix.
MOVE = np.dtype(
    [
        ("start", np.int64),  # the stack that it leaves
        ("option", np.int64),  # whose span and reordering scores it has, or NONE if it covers none
        ("phrase", np.int64),  # whose words it writes
        ("score", np.float64),
        ("estimate", np.float64),
    ]
)


class Prefix(NamedTuple):
    """The typed text as a graph: its positions are stacks, and moves lead between them."""

    moves: Array  # MOVE, by the stack that they reach
    offsets: Array  # (stacks + 1,) into `moves`
    drops: Array  # the score of leaving out each source word
    spare: int  # hypothesis n has the option record `spare + n` to itself


@inline_kernel
def _extend(
    new: np.void,
    number: int,
    move: np.void,
    drops: Array,
    stacks: Stacks,
    options: Options,
    beam: Beam,
) -> bool:
    """Fill in `new` as hypothesis `number` after a move. Returns whether the move is allowed.

    `drops` is empty, or has the score of leaving out each source word. In that case the move leaves
    out all untranslated words before its span, and is allowed only if there are some.
    """
    old = stacks.hypotheses[number]
    gap = as_int(old["gap"])
    window = old["window"]
    score = old["score"]
    is_dropping = len(drops) > 0
    if move["option"] == NONE:  # an inserted word covers nothing
        if is_dropping:
            return False
        new["end"] = old["end"]
        new["skipped"] = 0
        new["future"] = old["future"]
    else:
        option = options.records[move["option"]]
        start = as_int(option["start"])
        end = as_int(option["end"])
        first_start = gap + 1 if is_dropping else gap
        if start < first_start or abs(start - old["end"]) > beam.distortion_limit:
            return False
        if not is_open(gap, window, start, end):
            return False
        while is_dropping and gap < start:
            score += drops[gap]
            gap, window = cover(gap, window, gap, gap + 1)
        if start > gap and end - gap > beam.distortion_limit:
            return False
        gap, window = cover(gap, window, start, end)
        last = options.records[old["option"]]
        block = block_orientation(old, start, end)
        score += transition_score(last, option, block, beam.distortion_weight)
        score -= weighted_order_cost(options, gap, window, start, end)
        rest = future_cost(options, gap, window, end, beam.distortion_weight)
        new["end"] = end
        new["skipped"] = skipped_words(old, start)
        new["future"] = rest - options.tail_costs[0]
    new["gap"] = gap
    new["window"] = window
    new["score"] = score
    new["previous"] = number
    return True


@lean_kernel
def _best_arrivals(
    moves: Array, prefix: Prefix, first: int, stacks: Stacks, options: Options, beam: Beam
) -> int:
    """Build the best hypotheses that the moves lead to, from `first`. Returns one past the last."""
    hypotheses = stacks.hypotheses
    heap = stacks.heap  # of those kept so far, with the worst on top
    count = as_int(0)
    floor = -np.inf  # the priority that a new one must beat
    new = hypotheses[first + beam.size]  # scratch, beyond those that are kept
    for move in moves:
        stack = move["start"]
        for group in range(stacks.group_offsets[stack], stacks.group_offsets[stack + 1]):
            for droppable in (0, len(prefix.drops)):  # first without dropping words, then with
                drops = prefix.drops[:droppable]
                old = as_int(stacks.groups[group])
                while old != NONE and _extend(new, old, move, drops, stacks, options, beam):
                    priority = new["score"] + new["future"] + move["estimate"]
                    if not priority > floor:
                        break  # its neighbours are worse
                    if count < beam.size:
                        slot = first + count
                        count = push(heap, count, -priority, slot)
                    else:
                        slot = as_int(heap[0]["item"])
                        replace_top(heap, count, -priority, slot)
                    floor = max(floor, priority - beam.threshold)
                    if count == beam.size:
                        floor = max(floor, -heap[0]["priority"])
                    _keep(new, slot, move, prefix, stacks, options)
                    old = as_int(hypotheses[old]["neighbour"])
    return first + count


@inline_kernel
def _keep(
    new: np.void, slot: int, move: np.void, prefix: Prefix, stacks: Stacks, options: Options
) -> None:
    """Store a new hypothesis in `slot`, with an option record that has the move's words."""
    option_to_copy = move["option"]
    if move["option"] == NONE:  # the next phrase is judged against the last real one
        option_to_copy = stacks.hypotheses[new["previous"]]["option"]
    options.records[prefix.spare + slot] = options.records[option_to_copy]
    option = options.records[prefix.spare + slot]
    option["phrase"] = move["phrase"]
    if move["option"] == NONE:
        option["entry"] = 0
    new["option"] = prefix.spare + slot
    new["state"] = option["state"]
    new["score"] += move["score"]
    new["alternative"] = new["neighbour"] = NONE
    stacks.hypotheses[slot] = new


@lean_kernel
def explain_prefix(
    prefix: Prefix, options: Options, ngrams: Ngrams, steps: Steps, beam: Beam, stacks: Stacks
) -> tuple[int, int]:
    """Fill one stack for each position of the prefix.

    Returns the range of the hypotheses that reach its end, which are not yet scored.
    """
    seed(stacks, options, ngrams)
    first = as_int(1)
    last = as_int(1)
    final = len(prefix.offsets) - 2
    for stack in range(1, final + 1):
        moves = prefix.moves[prefix.offsets[stack] : prefix.offsets[stack + 1]]
        first = last
        last = _best_arrivals(moves, prefix, first, stacks, options, beam)
        if stack < final:
            score_hypotheses(ngrams, options, stacks, first, last, False)
            score_steps(steps, options, stacks, first, last, False)
            fill(stacks, stack, first, last, beam, False)
    return first, last


@lean_kernel
def search_rest(
    starts: tuple[int, int],
    options: Options,
    ngrams: Ngrams,
    steps: Steps,
    beam: Beam,
    stacks: Stacks,
) -> int:
    """Translate the source words that the prefix left. Returns the best hypothesis, or NONE.

    This is `search`, begun from the range of hypotheses `starts` in place of the empty one.
    """
    hypotheses = stacks.hypotheses
    length = len(options.spans)
    last = starts[1]
    best = NONE
    stacks.group_offsets[0] = 0
    for covered in range(length + 1):
        first = last
        for number in range(starts[0], starts[1]):
            if hypotheses[number]["gap"] + count_ones(hypotheses[number]["window"]) == covered:
                hypotheses[last] = hypotheses[number]
                last += 1
        room = beam.size - (last - first)
        narrowed = Beam(room, beam.threshold, beam.distortion_limit, beam.distortion_weight)
        cells = best_corners(stacks, covered, options, beam)
        last = expand_best(stacks, cells, last, options, narrowed)
        score_hypotheses(ngrams, options, stacks, first, last, covered == length)
        score_steps(steps, options, stacks, first, last, covered == length)
        best = fill(stacks, covered, first, last, beam, covered == length)
    return best
