"""Guessing a target word's forms from the translations in the table that end like it."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

import numpy as np
from rapidfuzz.distance import Postfix, Prefix

from smt.decode.parts import TrainedParts
from smt.phrases.pairs import STANDARD_SCORES
from smt.text.inflection import LONGEST_ENDING, NO_CHANGE, EndingChange, Endings, may_inflect

_P_TARGET = STANDARD_SCORES.index("p_target")
_LEAST_PROBABILITY = 0.02  # of a translation; a rarer one is often a wrong link
_MOST_ANALOGIES = 5000  # source words for one change of ending, which bounds the time
_LONGEST_RHYME = 4  # last letters by which target words are compared
_BACKOFF = 0.3  # how many words a shorter rhyme counts for, beside those of a longer
_UNCHANGED = 0.1  # the weight of a word that was seen in one form only, mostly for being rare
_SHARED_LETTERS = 4  # at the start of two translations, for them to be of one word
_LEAST_BORROWED = 0.2  # the share of borrowed words that must take their source's ending

# A word's last letters, and whether it has a capital, as a German noun has.
Rhyme = tuple[str, bool]
_BORROWED: Rhyme = ("", False)  # stands for the translations that are spelt as their source


class Guess(NamedTuple):
    """A form that analogy suggests."""

    form: str
    stand_in: str  # the same form of a known word
    probability: float
    witnesses: int  # known words that have such a form


@dataclass
class _Changes:
    """How some known translations change their ending: how often, and into which words."""

    weights: dict[EndingChange, float] = field(default_factory=lambda: defaultdict(float))
    forms: dict[EndingChange, set[str]] = field(default_factory=lambda: defaultdict(set))


class Analogies:
    """Knows what becomes of a translation's ending when its source's ending changes, or stays.

    `endings` are those of the target language.
    """

    def __init__(self, parts: TrainedParts, endings: Endings) -> None:
        self._parts = parts
        self._endings = endings
        self.translations = lru_cache(2**15)(self._look_up)
        self._by_rhyme = lru_cache(2**6)(self._count_changes)

    def guesses(self, word: str, source_change: EndingChange) -> list[Guess]:
        """The forms that a word may take. Known words count by the last letters they share."""
        by_rhyme = self._by_rhyme(source_change)
        probabilities: dict[EndingChange, float] = {}
        witnesses: dict[EndingChange, set[str]] = defaultdict(set)
        for rhyme in filter(by_rhyme.__contains__, _rhymes_of(word)):
            changes = by_rhyme[rhyme]
            total = sum(changes.weights.values()) + _BACKOFF
            probabilities = {change: _BACKOFF * p / total for change, p in probabilities.items()}
            for change, weight in changes.weights.items():
                probabilities[change] = probabilities.get(change, 0.0) + weight / total
                witnesses[change] |= changes.forms[change]
        return [
            self._guess(form, probability, witnesses[change])
            for change, probability in probabilities.items()
            if (form := change.applied_to(word))
        ]

    def as_borrowed(self, word: str, source_change: EndingChange) -> list[Guess]:
        """A borrowed word with the ending of its source, if others take that too: `Links`."""
        changes = self._by_rhyme(source_change).get(_BORROWED)
        form = source_change.applied_to(word)
        if not (form and changes and source_change in changes.forms) or form == word:
            return []
        if changes.weights[source_change] < _LEAST_BORROWED * sum(changes.weights.values()):
            return []
        return [self._guess(form, 1.0, changes.forms[source_change])]

    def _guess(self, form: str, probability: float, witnesses: set[str]) -> Guess:
        """Its stand-in is the witness that ends most like it, and then the one seen first."""
        ids = self._parts.target.ids
        stand_in = min(witnesses, key=lambda known: (-Postfix.similarity(known, form), ids[known]))
        return Guess(form, stand_in, probability, len(witnesses))

    def _look_up(self, word: str) -> dict[str, float]:
        """The table's likely one-word translations of a source word, with their probabilities."""
        pairs = self._parts.table.match(self._parts.source.encode([word]))
        probabilities = np.exp(pairs.scores[:, _P_TARGET])
        is_wanted = (np.diff(pairs.word_offsets) == 1) & (probabilities >= _LEAST_PROBABILITY)
        words = self._parts.target.decode(pairs.words[pairs.word_offsets[:-1][is_wanted]].tolist())
        return dict(zip(words, probabilities[is_wanted].tolist(), strict=True))

    def _count_changes(self, source_change: EndingChange) -> dict[Rhyme, _Changes]:
        by_rhyme: dict[Rhyme, _Changes] = defaultdict(_Changes)
        for source_word, changed in islice(self._source_pairs(source_change), _MOST_ANALOGIES):
            for word, probability in self.translations(source_word).items():
                forms = {
                    form: weight
                    for form, weight in self.translations(changed).items()
                    if self.is_form(word, form, source_change)
                }
                if source_change == NO_CHANGE and len(forms) == 1:
                    probability *= _UNCHANGED
                rhymes = _rhymes_of(word)
                if word.lower() == source_word:
                    rhymes.append(_BORROWED)
                for form, weight in forms.items():
                    change = EndingChange.between(word, form)
                    share = probability * weight / sum(forms.values())
                    for rhyme in rhymes:
                        by_rhyme[rhyme].weights[change] += share
                        by_rhyme[rhyme].forms[change].add(form)
        return dict(by_rhyme)

    def _source_pairs(self, change: EndingChange) -> Iterator[tuple[str, str]]:
        """The known source words that the change turns into known words, each with that word."""
        source = self._parts.source
        for word in source.words:
            if (changed := change.applied_to(word)) and changed in source:
                yield word, changed

    def is_form(self, word: str, form: str, source_change: EndingChange) -> bool:
        """Whether two translations, whose sources differ by a change, are forms of one word."""
        if word == form or self._endings.are_forms(word, form):
            return may_inflect(word)
        # Where the sources are forms too, a rare change will do: `Eintrag`, `Einträge`.
        old, new = EndingChange.between(word, form)
        is_small = max(len(old), len(new)) < LONGEST_ENDING and abs(len(new) - len(old)) <= 2
        return source_change != NO_CHANGE and is_small and are_akin(word, form)


def are_akin(word: str, other: str) -> bool:
    """Whether two words begin alike."""
    return Prefix.similarity(word, other) >= min(_SHARED_LETTERS, len(word), len(other))


def _rhymes_of(word: str) -> list[Rhyme]:
    """A word's rhymes, the shortest first."""
    sizes = range(1, min(_LONGEST_RHYME, len(word)) + 1)
    return [(word[-size:], word[0].isupper()) for size in sizes]
