"""Translating the slots that cannot be copied from the old translation, sentence by sentence."""

import copy
from collections.abc import Iterable, Iterator, MutableMapping
from itertools import groupby
from typing import NamedTuple

from smt.core.segments import Segment, text_of
from smt.files.formats.markup import Remarks, Translate, translate_segments, weakest
from smt.translate.update import word
from smt.translate.update.edits import OldTranslation
from smt.translate.update.matches import SentencePair
from smt.translate.update.sentences import (
    appended,
    codes_of,
    detached,
    outline_of,
    spelling_of,
    stripped,
    with_new_markup,
)
from smt.translate.update.versions import Version

_MOST_SENTENCES = 6  # of a source that share one translation

SentenceIndex = MutableMapping[tuple[str, ...], Segment]  # by the spellings of their sources


class SentenceRun(NamedTuple):
    """Some sentences of a slot, with their old translation if they have one."""

    source: Segment
    translation: Segment | None


def index_sentences(pairs: Iterable[SentencePair]) -> SentenceIndex:
    """The first translation of each source, unless it adds markup, which may not fit elsewhere."""
    index: SentenceIndex = {}
    for source, target, _ in pairs:
        if any(map(codes_of, source)) or not codes_of(target):
            index.setdefault(tuple(map(spelling_of, source)), target)
    return index


def runs_of(
    new: Version, slot: int, origin: tuple[OldTranslation, int] | None, index: SentenceIndex
) -> list[SentenceRun]:
    """Cut a slot into what has an old translation and what has none. `origin` is its old slot."""
    sentences = new.sentences(slot)
    pairs: list[SentencePair] = []
    if origin:
        old, old_slot = origin
        pairs = old.pairs.get(old_slot, [])
        if (partner := old.partners.get(old_slot)) is not None:
            whole = stripped(old.target.document.sources[partner])
            pairs = [SentencePair(old.source.sentences(old_slot), whole), *pairs]
    runs: list[SentenceRun] = []
    for is_kept, group in groupby(_reused(new, sentences, pairs, index), _is_kept):
        if is_kept:
            runs += group
        else:
            runs.append(SentenceRun([item for run in group for item in run.source], None))
    return runs


def _is_kept(run: SentenceRun) -> bool:
    return run.translation is not None


def _reused(
    new: Version, sentences: list[Segment], pairs: list[SentencePair], index: SentenceIndex
) -> Iterator[SentenceRun]:
    """Each longest run of sentences that the old slot or the index has, and the other sentences."""
    outlines = tuple(map(outline_of, sentences))
    spellings = tuple(map(spelling_of, sentences))
    by_outline = {tuple(map(outline_of, pair.source)): pair for pair in reversed(pairs)}
    by_spelling = {tuple(map(spelling_of, pair.source)): pair for pair in reversed(pairs)}
    start = 0
    while start < len(sentences):
        stops = range(min(start + _MOST_SENTENCES, len(sentences)), start, -1)
        for stop in stops if start else (len(sentences), *stops):
            source = [item for sentence in sentences[start:stop] for item in sentence]
            pair = by_spelling.get(spellings[start:stop]) or by_outline.get(outlines[start:stop])
            translation = pair.target if pair else index.get(spellings[start:stop])
            if translation is not None and new.kind == "docx":
                translation = word.with_own_codes(translation, stripped(source))
            elif pair:
                old_source = [item for sentence in pair.source for item in sentence]
                translation = with_new_markup(pair.target, old_source, source)
            elif translation:
                translation = detached(translation)
            if translation is not None:
                break
        yield SentenceRun(source, translation)
        start = stop


def translate_runs(
    new: Version, runs: dict[int, list[SentenceRun]], translate: Translate
) -> tuple[list[Segment], dict[int, Remarks]]:
    """A translation for each of a document's slots, and the remarks on those that the model had.

    `runs` are by their slots. A slot without any stays as it is.
    """
    wanted = [(n, p.source) for n, row in runs.items() for p in row if not _is_kept(p)]
    document = copy.copy(new.document)
    document.sources = [stripped(source) for _, source in wanted]
    document.syntaxes = [new.document.syntaxes[slot] for slot, _ in wanted]
    document.contexts = [new.document.contexts[slot] for slot, _ in wanted]
    answers = iter(zip(*translate_segments(document, translate), strict=True))

    translations = list(new.document.sources)
    remarks = {}
    for slot, row in runs.items():
        whole: Segment = []
        of_runs = []
        for source, translation in row:
            if translation is None:
                translation, remark = next(answers)
                of_runs.append(remark)
            whole = appended(whole, translation, source)
        translations[slot] = [*whole, _last_spaces(translations[slot])]
        if of_runs:
            remarks[slot] = weakest(of_runs)
    return translations, remarks


def _last_spaces(segment: Segment) -> str:
    last = text_of(segment[-1:])
    return last[len(last.rstrip()) :]
