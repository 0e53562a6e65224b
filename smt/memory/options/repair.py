"""Repairing a near match: replacing only what differs (Koehn and Senellart 2010).

Say the memory has `Save the file` as `Den Eintrag speichern`, and the sentence is `Save the text`.
The sources differ in one gap, `file` against `text`. Its patch drops `Eintrag`, which is linked to
`file`, and puts a filler in that place: `Text`, a translation of `text`.

Each repair is proposed as one phrase pair for the whole sentence, and so has to beat the search's
other translations by the model's scores.
"""

from collections.abc import Callable, Iterator, Sequence
from heapq import nlargest
from itertools import pairwise, product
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
_TRUSTED_SIMILARITY = 0.7  # from here on, a match keeps its own brackets and quotes
_ONE_WORD = regex.compile(r"[\p{Katakana}ー]{2}|\p{Han}{2}|\p{Thai}{2,6}")
# Two forms of one word share a stem, and differ in an ending.
_SHORTEST_STEM = 4  # letters
_LONGEST_ENDING = 2


class _Gap(NamedTuple):
    """A place where the sentence and the example's source differ. One side may be empty."""

    new: range  # in the sentence
    old: range  # in the example's source


class _Patch(NamedTuple):
    """One way to close a gap."""

    dropped: Sequence[int]  # positions in the example's target
    place: int  # the target word before which the filler goes; -1 if nothing is changed
    filler: Filler


NOTHING = Filler(words=[], links=[], score=0.0, estimate=0.0)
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
        proposals: list[Proposal] = []
        for example in closest:
            proposals += _repairs(sentence, example, so_far.constraints, fill)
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
    """The best translations of the sentence that can be made from one example."""
    source = sentence.folded
    # Any example tells the script, but all repairs of a sentence must agree on it.
    is_unspaced = any(map(is_spaceless, sentence.examples[0].pair.target))
    pair = example.pair
    for matched in _matchings(source, pair, constraints):
        gaps = _gaps(matched, len(pair.source), len(source))
        if not 0 < len(gaps) <= _MOST_GAPS:
            continue
        for patches in _best_patches(source, pair, matched, gaps, fill):
            words, links = _patched(pair, matched, patches)
            if words:
                yield Proposal(
                    start=0,
                    end=len(source),
                    words=words,
                    links=links,
                    evidence=_evidence(source, example, gaps, patches, is_unspaced),
                    copied=sum(patch.filler.unknown for patch in patches),
                )


def _matchings(
    source: list[str], pair: AlignedPair, constraints: Sequence[Constraint]
) -> Iterator[dict[int, int]]:
    """One or two ways to map the example's source words that stay to positions in the sentence."""
    kept = {}
    for block in Indel.opcodes(pair.source, source).as_matching_blocks():
        for offset in range(block.size):
            kept[block.a + offset] = block.b + offset

    # A term that the example translates otherwise is replaced, as if its source differed too.
    for constraint in constraints:
        span = range(constraint.start, constraint.end)
        if not (set(span) <= set(kept.values()) and constraint.is_met_by(pair.target)):
            kept = {old: new for old, new in kept.items() if new not in span}
    yield kept

    # A compound may translate both a word that stays and one that goes. Then try both ways.
    affected: set[int] = set()
    for origins in pair.origins:
        if not kept.keys() >= set(origins):
            affected.update(origins)
    if not affected.isdisjoint(kept):
        yield {old: new for old, new in kept.items() if old not in affected}


def _best_patches(
    source: list[str],
    pair: AlignedPair,
    matched: dict[int, int],
    gaps: list[_Gap],
    fill: Fill,
) -> list[tuple[_Patch, ...]]:
    """The best ways to close all the gaps, with a patch for each, by a beam search over gaps."""
    beam: list[tuple[_Patch, ...]] = [()]
    for gap in gaps:
        patches = list(_patches(pair, matched, gap, fill))
        old_words = [pair.source[i] for i in gap.old]
        new_words = [source[i] for i in gap.new]
        if _mean_the_same(old_words, new_words):
            # The translation may stay as it is. That ranks with the best of the other patches.
            best = max((patch.filler.estimate for patch in patches), default=0.0)
            patches.insert(0, _Patch(dropped=(), place=-1, filler=NOTHING._replace(estimate=best)))
        extended = [(*earlier, patch) for earlier, patch in product(beam, patches)]
        beam = nlargest(_BEAM, extended, key=_total_estimate)
    return beam


def _total_estimate(patches: Sequence[_Patch]) -> float:
    return sum(patch.filler.estimate for patch in patches)


