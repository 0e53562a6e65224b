"""Pairing documents that have no keys, by aligning their sentences."""

from collections.abc import Iterator, Sequence
from itertools import accumulate, groupby, pairwise

import numpy as np

from smt.align.sentences.beads import FIRST_MATCH, Aligned, Beads, DocumentPair
from smt.align.sentences.rounds import align_sentences
from smt.core.workers import Workers
from smt.files.context import PairInContext
from smt.files.documents.places import NO_LINE
from smt.files.formats.reading import Pair
from smt.pairing.entries import (
    DOUBTFUL,
    NO_SOURCE,
    NO_TRANSLATION,
    UNRELATED,
    BlockMatch,
    PairedDocument,
    PairEntry,
)
from smt.pairing.numbering import numbered
from smt.pairing.pages import Block, Page, PageSentence, plain_page
from smt.pairing.tagging import tagged_pair
from smt.text.characters import is_spaceless
from smt.text.splitter_learning import learn_splitter

LEAST_CONFIDENCE = 0.7  # of a pair that is kept
_LEAST_OF_BLOCK = 0.5  # of its surest bead, for a block of several sentences to be kept
_SURE = 0.8  # the probability of a bead that shows two documents to be related
_LEAST_SURE_SHARE = 0.6  # of the shorter document's sentences. A translation has about 0.9.
_LEAST_LOG_ODDS = -2.0  # for a translation; whoever gives two files mostly knows that they are one
_SHORTEST_RUN = 8  # of sure beads, for a stretch of unrelated documents to be kept


def pair_prose(
    documents: list[PairedDocument],
    languages: Sequence[str | None],
    workers: Workers,
    by_lines: bool,
    known: Sequence[Pair],
) -> None:
    """Fill in the entries, matches and beads of some documents, which have their pages."""
    both = [document.pages for document in documents if document.pages]
    for side, language in enumerate(languages):
        _split([pages[side] for pages in both], language, by_lines)
    aligned = iter(_align([pages for pages in both if _has_text(pages)], known, workers, by_lines))
    for document, pages in zip(documents, both, strict=True):
        _fill(document, pages, next(aligned) if _has_text(pages) else _unmatched(pages))


def _has_text(pages: tuple[Page, Page]) -> bool:
    return all(page.sentences for page in pages)


def _split(pages: list[Page], language: str | None, by_lines: bool) -> None:
    """Fill in the sentences of one language's pages, unless they have them."""
    pages = [page for page in pages if not page.sentences]
    texts = (block.text for page in pages for block in page.blocks)
    splitter = None if by_lines else learn_splitter(texts, language or "und")
    for page in pages:
        for number, block in enumerate(page.blocks):
            spans = splitter.spans(block.text) if splitter else [(0, len(block.text))]
            page.sentences += [PageSentence(block.text[start:end], number) for start, end in spans]


def _align(
    both: list[tuple[Page, Page]], known: Sequence[Pair], workers: Workers, by_lines: bool
) -> list[Aligned]:
    """The beads of each pair of pages, with sentences counted within the page."""
    if not both:
        return []
    sides = []
    stretches = []
    for side in (0, 1):
        pages = [plain_page(pair[side] for pair in known), *(pages[side] for pages in both)]
        sides.append(pages)
        bounds = accumulate(len(page.sentences) for page in pages)
        stretches.append([range(*stretch) for stretch in pairwise(bounds)])
    documents = list(map(DocumentPair, *stretches))
    source, target = numbered(sides, has_blocks=not by_lines)
    return align_sentences(source, target, documents, workers, len(known))


def _unmatched(pages: tuple[Page, Page]) -> Aligned:
    """The beads of two pages of which one is empty."""
    counts = [len(page.sentences) for page in pages]
    return Aligned(Beads.of_shapes(np.repeat([0, 1], counts)), 0.0)


def _fill(document: PairedDocument, pages: tuple[Page, Page], aligned: Aligned) -> None:
    beads = aligned.beads
    sources = map(range, beads.source_starts.tolist(), beads.source_stops.tolist())
    targets = map(range, beads.target_starts.tolist(), beads.target_stops.tolist())
    document.beads = list(zip(sources, targets, strict=True))
    document.is_unrelated = _has_text(pages) and _seems_unrelated(aligned)
    doubts = _doubts(beads)
    if document.is_unrelated:
        is_kept = _in_sure_runs(beads, pages[0])
        doubts = [doubt if kept else UNRELATED for doubt, kept in zip(doubts, is_kept, strict=True)]
    confidences = beads.probabilities.tolist()
    entries = [
        _entry(pages, bead, confidence, doubt)
        for bead, confidence, doubt in zip(document.beads, confidences, doubts, strict=True)
    ]
    for numbers in _by_blocks(pages, document.beads):
        source, target = (
            _blocks_of(page, [document.beads[number][side] for number in numbers])
            for side, page in enumerate(pages)
        )
        inside = [entries[number] for number in numbers]
        confidence = max((e.confidence for e in inside if all(e.text)), default=0.0)
        if all(entry.doubt == UNRELATED for entry in inside):
            confidence = 0.0
        document.matches.append(BlockMatch(source, target, confidence))
        if len(source) == len(target) == 1:
            inside = _with_whole(inside, pages, source.start, target.start, confidence)
        document.entries += inside


