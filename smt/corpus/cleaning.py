"""Which pairs to train on, which to hold out, and what looks like a mistake."""

import logging
from collections.abc import Iterable, Sequence

import numpy as np

from smt.core.arrays import Array

log = logging.getLogger(__name__)

KEPT, EMPTY, TOO_LONG, MISMATCHED, HELD_OUT, MISALIGNED, WRONG_LANGUAGE, COPY = range(8)
REASONS = {EMPTY: "empty", TOO_LONG: "too_long", MISMATCHED: "length_ratio", HELD_OUT: "held_out"}
# The reasons of `data.filter`.
UNSOUND = {MISALIGNED: "misaligned", WRONG_LANGUAGE: "wrong_language", COPY: "copy"}

# Pairs, in each of the two sets; more steady the scores, but are lost to training.
_MOST_HELD_OUT = 2000
_SHARE_HELD_OUT = 20  # each set takes at most one pair in this many
FEWEST_TO_HOLD_OUT = 200  # distinct pairs; fewer cannot be spared, and would give sets of under 10


def judge_pairs(
    source_lengths: Array, target_lengths: Array, max_words: int, max_ratio: float
) -> Array:
    """`KEPT` or the reason against it, for each pair of lengths."""
    shorter = np.minimum(source_lengths, target_lengths)
    longer = np.maximum(source_lengths, target_lengths)
    faults = [shorter == 0, longer > max_words, longer > max_ratio * np.maximum(shorter, 1)]
    return np.select(faults, [EMPTY, TOO_LONG, MISMATCHED], KEPT).astype(np.int8)


def held_out_size(distinct_pairs: int) -> int:
    """How many pairs each of the two sets is to have."""
    if distinct_pairs < FEWEST_TO_HOLD_OUT:
        return 0
    return min(_MOST_HELD_OUT, distinct_pairs // _SHARE_HELD_OUT)


def draw_held_out(keys: Array, candidates: Array, seed: int) -> dict[str, Array]:
    """Rows for a dev and a test set, among candidates, no two of which share a source.

    `keys` has a hash of each row's source.
    """
    distinct = candidates[np.unique(keys[candidates], return_index=True)[1]]
    size = held_out_size(len(distinct))
    # Unlike the newer generators, RandomState draws the same in every release of NumPy.
    drawn = np.random.RandomState(seed % 2**32).permutation(distinct)
    return {"test": np.sort(drawn[:size]), "dev": np.sort(drawn[size : 2 * size])}


def warn_if_identical(name: str, source_keys: Array, target_keys: Array) -> None:
    """Warn if most pairs have the same words on both sides."""
    # Names and codes are alike on both sides of any corpus, so only a large share is suspect.
    if np.sum(source_keys == target_keys) > 0.8 * len(source_keys):
        log.warning(
            f"The source and the target of {name} are the same text, or nearly. "
            "Check that the same file is not given twice."
        )


def warn_if_swapped(
    name: str, pairs: Sequence[tuple[str, str]], reference: Sequence[tuple[str, str]]
) -> None:
    """Warn if each side shares more words with the other side of `reference` than with its own."""
    if not pairs or not reference:
        return
    source_words, target_words = (set(_words(side)) for side in zip(*reference, strict=True))

    def leaning(lines: Iterable[str]) -> int:
        """Above 0 if the lines read like the reference's source, and below 0 if like its target."""
        return sum((word in source_words) - (word in target_words) for word in _words(lines))

    sources, targets = zip(*pairs, strict=True)
    if leaning(sources) < 0 < leaning(targets):
        log.warning(
            f"The source and the target of {name} seem to be swapped: each reads like the other "
            "side of the training text. Check the order of the files."
        )


def _words(lines: Iterable[str]) -> list[str]:
    return " ".join(lines).lower().split()
