"""The last resort: a word that nothing translates is passed through as it is."""

from collections.abc import Sequence

import numpy as np

from smt.core.arrays import Array
from smt.core.kernels import lean_kernel
from smt.decode.pairs import UNKNOWN, concatenate, given_pairs
from smt.decode.target_words import TargetWords
from smt.phrases.matches import Matches
from smt.text.paragraph import Forced


def with_unknown_words(
    pairs: Matches, tokens: Sequence[str], forced: Sequence[Forced], target: TargetWords
) -> Matches:
    """Add a pair that copies each word which has no one-word pair and is in no `forced` span.

    `forced` are the translations that constraints prescribe. This comes after all sources and
    constraints, so that every sentence has a translation.
    """
    translated = np.zeros(len(tokens), bool)
    _mark_single_words(pairs.start, pairs.end, translated)
    for span in forced:
        translated[span.start : span.end] = True
    if translated.all():
        return pairs
    copies = [Forced(n, n + 1, [tokens[n]]) for n in np.flatnonzero(~translated).tolist()]
    return concatenate(pairs, given_pairs(copies, UNKNOWN, pairs, target))


@lean_kernel
def _mark_single_words(start: Array, end: Array, marks: Array) -> None:
    for row in range(len(start)):
        marks[start[row]] |= end[row] == start[row] + 1
