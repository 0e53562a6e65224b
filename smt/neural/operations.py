"""Layers for `autograd` that NumPy would differentiate slowly, each with its gradient."""

from collections.abc import Callable
from itertools import pairwise
from typing import Any, NamedTuple, Self

import numpy as np
from autograd.extend import defvjp, primitive

from smt.core.arrays import Array, offsets_of
from smt.core.kernels import lean_kernel

Backward = Callable[[Array], tuple[Array, ...]]
_LEAST_LOGIT = -40.0  # below the best; smaller probabilities would make slow denormal numbers


def differentiable(layer: Callable[..., tuple[Array, Backward]]) -> Callable[..., Any]:
    """Turn a layer with a hand-written gradient into a function that `autograd` can trace.

    The layer returns its output and a function `backward`. That takes the gradient of the output,
    called `above`, and returns the gradients of the layer's leading arguments.
    """

    @primitive
    def traced(*arguments: Any, tape: dict[str, Any]) -> Array:
        output, tape["backward"] = layer(*arguments)
        return output

    def gradient_of(number: int) -> Callable[..., Any]:
        def gradient(tape: dict[str, Any], above: Array) -> Array:
            # `autograd` asks once for each argument, and `backward` answers for all at once.
            if "gradients" not in tape:
                tape["gradients"] = tape["backward"](above)
            return tape["gradients"][number]

        return lambda *_, tape: lambda above: gradient(tape, above)

    defvjp(traced, *map(gradient_of, range(layer.__code__.co_argcount)))
    return lambda *arguments: traced(*arguments, tape={})


@differentiable
def linear(inputs: Array, weights: Array) -> tuple[Array, Backward]:
    """An affine map of the last axis. The last row of the weights is the bias."""
    rows = inputs.reshape(-1, inputs.shape[-1])
    outputs = rows @ weights[:-1]
    outputs += weights[-1]

    def backward(above: Array) -> tuple[Array, Array]:
        above = above.reshape(outputs.shape)
        below = (above @ weights[:-1].T).reshape(inputs.shape)
        return below, np.vstack([rows.T @ above, above.sum(axis=0)])

    return outputs.reshape(*inputs.shape[:-1], -1), backward


@differentiable
def relu(inputs: Array) -> tuple[Array, Backward]:
    return np.maximum(inputs, 0), lambda above: (above * (inputs > 0),)


@differentiable
def tanh(inputs: Array) -> tuple[Array, Backward]:
    outputs = np.tanh(inputs)
    return outputs, lambda above: (above * (1 - outputs * outputs),)


@differentiable
def take_rows(table: Array, rows: Array) -> tuple[Array, Backward]:
    """Look up rows of a table, such as the embeddings of words."""

    def backward(above: Array) -> tuple[Array]:
        sums = np.zeros_like(table)
        add_rows(sums, rows.ravel(), np.ascontiguousarray(above).reshape(rows.size, -1))
        return (sums,)

    return table.take(rows, axis=0), backward


@lean_kernel
def add_rows(sums: Array, rows: Array, values: Array) -> None:
    """`sums[rows] += values`, where a row may be named more than once."""
    for number in range(len(rows)):
        total = sums[rows[number]]
        addend = values[number]
        for column in range(len(addend)):
            total[column] += addend[column]


@differentiable
def group_maxima(values: Array, groups: Array, count: int) -> tuple[Array, Backward]:
    """For each group of rows, the largest value in each column. Values must not be negative."""
    maxima = np.zeros((count, values.shape[1]), values.dtype)
    _raise_rows(maxima, groups, values)
    return maxima, lambda above: (above[groups] * (values == maxima[groups]),)


@lean_kernel
def _raise_rows(maxima: Array, rows: Array, values: Array) -> None:
    for number in range(len(rows)):
        best = maxima[rows[number]]
        row = values[number]
        for column in range(len(row)):
            best[column] = best[column] if best[column] > row[column] else row[column]


def _normalized(logits: Array) -> Array:
    """The softmax over the last axis."""
    probabilities = logits - logits.max(axis=-1, keepdims=True)
    np.maximum(probabilities, _LEAST_LOGIT, out=probabilities)
    np.exp(probabilities, out=probabilities)
    probabilities /= probabilities.sum(axis=-1, keepdims=True)
    return probabilities


@differentiable
def softmax(logits: Array) -> tuple[Array, Backward]:
    probabilities = _normalized(logits)

    def backward(above: Array) -> tuple[Array]:
        expected = (above * probabilities).sum(-1, keepdims=True)
        return (probabilities * (above - expected),)

    return probabilities, backward


@differentiable
def log_chance(logits: Array, chosen: Array) -> tuple[Array, Backward]:
    """The logarithm of each row's softmax, at its chosen column."""
    probabilities = _normalized(logits)
    places = (np.arange(len(chosen)), chosen)

    def backward(above: Array) -> tuple[Array]:
        probabilities[places] -= 1
        return (np.multiply(probabilities, -above[:, None], out=probabilities),)

    return np.log(probabilities[places]), backward


