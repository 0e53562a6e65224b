"""Pairing documents with their translations: read them, align them, and doubt what is unsound."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass

from smt.core.errors import SmtError
from smt.core.workers import Workers
from smt.corpus.cleaning import MISALIGNED
from smt.files.documents.registry import BILINGUAL, FORMATS, format_of
from smt.files.documents.source import Source
from smt.files.formats.reading import Pair
from smt.pairing.entries import COPIED, MISMATCHED, FilePair, PairedDocument
from smt.pairing.keyed import key_entries, verse_entries
from smt.pairing.pages import read_page, read_sentences
from smt.pairing.prose import pair_prose
from smt.sense.comparison import SAMPLE_PAIRS, evenly
from smt.sense.copies import CopyRates, is_copy
from smt.sense.filtering import filter_pairs
from smt.sense.stems import stems_of

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class PairingOptions:
    """How to read and pair some files."""

    source_language: str | None = None
    target_language: str | None = None
    encoding: str | None = None
    by_lines: bool = False  # each line is a sentence, whatever the format
    known: Sequence[Pair] = ()  # pairs of sentences that teach words, such as a run's

    @property
    def languages(self) -> tuple[str | None, str | None]:
        return self.source_language, self.target_language


def pair_documents(
    files: Sequence[FilePair], options: PairingOptions, workers: Workers
) -> list[PairedDocument]:
    """Pair the texts of each two files. What is learned from one document serves all.

    Of several, a pair of files that cannot be read is left out with a warning.
    """
    documents = []
    for done, pair in enumerate(files):
        workers.report("Reading documents", done, len(files))
        try:
            documents.append(_read(pair, options))
        except SmtError as error:
            if len(files) == 1:
                raise
            log.warning("%s is left out: %s", pair.name, error)
    workers.report("Reading documents", len(files), len(files))

    prose = [document for document in documents if document.pages]
    pair_prose(prose, options.languages, workers, options.by_lines, options.known)
    _doubt_copies(documents, options.known)
    _doubt_mismatches([document for document in documents if not document.pages])
    for document in documents:
        if document.is_unrelated:
            log.warning(
                "%s and %s do not seem to be translations of each other. Pairs kept: %d.",
                *document.files[:2],
                sum(1 for _ in document.sentences()),
            )
    return documents


def _read(files: FilePair, options: PairingOptions) -> PairedDocument:
    """A document with its entries if its format has keys, and else with its pages."""
    source, target = (
        Source(path, str(path), options.encoding, language)
        for path, language in zip(files[:2], options.languages, strict=True)
    )
    if options.by_lines:
        return PairedDocument(files, pages=(read_sentences(source), read_sentences(target)))
    kinds = format_of(files.source), format_of(files.target)
    if kinds == ("usfm", "usfm"):
        return PairedDocument(files, list(verse_entries(source, target)))
    if kinds[1] in BILINGUAL or all(FORMATS[kind].has_keys for kind in kinds):
        entries = key_entries(files, kinds[1] in BILINGUAL, options.languages, options.encoding)
        return PairedDocument(files, list(entries))
    return PairedDocument(files, pages=(read_page(source, kinds[0]), read_page(target, kinds[1])))


def _doubt_copies(documents: list[PairedDocument], known: Sequence[Pair]) -> None:
    """Leave out what was left untranslated, unless translators leave such words as they are.

    A lone word in a translated document was more likely left on purpose. It goes to the memory, and
    teaches the model nothing. Of a document that is mostly untranslated, no copy is kept.
    """
    kept = [entry.text for document in documents for entry in document.sentences()]
    sample = evenly([*known, *kept], SAMPLE_PAIRS)
    rates = CopyRates([(stems_of(source), stems_of(target)) for source, target in sample])

    for document in documents:
        untranslated = {}  # how many such words each copy has, by its entry's number
        for number, entry in enumerate(document.entries):
            if not entry.doubt and is_copy(*map(stems_of, entry.text)):
                untranslated[number] = len(rates.untranslated_words(*entry.text))
        is_translated = 2 * len(untranslated) < len(document.entries)
        is_left = 2 * sum(map(bool, untranslated.values())) > len(document.entries)
        for number, words in untranslated.items():
            entry = document.entries[number]
            if words == 1 and is_translated:  # such as the heading `mounted`, a function's name
                entry = entry._replace(coded=entry.coded._replace(is_further_form=True))
            elif words or is_left:
                entry = entry._replace(doubt=COPIED)
            document.entries[number] = entry


def _doubt_mismatches(documents: list[PairedDocument]) -> None:
    """Leave out the pairs that share a key or a verse number, and nothing else."""
    places = [
        (document.entries, number)
        for document in documents
        for number, entry in enumerate(document.entries)
        if not entry.doubt
    ]
    if not places:
        return
    verdicts = filter_pairs([entries[number].text for entries, number in places]).verdicts
    for (entries, number), verdict in zip(places, verdicts, strict=True):
        if verdict == MISALIGNED:
            entries[number] = entries[number]._replace(confidence=0.0, doubt=MISMATCHED)
