"""Proposing one word for two, where the target's vocabulary shows that its language joins them.

`file name` becomes `Dateiname` because other known words begin with `Datei` and end in `name`.
"""

import math
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cached_property, lru_cache
from itertools import pairwise, product, takewhile

from smt.decode.candidates import Candidates
from smt.decode.collector import Collector
from smt.decode.features.evidence import WeighedEvidence
from smt.decode.parts import TrainedParts
from smt.decode.proposals import Proposal, offer
from smt.decode.sources import Offer
from smt.memory.example import MatchedSentence
from smt.memory.fitted import fitted_weights
from smt.text.unknown import capitalizes_nouns

_SHORTEST_PART = 4  # letters; a shorter word is inside too many others by chance
_LONGEST_LINK = 2  # letters between the parts, as the `es` of `Jahreszahl`
_MOST_READ = 200  # words of the vocabulary that begin alike, which bounds the time
_TRIED = 2  # translations of each source word


class CompoundSource:
    """Offers the best translations of two neighbouring words, joined into one.

    It acts only if a run has a memory. Only nouns may be joined, so the target language must mark
    them by capitals, as German does. In Dutch it would join prepositions too.
    """

    origin = "memory"

    def __init__(self, parts: TrainedParts) -> None:
        self._vocabulary = parts.target
        self._is_wanted = capitalizes_nouns(parts.target_language)

    @cached_property
    def _compounder(self) -> "Compounder":
        return Compounder(self._vocabulary.words)

    def propose(self, sentence: MatchedSentence, so_far: Collector) -> Offer | None:
        if not (self._is_wanted and sentence.has_memory):
            return None
        candidates = so_far.candidates()
        parts = [_likely_parts(candidates, word) for word in range(len(sentence.tokens))]
        proposals = []
        for start, (firsts, lasts) in enumerate(pairwise(parts)):
            for (first, first_score), (last, last_score) in product(firsts, lasts):
                word, precedents = self._compounder.join(first, last)
                if precedents:
                    evidence = {
                        "memory_compounds_unseen": word not in self._vocabulary.ids,
                        "memory_compound_parts": first_score + last_score,
                        "memory_compound_usual": math.log(precedents),
                    }
                    proposals.append(Proposal(start, start + 2, [word], [(0, 0), (1, 0)], evidence))
        if not proposals:
            return None
        return offer(proposals, so_far, [WeighedEvidence(fitted_weights(proposals[0].evidence))])


def _likely_parts(candidates: Candidates, word: int) -> list[tuple[str, float]]:
    """A source word's best translations that could be parts, with their log-probabilities."""
    parts = []
    for row in candidates.ranked(word, word + 1)[:_TRIED]:
        words = candidates.words(row)
        if len(words) == 1 and len(words[0]) >= _SHORTEST_PART and _is_noun(words[0]):
            parts.append((words[0], candidates.table_score(row)))
    return parts


def _is_noun(word: str) -> bool:
    return word.isalpha() and word[0].isupper()


class Compounder:
    """Knows from a vocabulary how words are spelt as parts of compounds."""

    def __init__(self, words: Sequence[str]) -> None:
        self._known = {word.lower() for word in words if len(word) >= _SHORTEST_PART}
        self._forwards = sorted(self._known)
        self._backwards = sorted(word[::-1] for word in self._known)
        self._as_first = lru_cache(2**14)(self._first_form)
        self._as_last = lru_cache(2**14)(self._last_count)

    def _first_form(self, word: str) -> tuple[str, int]:
        """How a word is most often spelt at the start of a compound, and in how many.

        It may lose its last letter there, or gain linking letters.
        """
        stem = word[:-1]
        lower = word.lower()
        forms: Counter[str] = Counter()
        for compound in _beginning_with(self._forwards, stem.lower()):
            for size in range(len(stem), len(word) + _LONGEST_LINK + 1):
                if compound[size:] in self._known and compound[:size].startswith(lower[:size]):
                    forms[compound[:size]] += 1
        form, count = max(forms.items(), key=lambda item: item[1], default=("", 0))
        return stem + form[len(stem) :], count

    def _last_count(self, word: str) -> int:
        """How many known words are another known word, perhaps a linking letter, and this one."""
        count = 0
        for backwards in _beginning_with(self._backwards, word[::-1]):
            first_part = backwards[len(word) :][::-1]
            if first_part in self._known or first_part[:-1] in self._known:
                count += 1
        return count

    def join(self, first: str, last: str) -> tuple[str, int]:
        """The compound, and how many known ones have the rarer of its parts in that place."""
        form, precedents = self._as_first(first)
        return form + last.lower(), min(precedents, self._as_last(last.lower()))


def _beginning_with(words: list[str], start: str) -> Iterator[str]:
    first = bisect_left(words, start)
    return takewhile(lambda word: word.startswith(start), words[first : first + _MOST_READ])