def _seems_unrelated(aligned: Aligned) -> bool:
    """Whether two documents are no translations of each other, but for a stretch or two."""
    beads = aligned.beads
    sure = beads.where(beads.is_match & (beads.probabilities > _SURE))
    source_share = (sure.source_stops - sure.source_starts).sum() / beads.source_stops[-1]
    target_share = (sure.target_stops - sure.target_starts).sum() / beads.target_stops[-1]
    is_likely = aligned.log_odds >= _LEAST_LOG_ODDS
    return not is_likely or bool(max(source_share, target_share) < _LEAST_SURE_SHARE)


def _doubts(beads: Beads) -> list[str]:
    """Why each bead is left out, if it is."""
    doubts = []
    for shape, probability in zip(beads.shapes, beads.probabilities, strict=True):
        if shape < FIRST_MATCH:
            doubts.append((NO_TRANSLATION, NO_SOURCE)[shape])
        else:
            doubts.append(DOUBTFUL if probability < LEAST_CONFIDENCE else "")
    return doubts


def _in_sure_runs(beads: Beads, source: Page) -> list[bool]:
    """Whether each bead is in a long run of sure ones.

    Only paragraphs count, since any two pages of a site begin and end with like headings and menus.
    """
    is_sure = (beads.is_match & (beads.probabilities > _SURE)).tolist()
    in_paragraph = [not source.blocks[sentence.block].kind for sentence in source.sentences]
    starts = beads.source_starts.tolist()
    is_kept = []
    for are_sure, run in groupby(range(len(is_sure)), is_sure.__getitem__):
        numbers = list(run)
        length = sum(in_paragraph[starts[number]] for number in numbers) if are_sure else 0
        is_kept += [length >= _SHORTEST_RUN] * len(numbers)
    return is_kept


def _entry(
    pages: tuple[Page, Page], bead: tuple[range, range], confidence: float, doubt: str
) -> PairEntry:
    texts = []
    lines = []
    for page, numbers in zip(pages, bead, strict=True):
        sentences = page.sentences[numbers.start : numbers.stop]
        space = "" if sentences and is_spaceless(sentences[0].text) else " "
        texts.append(space.join(sentence.text for sentence in sentences))
        lines.append(page.blocks[sentences[0].block].line if sentences else NO_LINE)
    source, target = texts
    return PairEntry(
        (source, target), PairInContext(source, target), confidence, lines[0], lines[1], doubt
    )


def _by_blocks(pages: tuple[Page, Page], beads: list[tuple[range, range]]) -> Iterator[range]:
    """Cut the beads wherever a block ends on both sides."""
    first = 0
    for number, bead in enumerate(beads):
        if all(_ends_block(page, side.stop) for page, side in zip(pages, bead, strict=True)):
            yield range(first, number + 1)
            first = number + 1


def _ends_block(page: Page, stop: int) -> bool:
    if stop in (0, len(page.sentences)):
        return True
    return page.sentences[stop - 1].block != page.sentences[stop].block


def _blocks_of(page: Page, runs: list[range]) -> range:
    """The blocks that some consecutive runs of sentences fill."""
    start = runs[0].start
    stop = runs[-1].stop
    first = page.sentences[start].block if start < len(page.sentences) else len(page.blocks)
    return range(first, page.sentences[stop - 1].block + 1 if stop > start else first)


def _with_whole(
    entries: list[PairEntry], pages: tuple[Page, Page], source: int, target: int, confidence: float
) -> list[PairEntry]:
    """The entries of one block and its translation, with the block's own pair and its markup."""
    blocks = pages[0].blocks[source], pages[1].blocks[target]
    text = blocks[0].text, blocks[1].text
    coded = coded_pair(blocks, pages[0].format == pages[1].format == "markdown")
    if len(entries) == 1:
        return [entries[0]._replace(text=text, coded=PairInContext(*coded))]
    # It is surer that two blocks belong together than where their sentences part.
    doubt = "" if confidence >= _LEAST_OF_BLOCK else DOUBTFUL
    whole = PairInContext(*coded, is_further_form=True)
    return [*entries, PairEntry(text, whole, confidence, blocks[0].line, blocks[1].line, doubt)]


def coded_pair(blocks: tuple[Block, Block], is_markdown: bool) -> Pair:
    """Two blocks with their markup, as the memory takes them."""
    return _spelled(blocks) if is_markdown else tagged_pair(*blocks)


def _spelled(blocks: tuple[Block, Block]) -> Pair:
    """Two blocks with their own markup, which plain text shares with Markdown."""
    return blocks[0].tagged.spelled(), blocks[1].tagged.spelled()
