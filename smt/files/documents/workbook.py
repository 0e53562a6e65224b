"""Filling the empty target cells of an Excel workbook.

The sheets' XML is spliced, since openpyxl would lose charts and pictures in saving.

A slot is a source text with the place in the XML where its translation goes.
"""

import re
from collections.abc import Iterator
from functools import partial
from itertools import chain
from typing import NamedTuple

from openpyxl.utils import column_index_from_string, get_column_letter, range_boundaries

from smt.core.segments import Segment, text_of
from smt.files.documents.limits import Allowance
from smt.files.documents.source import Source
from smt.files.documents.spliced import InParts, Slot, Spliced
from smt.files.documents.xmltext import XmlText
from smt.files.encodings import DecodedFile
from smt.files.formats import table, xlsx
from smt.files.formats.package import Package
from smt.files.formats.reading import Reading
from smt.files.formats.xmlstream import Element

# The range of cells in use, as in `<dimension ref="A1:B3"/>`. One cell stands for both corners.
_DIMENSION = re.compile(
    rb"""<(?:\w+:)?dimension\s+ref=["']"""
    rb"(?P<range>(?P<left>[A-Z]{1,3})(?P<top>\d+)(?::(?P<right>[A-Z]{1,3})(?P<bottom>\d+))?)"
)


class _Gaps(NamedTuple):
    """The rows of a sheet that lack a translation. Rows and columns count from 1, as Excel's do."""

    texts: dict[int, str]  # each source, by the number of its row
    source_column: int
    target_column: int
    kept: int  # rows that have one


def read(source: Source) -> InParts:
    """Make a slot of each empty target cell whose row has a source, in every sheet."""
    package = Package(source.path, source.name, ".xlsx")
    file = DecodedFile(source.path)
    file.name = source.name
    reading = Reading(file, source.source_language, source.target_language, source.columns)
    book = xlsx.Workbook(package)
    allowance = Allowance()
    parts = {}
    target_columns = {}
    for sheet in book.tables(reading):
        xml = XmlText(package.read(sheet.part), f"{source.name} ({sheet.part})")
        gaps = _gaps(reading, book.rows(sheet))
        try:
            slots = list(allowance.spent_on(_slots(xml, gaps)))
        except (ValueError, TypeError) as error:  # of a range of cells
            raise package.damaged() from error
        parts[sheet.part] = Spliced(xml.data, slots, kept=gaps.kept)
        target_columns[sheet.part] = gaps.target_column
    return InParts(parts, partial(_pack, package, target_columns))


def _gaps(reading: Reading, rows: Iterator[table.Row]) -> _Gaps:
    top = table.take_sample(rows)
    texts = [cells for _, cells in table.trimmed(top)]
    first, source_column, target_column = table.columns_to_fill(reading, texts)
    sources = {}
    kept = 0
    for number, cells in chain(top[first:], rows):
        if "".join(cells[target_column : target_column + 1]).strip():
            kept += 1
        elif "".join(cells[source_column : source_column + 1]).strip():
            sources[number] = cells[source_column]
    return _Gaps(sources, source_column + 1, target_column + 1, kept)


def _slots(xml: XmlText, gaps: _Gaps) -> Iterator[Slot]:
    """Yield a slot for each gap whose source is text, and whose target is shown."""
    column = gaps.target_column
    column_style = _column_style(xml, column)
    hidden = _merged_away(xml, column)
    for number, row in xlsx.numbered_rows(xml.units(*xlsx.SHEET_UNITS)):
        if number not in gaps.texts or hidden[number : number + 1] == b"\1":
            continue
        present, place = _find(xml, row, column)
        cell, _ = _find(xml, row, gaps.source_column)
        is_text = cell and cell.attributes.get("t") in ("s", "str", "inlineStr")
        if not is_text or (present and present.find("f")):  # a formula's value may be empty
            continue
        attributes = f'r="{get_column_letter(column)}{number}"'
        if (style := _style(present, row, column_style)).isdigit():
            attributes += f' s="{style}"'
        prefix = row.tag[: -len("row")]
        write = partial(_write, xml, prefix, attributes)
        stop = xml.end(present) if present else place
        yield Slot(place, stop, [gaps.texts[number]], write, is_empty=True)


def _column_style(xml: XmlText, column: int) -> str:
    if b"col " in xml.data:  # a search is far quicker than parsing
        for unit in xml.units("col", *xlsx.SHEET_UNITS):
            if unit.name != "col":  # the columns come before the rows
                break
            if int(unit.attributes.get("min", 0)) <= column <= int(unit.attributes.get("max", 0)):
                return unit.attributes.get("style", "")
    return ""


def _merged_away(xml: XmlText, column: int) -> bytearray:
    """A 1 for each row whose cell in `column` is hidden, as all merged cells but the first are."""
    hidden = bytearray()
    if b"mergeCell" in xml.data:
        hidden = bytearray(xlsx.MAX_ROWS + 1)
        for unit in xml.units(*xlsx.SHEET_UNITS):
            if unit.name == "mergecell":
                left, top, right, bottom = range_boundaries(unit.attributes.get("ref", "A1"))
                if left <= column <= right:
                    rows = slice(top + 1 if left == column else top, bottom + 1)
                    hidden[rows] = b"\1" * len(hidden[rows])
    return hidden


def _style(cell: Element | None, row: Element, column_style: str) -> str:
    """The style in which Excel shows a cell. One that is missing has its row's or its column's."""
    if cell:
        return cell.attributes.get("s", "")
    if row.attributes.get("customFormat") in ("1", "true"):
        return row.attributes.get("s", "")
    return column_style


def _find(xml: XmlText, row: Element, target: int) -> tuple[Element | None, int]:
    """The cell in that column, if the row has one, and where it stands or belongs."""
    place = row.close
    for column, cell in xlsx.numbered_cells(row):
        if column >= target:
            return cell if column == target else None, cell.start
        place = xml.end(cell)
    return None, place


def _write(xml: XmlText, x: str, attributes: str, translation: Segment) -> str:
    """Spell a cell as an inline string, which is never read as a formula.

    `x` is the prefix of the sheet's namespace, with its colon.
    """
    text = xml.escape(re.sub("_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", text_of(translation)))
    string = f'<{x}is><{x}t xml:space="preserve">{text}</{x}t></{x}is>'
    return f'<{x}c {attributes} t="inlineStr">{string}</{x}c>'


def _pack(package: Package, target_columns: dict[str, int], changed: dict[str, bytes]) -> bytes:
    sheets = {part: _widened(sheet, target_columns[part]) for part, sheet in changed.items()}
    return package.with_parts(sheets)


def _widened(sheet: bytes, column: int) -> bytes:
    """The sheet with a dimension that takes in `column`. Some readers look no further."""
    if not (old := _DIMENSION.search(sheet)):
        return sheet
    left = column_index_from_string(old["left"].decode())
    right = column_index_from_string((old["right"] or old["left"]).decode())
    if left <= column <= right:
        return sheet
    first = get_column_letter(min(left, column)).encode() + old["top"]
    last = get_column_letter(max(right, column)).encode() + (old["bottom"] or old["top"])
    return b"".join([sheet[: old.start("range")], first, b":", last, sheet[old.end("range") :]])
