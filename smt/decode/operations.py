"""A sentence or phrase pair as a sequence of operations (Durrani et al. 2011, 2013).

In target order, each operation generates a target word with its source words, generates a word on
one side only, or jumps over open source words. Counting a jump in open words takes the place of
the paper's gaps, and lets the decoder read it off the coverage.
"""

import numpy as np

from smt.core.arrays import Array, Ragged
from smt.core.kernels import as_int, inline_kernel, lean_kernel
from smt.decode.ngram_scoring import LONGEST_JUMP, jump_kind
from smt.decode.structures import NONE, mix

# An operation is known by a 64-bit key. Jumps take the first few; the others are hashes.
JUMP_KINDS = 2 * LONGEST_JUMP + 1
_GENERATE, _SOURCE_ONLY, _TARGET_ONLY = 1, 2, 3
_UNLINKED, _OPEN, _DONE = 0, 1, 2


def operation_keys(
    source: Array, starts: Array, ends: Array, target: Ragged, links: Ragged, opening_jump: bool
) -> tuple[Array, Array]:
    """The operations, with their offsets, of pairs whose source is `source[start:end]`.

    A phrase has no opening jump, since that depends on the phrase before it.
    """
    lengths = ends - starts
    keys = np.empty(int(lengths.sum()) + 2 * len(target.values), np.uint64)
    offsets = np.zeros(len(starts) + 1, np.int64)
    words = np.empty(int(lengths.max(initial=0)), np.int8)
    pairs = (source, starts, ends, target.values, target.offsets, links.values, links.offsets)
    _write_pairs(*pairs, opening_jump, words, keys, offsets)
    return keys[: offsets[-1]], offsets


@inline_kernel
def first_linked(links: Array, after: int) -> tuple[int, int]:
    """The first link, in target order, of a target word beyond `after`; NONE if there is none."""
    source, target = NONE, NONE
    for link in range(len(links)):
        if links[link, 1] > after and (target == NONE or links[link, 1] < target):
            source, target = links[link, 0], links[link, 1]
    return source, target


@inline_kernel
def entry_offset(links: Array) -> int:
    """Where in the source a pair's operations begin. Leading unlinked words come first."""
    entry = first_linked(links, as_int(NONE))[0]
    return 0 if len(links) == 0 or entry == links[0, 0] else entry


@inline_kernel
def _drop_unlinked(source: Array, words: Array, position: int, keys: Array, count: int) -> int:
    while position < len(source) and words[position] == _UNLINKED:
        keys[count] = mix(np.uint64(_SOURCE_ONLY), source[position])
        words[position], position, count = _DONE, position + 1, count + 1
    return count


@inline_kernel
def _open_between(words: Array, position: int, goal: int) -> int:
    skipped = 0
    for word in range(min(position, goal), max(position, goal)):
        skipped += words[word] != _DONE
    return skipped if goal >= position else -skipped


@inline_kernel
def _write_pair(
    source: Array, target: Array, links: Array, jump: bool, words: Array, keys: Array, count: int
) -> int:
    for word in range(len(source)):
        words[word] = _UNLINKED
    for link in range(len(links)):
        words[links[link, 0]] = _OPEN
    if entry_offset(links) == 0:
        count = _drop_unlinked(source, words, as_int(0), keys, count)
    position, done = 0, NONE
    while True:
        goal, linked = first_linked(links, done)
        if linked != NONE and words[goal] == _OPEN:
            skipped = _open_between(words, position, goal)
            if skipped and (jump or done != NONE):
                keys[count], count = jump_kind(skipped), count + 1
            position = goal
        for word in range(done + 1, len(target) if linked == NONE else linked):
            keys[count], count = mix(np.uint64(_TARGET_ONLY), target[word]), count + 1
        if linked == NONE:
            break
        generate, count, done = count, count + 1, linked
        keys[generate] = mix(np.uint64(_GENERATE), target[linked])
        for link in range(len(links)):
            word = links[link, 0]
            if links[link, 1] == linked and words[word] == _OPEN:
                keys[generate], words[word] = mix(keys[generate], source[word]), _DONE
                count = _drop_unlinked(source, words, word + 1, keys, count)
    return _drop_unlinked(source, words, as_int(0), keys, count)


@lean_kernel
def _write_pairs(
    source: Array,
    starts: Array,
    ends: Array,
    target: Array,
    target_offsets: Array,
    links: Array,
    link_offsets: Array,
    opening_jump: bool,
    words: Array,
    keys: Array,
    offsets: Array,
) -> None:
    for pair in range(len(starts)):
        offsets[pair + 1] = _write_pair(
            source[starts[pair] : ends[pair]],
            target[target_offsets[pair] : target_offsets[pair + 1]],
            links[link_offsets[pair] : link_offsets[pair + 1]],
            opening_jump,
            words,
            keys,
            offsets[pair],
        )
