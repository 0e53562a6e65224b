"""What it costs to put one phrase after another: distortion and lexicalized reordering.

Cube pruning ranks moves by `transition_score`. The `step` kernels give the same values one by one.
"""

import numpy as np

from smt.core.arrays import Array
from smt.core.kernels import as_int, inline_kernel, lean_kernel
from smt.decode.coverage import open_before
from smt.decode.features.base import Sentence, StepFeature
from smt.decode.structures import DISCONTINUOUS, HIERARCHICAL, MONOTONE, SWAP, WORD_BASED, Move, mix
from smt.phrases.matches import Matches

MODELS = ("word", "hierarchical")  # numbered as WORD_BASED and HIERARCHICAL
_NEXT = 3  # a pair's three scores towards the previous phrase come before those to the next


@inline_kernel
def orientation(last: np.void, option: np.void) -> int:
    """How a phrase lies to the one before it (Koehn 2010, section 5.4)."""
    if option["start"] == last["end"]:
        return MONOTONE
    return SWAP if option["end"] == last["start"] else DISCONTINUOUS


@inline_kernel
def skipped_words(hypothesis: np.void, start: int) -> int:
    """How many untranslated words lie between the last phrase and `start`; negative if leftward."""
    gap = hypothesis["gap"]
    window = hypothesis["window"]
    return open_before(gap, window, start) - open_before(gap, window, hypothesis["end"])


@inline_kernel
def block_orientation(hypothesis: np.void, start: int, end: int) -> int:
    """How a span lies to the translated block around the last phrase (Galley and Manning 2008).

    The block is read off the coverage, as in Cherry et al. (2012), so it needs no state.
    """
    skipped = skipped_words(hypothesis, start)
    if skipped == 0:
        return MONOTONE
    return SWAP if skipped == start - end else DISCONTINUOUS


@inline_kernel
def transition_score(last: np.void, option: np.void, block: int, distortion_weight: float) -> float:
    """The weighted distortion and reordering scores of putting `option` after `last`."""
    word = orientation(last, option)
    return (
        -distortion_weight * abs(option["start"] - last["end"])
        + last["after"][WORD_BASED, word]
        + option["before"][WORD_BASED, word]
        + last["after"][HIERARCHICAL, block]
        + option["before"][HIERARCHICAL, block]
    )


@inline_kernel
def weigh_orientations(option: np.void, scores: Array, models: Array, weights: Array) -> None:
    """Store an option's weighted reordering scores, for `transition_score`, and its state.

    `scores` and `weights` have six columns for each model: monotone, swap and discontinuous
    towards the previous phrase, and then towards the next.
    """
    state = np.uint64(0)
    for number, model in enumerate(models):
        if model == WORD_BASED:  # a swap needs to know where the phrase began
            state = mix(state, option["start"])
        for way in range(3):
            before = 6 * number + way
            after = 6 * number + _NEXT + way
            option["before"][model, way] = scores[before] * weights[before]
            option["after"][model, way] = scores[after] * weights[after]
            state = mix(state, as_int(np.float32(scores[after]).view(np.int32)))
    option["state"] = state


@lean_kernel
def _distortion_step(table: Array, move: Move, state: int, values: Array) -> int:
    values[0] -= abs(move.option["start"] - move.last["end"])
    return state


@inline_kernel
def _add_orientation(table: Array, move: Move, way: int, values: Array) -> None:
    values[way] += table[move.option["phrase"], way]
    if move.before["end"]:  # the first phrase follows none
        values[_NEXT + way] += table[move.last["phrase"], _NEXT + way]


@lean_kernel
def _word_step(table: Array, move: Move, state: int, values: Array) -> int:
    _add_orientation(table, move, orientation(move.last, move.option), values)
    return state


@lean_kernel
def _block_step(table: Array, move: Move, state: int, values: Array) -> int:
    way = block_orientation(move.before, move.option["start"], move.option["end"])
    _add_orientation(table, move, way, values)
    return state


class Distortion(StepFeature):
    """Minus the distance, in source words, of each jump between phrases."""

    names = ("distortion",)
    label = "Distortion"
    weight = 0.3
    ranks_moves = True

    def __init__(self) -> None:
        self.step = _distortion_step

    def table(self, phrases: Matches, sentence: Sentence) -> Array:
        return np.empty((0, 0))


class LexicalReordering(StepFeature):
    """How likely each pair is to be monotone, swapped or discontinuous with its neighbours."""

    label = "LexicalReordering"
    weight = 0.3
    ranks_moves = True

    def __init__(self, model: str, number: int) -> None:
        """`number` is the model's place among those of the phrase table."""
        names = []
        for side in ("previous", "next"):
            names += [f"{model}_{side}_{way}" for way in "msd"]
        self.names = names
        self.model = model
        self._columns = slice(6 * number, 6 * number + 6)
        self.step = _word_step if model == "word" else _block_step

    def table(self, phrases: Matches, sentence: Sentence) -> Array:
        return phrases.reordering[:, self._columns]
