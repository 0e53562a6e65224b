"""Translating a file: its text changes, and the rest stays as it was.

Each module of `registry.FORMATS` has a `read` that turns a `Source` into a `Document`.
"""

import logging
from pathlib import Path
from typing import Any

from smt.core.segments import EXACT, text_of
from smt.files.documents.places import Finding
from smt.files.documents.registry import FORMATS, format_of
from smt.files.documents.source import Source
from smt.files.formats.markup import Document, Translate, each_once, translate_segments
from smt.files.formats.reading import Columns

log = logging.getLogger(__name__)


def translate_document(
    path: Path | str,
    translate: Translate,
    source_language: str | None,
    target_language: str | None,
    encoding: str | None = None,
    kind: str | None = None,
    columns: Columns | None = None,
    name: str | None = None,
    repeats: bool = False,
) -> tuple[bytes, dict[str, Any]]:
    """Translate a file. Returns its bytes, in its own encoding and not compressed, and a summary.

    `translate` gets texts in which inline codes (the file's markup) read `<g1>..</g1>` and `<x2/>`.
    `name` is the original's name, if `path` is a copy. A repeated line is translated once, unless
    `repeats` is set.
    """
    source = Source(path, name or str(path), encoding, source_language, target_language, columns)
    kind = kind or format_of(path, source.name)
    document = FORMATS[kind].read(source)
    _check_languages(source, document)
    translate = translate if repeats else each_once(translate)
    translations, remarks = translate_segments(document, translate)
    content = document.fill(translations, remarks)
    to_check = list(source.findings)
    for line, segment, remark in zip(document.lines, document.sources, remarks, strict=True):
        if remark.warnings:
            to_check.append(Finding(line, text_of(segment), remark.warnings))
    to_check.sort(key=lambda finding: finding.line)
    return content, {
        "format": kind,
        "filled": len(translations),
        "kept": document.kept,
        "exact": sum(remark.match == EXACT for remark in remarks),
        "near": sum(0 < remark.match < EXACT for remark in remarks),
        "to_check": to_check,
    }


def _check_languages(source: Source, document: Document) -> None:
    """Warn if the file declares other languages than the model's, or the other direction."""
    for declared_source, declared_target in sorted(document.languages, key=str):
        if source.reading().is_reversed(declared_source, declared_target) is not False:
            log.warning(
                "%s is marked as going from %s to %s, but the model translates %s to %s.",
                source.name,
                declared_source or "its source",
                declared_target or "any language",
                source.source_language,
                source.target_language,
            )
