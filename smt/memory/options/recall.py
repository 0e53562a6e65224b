"""The phrase pairs that a sentence's examples offer, each with the evidence for it.

As in Germann (2015), they are extracted when they are needed, from a sample of aligned pairs.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from smt.decode.collector import Collector
from smt.decode.features.base import Feature
from smt.decode.parts import TrainedParts
from smt.decode.proposals import LONGEST_PROPOSAL, Proposal, offer
from smt.decode.sources import TRUSTED, Offer
from smt.decode.structures import DISCONTINUOUS, MONOTONE, SWAP
from smt.memory.example import CLOSE, AlignedPair, MatchedSentence, common_runs
from smt.memory.options.agreement import Agreement, example_evidence
from smt.memory.options.learned_terms import LearnedTerms
from smt.memory.options.ngram_cache import BigramCache, BigramsAcross, BigramsWithin

_PER_SPAN = 8  # translations
_SHORT = 7  # source words; a longer pair must reach an end of what matches
_MATCH_DISTORTION = 12  # lets a sentence follow the word order of a close match

Span = tuple[int, int]


class RecallSource:
    """Offers what the examples say of each span, and judges all options by the examples."""

    origin = "memory"

    def __init__(self, parts: TrainedParts) -> None:
        """It needs nothing of the model."""

    def propose(self, sentence: MatchedSentence, so_far: Collector) -> Offer | None:
        if not sentence.examples:
            return None
        target = so_far.target
        cache = BigramCache(sentence, target)
        features: list[Feature] = [
            Agreement(sentence, target),
            LearnedTerms(sentence, so_far.constraints, target),
            BigramsWithin(cache),
            BigramsAcross(cache),
        ]
        proposals = [*_recalled_phrases(sentence)]
        limit = _MATCH_DISTORTION if sentence.similarity >= CLOSE else 0
        return offer(proposals, so_far, features, limit)


@dataclass
class _Recalled:
    """A translation of a span, where its best example has it, and what all examples say of it."""

    pair: AlignedPair
    source_start: int
    target_start: int
    votes: float = 0.0
    similarity: float = 0.0
    learned: bool = False
    same: bool = False  # it is the whole of the best example, whose source is the sentence


def _parts(length: int) -> Iterator[Span]:
    for start in range(length):
        for end in range(start + 1, min(start + LONGEST_PROPOSAL, length) + 1):
            if end - start <= _SHORT or start == 0 or end == length:
                yield start, end


def _recalled_phrases(sentence: MatchedSentence) -> Iterator[Proposal]:
    """Span by span, the best-supported translations."""
    by_span: dict[Span, dict[tuple[str, ...], _Recalled]] = defaultdict(dict)
    source = sentence.folded
    first_same = sentence.same_example
    for example in sorted(sentence.examples, key=lambda each: each.vote, reverse=True):
        pair, vote = example.pair, example.vote
        for start, place, length in common_runs(source, pair.source):
            for first, last in _parts(length):
                span = start + first, start + last
                for left, right, loose in pair.target_spans(place + first, place + last):
                    words = tuple(pair.target[left:right])
                    if (recalled := by_span[span].get(words)) is None:
                        recalled = by_span[span][words] = _Recalled(pair, place + first, left)
                    recalled.votes += vote / (1 + loose)
                    recalled.similarity = max(recalled.similarity, example.similarity)
                    recalled.learned |= example.age is not None
                    whole = last - first == len(source) and right - left == len(pair.target)
                    recalled.same |= whole and example is first_same
    for span, own in by_span.items():
        ranked = sorted(own.items(), key=lambda item: (-item[1].same, -item[1].votes))
        for words, recalled in ranked[:_PER_SPAN]:
            yield _proposal(*span, words, recalled)


def _proposal(start: int, end: int, words: Sequence[str], recalled: _Recalled) -> Proposal:
    linked = recalled.pair.translations[recalled.source_start : recalled.source_start + end - start]
    links = [(i, j - recalled.target_start) for i, own in enumerate(linked) for j in own]
    evidence = example_evidence(recalled.similarity, recalled.learned, recalled.same)
    evidence[TRUSTED] = recalled.same
    return Proposal(
        start, end, words, links, evidence, _orientations(recalled, end - start, len(words))
    )


def _orientations(recalled: _Recalled, sources: int, targets: int) -> tuple[int, int]:
    """To the nearest linked words before and after the target phrase, in its example."""
    pair, start, end = recalled.pair, recalled.source_start, recalled.source_start + sources
    before = next(filter(None, reversed(pair.origins[: recalled.target_start])), [-1])
    after = next(filter(None, pair.origins[recalled.target_start + targets :]), [len(pair.source)])
    return (
        MONOTONE if start - 1 in before else SWAP if end in before else DISCONTINUOUS,
        MONOTONE if end in after else SWAP if start - 1 in after else DISCONTINUOUS,
    )
