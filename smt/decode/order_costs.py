"""What it costs to translate a span before the words that are still open; see `OrderFeature`.

An open word is one not yet translated. `gap` and `window` say which those are; see `coverage`.
"""

from smt.core.arrays import Array
from smt.core.intrinsics import trailing_zeros
from smt.core.kernels import inline_kernel, lean_kernel
from smt.decode.coverage import cover
from smt.decode.structures import Move, Options


@inline_kernel
def order_cost(sums: Array, gap: int, window: int, start: int, end: int) -> float:
    """The cost of translating a span before all words that are still open.

    `sums` is the table of an `OrderFeature`. `gap` and `window` include the span.
    """
    cost = 0.0
    last = len(sums) - 1
    while True:
        # The next run of open words goes from `gap` to `stop`.
        stop = gap + trailing_zeros(window) if window else last
        cost += sums[end, stop] - sums[start, stop] - sums[end, gap] + sums[start, gap]
        if not window:
            return cost
        window >>= stop - gap
        closed = trailing_zeros(~window)
        gap = stop + closed
        window = window >> closed


@lean_kernel
def order_step(table: Array, move: Move, state: int, values: Array) -> int:
    """The step kernel of every `OrderFeature`."""
    start = move.option["start"]
    end = move.option["end"]
    gap, window = cover(move.before["gap"], move.before["window"], start, end)
    values[0] -= order_cost(table, gap, window, start, end)
    return state


@inline_kernel
def weighted_order_cost(options: Options, gap: int, window: int, start: int, end: int) -> float:
    """The weighted sum of `order_cost` over all features of word order."""
    cost = 0.0
    for feature, weight in enumerate(options.order_weights):
        cost += weight * order_cost(options.order_tables[feature], gap, window, start, end)
    return cost
