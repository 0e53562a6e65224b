"""Which slots and sentences of an old source and its translation belong together."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from smt.core.segments import Segment, text_of
from smt.core.workers import Workers
from smt.files.documents.usfm_passages import passages
from smt.files.documents.usfm_verses import paired_passages
from smt.files.formats.markup import TaggedLine
from smt.files.formats.reading import Pair
from smt.pairing.entries import FilePair, PairedDocument
from smt.pairing.pages import Block, Page, PageSentence
from smt.pairing.prose import LEAST_CONFIDENCE, pair_prose
from smt.translate.update.sentences import appended, plain_of, stripped
from smt.translate.update.versions import Version

_FEWEST_JUDGED = 8  # sentences; fewer may seem unrelated by chance
_LARGEST_RATIO = 1.4  # between the shares of two sentences that translate each other
_SMOOTHING = 10  # characters added to each length, since short sentences vary more


class SentencePair(NamedTuple):
    """Some sentences and their translation, which is empty if they were left out."""

    source: list[Segment]
    target: Segment
    is_sure: bool = True


class SlotMatch(NamedTuple):
    """The fewest slots of a source and its translation that hold each other's sentences."""

    source: Sequence[int]
    target: Sequence[int]
    sentences: list[SentencePair]


class Matched(NamedTuple):
    """The matches of two files. There are none if the files are unrelated."""

    matches: list[SlotMatch]
    is_related: bool = True
    is_guessed: bool = False  # nothing but their layout says that they are related


def match_slots(
    pairs: list[tuple[Version, Version]],
    languages: Sequence[str],
    known: Sequence[Pair],
    workers: Workers,
) -> list[Matched]:
    """Match each source with its translation: by keys, by verses, or by aligning the sentences."""
    prose = {}
    for source, target in pairs:
        if not source.has_keys and source.kind != "usfm":
            files = FilePair(Path(source.source.path), Path(target.source.path), "")
            prose[source] = PairedDocument(files, pages=(_page_of(source), _page_of(target)))
    pair_prose(list(prose.values()), languages, workers, False, known)

    matched = []
    for source, target in pairs:
        if source in prose:
            matched.append(_by_sentences(source, target, prose[source]))
        else:
            matches = list((_by_keys if source.has_keys else _by_verses)(source, target))
            matched.append(Matched(matches, bool(matches) or not source.places))
    return matched


def in_order(
    source: Version, slots: Sequence[int], target: Version, others: Sequence[int]
) -> SlotMatch:
    """The match of some slots, whose sentences are paired if their numbers and lengths agree."""
    sources = [sentence for slot in slots for sentence in source.sentences(slot)]
    targets = [sentence for slot in others for sentence in target.sentences(slot)]
    if len(sources) != len(targets) or not _have_like_shares(sources, targets):
        return SlotMatch(slots, others, [SentencePair(sources, _joined(targets))])
    pairs = [SentencePair([s], stripped(t)) for s, t in zip(sources, targets, strict=True)]
    return SlotMatch(slots, others, pairs)


def _have_like_shares(sources: list[Segment], targets: list[Segment]) -> bool:
    """Whether each sentence takes about the same share of its side as its counterpart does."""
    shares = []
    for sentences in (sources, targets):
        lengths = [len(text_of(sentence)) + _SMOOTHING for sentence in sentences]
        total = sum(lengths)
        shares.append([length / total for length in lengths])
    return all(max(pair) <= _LARGEST_RATIO * min(pair) for pair in zip(*shares, strict=True))


def _joined(sentences: list[Segment]) -> Segment:
    whole: Segment = []
    for sentence in sentences:
        whole = appended(whole, stripped(sentence), sentence)
    return stripped(whole)


def _by_keys(source: Version, target: Version) -> Iterator[SlotMatch]:
    targets = {key: slot for slot, key in enumerate(target.keys)}
    for slot, key in enumerate(source.keys):
        if key in targets:
            yield in_order(source, [slot], target, [targets[key]])


def _by_verses(source: Version, target: Version) -> Iterator[SlotMatch]:
    for sides in paired_passages(passages(source.source), passages(target.source)):
        slots, others = ([slot for passage in side for slot in passage.slots] for side in sides)
        if len(slots) == len(others) and len(sides[0]) == len(sides[1]):
            for slot, other in zip(slots, others, strict=True):
                yield in_order(source, [slot], target, [other])
        elif slots and others:
            yield in_order(source, slots, target, others)


def _page_of(version: Version) -> Page:
    """A page with a block for each slot, and with the version's own sentences."""
    page = Page(version.kind, [])
    document = version.document
    for number, (slot, line) in enumerate(zip(document.slots, document.lines, strict=True)):
        texts = [*map(plain_of, version.sentences(number))]
        text = " ".join(texts)
        page.blocks.append(Block(TaggedLine(text, {}), text, line, number, slot.kind, slot.time))
        page.sentences += [PageSentence(text, number) for text in texts]
    return page


def _by_sentences(source: Version, target: Version, paired: PairedDocument) -> Matched:
    assert paired.pages
    counts = [len(page.sentences) for page in paired.pages]
    if not all(counts):
        return Matched([], is_related=not counts[0])
    if paired.is_unrelated:
        layouts = [[slot.kind for slot in side.document.slots] for side in (source, target)]
        if layouts[0] != layouts[1] or min(counts) >= _FEWEST_JUDGED:
            return Matched([], is_related=False)
        slots = range(len(layouts[0]))
        return Matched([in_order(source, [n], target, [n]) for n in slots], is_guessed=True)

    return Matched(_with_sentences(source, target, paired))


def _with_sentences(source: Version, target: Version, paired: PairedDocument) -> list[SlotMatch]:
    """The matches of two aligned pages, each with the beads that it holds."""
    assert paired.pages
    sources, targets = (
        [sentence for slot in range(len(side.keys)) for sentence in side.sentences(slot)]
        for side in (source, target)
    )
    matches = [SlotMatch(match.source, match.target, []) for match in paired.matches]
    of_slot = (
        {slot: match for match in matches for slot in match.source},
        {slot: match for match in matches for slot in match.target},
    )
    entries = (entry for entry in paired.entries if not entry.coded.is_further_form)
    for bead, entry in zip(paired.beads, entries, strict=True):
        side = 0 if bead[0] else 1
        pairs = of_slot[side][paired.pages[side].sentences[bead[side].start].block].sentences
        pair = SentencePair(
            [sources[number] for number in bead[0]],
            _joined([targets[number] for number in bead[1]]),
            entry.confidence >= LEAST_CONFIDENCE,
        )
        # A sentence that the translator added stays with its neighbour.
        if pairs and not (pair.source and pairs[-1].source):
            last = pairs.pop()
            both = _joined([side for side in (last.target, pair.target) if side])
            pair = SentencePair(last.source + pair.source, both, last.is_sure and pair.is_sure)
        pairs.append(pair)
    return [match for match in matches if match.source and match.target]