def _evidence(
    source: list[str],
    example: Example,
    gaps: list[_Gap],
    patches: Sequence[_Patch],
    is_unspaced: bool,
) -> dict[str, float]:
    """What speaks for and against a repair. The names that start with `memory_` have weights."""
    touched: list[str] = []
    for gap in gaps:
        touched += example.pair.source[gap.old.start : gap.old.stop]
        touched += source[gap.new.start : gap.new.stop]
    for patch in patches:
        touched += [example.pair.target[j] for j in patch.dropped]
        touched += patch.filler.words
    moves_brackets = any(mark_of(token) & (OPENS | CLOSES) for token in touched)
    seams, cut_words = _seams(example.pair, patches)
    closeness = len(source) * example.similarity**3  # the cube favours very close matches
    is_learned = example.age is not None
    return example_evidence(example.similarity, is_learned) | {
        TRUSTED: example.similarity >= _TRUSTED_SIMILARITY and not moves_brackets,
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
    """Whether two runs of words differ only in commas, hyphens, stops and a short ending."""
    old_letters = _letters_and_digits(old)
    new_letters = _letters_and_digits(new)
    if old_letters == new_letters:
        return True
    stem = Prefix.similarity(old_letters, new_letters)
    ending = max(len(old_letters), len(new_letters)) - stem
    return stem >= _SHORTEST_STEM and ending <= _LONGEST_ENDING


def _letters_and_digits(words: list[str]) -> str:
    return "".join(filter(str.isalnum, "".join(words)))


def _gaps(matched: dict[int, int], old_length: int, new_length: int) -> list[_Gap]:
    """What lies between the matched words, and before the first and after the last."""
    anchors = [(-1, -1), *matched.items(), (old_length, new_length)]
    gaps = []
    for (old, new), (next_old, next_new) in pairwise(anchors):
        gap = _Gap(new=range(new + 1, next_new), old=range(old + 1, next_old))
        if gap.new or gap.old:
            gaps.append(gap)
    return gaps


def _patches(pair: AlignedPair, matched: dict[int, int], gap: _Gap, fill: Fill) -> Iterator[_Patch]:
    """The ways to close one gap: each filler, in each place where it might go."""
    dropped = _dropped_words(pair, matched, gap)
    fillers = fill(gap.new) if gap.new else [NOTHING]
    if dropped:
        places = _holes(pair, sorted(dropped))
        whole_word = _whole_word(pair, places[0], dropped)
    else:
        places = _beside(pair, gap.old)
        whole_word = []
    for filler in fillers:
        # An empty filler gives the same translation wherever it goes.
        for place in places if filler.words else places[:1]:
            yield _Patch(dropped, place, filler)
        if whole_word:
            yield _Patch(whole_word, whole_word[0], filler)


def _dropped_words(pair: AlignedPair, matched: dict[int, int], gap: _Gap) -> list[int]:
    """The target words that translate the gap and no word that stays, and unlinked ones between."""
    linked: set[int] = set()
    for i in gap.old:
        linked.update(pair.translations[i])
    dropped = sorted(j for j in linked if matched.keys().isdisjoint(pair.origins[j]))
    unlinked: list[int] = []
    for before, after in pairwise(dropped):
        if not any(pair.origins[before + 1 : after]):
            unlinked += range(before + 1, after)
    return dropped + unlinked


def _in_one_word(left: str, right: str) -> bool:
    """Whether two neighbouring characters belong to one word, as far as their script shows it."""
    return bool(_ONE_WORD.fullmatch(left + right))


def _whole_word(pair: AlignedPair, start: int, dropped: list[int]) -> list[int]:
    """The run of dropped characters at `start`, widened to the ends of its word.

    Characters are linked raggedly, so the links alone may drop half a word. Empty in a script
    with spaces.
    """
    target = pair.target
    if not is_spaceless(target[start]):
        return []

    def belongs(j: int, neighbour: int) -> bool:
        if j in dropped:
            return True
        is_katakana = "ァ" <= target[j] <= "ー"  # a loanword is one word, whatever its links
        is_free = is_katakana or not pair.origins[j]
        return is_free and _in_one_word(target[j], target[neighbour])

    stop = start + 1
    while stop < len(target) and belongs(stop, stop - 1):
        stop += 1
    while start > 0 and belongs(start - 1, start):
        start -= 1
    return list(range(start, stop))


def _seams(pair: AlignedPair, patches: Sequence[_Patch]) -> tuple[int, int]:
    """At how many places the match's translation is cut, and at how many of those within a word."""
    changed = {j for patch in patches for j in patch.dropped}
    places = {patch.place for patch in patches if patch.filler.words}
    places |= {j for j in range(len(pair.target) + 1) if (j in changed) != (j - 1 in changed)}
    inner = (j for j in places if 0 < j < len(pair.target))
    return len(places), sum(_in_one_word(*pair.target[j - 1 : j + 1]) for j in inner)


def _holes(pair: AlignedPair, dropped: list[int]) -> list[int]:
    """Where the two runs of dropped words with the most letters begin. `dropped` is sorted."""
    letters: dict[int, int] = {}  # by the start of the run
    start = dropped[0]
    for j in dropped:
        if j - 1 not in dropped:
            start = j
        letters[start] = letters.get(start, 0) + len(pair.target[j])
    return nlargest(2, letters, key=letters.__getitem__)


def _beside(pair: AlignedPair, old: range) -> list[int]:
    """Places for a filler that replaces nothing: by the translations of the gap's neighbours."""
    # The links of the nearest linked word on each side, or else the sentence's edge.
    before = next(filter(None, reversed(pair.translations[: old.start])), [-1])
    after = next(filter(None, pair.translations[old.stop :]), [len(pair.target)])
    ahead_of_next = min(after)
    behind_previous = max(before) + 1
    if ahead_of_next == behind_previous:
        return [ahead_of_next]
    return [ahead_of_next, behind_previous]


def _patched(
    pair: AlignedPair, matched: dict[int, int], patches: Sequence[_Patch]
) -> tuple[list[str], list[tuple[int, int]]]:
    """The example's target with the patches applied, and its links to the sentence."""
    dropped = {j for patch in patches for j in patch.dropped}
    words: list[str] = []
    links: set[tuple[int, int]] = set()
    for j in range(len(pair.target) + 1):  # a filler may also follow the last word
        for patch in patches:
            if patch.place == j:
                links |= {(i, len(words) + k) for i, k in patch.filler.links}
                words += patch.filler.words
        if j < len(pair.target) and j not in dropped:
            links |= {(matched[i], len(words)) for i in pair.origins[j] if i in matched}
            words.append(pair.target[j])
    return words, sorted((i, j) for i, j in links if j < len(words))
