"""The phrase pairs that a sentence's examples offer, each with the evidence for it.

Examples are the stored, aligned pairs that the memory found for the sentence. As in Germann (2015),
phrase pairs are extracted from that sample when they are needed.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from operator import attrgetter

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

_PER_SPAN = 8  # the best translations that are offered; more would slow the search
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
    """The spans within a run of matching words for which phrase pairs are extracted."""
    for start in range(length):
        for end in range(start + 1, min(start + LONGEST_PROPOSAL, length) + 1):
            if end - start <= _SHORT or start == 0 or end == length:
                yield start, end


def _recalled_phrases(sentence: MatchedSentence) -> Iterator[Proposal]:
    """Span by span, the best-supported translations."""
    for (start, end), translations in _extract(sentence).items():
        ranked = sorted(translations.items(), key=lambda item: (-item[1].same, -item[1].votes))
        for words, recalled in ranked[:_PER_SPAN]:
            yield _proposal(start, end, words, recalled)


def recalled_proposals(pair: AlignedPair) -> Iterator[Proposal]:
    """All phrase pairs of a pair whose source is the very sentence."""
    for start, end in _parts(len(pair.source)):
        for left, right, _ in pair.target_spans(start, end):
            yield _proposal(start, end, pair.target[left:right], _Recalled(pair, start, left))


def _extract(sentence: MatchedSentence) -> dict[Span, dict[tuple[str, ...], _Recalled]]:
    """Every translation that an example has for a span of the sentence, by span and by words."""
    by_span: dict[Span, dict[tuple[str, ...], _Recalled]] = defaultdict(dict)
    source = sentence.folded
    first_same = sentence.same_example
    for example in sorted(sentence.examples, key=attrgetter("vote"), reverse=True):
        pair = example.pair
        vote = example.vote
        # A run begins at `start` in the sentence, and at `place` in the example.
        for start, place, length in common_runs(source, pair.source):
            if not example.lends(place, place + length):
                continue
            for first, last in _parts(length):
                span = start + first, start + last
                for left, right, unlinked in pair.target_spans(place + first, place + last):
                    words = tuple(pair.target[left:right])
                    recalled = by_span[span].get(words)
                    if recalled is None:
                        recalled = _Recalled(pair, place + first, left)
                        by_span[span][words] = recalled
                    recalled.votes += vote / (1 + unlinked)
                    recalled.similarity = max(recalled.similarity, example.similarity)
                    recalled.learned |= example.age is not None
                    is_whole = last - first == len(source) and right - left == len(pair.target)
                    recalled.same |= is_whole and example is first_same
    return by_span


def _proposal(start: int, end: int, words: Sequence[str], recalled: _Recalled) -> Proposal:
    """A recalled translation, with the links and the orientations that its best example has."""
    links = []
    for i in range(end - start):
        for j in recalled.pair.translations[recalled.source_start + i]:
            links.append((i, j - recalled.target_start))
    evidence = example_evidence(recalled.similarity, recalled.learned, recalled.same)
    evidence[TRUSTED] = recalled.same
    orientations = _orientations(recalled, end - start, len(words))
    return Proposal(start, end, words, links, evidence, orientations)


def _orientations(recalled: _Recalled, source_length: int, target_length: int) -> tuple[int, int]:
    """A phrase's orientations in its example, to the nearest linked target words on each side."""
    pair = recalled.pair
    left = recalled.source_start - 1  # the source words beside the phrase
    right = recalled.source_start + source_length
    target_end = recalled.target_start + target_length
    before = next(filter(None, reversed(pair.origins[: recalled.target_start])), [-1])
    after = next(filter(None, pair.origins[target_end:]), [len(pair.source)])
    return (
        _orientation(before, in_order=left, swapped=right),
        _orientation(after, in_order=right, swapped=left),
    )


def _orientation(origins: list[int], in_order: int, swapped: int) -> int:
    """The orientation to a target word, by which of the phrase's source neighbours it is from."""
    if in_order in origins:
        return MONOTONE
    if swapped in origins:
        return SWAP
    return DISCONTINUOUS
