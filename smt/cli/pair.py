"""`smt pair`: a corpus from documents and their translations."""

import logging
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from smt.cli.terminal import Encoding, Json, Threads, guard, make_workers, print_json
from smt.core.errors import SmtError, UsageError
from smt.core.output import open_output

if TYPE_CHECKING:
    from smt.files.formats.writing import Unit
    from smt.pairing.entries import PairedDocument

log = logging.getLogger(__name__)

_LISTED = 100  # stretches that were left out; more would flood a terminal


def pair(
    source_path: Annotated[Path, Argument(metavar="SOURCE", help="A document, or a folder.")],
    target_path: Annotated[Path, Argument(metavar="TARGET", help="Its translation.")],
    output: Annotated[
        str | None,
        Option("-o", "--output", metavar="CORPUS", help="A .tmx or .tsv file.  [default: print]"),
    ] = None,
    source: Annotated[str | None, Option(help="Source language, such as en.")] = None,
    target: Annotated[str | None, Option(help="Target language, such as fr.")] = None,
    lines: Annotated[bool, Option("--lines", help="Each line is a sentence.")] = False,
    beads: Annotated[
        Path | None, Option(metavar="DIR", help="Write each document's [0, 1]:[0] lines there.")
    ] = None,
    encoding: Encoding = None,
    threads: Threads = None,
    as_json: Json = False,
) -> None:
    """Pair the sentences of documents with those of their translations."""
    from smt.files.formats.writing import check_corpus_suffix, write_corpus
    from smt.pairing import listing
    from smt.pairing.matching import languages_named, match_files
    from smt.pairing.pairing import PairingOptions, pair_documents

    if output == "-" and as_json:
        raise UsageError("-o - and --json both use standard output. Choose one.")
    output = output or (None if beads or as_json else "-")
    if output:
        check_corpus_suffix(output)
    named = languages_named(source_path, target_path)
    source = source or named[0]
    target = target or named[1]
    files, alone = match_files(source_path, target_path, (source, target), takes_any=lines)
    bead_files = [beads / file.name for file in files] if beads else []
    guard([output, *bead_files], [path for file in files for path in file[:2]])

    options = PairingOptions(source, target, encoding, by_lines=lines)
    documents = pair_documents(files, options, make_workers(threads))
    if not documents:
        raise SmtError("no pair of files could be read. Mend them as the warnings say.")
    for document in documents if beads else ():
        with open_output(Path(str(beads), document.files.name)) as stream:
            stream.writelines(f"{line}\n" for line in listing.bead_lines(document, lines))
    if output:
        write_corpus(output, _units(documents, is_memory=".tmx" in output.lower()), source, target)

    summary = listing.summary(documents)
    left_out = list(listing.left_out_lines(documents, alone))
    if as_json:
        print_json(summary | {"languages": [source, target], "listed": left_out})
        return
    for line in left_out[:_LISTED]:
        log.info("left out %s", line)
    if len(left_out) > _LISTED:
        log.info("and %s more, which --json lists", f"{len(left_out) - _LISTED:,}")
    log.info("%s", listing.describe(summary))


def _units(documents: list["PairedDocument"], is_memory: bool) -> Iterator["Unit"]:
    """The pairs to write. A memory also gets their markup, and whole paragraphs."""
    from smt.files.context import PairInContext
    from smt.files.formats.writing import Unit

    for document in documents:
        for entry in document.for_memory() if is_memory else document.sentences():
            notes = {
                "confidence": f"{entry.confidence:.2f}",
                "file": document.files.name,
                "line": str(entry.source_line or ""),
            }
            plain = PairInContext(*entry.text, entry.coded.context)
            yield Unit(entry.coded if is_memory else plain, notes)
