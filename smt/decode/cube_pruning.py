"""Choosing which hypotheses to build for a stack, best first (Huang and Chiang 2007).

Cells are ranked with each phrase's n-gram score out of context. The true scores then come in one
batch, which lets their memory reads overlap.
"""

import numpy as np

from smt.core.kernels import as_int, inline_kernel, lean_kernel
from smt.decode.coverage import cover, future_cost, is_open
from smt.decode.features.precedence import order_cost
from smt.decode.features.reordering import block_orientation, skipped_words, transition_score
from smt.decode.guards import may_follow
from smt.decode.heap import pop, push, replace_top
from smt.decode.structures import NONE, Beam, Options, Stacks


@inline_kernel
def _priority(cell: np.void, stacks: Stacks, options: Options, beam: Beam) -> float:
    """Also notes in the cell the score up to its phrase."""
    hypothesis = stacks.hypotheses[cell["hypothesis"]]
    last, option = options.records[hypothesis["option"]], options.records[cell["option"]]
    transition = transition_score(last, option, cell["block_orientation"], beam.distortion_weight)
    cell["before"] = hypothesis["score"] - cell["order"] + transition
    return cell["before"] + option["estimate"] + cell["future"]


@lean_kernel
def best_corners(stacks: Stacks, covered: int, options: Options, beam: Beam) -> int:
    """Queue the best cell of each grid that leads to `covered` words. Returns their number."""
    length, limit, cells = len(options.spans), beam.distortion_limit, as_int(0)
    for size in range(1, min(covered + 1, options.spans.shape[1])):
        stack = covered - size
        for group in range(stacks.group_offsets[stack], stacks.group_offsets[stack + 1]):
            hypothesis = stacks.hypotheses[stacks.groups[group]]
            gap, window = as_int(hypothesis["gap"]), hypothesis["window"]
            # A phrase beyond the gap must end where a jump back to the gap is still allowed.
            for start in range(gap, min(max(gap, gap + limit - size), length - size) + 1):
                end, span = start + size, options.spans[start, size]
                if span[0] == span[1] or not is_open(gap, window, start, end):
                    continue
                last_end = as_int(hypothesis["end"])
                if abs(start - last_end) > limit:
                    continue
                if not may_follow(options.rules, gap, window, last_end, start, end, limit):
                    continue
                next_gap, next_window = cover(gap, window, start, end)
                cell = stacks.cells[cells]
                cell["hypothesis"], cell["option"] = stacks.groups[group], span[0]
                cell["first_option"], cell["last_option"] = span[0], span[1] - 1
                cell["block_orientation"] = block_orientation(hypothesis, start, end)
                cell["order"] = 0.0
                if beam.order_weight:
                    cost = order_cost(options.order, next_gap, next_window, start, end)
                    cell["order"] = beam.order_weight * cost
                rest = future_cost(options, next_gap, next_window, end, beam.distortion_weight)
                cell["future"] = rest - options.tail_costs[0]
                cells = push(stacks.heap, cells, _priority(cell, stacks, options, beam), cells)
    return cells


@inline_kernel
def _build(hypothesis: np.void, cell: np.void, stacks: Stacks, options: Options) -> None:
    previous, option = stacks.hypotheses[cell["hypothesis"]], options.records[cell["option"]]
    hypothesis["score"] = cell["before"] + option["score"]
    hypothesis["future"] = cell["future"]
    hypothesis["gap"], hypothesis["window"] = cover(
        previous["gap"], previous["window"], option["start"], option["end"]
    )
    hypothesis["end"], hypothesis["state"] = option["end"], option["state"]
    hypothesis["option"], hypothesis["previous"] = cell["option"], cell["hypothesis"]
    hypothesis["alternative"] = hypothesis["neighbour"] = NONE
    hypothesis["skipped"] = skipped_words(previous, option["start"])


@lean_kernel
def expand_best(stacks: Stacks, cells: int, first: int, options: Options, beam: Beam) -> int:
    """Build hypotheses from the best cells, numbered from `first`. Returns one past the last."""
    heap, queued, number = stacks.heap, cells, first
    floor = heap[0]["priority"] - beam.threshold
    while queued and number < first + beam.size and heap[0]["priority"] >= floor:
        item = as_int(heap[0]["item"])
        cell = stacks.cells[item]
        _build(stacks.hypotheses[number], cell, stacks, options)
        number += 1
        # Only a row's first cell opens the row below, so that no cell is reached twice.
        neighbour = stacks.hypotheses[cell["hypothesis"]]["neighbour"]
        opens_row = cell["option"] == cell["first_option"] and neighbour != NONE
        if opens_row:
            stacks.cells[cells] = cell
            stacks.cells[cells]["hypothesis"] = neighbour
        if cell["option"] < cell["last_option"]:
            cell["option"] += 1
            replace_top(heap, queued, _priority(cell, stacks, options, beam), item)
        else:
            queued = pop(heap, queued)
        if opens_row:
            queued = push(
                heap, queued, _priority(stacks.cells[cells], stacks, options, beam), cells
            )
            cells += 1
    return number
