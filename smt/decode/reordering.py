"""What it costs to put one phrase after another: distortion and lexicalized reordering."""

import numpy as np

from smt.core.kernels import inline_kernel
from smt.decode.coverage import open_before
from smt.decode.structures import DISCONTINUOUS, HIERARCHICAL, MONOTONE, SWAP, WORD_BASED


@inline_kernel
def orientation(last: np.void, option: np.void) -> int:
    """Of two neighbouring phrases (Koehn 2010, section 5.4)."""
    if option["start"] == last["end"]:
        return MONOTONE
    return SWAP if option["end"] == last["start"] else DISCONTINUOUS


@inline_kernel
def skipped_words(hypothesis: np.void, start: int) -> int:
    """The open words between the last phrase and `start`, negative if that lies to the left."""
    gap, window = hypothesis["gap"], hypothesis["window"]
    return open_before(gap, window, start) - open_before(gap, window, hypothesis["end"])


@inline_kernel
def block_orientation(hypothesis: np.void, start: int, end: int) -> int:
    """Of a phrase to the translated block around the last (Galley and Manning 2008).

    The block is read off the coverage, as in Cherry et al. (2012), so it needs no state.
    """
    skipped = skipped_words(hypothesis, start)
    if skipped == 0:
        return MONOTONE
    return SWAP if skipped == start - end else DISCONTINUOUS


@inline_kernel
def transition_score(last: np.void, option: np.void, block: int, distortion_weight: float) -> float:
    word = orientation(last, option)
    return (
        -distortion_weight * abs(option["start"] - last["end"])
        + last["after"][WORD_BASED, word]
        + option["before"][WORD_BASED, word]
        + last["after"][HIERARCHICAL, block]
        + option["before"][HIERARCHICAL, block]
    )
