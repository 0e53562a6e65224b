"""Translating a file: its text changes, and the rest stays as it was.

Each module of `registry.FORMATS` has a `read` that turns a `Source` into a `Document`.
"""

import logging
from pathlib import Path
from typing import Any

from smt.core.segments import EXACT, Translate, text_of
from smt.files.documents.registry import FORMATS, format_of
from smt.files.documents.source import Source
from smt.files.formats.markup import Document, each_once, translate_segments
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
    """The translated file, in its own encoding and not compressed, and what was done.

    `translate` gets texts in which inline codes read `<g1>..</g1>` and `<x2/>`. `name` is the
    file's own, if `path` is a copy. With `repeats`, it is asked for a line as often as that occurs.
    """
    source = Source(path, name or str(path), encoding, source_language, target_language, columns)
    kind = kind or format_of(path, source.name)
    document = FORMATS[kind].read(source)
    _check_languages(source, document)
    translate = translate if repeats else each_once(translate)
    translations, remarks = translate_segments(document.sources, document.syntaxes, translate)
    return document.fill(translations, remarks), {
        "format": kind,
        "filled": len(translations),
        "kept": document.kept,
        "exact": sum(each.match == EXACT for each in remarks),
        "near": sum(0 < each.match < EXACT for each in remarks),
        "to_check": [
            (text_of(segment), each.warnings)
            for segment, each in zip(document.sources, remarks, strict=True)
            if each.warnings
        ],
    }


def _check_languages(source: Source, document: Document) -> None:
    for found in sorted(document.languages, key=str):
        if source.reading().is_reversed(*found) is not False:
            log.warning(
                "%s is marked as going from %s to %s, but the model translates %s to %s.",
                *(source.name, found[0] or "its source", found[1] or "any language"),
                *(source.source_language, source.target_language),
            )
