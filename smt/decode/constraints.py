"""Constraints: spans whose translation is settled before the search begins."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from smt.core.arrays import Array
from smt.decode.pairs import FORCED, given_pairs, join, target_of, where
from smt.decode.target_words import TargetWords
from smt.phrases.matches import Matches
from smt.text.paragraph import GIVEN, NO_ORIGIN, Forced
from smt.text.whole_words import occurrences


@dataclass(frozen=True)
class Constraint:
    """A span, and the translations of which it must take one.

    An option that touches the span must cover all of it, and hold one of those translations. If
    the constraint is `exclusive`, the option must be just that span and that translation.

    Each translation is a `Forced`: a source span with the target words prescribed for it.
    """

    start: int
    end: int
    translations: Sequence[Forced]  # they become options, if no source has offered them
    exclusive: bool = True

    def is_met_by(self, words: Sequence[str], times: int = 1) -> bool:
        """Whether the constraint's translations occur in `words` at least `times` times."""
        return sum(occurrences(pair.words, words) for pair in self.translations) >= times

    @property
    def wording(self) -> tuple[tuple[str, ...], ...]:
        """The words of each translation, without the span, so that equal terms compare equal."""
        return tuple(tuple(pair.words) for pair in self.translations)


def all_met(constraints: Sequence[Constraint], words: Sequence[str]) -> bool:
    """Whether the words meet every constraint. A term asked for twice must be there twice."""
    times = Counter(constraint.wording for constraint in constraints)
    return all(constraint.is_met_by(words, times[constraint.wording]) for constraint in constraints)


def obeying(pairs: Matches, constraints: Sequence[Constraint], target: TargetWords) -> Matches:
    """The pairs that the constraints allow, plus the constraints' own translations.

    No two constraints may overlap.
    """
    allowed = np.ones(len(pairs.rows), bool)
    covered: dict[int, list[Constraint]] = defaultdict(list)  # by row
    added: list[Forced] = []
    for constraint in constraints:
        is_apart = (pairs.end <= constraint.start) | (pairs.start >= constraint.end)
        covers = (pairs.start <= constraint.start) & (pairs.end >= constraint.end)
        covers &= not constraint.exclusive
        allowed &= is_apart | covers
        for row in np.flatnonzero(covers).tolist():
            covered[row].append(constraint)
        # A lone translation keeps the scores that it has. Alternatives get none, so that the
        # language model chooses among them.
        is_lone = len(constraint.translations) == 1
        offered_row = _row_of(constraint.translations[0], pairs, target) if is_lone else None
        if offered_row is None:
            added += constraint.translations
        else:
            allowed[offered_row] = True
            covered.pop(offered_row, None)
    for row, demands in covered.items():
        allowed[row] = allowed[row] and all_met(demands, target_of(pairs, row, target))
    pairs = where(pairs, allowed)
    return join(pairs, given_pairs(added, FORCED, pairs, target)) if added else pairs


def mark_given(
    carried: Array, pairs: Matches, constraints: Sequence[Constraint], target: TargetWords
) -> None:
    """Set `carried` to `GIVEN` for a constraint's words that are not all letters, in any option.

    `carried` has, for each target word, the source position of its code or sign, or NO_ORIGIN.
    `text.writing` leaves a `GIVEN` word as it is. It would otherwise drop the `_` of `user_name`,
    taking it for a menu's accelerator that came along with a phrase.
    """
    for constraint in constraints:
        words = [word for words in constraint.wording for word in words if not word.isalpha()]
        if words:
            covers = (pairs.start <= constraint.start) & (pairs.end >= constraint.end)
            is_term = np.isin(pairs.words, target.encode(words))
            is_term &= covers.repeat(np.diff(pairs.word_offsets))
            carried[is_term & (carried == NO_ORIGIN)] = GIVEN


def with_stand_ins(
    pairs: Matches, constraints: Sequence[Constraint], target: TargetWords
) -> Matches:
    """The pairs as the n-gram models see them: a form that they lack is a word that they know."""
    for constraint in constraints:
        for pair in constraint.translations:
            for word, stand_in in zip(pair.words, pair.stand_ins, strict=False):
                if word != stand_in and word in target.new:
                    old, new = target.encode([word, stand_in])
                    pairs = pairs._replace(words=np.where(pairs.words == old, new, pairs.words))
    return pairs


def _row_of(wanted: Forced, pairs: Matches, target: TargetWords) -> int | None:
    rows = np.flatnonzero((pairs.start == wanted.start) & (pairs.end == wanted.end)).tolist()
    return next((row for row in rows if target_of(pairs, row, target) == [*wanted.words]), None)
