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
    """Fill in a hypothesis, if the move is allowed. With `drops`, it gives up earlier words."""
    old = stacks.hypotheses[number]
    gap, window, score = as_int(old["gap"]), old["window"], old["score"]
    new["end"], new["skipped"], new["future"] = old["end"], 0, old["future"]
    if move["option"] != NONE:
        option, last = options.records[move["option"]], options.records[old["option"]]
        start, end, limit = as_int(option["start"]), as_int(option["end"]), beam.distortion_limit
        if start < gap + (len(drops) > 0) or abs(start - old["end"]) > limit:
            return False
        if not is_open(gap, window, start, end):
            return False
        while len(drops) and gap < start:
            score += drops[gap]
            gap, window = cover(gap, window, gap, gap + 1)
        if start > gap and end - gap > limit:
            return False
        gap, window = cover(gap, window, start, end)
        score += transition_score(
            last, option, block_orientation(old, start, end), beam.distortion_weight
        )
        score -= weighted_order_cost(options, gap, window, start, end)
        new["end"], new["skipped"] = end, skipped_words(old, start)
        rest = future_cost(options, gap, window, end, beam.distortion_weight)
        new["future"] = rest - options.tail_costs[0]
    elif len(drops):
        return False
    new["gap"], new["window"], new["score"], new["previous"] = gap, window, score, number
    return True


@lean_kernel
def _best_arrivals(
    moves: Array, prefix: Prefix, first: int, stacks: Stacks, options: Options, beam: Beam
) -> int:
    """Build the best hypotheses that the moves lead to, from `first`. Returns one past the last."""
    hypotheses, heap, count, floor = stacks.hypotheses, stacks.heap, as_int(0), -np.inf
    new = hypotheses[first + beam.size]
    for move in moves:
        for group in range(
            stacks.group_offsets[move["start"]], stacks.group_offsets[move["start"] + 1]
        ):
            number = as_int(stacks.groups[group])
            for dropped in (0, len(prefix.drops)):
                old = number
                while old != NONE and _extend(
                    new, old, move, prefix.drops[:dropped], stacks, options, beam
                ):
                    priority = new["score"] + new["future"] + move["estimate"]
                    if not priority > floor:
                        break  # its neighbours are worse
                    # The heap has the worst on top.
                    if count < beam.size:
                        slot, count = first + count, push(heap, count, -priority, first + count)
                    else:
                        slot = as_int(heap[0]["item"])
                        replace_top(heap, count, -priority, slot)
                    floor = max(floor, priority - beam.threshold)
                    floor = max(floor, -heap[0]["priority"]) if count == beam.size else floor
                    _keep(new, slot, move, prefix, stacks, options)
                    old = as_int(hypotheses[old]["neighbour"])
    return first + count


@inline_kernel
def _keep(
    new: np.void, slot: int, move: np.void, prefix: Prefix, stacks: Stacks, options: Options
) -> None:
    inserts = move["option"] == NONE  # then the next phrase is judged against the last real one
    model = stacks.hypotheses[new["previous"]]["option"] if inserts else move["option"]
    options.records[prefix.spare + slot] = options.records[model]
    option = options.records[prefix.spare + slot]
    option["phrase"], option["entry"] = move["phrase"], 0 if inserts else option["entry"]
    new["option"], new["state"] = prefix.spare + slot, option["state"]
    new["score"] += move["score"]
    new["alternative"] = new["neighbour"] = NONE
    stacks.hypotheses[slot] = new


@lean_kernel
def explain_prefix(
    prefix: Prefix, options: Options, ngrams: Ngrams, steps: Steps, beam: Beam, stacks: Stacks
) -> tuple[int, int]:
    """Returns the range of the hypotheses that reach its end, which are not yet scored."""
    seed(stacks, options, ngrams)
    first, last, final = as_int(1), as_int(1), len(prefix.offsets) - 2
    for stack in range(1, final + 1):
        moves = prefix.moves[prefix.offsets[stack] : prefix.offsets[stack + 1]]
        first, last = last, _best_arrivals(moves, prefix, last, stacks, options, beam)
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
    """As `search`, from some hypotheses in place of the empty one."""
    hypotheses, length, last, best = stacks.hypotheses, len(options.spans), starts[1], NONE
    stacks.group_offsets[0] = 0
    for covered in range(length + 1):
        first = last
        for number in range(starts[0], starts[1]):
            if hypotheses[number]["gap"] + count_ones(hypotheses[number]["window"]) == covered:
                hypotheses[last], last = hypotheses[number], last + 1
        room = Beam(beam.size - (last - first), beam[1], beam[2], beam[3])
        last = expand_best(
            stacks, best_corners(stacks, covered, options, beam), last, options, room
        )
        score_hypotheses(ngrams, options, stacks, first, last, covered == length)
        score_steps(steps, options, stacks, first, last, covered == length)
        best = fill(stacks, covered, first, last, beam, covered == length)
    return best