class Forest(NamedTuple):
    """Sequences that may share their beginnings, with the nodes listed level by level."""

    order: Array  # the nodes by depth
    places: Array  # each node's place in that order
    parents: Array  # by place; -1 for a root
    levels: list[slice]

    @classmethod
    def of(cls, parents: Array, depths: Array) -> Self:
        """Order the nodes by depth, given each one's parent (-1 for a root) and its depth."""
        order = np.argsort(depths, kind="stable")
        places = np.argsort(order)
        level_starts = offsets_of(np.bincount(depths)).tolist()
        levels = [slice(start, stop) for start, stop in pairwise(level_starts)]
        parent_places = np.append(places, -1)[parents[order]]
        return cls(order, places, parent_places, levels)


@differentiable
def lstm(inputs: Array, weights: Array, forest: Forest) -> tuple[Array, Backward]:
    """Each node's state, from its parent's (Hochreiter and Schmidhuber 1997).

    A row of `inputs` is what the node adds to the input, forget and output gates and the new
    content. A gate is (1 + tanh) / 2, so that one call of tanh serves all four.
    """
    gates = inputs[forest.order]
    parents = forest.parents
    width = len(weights)
    # `squashed` is the tanh of the cells. The extra row, of zeros, is every root's parent.
    states, cells, squashed = np.zeros((3, len(gates) + 1, width), gates.dtype)
    for level in forest.levels:
        level_gates = gates[level]
        level_gates += states[parents[level]] @ weights
        np.tanh(level_gates, out=level_gates)
        _update_cells(level_gates, parents[level], cells, cells[level])
        np.tanh(cells[level], out=squashed[level])
        output_gates = level_gates[:, 2 * width : 3 * width]
        np.multiply(squashed[level], output_gates, out=states[level])

    def backward(above: Array) -> tuple[Array, Array]:
        # `by_x` is the gradient of the loss with respect to x.
        by_state, by_cell = np.zeros((2, *states.shape), states.dtype)
        by_state[:-1] = above[forest.order]
        by_gate = gates.copy()
        transposed = weights.T.copy()
        for level in reversed(forest.levels):
            _gate_gradients(
                by_gate, level.start, level.stop, parents, cells, squashed, by_state, by_cell
            )
            add_rows(by_state, parents[level], by_gate[level] @ transposed)
        return by_gate[forest.places], states[parents].T @ by_gate

    return states[forest.places], backward


@lean_kernel
def _update_cells(gates: Array, parents: Array, all_cells: Array, cells: Array) -> None:
    """Move the three gates from (-1, 1) to (0, 1), and fill the nodes' `cells`."""
    width = cells.shape[1]
    half = np.float32(0.5)
    for node in range(len(gates)):
        row = gates[node]
        parent_cell = all_cells[parents[node]]
        cell = cells[node]
        for unit in range(3 * width):
            row[unit] = half + half * row[unit]
        input_gate = row[:width]
        forget_gate = row[width:]
        content = row[3 * width :]
        for unit in range(width):
            cell[unit] = forget_gate[unit] * parent_cell[unit] + input_gate[unit] * content[unit]


@lean_kernel
def _gate_gradients(
    gates: Array,
    start: int,
    stop: int,
    parents: Array,
    cells: Array,
    squashed: Array,
    by_state: Array,
    by_cell: Array,
) -> None:
    """Replace some nodes' gates by their gradients, and pass the cells' on to the parents.

    The slope of a gate g = (1 + tanh) / 2 is 2 g (1 - g).
    """
    width = cells.shape[1]
    one = np.float32(1)
    two = np.float32(2)
    for node in range(start, stop):
        row = gates[node]
        input_gate = row[:width]
        forget_gate = row[width:]
        output_gate = row[2 * width :]
        content = row[3 * width :]
        tanh_cell = squashed[node]
        parent_cell = cells[parents[node]]
        state_gradient = by_state[node]
        cell_gradient = by_cell[node]
        parent_gradient = by_cell[parents[node]]
        for i in range(width):
            slope = one - tanh_cell[i] * tanh_cell[i]
            cell_gradient[i] += state_gradient[i] * output_gate[i] * slope
        for i in range(width):
            output_gate[i] *= two * (one - output_gate[i]) * state_gradient[i] * tanh_cell[i]
        for i in range(width):
            parent_gradient[i] += cell_gradient[i] * forget_gate[i]
            forget_gate[i] *= two * (one - forget_gate[i]) * cell_gradient[i] * parent_cell[i]
        for i in range(width):
            content_gradient = cell_gradient[i] * input_gate[i]
            new_content = content[i]
            input_gate[i] = two * (one - input_gate[i]) * content_gradient * new_content
            content[i] = content_gradient * (one - new_content * new_content)
