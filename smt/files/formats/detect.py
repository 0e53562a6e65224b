"""Telling a file's format from how it begins, or else from its suffix."""

import re
from pathlib import Path

from smt.files.encodings import DecodedFile, peek
from smt.files.streams import BLOCK, UNPACKING_ERRORS, ZIP, is_pipe, suffix_of

_SUFFIXES = {
    **dict.fromkeys([".xlf", ".xliff", ".sdlxliff", ".mqxliff", ".mxliff"], "xliff"),
    **{".po": "po", ".pot": "po", ".tmx": "tmx", ".csv": "csv", ".tsv": "tsv", ".tab": "tsv"},
    **{".xlsx": "xlsx", ".xlsm": "xlsx", ".tbx": "tbx"},
}
# What may precede an XML file's root element: spaces, declarations, comments, a doctype.
PROLOG = r"(?:\s|<\?.*?\?>|<!--.*?-->|<!DOCTYPE(?!\s+(?i:html))[^\[>]*(?:\[.*?\]\s*)?>)*+"
_ROOT = re.compile(
    PROLOG + r"<(?:\w+:)?(tmx|xliff|martif|tbx|(?-i:TS)|mteval|srcset|refset|tstset)\s*[\s>]",
    re.I | re.S,
)
_ROOTS = {"tmx": "tmx", "xliff": "xliff", "martif": "tbx", "tbx": "tbx", "ts": "qt"}
_PO = re.compile(r'(?:\s|#[^\r\n]*)*+msg(?:id|ctxt)\s*".*?[\r\n]\s*msgstr', re.S)
_DECLARED = re.compile(
    r"""\A\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)|"Content-Type:[^"]*charset=([\w.-]+)"""
    r"""|<meta\s[^<>]{0,200}charset\s*=\s*["']?([\w.-]+)""",
    re.I,
)
_OFFICE_FOLDERS = {"word": "docx", "xl": "xlsx"}
_CONTENT_TYPES = "[Content_Types].xml"
# The content type of an Office file's main part.
_MAIN_TYPES = {
    "docx": re.compile(rb"(?:wordprocessingml|ms-word)[\w.]{1,40}\.main\+xml"),
    "xlsx": re.compile(rb"(?:spreadsheetml|ms-excel)[\w.]{1,40}\.main\+xml"),
}


def declared_encoding(head: str) -> str | None:
    """The encoding that an XML declaration, a PO header or a web page names, if any."""
    match = _DECLARED.search(head)
    return match[1] or match[2] or match[3] if match else None


def open_file(path: Path | str, encoding: str | None, *languages: str | None) -> DecodedFile:
    """Open a file for decoding, with the encoding that it declares as a hint."""
    declared = None if is_pipe(path) else declared_encoding(peek(path))
    return DecodedFile(path, encoding, languages, declared)


def detect_format(path: Path | str, name: Path | str | None = None) -> str:
    """`tmx`, `tbx`, `xliff`, `po`, `qt`, `sgml`, `xlsx`, `csv`, `tsv`, or else `text`."""
    by_suffix = _SUFFIXES.get(suffix_of(name or path), "text")
    if is_pipe(path):
        return by_suffix
    if office_format(Path(path), str(name or path)) == "xlsx":
        return "xlsx"
    head = peek(path)
    if head.startswith(ZIP.decode()):
        return "xlsx"
    if by_content := format_of_text(head):
        return by_content
    if suffix_of(name or path) in (".sgm", ".sgml") and "<seg" in head.lower():
        return "sgml"
    return "text" if by_suffix == "xlsx" and "\0" not in head else by_suffix


def format_of_text(head: str) -> str | None:
    """The XML, SGML or PO format that a file's first characters show, or None."""
    if root := _ROOT.match(head):
        return _ROOTS.get(root[1].lower(), "sgml")
    return "po" if _PO.match(head) else None


def office_format(path: Path, name: str) -> str | None:
    """`docx` or `xlsx` for a sound zip archive with such parts, or else None."""
    with path.open("rb") as stream:
        if stream.read(len(ZIP)) != ZIP:
            return None
    import zipfile

    from smt.files.unpacking import member_blocks, open_zip

    try:
        with open_zip(path, name) as archive:
            for part in archive.namelist():
                if kind := _OFFICE_FOLDERS.get(part.partition("/")[0] if "/" in part else ""):
                    return kind
            # Those folders are only a habit.
            types = next(member_blocks(archive, archive.getinfo(_CONTENT_TYPES), name, BLOCK), b"")
    except (zipfile.BadZipFile, KeyError, *UNPACKING_ERRORS):
        return None
    return next((kind for kind, main in _MAIN_TYPES.items() if main.search(types)), None)
