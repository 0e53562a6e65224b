"""Another engine's draft as one more source of options (Rosti et al. 2007).

The draft is aligned like a learned pair and cut into phrase pairs. All options are then rewarded
for the draft's words and bigrams that they have. That reward depends on the sentence: it falls as
the user's own pairs cover more of it, and as the draft lacks what they expect.
"""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from smt.core.arrays import Array, ranges
from smt.decode.collector import Collector
from smt.decode.features.base import Feature, PhraseFeature, Sentence
from smt.decode.pairs import word_sums
from smt.decode.parts import TrainedParts
from smt.decode.proposals import Proposal, offer
from smt.decode.sources import WHOLE_DRAFT, Offer
from smt.memory.example import AlignedPair, MatchedSentence
from smt.memory.fitted import fitted_weights
from smt.memory.options.ngram_cache import BigramsAcross, BigramsWithin, SentenceBigrams
from smt.memory.options.recall import recalled_proposals
from smt.phrases.matches import Matches

SHIPPED = Path(__file__).with_name("weights") / "drafts.json"
# What is known of a sentence. Each feature comes once for each, multiplied by it.
CONDITIONS = ("always", "covered", "similar", "doubted", "learned", "long")
_LONG = 16  # tokens
_LEAST_LINKED = 0.75  # of a sentence's words, for its draft to be taken as complete
_DISTORTION = 12  # lets a sentence follow the draft's word order


class DraftSource:
    """Offers the phrase pairs of a sentence's draft, and judges all options by the draft."""

    origin = "engine"

    def __init__(self, parts: TrainedParts) -> None:
        """It needs nothing of the model."""

    def propose(self, sentence: MatchedSentence, so_far: Collector) -> Offer | None:
        if not sentence.draft:
            return None
        conditions = _conditions(sentence, so_far.offered)
        words = so_far.target.encode(sentence.draft.target)
        unit = len(sentence.tokens) / len(words)  # so that one weight serves words and characters
        bigrams = SentenceBigrams(words, unit * conditions)
        features: list[Feature] = [
            DraftWords(words, conditions, unit, len(so_far.target.known)),
            DraftBigramsWithin(bigrams),
            DraftBigramsAcross(bigrams),
        ]
        return offer([*_proposals(sentence.draft)], so_far, features, _DISTORTION)


def _conditions(sentence: MatchedSentence, offered: Matches) -> Array:
    """The value of each of `CONDITIONS`, from 0 to 1."""
    lengths = offered.end - offered.start
    in_phrases = ranges(offered.start[lengths > 1], lengths[lengths > 1])
    covered = len(np.unique(in_phrases)) / len(sentence.tokens)
    is_learned = any(example.age is not None for example in sentence.examples)
    length = min(len(sentence.tokens) / _LONG, 1)
    values = [1, covered, sentence.similarity, sentence.draft_doubt, is_learned, length]
    return np.array(values, np.float32)


def _proposals(draft: AlignedPair) -> Iterator[Proposal]:
    is_complete = sum(map(bool, draft.translations)) >= _LEAST_LINKED * len(draft.source)
    for proposal in recalled_proposals(draft):
        is_whole = (proposal.end - proposal.start, len(proposal.words)) == (
            len(draft.source),
            len(draft.target),
        )
        yield proposal._replace(evidence={WHOLE_DRAFT: is_whole and is_complete})


def _names(*kinds: str) -> tuple[str, ...]:
    return tuple(f"draft_{kind}_{condition}" for kind in kinds for condition in CONDITIONS)


class DraftFeature(Feature):
    """A feature whose weights are in the shipped file."""

    label = "Draft"

    def initial_weights(self) -> list[float]:
        return [*fitted_weights(self.names, SHIPPED).values()]


class DraftWords(DraftFeature, PhraseFeature):
    """What an option has of the draft, and what only the draft speaks for."""

    names = _names("words", "length", "new_phrases", "unseen_words", "whole")

    def __init__(self, words: list[int], conditions: Array, unit: float, known_words: int) -> None:
        self._words = words
        self._conditions = conditions
        self._unit = unit
        self._known_words = known_words

    def values(self, phrases: Matches, sentence: Sentence) -> Array:
        is_drafted = np.isin(phrases.words, self._words)
        values = [
            self._unit * word_sums(is_drafted, phrases),
            self._unit * np.diff(phrases.word_offsets),
            phrases.offered_by == sentence.origins.index(DraftSource.origin),
            word_sums(is_drafted & (phrases.words >= self._known_words), phrases),
            sentence.evidence[WHOLE_DRAFT] * (phrases.end - phrases.start),
        ]
        return np.kron(np.column_stack(values), self._conditions)


class DraftBigramsWithin(DraftFeature, BigramsWithin):
    """The draft's bigrams that lie within a phrase."""

    names = _names("bigrams")


class DraftBigramsAcross(DraftFeature, BigramsAcross):
    """The draft's bigrams that span two phrases."""

    names = _names("joins")
