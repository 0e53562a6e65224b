"""The terms of a sentence that were learned lately, and which phrase pairs go against them.

A term is a content word or short phrase. It was learned if a translator confirmed a pair that
has it.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from smt.core.arrays import Array
from smt.decode.constraints import Constraint
from smt.decode.features.base import PhraseFeature, Sentence
from smt.decode.pairs import target_of
from smt.decode.target_words import TargetWords
from smt.memory.edits import stem_of
from smt.memory.example import (
    CORRECTED,
    GRAMMAR,
    TERM,
    AlignedPair,
    Example,
    MatchedSentence,
    common_runs,
)
from smt.memory.fitted import MemoryFeature
from smt.phrases.matches import TABLE, Matches
from smt.phrases.pairs import STANDARD_SCORES
from smt.sense.negation import Stretch
from smt.text.marks import mark_of
from smt.text.paragraph import Forced

_LONGEST_TERM = 3  # source words; longer runs cost more look-ups, and seldom recur
_P_TARGET = STANDARD_SCORES.index("p_target")


class LearnedTerm(NamedTuple):
    """A few words of the sentence, and their translation in a learned pair."""

    start: int
    end: int
    target: list[str]
    stems: list[str]  # of `target`
    recency: float
    kind: int  # TERM, REWORDED or CORRECTED

    def is_in(self, words: Sequence[str]) -> bool:
        """Whether the words hold its translation, perhaps inflected or within a compound."""
        return _has_stems(words, self.stems)


def learned_terms(sentence: MatchedSentence) -> dict[int, LearnedTerm]:
    """For each word, the last learned translation of the smallest phrase that holds it."""
    source = sentence.folded
    terms: dict[int, LearnedTerm] = {}
    in_later_pair: set[int] = set()  # a later pair that has the word ends an earlier correction
    learned = [example for example in sentence.examples if example.age is not None]
    for example in sorted(learned, key=attrgetter("recency"), reverse=True):
        pair = example.pair
        for start, place, length in common_runs(source, pair.source):
            shift = place - start  # from a position in the sentence to one in the example
            for word in range(start, start + length):
                if word in terms or pair.terms[word + shift] == GRAMMAR:
                    continue
                kind = TERM if word in in_later_pair else pair.terms[word + shift]
                spans = _spans_around(word, start, start + length)
                if term := _first_translated(example, spans, shift, kind):
                    terms[word] = term
        in_later_pair |= {position for position, word in enumerate(source) if word in pair.source}
    return terms


def _first_translated(
    example: Example, spans: Iterator[tuple[int, int]], shift: int, kind: int
) -> LearnedTerm | None:
    """The first of the sentence's spans for which the example has a phrase pair, as a term."""
    if phrase_pair := _first_phrase_pair(example.pair, spans, shift):
        start, end, left, right = phrase_pair
        target = example.pair.target[left:right]
        stems = [stem_of(word) for word in target]
        return LearnedTerm(start, end, target, stems, example.recency, kind)
    return None


def _first_phrase_pair(
    pair: AlignedPair, spans: Iterator[tuple[int, int]], shift: int
) -> Stretch | None:
    """The first span that, moved by `shift`, has a translation in the pair, with the tightest."""
    for start, end in spans:
        if tightest := next(pair.target_spans(start + shift, end + shift), None):
            left, right, _ = tightest
            return Stretch(start, end, left, right)
    return None


def _spans_around(word: int, start: int, end: int) -> Iterator[tuple[int, int]]:
    """The spans from `start` up to `end` that hold a word, the shortest first."""
    for size in range(1, _LONGEST_TERM + 1):
        for first in range(max(start, word - size + 1), min(word, end - size) + 1):
            yield first, first + size


@dataclass(frozen=True)
class Correction(Constraint):
    """A corrected term, which may take any form that has its stems, or that it lists."""

    stems: list[str] = field(kw_only=True)

    def is_met_by(self, words: Sequence[str], times: int = 1) -> bool:
        return _has_stems(words, self.stems) or super().is_met_by(words)


def _has_stems(words: Sequence[str], stems: list[str]) -> bool:
    text = " ".join(words).casefold()
    return all(stem in text for stem in stems)


def corrections(sentence: MatchedSentence) -> Iterator[Correction]:
    """The terms that a translator has corrected, the latest first."""
    if not any(CORRECTED in example.pair.terms for example in sentence.examples):
        return
    for term in learned_terms(sentence).values():
        if term.kind != CORRECTED:
            continue
        if correction := correction_of(sentence, term.start, term.end, term.target):
            yield correction


def correction_of(
    sentence: MatchedSentence, start: int, end: int, target: list[str]
) -> Correction | None:
    """The constraint that a span takes some corrected words.

    A term with a code (such as a number or placeholder) or a bracket gives none, since codes and
    brackets must follow the sentence's own. `LearnedTerms` still prefers it.
    """
    if any(map(mark_of, [*sentence.tokens[start:end], *target])):
        return None
    stems = [stem_of(word) for word in target]
    return Correction(start, end, [Forced(start, end, target)], exclusive=False, stems=stems)


def term_at(pair: AlignedPair, word: int) -> Stretch | None:
    """The smallest phrase pair of a learned pair that holds one of its source words."""
    return _first_phrase_pair(pair, _spans_around(word, 0, len(pair.source)), shift=0)


def corrected_terms(pair: AlignedPair) -> Iterator[tuple[list[str], list[str]]]:
    """The source and target words of each term that `corrections` takes from a learned pair."""
    for word, kind in enumerate(pair.terms):
        if kind == CORRECTED and (term := term_at(pair, word)):
            source = pair.source[term.start : term.end]
            target = pair.target[term.target_start : term.target_end]
            if not any(map(mark_of, [*source, *target])):
                yield source, target


class LearnedTerms(MemoryFeature, PhraseFeature):
    """Counts the learned terms that an option covers without their translations.

    A term is usual if the table would have translated it so. Constrained words do not count.
    """

    names = (
        "memory_against_usual",
        "memory_against_usual_recent",
        "memory_against_unusual",
        "memory_against_rewording",
    )

    def __init__(
        self, sentence: MatchedSentence, constraints: Sequence[Constraint], target: TargetWords
    ) -> None:
        settled = {word for span in constraints for word in range(span.start, span.end)}
        self._terms = {
            word: term for word, term in learned_terms(sentence).items() if word not in settled
        }
        self._target = target

    def values(self, phrases: Matches, sentence: Sentence) -> Array:
        values = np.zeros((len(phrases.rows), len(self.names)))
        usual, usual_and_recent, unusual, rewording = values.T
        for word, term in self._terms.items():
            rows = np.flatnonzero((phrases.start <= word) & (word < phrases.end))
            targets = (target_of(phrases, row, self._target) for row in rows.tolist())
            lacks = np.array([not term.is_in(words) for words in targets])
            share = lacks / (term.end - term.start)
            best = _best_of_table(phrases, rows, term)
            if best is not None and not lacks[best]:
                usual[rows] += share
                usual_and_recent[rows] += share * term.recency
            elif term.kind == TERM:
                unusual[rows] += share
            else:
                rewording[rows] += share
        return values


def _best_of_table(phrases: Matches, rows: Array, term: LearnedTerm) -> int | None:
    """Which of the rows is the table's likeliest translation of just the term."""
    fits = (phrases.start[rows] == term.start) & (phrases.end[rows] == term.end)
    fits &= phrases.offered_by[rows] == TABLE
    if not fits.any():
        return None
    return int(np.where(fits, phrases.scores[rows, _P_TARGET], -np.inf).argmax())
