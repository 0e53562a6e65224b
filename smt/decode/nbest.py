"""The n best paths through the search graph (Koehn 2010, section 9.1).

A path is the best one with some of its hypotheses swapped for alternatives that were recombined
with them. Each swap costs a known amount, so paths can be listed in order.

Most paths differ only in how the same words are cut into phrases. A path that comes to a hypothesis
with the same later words as a better one can spell nothing new, so a list of distinct translations
follows it no further (Mohri and Riley 2002).
"""

from typing import NamedTuple

import numpy as np

from smt.core.arrays import Array
from smt.core.kernels import as_int, inline_kernel, lean_kernel
from smt.decode.heap import ENTRY, pop, push
from smt.decode.stacks import exchange_item
from smt.decode.structures import NONE, SLOT, Options, Stacks, mix
from smt.phrases.matches import Matches

# When translations must be distinct, we give up after this many paths.
_PATHS_PER_ENTRY = 20
_FEWEST_PATHS = 2000  # even for a short list, as many paths spell the same translation
_VISITS_PER_ENTRY = 128  # that are remembered; forgetting one only costs time

_PATH = np.dtype(
    [
        ("loss", np.float64),  # how far its score is below the best
        ("parent", np.int32),  # the path that has all the same swaps but this one
        ("replaced", np.int32),  # the hypothesis that this swap takes out
        ("replacement", np.int32),  # and the alternative that it puts in
    ],
    align=True,
)


class _Frontier(NamedTuple):
    """The paths that have been made, and a queue of those that wait to be listed."""

    paths: Array
    heap: Array
    swaps: Array  # of the path being traced
    later_keys: Array  # and for each of its hypotheses, a hash of the words that follow it
    seen: Array  # SLOT: the translations listed so far
    visits: Array  # a cache of hashes, each of a hypothesis with the words that followed it


class Paths(NamedTuple):
    """Paths through the search graph, the best first."""

    hypotheses: Array  # (paths, source length): each path's hypotheses, the last first
    lengths: Array
    scores: Array


def best_paths(
    stacks: Stacks, options: Options, phrases: Matches, best: int, count: int, distinct: bool
) -> Paths:
    """Up to `count` paths to the end of a search. With `distinct`, no two have the same words."""
    length = len(options.spans)
    tries = count
    visits = 0
    if distinct and count > 1:
        tries = max(count * _PATHS_PER_ENTRY, _FEWEST_PATHS)
        visits = count * _VISITS_PER_ENTRY
    room = 2 + tries * (length + 1)
    frontier = _Frontier(
        paths=np.empty(room, _PATH),
        heap=np.empty(room, ENTRY),
        swaps=np.empty(length + 1, np.int64),
        later_keys=np.empty(length, np.uint64),
        seen=np.zeros(1 << (2 * count).bit_length(), SLOT),
        visits=np.zeros(1 << visits.bit_length(), np.uint64),
    )
    paths = Paths(
        hypotheses=np.empty((count, length), np.int32),
        lengths=np.empty(count, np.int32),
        scores=np.empty(count),
    )
    listed = _list_paths(stacks, options, phrases, best, tries, distinct, frontier, paths)
    return Paths(*(column[:listed] for column in paths))


@inline_kernel
def _trace(hypotheses: Array, frontier: _Frontier, path: int, best: int, trail: Array) -> int:
    """Write a path's hypotheses, from the last back. Returns how many there are."""
    swaps = length = 0
    while path != NONE:
        frontier.swaps[swaps] = path
        swaps += 1
        path = frontier.paths[path]["parent"]
    hypothesis = best
    while hypothesis != 0:
        while swaps and frontier.paths[frontier.swaps[swaps - 1]]["replaced"] == hypothesis:
            swaps -= 1
            hypothesis = frontier.paths[frontier.swaps[swaps]]["replacement"]
        trail[length] = hypothesis
        length += 1
        hypothesis = hypotheses[hypothesis]["previous"]
    return length


@inline_kernel
def _words_key(
    hypotheses: Array, options: Options, phrases: Matches, trail: Array, later_keys: Array
) -> np.uint64:
    """A hash of a path's target words, however they are cut into phrases.

    For each hypothesis of the trail, `later_keys` gets a hash of the words that follow it.
    """
    key = np.uint64(0)
    for step, hypothesis in enumerate(trail):
        later_keys[step] = key
        phrase = options.records[hypotheses[hypothesis]["option"]]["phrase"]
        for word in range(phrases.word_offsets[phrase + 1], phrases.word_offsets[phrase], -1):
            key = mix(key, phrases.words[word - 1])
    return key


@inline_kernel
def _visit(visits: Array, hypothesis: int, later_key: np.uint64) -> bool:
    """Note that a path came to a hypothesis with these later words. Returns whether it is new."""
    key = mix(mix(later_key, NONE), hypothesis)  # NONE keeps its number apart from the words
    slot = (key >> np.uint64(32)) & np.uint64(len(visits) - 1)
    is_new: bool = visits[slot] != key
    visits[slot] = key
    return is_new


@inline_kernel
def _set_path(path: np.void, loss: float, parent: int, replaced: int, replacement: int) -> None:
    path["loss"] = loss
    path["parent"] = parent
    path["replaced"] = replaced
    path["replacement"] = replacement


@lean_kernel
def _list_paths(
    stacks: Stacks,
    options: Options,
    phrases: Matches,
    best: int,
    tries: int,
    distinct: bool,
    frontier: _Frontier,
    paths: Paths,
) -> int:
    """Fill `paths`, looking at no more than `tries`. Returns how many were listed."""
    hypotheses = stacks.hypotheses
    listed = as_int(0)
    made = as_int(1)
    _set_path(frontier.paths[0], 0.0, as_int(NONE), best, best)
    queued = push(frontier.heap, as_int(0), 0.0, as_int(0))
    for _ in range(tries):
        if not queued or listed == len(paths.scores):
            break
        number = as_int(frontier.heap[0]["item"])
        queued = pop(frontier.heap, queued)
        path = frontier.paths[number]
        trail = paths.hypotheses[listed]
        length = _trace(hypotheses, frontier, number, best, trail)
        paths.lengths[listed] = length
        paths.scores[listed] = hypotheses[best]["score"] - path["loss"]
        key = _words_key(hypotheses, options, phrases, trail[:length], frontier.later_keys)
        if (
            not distinct
            or exchange_item(frontier.seen, len(frontier.seen) - 1, key, listed) == NONE
        ):
            listed += 1
        # Take the next alternative at this path's own swap, or a first one earlier in the sentence.
        parent = path["parent"]
        replaced = path["replaced"]
        own_swap = 0  # its place in the trail
        while own_swap < length and trail[own_swap] != path["replacement"]:
            own_swap += 1
        for step in range(own_swap, length):
            current = trail[step]
            if distinct and not _visit(frontier.visits, current, frontier.later_keys[step]):
                break  # the better path has queued all that would be queued from here
            alternative = hypotheses[current]["alternative"]
            if alternative != NONE:
                loss = (
                    path["loss"] + hypotheses[current]["score"] - hypotheses[alternative]["score"]
                )
                _set_path(frontier.paths[made], loss, parent, replaced, alternative)
                queued = push(frontier.heap, queued, -loss, made)
                made += 1
            parent = number
            replaced = hypotheses[current]["previous"]
    return listed
