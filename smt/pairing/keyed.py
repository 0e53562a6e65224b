"""Pairing files whose texts stand under keys or verse numbers."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from smt.files.context import PairInContext
from smt.files.documents.places import NO_LINE
from smt.files.documents.source import Source
from smt.files.documents.usfm_passages import passages
from smt.files.documents.usfm_verses import joined_text, paired_passages
from smt.files.formats.inline import without_tags
from smt.files.parallel import CorpusFiles, ParallelReader
from smt.pairing.entries import NO_SOURCE, NO_TRANSLATION, FilePair, PairEntry


def verse_entries(source: Source, target: Source) -> Iterator[PairEntry]:
    """An entry for each verse, heading and note of two USFM files."""
    for sources, targets in paired_passages(passages(source), passages(target)):
        text = joined_text(sources), joined_text(targets)
        doubt = next((passage.doubt for passage in sources + targets if passage.doubt), "")
        if not all(text):
            doubt = doubt or (NO_TRANSLATION if sources else NO_SOURCE)
        source_line, target_line = (
            side[0].line if side else NO_LINE for side in (sources, targets)
        )
        yield PairEntry(
            text, PairInContext(*text), float(not doubt), source_line, target_line, doubt
        )


def key_entries(
    files: FilePair, is_bilingual: bool, languages: Sequence[str | None], encoding: str | None
) -> Iterator[PairEntry]:
    """An entry for each key of two resource files, or for each message of a bilingual target."""
    corpus = CorpusFiles(files.target, None, encoding, keeps_codes=True)
    if not is_bilingual:
        corpus = replace(corpus, path=files.source, target_path=files.target, keeps_drafts=True)
    for pair in ParallelReader(corpus, *languages).in_context():
        text = without_tags(pair.source), without_tags(pair.target)
        yield PairEntry(text, pair, float(all(text)), doubt="" if all(text) else NO_TRANSLATION)
