"""The formats that can be translated, and telling which a file has."""

import re
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from smt.core.errors import SmtError
from smt.files.documents.limits import TooMuchText
from smt.files.encodings import peek
from smt.files.formats.detect import PROLOG, format_of_text, office_format
from smt.files.streams import check_exists, is_pipe, suffix_of

if TYPE_CHECKING:
    from smt.files.documents.source import Source
    from smt.files.formats.markup import Document

_JSON = (
    r'(?:\s|//[^\n]*\n)*+(?:(?:\[\s*)?\{\s*"[^"\n]*"\s*:\s*["{\[\dtfn-]|\[\s*"[^"\n]*"\s*[,\]])'
    r"(?![^\n]*[\]}] +\w[^\n\]}]*(?:\n|\Z))"  # as a sentence that begins with an example would
)
_TIME = r"\d+:\d\d:\d\d(?:[,.]\d+)?"


class Format(NamedTuple):
    """A kind of file that can be translated: how it is recognized, and which module reads it."""

    module: str
    suffixes: str
    opening: str = ""  # a regular expression for a start that only this format has
    has_keys: bool = False  # its texts stand under keys, so two files make a corpus

    def read(self, source: "Source") -> "Document":
        reader = import_module(f"smt.files.documents.{self.module}")
        try:
            document: Document = reader.read(source)
        except TooMuchText as error:
            raise SmtError(f"{source.name} {error}") from None
        return document


FORMATS = {
    "text": Format("text", ".txt"),
    "po": Format("po", ".po .pot"),
    "xliff": Format("xliff", ".xlf .xliff .sdlxliff .mqxliff .mxliff"),
    "docx": Format("word", ".docx .docm .dotx"),
    "html": Format("html", ".html .htm .xhtml", PROLOG + r"<(?i:!doctype\s+html|html[\s>])"),
    "markdown": Format("markdown", ".md .markdown .mdx"),
    "srt": Format("subtitles", ".srt", rf"\s*\d+\s*[\r\n]{_TIME} *--> *{_TIME}"),
    "vtt": Format("subtitles", ".vtt", r"WEBVTT(?:[ \t][^\r\n]*)?[\r\n]"),
    "usfm": Format("usfm", ".usfm .sfm", r"\s*\\id[ \t]+[A-Za-z0-9]{3}\b"),
    "json": Format("json", ".json .arb .jsonc", _JSON, has_keys=True),
    "yaml": Format("yaml", ".yaml .yml", has_keys=True),
    "properties": Format("properties", ".properties", has_keys=True),
    "android": Format("android", "", PROLOG + r"<resources[\s>]", has_keys=True),
    "strings": Format("apple", ".strings", has_keys=True),
    "qt": Format("qt", ""),
    "csv": Format("table", ".csv"),
    "tsv": Format("table", ".tsv .tab"),
    "xlsx": Format("workbook", ".xlsx .xlsm"),
}

BILINGUAL = ("po", "xliff", "qt")  # which hold each source beside its translation
TABLES = ("csv", "tsv", "xlsx")  # which hold them in two columns
ANNOTATED = ("po", "xliff")  # whose segments can say where they came from, and how sure they are

# Formats that are recognized only to be refused.
# Suffixes that are also codes of languages, such as `.pl` or `.cs`, are left out.
_OTHERS = {
    "PDF": ".pdf",
    "an old Office file": ".doc .xls .ppt",
    "PowerPoint": ".pptx",
    "OpenDocument": ".odt .ods .odp .fodt .fods",
    "RTF": ".rtf",
    "EPUB": ".epub",
    "LaTeX": ".tex .bib",
    "reStructuredText": ".rst",
    "AsciiDoc": ".adoc .asciidoc",
    "XML": ".xml .svg .resx .resw .plist .stringsdict .dita .idml .ttml .dfxp .xaml",
    "a subtitle format": ".ass .ssa .sbv .sub",
    "INI": ".ini .cfg .desktop",
    "TOML": ".toml",
    "Fluent": ".ftl",
    "JSON with its own rules": ".jsonl .ndjson .json5 .ipynb .xcstrings",
    "program code": ".py .js .jsx .tsx .vue .php .java .css .cpp",
    "a compiled catalogue": ".mo .qm",
    "TMX": ".tmx",
    "TBX": ".tbx",
    "SGML": ".sgm .sgml",
}
_OTHER_OPENINGS = {
    "XML": r"\s*<\?xml\s",
    "PDF": r"%PDF-\d",
    "RTF": r"\{\\rtf1",
    "LaTeX": r"\s*\\documentclass",
    "program code": r"\s*(?:import\s.{0,500}?\sfrom\s+['\"]|export\s+(?:default|const)\s)",
}


def _by_suffix(suffixes_of: dict[str, str]) -> dict[str, str]:
    """Turn a table of formats and their suffixes round."""
    formats = {}
    for name, suffixes in suffixes_of.items():
        for suffix in suffixes.split():
            formats[suffix] = name
    return formats


_BY_SUFFIX = _by_suffix({name: format_.suffixes for name, format_ in FORMATS.items()})
_OTHER_SUFFIXES = _by_suffix(_OTHERS)


def named_format(path: Path | str) -> str | None:
    """The format that a file's suffix stands for, if it is one of `FORMATS`."""
    return _BY_SUFFIX.get(suffix_of(path))


def misnamed_as(path: Path | str, kind: str) -> str | None:
    """The format that a file's suffix promises, if it is not `kind`."""
    promised = named_format(path) or _OTHER_SUFFIXES.get(suffix_of(path))
    is_right = promised == kind or (promised == "XML" and kind in ("android", "qt", "xliff"))
    return None if is_right else promised


def format_of(path: Path | str, name: str | None = None) -> str:
    """Tell a file's format, as a key of `FORMATS`. A pipe is judged by its name, and not read."""
    check_exists(path)
    name = name or str(path)
    suffix = suffix_of(name)
    if is_pipe(path):
        return recognize("", name, suffix)
    if kind := office_format(Path(path), name):
        return kind
    is_other = suffix in _OTHER_SUFFIXES and _OTHER_SUFFIXES[suffix] != "XML"
    return recognize("" if is_other else peek(path), name, suffix)


def recognize(head: str, name: str, suffix: str = "") -> str:
    """Tell a file's format by its suffix and its `head`. Raises if it cannot be translated."""
    bilingual = format_of_text(head)
    named = _BY_SUFFIX.get(suffix)
    if bilingual in BILINGUAL:
        return bilingual
    if named not in (None, "text"):
        return named
    for kind, format_ in FORMATS.items():
        if format_.opening and re.match(format_.opening, head, re.DOTALL):
            return kind
    others = (kind for kind, start in _OTHER_OPENINGS.items() if re.match(start, head, re.DOTALL))
    other = (bilingual or "").upper() or _OTHER_SUFFIXES.get(suffix) or next(others, None)
    if suffix == ".ts" and not other and re.search(r"[;{]\r?$", head, re.MULTILINE):
        other = "program code"
    if other:
        raise SmtError(
            f"{name} is {other}, which smt does not translate. Convert it to one of "
            f"{', '.join(FORMATS)}; or give --format text to translate its lines as they are."
        )
    return "text"
