"""A recurrent model of a translation with its links (after Alkhouli et al. 2016).

    source  = embeddings + an LSTM over them in each direction
    state   = LSTM(the last word + the source at its link)
    pointer = softmax(state · source + weights of the jump there, and of what is covered)
    output  = a layer over the state, the source under the pointer, and the source still open

The pointer is an attention that is taught by the word links. It so learns in one pass what a
free attention takes many for, and what is covered is known without waiting for the step before.
"""

from collections.abc import Callable
from typing import Any

import autograd.numpy as anp
import numpy as np

from smt.core.arrays import Array
from smt.neural.operations import Forest, linear, lstm, softmax, take_rows, tanh
from smt.neural.optimizer import Weights, random_layer
from smt.neural.recurrent.steps import JUMPS, SITUATIONS, WordSteps, chains, situations

Dropout = Callable[[Any], Any]
LSTMS = ("rightward", "leftward", "decoder")  # layers without a bias


def shapes(width: int) -> dict[str, tuple[int, int]]:
    """Each layer's inputs and outputs."""
    return {
        "rightward_in": (width, 2 * width),
        "rightward": (width // 2, 2 * width),
        "leftward_in": (width, 2 * width),
        "leftward": (width // 2, 2 * width),
        "feedback": (width, width),
        "decoder_in": (width, 4 * width),
        "decoder": (width, 4 * width),
        "query": (width, width),
        "moves": (width, JUMPS + SITUATIONS),
        "hidden": (3 * width, width),
        "lexical": (width, width),
    }


def initial_weights(width: int, random: np.random.Generator) -> Weights:
    weights = {name: random_layer(*shape, random) for name, shape in shapes(width).items()}
    for name in LSTMS:
        weights[name] = 0.5 * weights[name][:-1]
        gate_biases = np.split(weights[f"{name}_in"][-1], 4)
        gate_biases[1][:] = 0.5  # the forget gate starts more open than shut
    return weights


def encode(weights: Weights, embeddings: Any, real: Array, drop: Dropout) -> Any:
    """A vector for each source word in its context. `real` is false for padding.

    Both the embeddings and the result are (sentences, positions, width).
    """
    rows = drop(anp.reshape(embeddings, (real.size, -1)))
    states = []
    for name in ("rightward", "leftward"):
        parents, depths = chains(real, backwards=name == "leftward")
        forest = Forest.of(parents.ravel(), depths.ravel())
        states.append(lstm(linear(rows, weights[f"{name}_in"]), weights[name], forest))
    return anp.reshape(drop(anp.concatenate(states, axis=1)) + rows, embeddings.shape)


def predict(
    weights: Weights, source: Any, real: Array, steps: WordSteps, last_words: Any, drop: Dropout
) -> tuple[Any, Any]:
    """For each step, the logits of the source positions, and the vector that scores words."""
    _, positions, width = source.shape
    count = steps.words.size
    states = _decoder_states(weights, source, real, steps, last_words, drop)
    logits = _pointer_logits(weights, source, real, steps, states)

    def weighted_source(shares: Any) -> Any:
        return anp.reshape(anp.matmul(shares, source), (count, width))

    still_open = (real[:, None] & ~steps.covered).astype(np.float32)
    still_open /= np.sqrt(still_open.sum(axis=2, keepdims=True))
    pointed = weighted_source(softmax(logits))
    ahead = weighted_source(0.5 * still_open)
    hidden = tanh(linear(anp.concatenate([states, pointed, ahead], axis=1), weights["hidden"]))
    outputs = drop(hidden + linear(pointed, weights["lexical"]))
    return anp.reshape(logits, (count, positions)), outputs


def _decoder_states(
    weights: Weights, source: Any, real: Array, steps: WordSteps, last_words: Any, drop: Dropout
) -> Any:
    """(all steps, width): the LSTM's state after the last word and the source at its link."""
    sentences, positions, width = source.shape
    source_rows = anp.reshape(source, (-1, width))
    # Before the first word, the source's end stands for the last link.
    last_positions = steps.last_positions % real.sum(axis=1, keepdims=True)
    last_rows = (last_positions + positions * np.arange(sentences)[:, None]).ravel()
    inputs = drop(last_words) + take_rows(linear(source_rows, weights["feedback"]), last_rows)
    return drop(lstm(linear(inputs, weights["decoder_in"]), weights["decoder"], steps.forest()))


def _pointer_logits(
    weights: Weights, source: Any, real: Array, steps: WordSteps, states: Any
) -> Any:
    """(sentences, steps, positions): how well each source word suits being translated next."""
    width = source.shape[2]
    by_sentence = (*steps.words.shape, -1)
    queries = anp.reshape(linear(states, weights["query"]) * width**-0.5, by_sentence)
    logits = anp.matmul(queries, anp.swapaxes(source, 1, 2))

    # Each step scores every jump and every situation. A position adds the two that apply to it.
    move_scores = anp.reshape(linear(states, weights["moves"]), (-1, 1))
    step_starts = (JUMPS + SITUATIONS) * np.arange(steps.words.size).reshape(by_sentence)
    jumps, situation = situations(steps)
    for moves in (jumps, JUMPS + situation):
        logits = logits + anp.reshape(take_rows(move_scores, step_starts + moves), logits.shape)

    padding_penalty = np.where(real, 0, -1e4).astype(np.float32)
    return logits + padding_penalty[:, None]
