"""Filling the empty entries of a PO file, by replacing their lines alone."""

import logging
import re

from smt.core.segments import Segment, Syntax
from smt.files.documents.source import MAX_DOCUMENT, Source
from smt.files.encodings import DecodedFile
from smt.files.formats.detect import declared_encoding
from smt.files.formats.markup import Remarks, weakest
from smt.files.formats.po import ESCAPES, CatalogueHeader, Entry, after_strings, entries

log = logging.getLogger(__name__)

_ESCAPED = str.maketrans({character: f"\\{letter}" for letter, character in ESCAPES.items()})
_SYNTAXES: dict[str, Syntax] = {
    **{f"{name}-format": "c" for name in ("c", "objc", "php", "awk", "java-printf")},
    **{f"{name}-format": "python" for name in ("python", "javascript", "perl", "lua", "ruby")},
}
_FUZZY = re.compile(r"^\s*#,\s*fuzzy\s*\Z|,\s*fuzzy\b")
_CHARSET = re.compile(r'("Content-Type:[^"]*charset=)[\w.-]+', re.I)


def read(source: Source) -> "PoDocument":
    return PoDocument(source.read(MAX_DOCUMENT), source.file)


class PoDocument:
    def __init__(self, text: str, file: DecodedFile) -> None:
        self._file = file
        self._lines = re.split(r"(?<=\n)" if "\n" in text else r"(?<=\r)", text)
        self._newline = self._lines[0][len(self._lines[0].rstrip("\r\n")) :] or "\n"
        self._empty: list[tuple[Entry, str]] = []
        self.sources: list[Segment] = []
        self.syntaxes: list[Syntax] = []
        self.kept = 0
        header = CatalogueHeader()
        for entry in entries(self._lines, file.name):
            if entry.is_header:
                header = CatalogueHeader(entry.text("msgstr"))
                continue
            for form in [] if entry.obsolete else entry.forms:
                is_singular = form == header.one != header.few
                source = entry.text("msgid" if is_singular else "msgid_plural") or entry.text(
                    "msgid"
                )
                if entry.text(form) or not source:
                    self.kept += 1
                else:
                    self._empty.append((entry, form))
                    self.sources.append([source])
                    named = [*filter(None, map(_SYNTAXES.get, sorted(entry.flags)))]
                    self.syntaxes.append(named[0] if named else "")
        self.languages = {(header.source, header.target)}

    @property
    def hints(self) -> list[str]:
        """What tells apart entries with one source: the context, and the plural form."""
        parts = ((entry.text("msgctxt"), form * (form != "msgstr")) for entry, form in self._empty)
        return [", ".join(filter(None, own)) for own in parts]

    def fill(self, translations: list[Segment], remarks: list[Remarks]) -> bytes:
        lines = list(self._lines)
        for entry, _ in self._empty:  # what an earlier filling said no longer holds
            for number in range(
                entry.first_line or 0, next(iter(entry.fields.values())).lines.start
            ):
                lines[number] = "" if lines[number].startswith("# smt: ") else lines[number]
        for (entry, form), translation in zip(self._empty, translations, strict=True):
            place = entry.fields[form].lines
            ending = after_strings(lines[place[-1]])
            lines[place.start : place.stop] = [""] * len(place)
            lines[place.start] = self._field(form, "".join(map(str, translation))) + ending
        by_entry: dict[int, tuple[Entry, list[Remarks]]] = {}
        for (entry, _), own in zip(self._empty, remarks, strict=True):
            by_entry.setdefault(entry.first_line or 0, (entry, []))[1].append(own)
        for first, (entry, forms) in by_entry.items():
            if (whole := weakest(forms)).is_confirmed:
                if entry.flags_line is not None:
                    lines[entry.flags_line] = _FUZZY.sub("", lines[entry.flags_line])
                continue
            if entry.flags_line is None:
                above = next(iter(entry.fields.values())).lines.start
                above = above if entry.previous_line is None else entry.previous_line
                lines[above] = f"#, fuzzy{self._newline}{lines[above]}"
            elif "fuzzy" not in entry.flags:
                lines[entry.flags_line] = lines[entry.flags_line].replace("#,", "#, fuzzy,", 1)
            notes = (f"# smt: {note}{self._newline}" for note in (whole.origin, *whole.notes))
            lines[first] = "".join(notes) + lines[first]  # a translator's comment leads its entry
        return self._encode("".join(lines))

    def _field(self, keyword: str, text: str) -> str:
        """As gettext writes it: a string for each line of the text."""
        parts = [part for part in re.split(r"(?<=\n)", text.replace("\0", "")) if part]
        quoted = [f'"{part.translate(_ESCAPED)}"' for part in parts]
        return f"{keyword} " + self._newline.join(quoted if len(quoted) == 1 else ['""', *quoted])

    def _encode(self, text: str) -> bytes:
        file, original = self._file, "".join(self._lines)
        declared = declared_encoding(original)
        if text == original or text.isascii():
            return file.mark + text.encode(file.encoding)
        # In a file that is ASCII so far, only the header says what other letters must be.
        undecided = original.isascii() and file.encoding == "utf-8" and not file.mark
        encoding = declared if undecided and declared else file.encoding
        try:
            if declared and not encoding.lower().startswith("utf"):
                "".join(set(text) - set(original)).encode(declared)
            return file.mark + text.encode(encoding)
        except (UnicodeError, LookupError):
            log.info(
                "%s cannot hold the translations of %s: writing UTF-8.",
                declared or encoding,
                file.name,
            )
            return _CHARSET.sub(r"\1UTF-8", text, count=1).encode()
