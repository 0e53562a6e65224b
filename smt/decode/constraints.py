"""Constraints: spans whose translation is settled before the search begins."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from smt.decode.pairs import FORCED, given_pairs, join, target_of, where
from smt.decode.target_words import TargetWords
from smt.phrases.matches import Matches
from smt.text.paragraph import Forced


@dataclass(frozen=True)
class Constraint:
    """A span, and the translations of which it must take one. It excludes every other option."""

    start: int
    end: int
    translations: Sequence[Forced]


def obeying(pairs: Matches, constraints: Sequence[Constraint], target: TargetWords) -> Matches:
    """The pairs that the constraints allow, and their own translations. No two may overlap."""
    allowed = np.ones(len(pairs.rows), bool)
    added: list[Forced] = []
    for constraint in constraints:
        allowed &= (pairs.end <= constraint.start) | (pairs.start >= constraint.end)
        # A lone translation keeps the scores that it has. Alternatives get none, so that the
        # language model chooses among them.
        is_lone = len(constraint.translations) == 1
        row = _row_of(constraint.translations[0], pairs, target) if is_lone else None
        if row is None:
            added += constraint.translations
        else:
            allowed[row] = True
    pairs = where(pairs, allowed)
    return join(pairs, given_pairs(added, FORCED, pairs, target)) if added else pairs


def _row_of(wanted: Forced, pairs: Matches, target: TargetWords) -> int | None:
    rows = np.flatnonzero((pairs.start == wanted.start) & (pairs.end == wanted.end)).tolist()
    return next((row for row in rows if target_of(pairs, row, target) == [*wanted.words]), None)
