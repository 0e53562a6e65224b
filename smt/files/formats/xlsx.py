"""Excel workbooks, as a stream of rows.

openpyxl's own reader keeps an object for each style, link and merged range, without any limit. So
the parts are read here, and openpyxl only says what addresses, dates and escapes mean.
"""

import logging
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple
from unicodedata import normalize

from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format, is_timedelta_format
from openpyxl.utils import column_index_from_string
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel, from_ISO8601
from openpyxl.utils.escape import unescape

from smt.core.errors import SmtError
from smt.files.formats import table
from smt.files.formats.package import Package
from smt.files.formats.reading import Pair, Reading
from smt.files.formats.xmlstream import Element
from smt.files.streams import FREE_EXPANSION, ZIP, copy_pipe
from smt.files.textfile import MAX_LINE

log = logging.getLogger(__name__)

MAX_UNPACKED = 1_000_000_000  # bytes
MAX_EXPANSION = 100  # times its packed size; a workbook that grows more is taken for a zip bomb
MAX_ROWS = 1 << 20  # Excel's own
MAX_COLUMNS = 200  # that are read of a row; bounds the work on a very wide sheet
MAX_STRINGS = 400_000_000  # bytes of RAM for the strings that cells share
_MAX_STYLES = 1 << 17  # twice Excel's own limit
_LONGEST_NUMBER_FORMAT = 255  # characters; Excel's own limit
_POINTER = 24  # bytes that a string takes besides its own size: its place in a list, and padding

# What a large sheet has many of. As units, they do not add up to the XML reader's limit.
SHEET_UNITS = ("row", "hyperlink", "mergecell")


class Sheet(NamedTuple):
    """A worksheet's name on its tab, and the part that holds its cells."""

    title: str
    part: str


