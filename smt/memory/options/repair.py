"""Repairing a near match: replacing only what differs (Koehn and Senellart 2010).

Each repair is proposed as one phrase pair for the whole sentence, and so has to beat the search's
other translations by the model's scores.
"""

from collections.abc import Callable, Iterator, Sequence
from heapq import nlargest
from itertools import chain, groupby, pairwise
from operator import attrgetter
from typing import NamedTuple

import regex
from rapidfuzz.distance import Indel, Prefix

from smt.decode.collector import Collector
from smt.decode.constraints import Constraint
from smt.decode.features.evidence import WeighedEvidence
from smt.decode.parts import TrainedParts
from smt.decode.proposals import LONGEST_PROPOSAL, Proposal, offer
from smt.decode.sources import TRUSTED, Offer
from smt.memory.example import AlignedPair, Example, MatchedSentence
from smt.memory.fitted import fitted_weights
from smt.memory.options.agreement import example_evidence
from smt.memory.options.fillers import Filler, Fillers
from smt.text.characters import is_spaceless
from smt.text.marks import CLOSES, OPENS, mark_of

_LEAST_SIMILARITY = 0.5  # below this, more would be replaced than kept
# These three bound the number of repairs that are offered for a sentence.
_REPAIRED_EXAMPLES = 3
_MOST_GAPS = 4
_BEAM = 14
_TRUSTED = 0.7  # the similarity from which a match keeps its own brackets and quotes
_ONE_WORD = regex.compile(r"[\p{Katakana}ー]{2}|\p{Han}{2}|\p{Thai}{2,6}")
_SHORTEST_STEM = 4


class _Gap(NamedTuple):
    new: range  # in the sentence
    old: range  # in the example's source


class _Patch(NamedTuple):
    """One way to close a gap."""

    dropped: Sequence[int]  # target words
    place: int  # the target word before which the filler goes
    filler: Filler


NOTHING = Filler([], [], 0.0, 0.0)
Fill = Callable[[range], list[Filler]]  # the best first


class RepairSource:
    """Offers the closest examples, each with other words where it differs from the sentence."""

    origin = "memory"

    def __init__(self, parts: TrainedParts) -> None:
        """It needs nothing of the model."""

    def propose(self, sentence: MatchedSentence, so_far: Collector) -> Offer | None:
        close = [match for match in sentence.examples if match.similarity >= _LEAST_SIMILARITY]
        if not close or len(sentence.tokens) > LONGEST_PROPOSAL:
            return None
        if any(constraint.exclusive for constraint in so_far.constraints):
            return None  # it allows no phrase as long as the sentence
        closest = nlargest(_REPAIRED_EXAMPLES, close, key=attrgetter("similarity", "recency"))
        fill = Fillers(so_far.candidates())
        proposals = [
            proposal
            for example in closest
            for proposal in _repairs(sentence, example, so_far.constraints, fill)
        ]
        if not proposals:
            return None
        weighed = [name for name in proposals[0].evidence if name.startswith("memory_")]
        return offer(proposals, so_far, [WeighedEvidence(fitted_weights(weighed))])


def _repairs(
    sentence: MatchedSentence,
    example: Example,
    constraints: Sequence[Constraint],
    fill: Fill,
) -> Iterator[Proposal]:
    source = sentence.folded
    is_unspaced = any(map(is_spaceless, sentence.examples[0].pair.target))
    pair = example.pair
    for matched in _matchings(source, pair, constraints):
        gaps = _gaps(matched, len(pair.source), len(source))
        if 0 < len(gaps) <= _MOST_GAPS:
            for patches in _best_patches(source, pair, matched, gaps, fill):
                words, links = _patched(pair, matched, patches)
                if words:
                    evidence = _evidence(source, example, gaps, patches, is_unspaced)
                    copied = sum(patch.filler.unknown for patch in patches)
                    yield Proposal(0, len(source), words, links, evidence, copied=copied)


def _matchings(
    source: list[str], pair: AlignedPair, constraints: Sequence[Constraint]
) -> Iterator[dict[int, int]]:
    """Which words of the example stay, each with its position in the sentence."""
    blocks = Indel.opcodes(pair.source, source).as_matching_blocks()
    kept = {block.a + n: block.b + n for block in blocks for n in range(block.size)}
    # A term that the example translates otherwise is replaced, as if its source differed too.
    for constraint in constraints:
        span = range(constraint.start, constraint.end)
        if not (set(span) <= set(kept.values()) and constraint.is_met_by(pair.target)):
            kept = {old: new for old, new in kept.items() if new not in span}
    yield kept
    # A compound may translate both a word that stays and one that goes. Then try both ways.
    torn = {i for origins in pair.origins if not kept.keys() >= set(origins) for i in origins}
    if not torn.isdisjoint(kept):
        yield {old: new for old, new in kept.items() if old not in torn}


def _best_patches(
    source: list[str],
    pair: AlignedPair,
    matched: dict[int, int],
    gaps: list[_Gap],
    fill: Fill,
) -> list[tuple[_Patch, ...]]:
    """The best ways to close all the gaps, with a patch for each."""
    chosen: list[tuple[_Patch, ...]] = [()]
    for gap in gaps:
        patches = [*_patches(pair, matched, gap, fill)]
        if _mean_the_same([pair.source[i] for i in gap.old], [source[i] for i in gap.new]):
            best = max((patch.filler.estimate for patch in patches), default=0.0)
            patches.insert(0, _Patch((), -1, NOTHING._replace(estimate=best)))
        longer = ((*earlier, patch) for earlier in chosen for patch in patches)
        chosen = nlargest(_BEAM, longer, key=lambda own: sum(p.filler.estimate for p in own))
    return chosen


