"""Calling the kernels of step features by address, so that a new one needs no new search.

A step feature scores each move, the extension of a hypothesis by one phrase; see `StepFeature`.
"""

from collections.abc import Callable
from functools import cache

import numpy as np
from numba import from_dtype, types

from smt.core.arrays import Array
from smt.core.intrinsics import call_kernel, matrix_at
from smt.core.kernels import address_of, as_int, inline_kernel, lean_kernel
from smt.decode.structures import HYPOTHESIS, OPTION, Move, Options, Stacks, Steps, mix


@cache
def step_address(step: Callable[..., int]) -> int:
    """The address of a step feature's kernel, compiled for the types that the search passes."""
    option = from_dtype(OPTION)
    move = types.NamedTuple([from_dtype(HYPOTHESIS), option, option, types.boolean], Move)
    table = types.float32[:, ::1]
    values = types.float64[::1]
    return address_of(step, types.int64(table, move, types.int64, values))


@inline_kernel
def take_step(steps: Steps, feature: np.void, move: Move, state: int, values: Array) -> int:
    """Add a move's values to the feature's columns of `values`, and return the next state."""
    address = as_int(steps.tables.ctypes.data) + feature["table"] * steps.tables.itemsize
    table = matrix_at(address, (feature["rows"], feature["columns"]))
    return call_kernel(
        feature["kernel"], (table, move, state, values[feature["first"] : feature["stop"]])
    )


@lean_kernel
def score_steps(
    steps: Steps, options: Options, stacks: Stacks, first: int, last: int, complete: bool
) -> None:
    """Add the step features' scores to hypotheses `first` up to `last`, and update their states."""
    for row, feature in enumerate(steps.features):
        if feature["ranks_moves"]:  # cube pruning has added its score already
            continue
        states = stacks.step_states[row]
        for number in range(first, last):
            hypothesis = stacks.hypotheses[number]
            before = stacks.hypotheses[hypothesis["previous"]]
            last_option = options.records[before["option"]]
            move = Move(before, last_option, options.records[hypothesis["option"]], complete)
            state = states[hypothesis["previous"]]
            states[number] = take_step(steps, feature, move, state, steps.values)
            for column in range(feature["first"], feature["stop"]):
                hypothesis["score"] += steps.weights[column] * steps.values[column]
                steps.values[column] = 0.0
            hypothesis["state"] = mix(hypothesis["state"], as_int(states[number]))
