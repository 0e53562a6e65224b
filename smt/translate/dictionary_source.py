"""Offering the translations of the model's dictionary, where the corpus has little to say."""

import math
from collections.abc import Iterator
from functools import lru_cache
from itertools import product

import numpy as np

from smt.decode.collector import Collector
from smt.decode.features.evidence import WeighedEvidence
from smt.decode.pairs import target_of
from smt.decode.parts import TrainedParts
from smt.decode.proposals import Proposal, offer
from smt.decode.sources import Offer
from smt.text.paragraph import SourceSentence
from smt.translate.headwords import Headwords

_MOST_OPTIONS = 8  # for one span
_RARE = 5  # times in the corpus; the table knows better how to translate a commoner word
_WEIGHTS = {
    "dictionary_new": -1.0,  # the table lacks the pair
    "dictionary_agrees": 1.0,  # the table has it too
    "dictionary_rival": -1.0,  # the table can translate these words by itself
    "dictionary_unseen": -1.0,  # how many of its words the target text lacks
    "dictionary_longer": -1.0,  # how many words it has more than its source
    "dictionary_rank": -0.5,  # the logarithm of its place in the dictionary
}


class DictionarySource:
    """Offers a dictionary's translations of phrases, and of words that are unknown or rare."""

    origin = "dictionary"

    def __init__(self, parts: TrainedParts) -> None:
        self._parts = parts
        self._features = [WeighedEvidence(_WEIGHTS)]
        self._headwords = Headwords(parts.dictionary) if parts.dictionary else None
        self._tokens = lru_cache(2**14)(self._target_tokens)

    def propose(self, sentence: SourceSentence, so_far: Collector) -> Offer | None:
        if not self._headwords:
            return None
        is_known = [self._parts.knows(token) for token in sentence.tokens]
        counts = self._headwords.language.word_counts
        is_rare = [
            not known or counts.get(token, math.inf) <= _RARE
            for token, known in zip(sentence.tokens, is_known, strict=True)
        ]
        proposals: list[Proposal] = []
        for start, end, translations in self._headwords.in_sentence(sentence, is_known):
            if end - start > 1 or is_rare[start]:
                has_rival = all(is_known[start:end])
                proposals += self._proposals(start, end, translations, has_rival, so_far)
        return offer(proposals, so_far, self._features) if proposals else None

    def _proposals(
        self, start: int, end: int, translations: list[str], has_rival: bool, so_far: Collector
    ) -> Iterator[Proposal]:
        """The best translations of one span, with those first whose words the model knows."""
        pairs = so_far.offered
        rows = np.flatnonzero((pairs.start == start) & (pairs.end == end))
        offered = {tuple(target_of(pairs, row, so_far.target)) for row in rows.tolist()}
        targets = [*dict.fromkeys(filter(None, map(self._tokens, translations)))]
        for target in sorted(targets, key=self._unseen)[:_MOST_OPTIONS]:
            evidence = dict.fromkeys(_WEIGHTS, 0.0)
            if target in offered:
                evidence["dictionary_agrees"] = 1
            else:
                evidence["dictionary_new"] = 1
                evidence["dictionary_rival"] = has_rival
                evidence["dictionary_unseen"] = self._unseen(target)
                evidence["dictionary_longer"] = max(len(target) - (end - start), 0)
                evidence["dictionary_rank"] = math.log(1 + targets.index(target))
            links = [*product(range(end - start), range(len(target)))]
            yield Proposal(start, end, target, links, evidence)

    def _target_tokens(self, translation: str) -> tuple[str, ...]:
        assert self._parts.dictionary
        return tuple(self._parts.dictionary.text.target.tokens(translation, truecase=False))

    def _unseen(self, words: tuple[str, ...]) -> int:
        return sum(word not in self._parts.target for word in words)
