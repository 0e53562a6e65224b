"""The pairs of documents and their translations, for `smt learn` to learn or to forget."""

import logging
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from smt.cli.terminal import make_workers
from smt.core.errors import SmtError, UsageError
from smt.core.output import surviving_folder
from smt.files.context import PairInContext
from smt.files.documents.registry import named_format
from smt.files.formats.inline import without_tags
from smt.files.formats.reading import Pair
from smt.memory.history import History
from smt.memory.names import HEADER, TRAINED
from smt.memory.trained import open_trained
from smt.pairing import listing
from smt.pairing.matching import match_files
from smt.pairing.pairing import PairingOptions, pair_documents
from smt.sense.comparison import even_rows

log = logging.getLogger(__name__)

_KNOWN_PAIRS = 3000  # of the run's own, which teach the pairing their words
_LISTED = 20  # stretches that were left out
_PROSE = ("markdown", "html", "docx", "srt", "vtt")


def read_documents(
    paths: list[Path],
    run: Path,
    languages: tuple[str, str],
    encoding: str | None,
    keeps_codes: bool,
) -> tuple[dict[str, list[PairInContext]], Counter[str]]:
    """The pairs of each translation, by its full path, and how many were left out for each reason.

    `paths` has a source and then its translation, in turn. Both are files, or both are folders.
    """
    files = []
    alone = []
    for source, target in _two_by_two(paths):
        matched = match_files(source, target, languages)
        files += matched.pairs
        alone += matched.alone
    options = PairingOptions(*languages, encoding, known=_known_pairs(run))
    documents = pair_documents(files, options, make_workers(None))
    if not documents:
        raise SmtError("no pair of files could be read. Mend them as the warnings say.")

    lines = list(listing.left_out_lines(documents, alone))
    for line in lines[:_LISTED]:
        log.info("left out %s", line)
    if len(lines) > _LISTED:
        log.info("and %s more, which 'smt pair --json' lists", f"{len(lines) - _LISTED:,}")
    by_file = {}
    for document in documents:
        if keeps_codes:
            pairs = [_for_memory(entry.coded) for entry in document.for_memory()]
        else:
            pairs = [PairInContext(*entry.text) for entry in document.sentences()]
        by_file[str(document.files.target.resolve())] = pairs
    return by_file, Counter(listing.summary(documents)["left_out"])


def _for_memory(pair: PairInContext) -> PairInContext:
    """A copy that pairing kept, such as a function's name, is only an exact match."""
    return pair._replace(is_further_form=True) if pair.source == pair.target else pair


def taught_by(paths: list[Path], history: History) -> dict[str, list[PairInContext]]:
    """What the journal has from each translation among the paths, or within them.

    To pair them again might give other pairs, after an edit or more training.
    """
    places = [target.resolve() for _, target in _two_by_two(paths)]
    return {
        file: pairs
        for file, pairs in history.pairs_by_file().items()
        if file and any(map(Path(file).is_relative_to, places))
    }


def are_pages(paths: list[Path]) -> bool:
    """Whether they are documents of running text with their translations, by their names."""
    return len(paths) % 2 == 0 and all(named_format(path) in _PROSE for path in paths)


def _two_by_two(paths: list[Path]) -> Iterator[tuple[Path, Path]]:
    if len(paths) % 2:
        raise UsageError(
            f"{paths[-1]} has nothing to be paired with. Name each folder or document, and then "
            "its translation."
        )
    return zip(paths[::2], paths[1::2], strict=True)


def _known_pairs(run: Path) -> list[Pair]:
    """Some of the pairs that a run was trained on, if it keeps them."""
    folder = surviving_folder(run / TRAINED)
    if not (folder / HEADER).exists():
        return []
    trained = open_trained(folder, tested=())  # without paragraphs and unsound pairs
    pairs = map(trained.pair, trained.visible(even_rows(trained.size, _KNOWN_PAIRS)))
    return [(without_tags(source), without_tags(target)) for source, target in pairs]