def pairs(reading: Reading) -> Iterator[Pair]:
    name = reading.file.name
    with _as_zip(Path(reading.file.path)) as path:
        packed = path.stat().st_size
        limit = min(MAX_UNPACKED, max(FREE_EXPANSION // 4, MAX_EXPANSION * packed))
        book = Workbook(Package(path, name, ".xlsx", limit))
        for sheet in book.tables(reading):
            yield from table.pairs(reading, book.rows(sheet))


@contextmanager
def _as_zip(path: Path) -> Iterator[Path]:
    """The workbook's file, or an unpacked copy if it was compressed once more."""
    with path.open("rb") as stream:
        is_zip = stream.read(len(ZIP)) == ZIP
    if is_zip:
        yield path
        return
    with tempfile.TemporaryDirectory(prefix="smt-") as folder:
        yield copy_pipe(path, Path(folder) / "workbook")


class Workbook:
    """A workbook's visible sheets, and the text of their cells."""

    def __init__(self, package: Package) -> None:
        self._package = package
        self._sheets: list[Sheet] = []
        self._strings: list[str] = []
        self._number_formats: list[str] = []  # of each style
        self._epoch = WINDOWS_EPOCH
        main = package.main_part("xl/workbook.xml")
        self._read_sheets(main)
        for part in package.related(main, "sharedStrings")[:1]:
            self._read_strings(part)
        for part in package.related(main, "styles")[:1]:
            self._read_styles(part)

    def _read_sheets(self, main: str) -> None:
        links = self._package.relationships(main)
        parts = {link.id: link.part for link in links if link.kind == "worksheet"}
        if not parts:
            raise self._package.damaged()
        for unit in self._package.units(main, "sheet", "workbookpr", "definedname"):
            if unit.attributes.get("date1904") in ("1", "true"):
                self._epoch = MAC_EPOCH
            if unit.name != "sheet" or unit.attributes.get("state", "visible") != "visible":
                continue
            for name, value in unit.attributes.items():
                if name.endswith(":id") and value in parts:
                    title = unit.attributes.get("name", "")[:100]
                    self._sheets.append(Sheet(title, parts.pop(value)))

    def _read_strings(self, part: str) -> None:
        size = 0
        for item in self._package.units(part, "si"):
            self._strings.append(_string(item))
            size += sys.getsizeof(self._strings[-1]) + _POINTER
            if size > MAX_STRINGS:
                raise self._over(f"{MAX_STRINGS // 10**6} MB of strings")

    def _read_styles(self, part: str) -> None:
        codes = {str(number): code for number, code in BUILTIN_FORMATS.items()}
        for unit in self._package.units(part, "numfmt", "xf", "font", "border", "dxf", "cellstyle"):
            number = unit.attributes.get("numFmtId", "0")[:10]
            if unit.name == "numfmt":
                codes[number] = unit.attributes.get("formatCode", "")[:_LONGEST_NUMBER_FORMAT]
            elif unit.parent and unit.parent.name == "cellxfs":
                self._number_formats.append(codes.get(number, ""))
            if max(len(codes), len(self._number_formats)) > _MAX_STYLES:
                raise self._over(f"{_MAX_STYLES:,} styles")

    def _over(self, limit: str) -> SmtError:
        return SmtError(f"{self._package.name} is over the limit of {limit}. Save it as CSV.")

    def tables(self, reading: Reading) -> list[Sheet]:
        """The sheets to read: those that have a header, or else the first with a table."""
        tables = []
        headed = []
        for sheet in self._sheets:
            top = [cells for _, cells in table.take_sample(table.trimmed(self.rows(sheet)))]
            if any(sum(map(bool, cells)) > 1 for cells in top):
                tables.append(sheet)
                if table.find_header(reading, top):
                    headed.append(sheet)
        chosen = headed or (tables or self._sheets)[:1]
        for sheet in tables:
            if sheet not in chosen:
                name = self._package.name
                log.warning("%s: sheet '%s' has no header, and is not read.", name, sheet.title)
        return chosen

    def rows(self, sheet: Sheet) -> Iterator[table.Row]:
        """Yield each row's number, from 1, and its cells as text. A missing row has no cells."""
        done = 0
        try:
            for number, row in numbered_rows(self._package.units(sheet.part, *SHEET_UNITS)):
                if number > MAX_ROWS:
                    raise self._over(f"{MAX_ROWS:,} rows")
                if number > done:
                    yield from ((missing, []) for missing in range(done + 1, number))
                    yield number, self._cells(number, row)
                    done = number
        except (ValueError, IndexError, OverflowError) as error:  # of an address or an index
            raise self._package.damaged() from error

    def _cells(self, number: int, row: Element) -> list[str]:
        cells: list[str] = []
        for column, cell in numbered_cells(row):
            if column <= MAX_COLUMNS:
                cells += [""] * (column - len(cells))
                cells[column - 1] = self._text(cell)
        if sum(map(len, cells)) > MAX_LINE:
            raise self._over(f"{MAX_LINE:,} characters in row {number:,}")
        return cells

    def _text(self, cell: Element) -> str:
        """What a cell shows. For a formula, that is its stored value."""
        kind = cell.attributes.get("t", "n")
        content = cell.find("is" if kind == "inlineStr" else "v")
        if not content or not (value := content.text):
            return ""
        if kind == "inlineStr":
            return _string(content)
        if kind == "s":
            return self._strings[int(value)]
        if kind == "b":
            return str(value == "1")
        if kind == "d":
            return str(from_ISO8601(value)).removesuffix(" 00:00:00")
        if kind == "n":
            return self._number(value, int(cell.attributes.get("s") or 0))
        return _unescaped(value)

    def _number(self, value: str, style: int) -> str:
        """A number, or the date that it stands for in this style."""
        number = int(value) if value.lstrip("-").isdecimal() else float(value)
        code = self._number_formats[style] if style < len(self._number_formats) else ""
        if not is_date_format(code):
            return str(number)
        try:
            date = from_excel(number, self._epoch, is_timedelta_format(code))
        except (OverflowError, ValueError):
            return str(number)
        return str(date).removesuffix(" 00:00:00")


def numbered_rows(units: Iterator[Element]) -> Iterator[tuple[int, Element]]:
    """The rows among a sheet's units, with their numbers. One without any follows the last."""
    number = 0
    for unit in units:
        if unit.name == "row":
            number = int(float(unit.attributes.get("r", number + 1)))
            yield number, unit


def numbered_cells(row: Element) -> Iterator[tuple[int, Element]]:
    """A row's cells with their columns, from 1. One without an address follows the last."""
    column = 0
    for cell in row.find_all("c"):
        letters = cell.attributes.get("r", "").rstrip("0123456789")
        column = column_index_from_string(letters) if letters else column + 1
        yield column, cell


def _string(item: Element) -> str:
    """The text of a string's runs, without the readings that Japanese adds in `rPh`."""
    texts = []
    for child in item.elements:
        if child.name == "t":
            texts.append(child.text)
        elif child.name == "r":
            texts += [text.text for text in child.find_all("t")]
    return _unescaped("".join(texts))


def _unescaped(text: str) -> str:
    if "_x" in text:  # going through UTF-16 joins the halves of a character such as an emoji
        text = unescape(text).encode("utf-16", "surrogatepass").decode("utf-16", "replace")
    return normalize("NFC", text)
