"""`smt decode` on a document."""

import functools
import logging
import sys
import tempfile
from pathlib import Path

from smt.cli.corpus import parse_columns
from smt.cli.terminal import make_workers
from smt.core.errors import check_choice
from smt.core.output import atomic_file
from smt.core.segments import Answer
from smt.files.documents import translate_document
from smt.files.documents.registry import ANNOTATED, FORMATS, format_of, recognize
from smt.files.encodings import readable_start
from smt.files.formats.markup import Query
from smt.files.streams import copy_pipe, first_of_input, is_pipe, name_of
from smt.translate.batches import map_lines
from smt.translate.documents import answer_for
from smt.translate.pipeline import Pipeline
from smt.translate.to_check import CheckList

log = logging.getLogger(__name__)

_ALIASES = {"txt": "text", "md": "markdown", "yml": "yaml", "ts": "qt", "xlf": "xliff"}
_QUOTED = 50  # characters quoted from a segment with warnings; enough to find it


def choose_format(source: str, named: str | None, is_tokenized: bool) -> str:
    """The input's format: the one that is named, or else what the input looks like."""
    if named:
        kind = _ALIASES.get(named.lower(), named.lower())
        check_choice("format", kind, list(FORMATS))
        return kind
    if source != "-":
        return format_of(source)
    if is_tokenized or sys.stdin.isatty():
        return "text"
    return recognize(readable_start(first_of_input()), name_of(source))


def translate_file(
    pipeline: Pipeline,
    source: str,
    output: str,
    kind: str,
    encoding: str | None,
    columns: str | None,
    threads: int | None,
) -> None:
    """Translate a document of the format `kind`, and log what was done and what to check."""

    def translate(queries: list[Query]) -> list[Answer]:
        answer = functools.partial(answer_for, kind)
        return list(map_lines(answer, pipeline, queries, make_workers(threads)))

    languages = pipeline.model.manifest.source, pipeline.model.manifest.target
    with tempfile.TemporaryDirectory(prefix="smt-") as folder:
        path = copy_pipe(source, Path(folder) / "input") if is_pipe(source) else source
        content, counts = translate_document(
            path,
            translate,
            *languages,
            encoding=encoding,
            kind=kind,
            columns=parse_columns(columns),
            name=name_of(source),
        )
    if output == "-":
        sys.stdout.buffer.write(content)
    else:
        with atomic_file(Path(output)) as partial:
            partial.write_bytes(content)
    to_check = counts["to_check"]
    counts["to_check"] = len(to_check)
    log.info("%s", ", ".join(f"{name.replace('_', ' ')}: {n}" for name, n in counts.items()))
    if kind not in ANNOTATED:  # those formats carry the warnings in the file itself
        check_list = CheckList("segment")
        for _, text, warnings in to_check:
            check_list.add(repr(text[:_QUOTED]), warnings)
        check_list.close()
