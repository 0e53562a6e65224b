"""Which pairs to train on, which to hold out, and what looks like a mistake."""

import logging
from collections.abc import Iterable, Sequence

import numpy as np

from smt.core.arrays import Array

log = logging.getLogger(__name__)

KEPT, EMPTY, TOO_LONG, MISMATCHED, HELD_OUT = range(5)
REASONS = {EMPTY: "empty", TOO_LONG: "too_long", MISMATCHED: "length_ratio", HELD_OUT: "held_out"}

_MOST_HELD_OUT = 2000
_SHARE_HELD_OUT = 20  # one pair in so many


def judge_pairs(source: Array, target: Array, max_words: int, max_ratio: float) -> Array:
    """`KEPT` or the reason against it, for each pair of lengths."""
    shorter, longer = np.minimum(source, target), np.maximum(source, target)
    faults = [shorter == 0, longer > max_words, longer > max_ratio * np.maximum(shorter, 1)]
    return np.select(faults, [EMPTY, TOO_LONG, MISMATCHED], KEPT).astype(np.int8)


def draw_held_out(keys: Array, candidates: Array, seed: int) -> dict[str, Array]:
    """Rows for a dev and a test set, among candidates, no two of which share a source."""
    distinct = candidates[np.unique(keys[candidates], return_index=True)[1]]
    size = min(_MOST_HELD_OUT, len(distinct) // _SHARE_HELD_OUT)
    drawn = np.random.RandomState(seed % 2**32).permutation(distinct)  # a stream that never changes
    return {"test": np.sort(drawn[:size]), "dev": np.sort(drawn[size : 2 * size])}


def warn_if_identical(name: str, source_keys: Array, target_keys: Array) -> None:
    if np.sum(source_keys == target_keys) > 0.8 * len(source_keys):
        log.warning(
            f"The source and the target of {name} are the same text, or nearly. "
            "Check that the same file is not given twice."
        )


def warn_if_swapped(
    name: str, pairs: Sequence[tuple[str, str]], reference: Sequence[tuple[str, str]]
) -> None:
    """Each side should share more words with its own side of the reference than with the other."""
    if not pairs or not reference:
        return
    source_words, target_words = (set(_words(side)) for side in zip(*reference, strict=True))

    def leaning(lines: Iterable[str]) -> int:
        return sum((word in source_words) - (word in target_words) for word in _words(lines))

    sources, targets = zip(*pairs, strict=True)
    if leaning(sources) < 0 < leaning(targets):
        log.warning(
            f"The source and the target of {name} seem to be swapped: each reads like the other "
            "side of the training text. Check the order of the files."
        )


def _words(lines: Iterable[str]) -> list[str]:
    return " ".join(lines).lower().split()