def _evidence(
    source: list[str],
    example: Example,
    gaps: list[_Gap],
    patches: Sequence[_Patch],
    is_unspaced: bool,
) -> dict[str, float]:
    """What speaks for and against a repair. The names that start with `memory_` have weights."""
    touched = chain(
        (example.pair.source[i] for gap in gaps for i in gap.old),
        (source[i] for gap in gaps for i in gap.new),
        (example.pair.target[j] for patch in patches for j in patch.dropped),
        (word for patch in patches for word in patch.filler.words),
    )
    moves_brackets = any(mark_of(token) & (OPENS | CLOSES) for token in touched)
    seams, cut_words = _seams(example.pair, patches)
    closeness = len(source) * example.similarity**3
    return example_evidence(example.similarity, example.age is not None) | {
        TRUSTED: example.similarity >= _TRUSTED and not moves_brackets,
        "memory_repaired": len(source),
        "memory_repaired_near": closeness,
        "memory_repaired_characters": closeness * is_unspaced,
        "memory_seams": seams,
        "memory_cut_words": cut_words,
        "memory_gap_words": sum(len(gap.new) for gap in gaps),
        "memory_filling": sum(patch.filler.score for patch in patches),
        "memory_added": sum(not gap.old for gap in gaps),  # gaps where the match has no words
    }


def _mean_the_same(old: list[str], new: list[str]) -> bool:
    """Whether they differ only in commas, hyphens, stops and a short ending."""
    first, second = ("".join(filter(str.isalnum, "".join(side))) for side in (old, new))
    shared = Prefix.similarity(first, second)
    return first == second or (
        shared >= _SHORTEST_STEM and max(len(first), len(second)) - shared <= 2
    )


def _gaps(matched: dict[int, int], old_length: int, new_length: int) -> list[_Gap]:
    anchors = pairwise([(-1, -1), *matched.items(), (old_length, new_length)])
    gaps = (
        _Gap(range(j + 1, next_j), range(i + 1, next_i)) for (i, j), (next_i, next_j) in anchors
    )
    return [gap for gap in gaps if gap.new or gap.old]


def _patches(pair: AlignedPair, matched: dict[int, int], gap: _Gap, fill: Fill) -> Iterator[_Patch]:
    linked = {j for i in gap.old for j in pair.translations[i]}
    gone = sorted(j for j in linked if matched.keys().isdisjoint(pair.origins[j]))
    for before, after in pairwise(gone.copy()):  # unlinked words between those go with them
        if not any(pair.origins[before + 1 : after]):
            gone += range(before + 1, after)
    fillers = fill(gap.new) if gap.new else [NOTHING]
    places = _holes(pair, sorted(gone)) or _beside(pair, gap.old)
    whole = _whole_word(pair, places[0], gone) if gone else []
    for filler in fillers:
        for place in places if filler.words else places[:1]:
            yield _Patch(gone, place, filler)
        if whole:
            yield _Patch(whole, whole[0], filler)


def _in_one_word(left: str, right: str) -> bool:
    """As far as the script shows it."""
    return bool(_ONE_WORD.fullmatch(left + right))


def _whole_word(pair: AlignedPair, start: int, gone: list[int]) -> list[int]:
    """Characters are linked raggedly. So take one run of them, to the ends of its word."""
    target, stop = pair.target, start + 1
    if not is_spaceless(target[start]):
        return []

    def goes_on(j: int, beside: int) -> bool:
        is_free = not pair.origins[j] or "ァ" <= target[j] <= "ー"  # a loanword is one word
        return j in gone or (is_free and _in_one_word(target[j], target[beside]))

    while stop < len(target) and goes_on(stop, stop - 1):
        stop += 1
    while start and goes_on(start - 1, start):
        start -= 1
    return [*range(start, stop)]


def _seams(pair: AlignedPair, patches: Sequence[_Patch]) -> tuple[int, int]:
    """At how many places the match's translation is cut, and at how many of those within a word."""
    changed = {j for patch in patches for j in patch.dropped}
    places = {patch.place for patch in patches if patch.filler.words}
    places |= {j for j in range(len(pair.target) + 1) if (j in changed) != (j - 1 in changed)}
    inner = (j for j in places if 0 < j < len(pair.target))
    return len(places), sum(_in_one_word(*pair.target[j - 1 : j + 1]) for j in inner)


def _holes(pair: AlignedPair, gone: list[int]) -> list[int]:
    """Where the two longest runs of dropped words begin."""
    runs = [[j for _, j in run] for _, run in groupby(enumerate(gone), lambda x: x[1] - x[0])]
    longest = nlargest(2, runs, key=lambda run: sum(len(pair.target[j]) for j in run))
    return [run[0] for run in longest]


def _beside(pair: AlignedPair, old: range) -> list[int]:
    """Next to the translation of the word before the gap, or of the word after it."""
    before = next(filter(None, reversed(pair.translations[: old.start])), [-1])
    after = next(filter(None, pair.translations[old.stop :]), [len(pair.target)])
    return [*dict.fromkeys([min(after), max(before) + 1])]


def _patched(
    pair: AlignedPair, matched: dict[int, int], patches: Sequence[_Patch]
) -> tuple[list[str], list[tuple[int, int]]]:
    dropped = {j for patch in patches for j in patch.dropped}
    words, links = list[str](), set[tuple[int, int]]()
    for j in range(len(pair.target) + 1):
        for filler in (patch.filler for patch in patches if patch.place == j):
            links |= {(i, len(words) + k) for i, k in filler.links}
            words += filler.words
        if j < len(pair.target) and j not in dropped:
            links |= {(matched[i], len(words)) for i in pair.origins[j] if i in matched}
            words.append(pair.target[j])
    return words, sorted(link for link in links if link[1] < len(words))
