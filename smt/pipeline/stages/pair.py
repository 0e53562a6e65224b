"""Pairing documents with their translations, into corpora that the other stages read."""

import logging
from dataclasses import replace
from itertools import accumulate
from pathlib import Path
from typing import Any

from smt.core.errors import SmtError
from smt.core.output import open_output
from smt.core.stored import write_json
from smt.corpus.held_documents import is_fair_to_score
from smt.files.context import PairInContext
from smt.files.formats.writing import Unit, write_corpus
from smt.pairing import listing
from smt.pairing.entries import FilePair, PairedDocument
from smt.pairing.pairing import PairingOptions, pair_documents
from smt.pipeline.context import Training
from smt.pipeline.documents import DOCUMENT_ENDS, FOR_MEMORY, LEFT_OUT, SENTENCES, Documents
from smt.pipeline.resume import Stage

log = logging.getLogger(__name__)


def pair_corpora(training: Training) -> dict[str, dict[str, Any]]:
    """Pair each corpus of documents, and list what is left out. Returns the figures by stage."""
    figures = {}
    lines: list[str] = []
    for name, reader in training.inputs.paired.items():
        documents = reader.documents
        stage = _pair(training, name, documents)
        alone = [documents.short_path(path) for path in documents.files.alone]
        left_out = [*listing.left_out_lines([], alone)]
        left_out += (stage.folder / LEFT_OUT).read_text("utf-8").splitlines()
        if left_out:
            lines += [f"# {documents.source} and {documents.target}", *left_out]
        figures[name] = stage.figures | {"source": str(documents.source), "files_alone": len(alone)}

    path = training.config.out / LEFT_OUT
    path.unlink(missing_ok=True)
    if lines:
        with open_output(path) as stream:
            stream.writelines(f"{line}\n" for line in lines)
    return figures


def _pair(training: Training, name: str, documents: Documents) -> Stage:
    config = training.config
    options = PairingOptions(config.source, config.target, documents.encoding)
    files = documents.files.pairs
    short_path = documents.short_path
    shown = {
        file: FilePair(short_path(file.source), short_path(file.target), file.name)
        for file in files
    }

    def work(folder: Path) -> object:
        paired = pair_documents(files, options, training.workers)
        were_read = {document.files for document in paired}
        unread = [shown[file] for file in files if file not in were_read]
        paired = [replace(document, files=shown[document.files]) for document in paired]
        _write_pairs(folder, paired, documents)
        with open_output(folder / LEFT_OUT) as stream:
            for source, target, _ in unread:
                stream.write(f"{source}: it or {target} cannot be read\n")
            stream.writelines(f"{line}\n" for line in listing.left_out_lines(paired, []))
        return listing.summary(paired) | {"files_unread": len(unread)}

    names = [[*map(str, file)] for file in shown.values()]
    return training.stages.run(name, [options, files, names, documents.is_scored], work)


def _write_pairs(folder: Path, paired: list[PairedDocument], documents: Documents) -> None:
    """Write the sentences, and for a corpus to train on also what the memory gets."""
    plain = (entry.text for document in paired for entry in document.sentences())
    if documents.is_scored:
        plain = (pair for pair in plain if is_fair_to_score(*pair))
    units = (Unit(PairInContext(*pair), {}) for pair in plain)
    if not write_corpus(folder / SENTENCES, units, None, None):
        raise SmtError(
            f"no sentence of {documents.source} has a translation in {documents.target}. "
            "Give both to 'smt pair', which lists what it leaves out, and why."
        )
    if documents.is_scored:
        return
    coded = (entry.coded for document in paired for entry in document.for_memory())
    write_corpus(folder / FOR_MEMORY, (Unit(pair, {}) for pair in coded), None, None)
    names = (document.files.name for document in paired)
    ends = accumulate(sum(1 for _ in document.sentences()) for document in paired)
    write_json(folder / DOCUMENT_ENDS, [*zip(names, ends, strict=True)])
