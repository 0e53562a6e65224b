"""Filling the empty target cells of an Excel workbook.

openpyxl reads it. It would lose charts and pictures in saving, so the sheets' XML is spliced.

A slot is a source text with the place in the XML where its translation goes.
"""

import re
from collections.abc import Iterator
from functools import partial

from openpyxl.utils import column_index_from_string, get_column_letter, range_boundaries

from smt.core.segments import Segment, text_of
from smt.files.documents.package import Package
from smt.files.documents.source import Source
from smt.files.documents.spliced import InParts, Slot, Spliced
from smt.files.documents.xmltext import XmlText
from smt.files.encodings import DecodedFile
from smt.files.formats import table, xlsx
from smt.files.formats.reading import Reading
from smt.files.formats.xmlstream import Element


def read(source: Source) -> InParts:
    """Make a slot of each empty target cell whose row has a source, in every sheet."""
    package = Package(source.path, source.name, ".xlsx")
    file = DecodedFile(source.path)
    file.name = source.name
    reading = Reading(file, source.source_language, source.target_language, source.columns)
    parts = {}
    with xlsx.opened(reading) as sheets:
        for sheet in sheets:
            rows = [cells for _, cells in xlsx.rows(sheet, source.name)]
            texts = [cells for _, cells in table.trimmed(enumerate(rows))]
            first, source_column, target = table.columns_to_fill(reading, texts)
            wanted = {}  # the source's text, by the number of its row
            kept = 0
            for number, cells in enumerate(rows[first:], first + 1):
                if "".join(cells[target : target + 1]).strip():
                    kept += 1
                elif "".join(cells[source_column : source_column + 1]).strip():
                    wanted[number] = cells[source_column]
            name = sheet._worksheet_path
            xml = XmlText(package.read(name), f"{source.name} ({name})")
            parts[name] = Spliced(
                xml.data, _slots(xml, wanted, source_column + 1, target + 1), kept=kept
            )
    return InParts(parts, package.with_parts)


def _slots(xml: XmlText, wanted: dict[int, str], source_column: int, target: int) -> Iterator[Slot]:
    """Yield the slots of the `wanted` rows. Rows and columns count from 1, as Excel's do."""
    for merged in xml.units("mergecell"):  # only the first of merged cells is shown
        left, top, right, bottom = range_boundaries(merged.attributes.get("ref", "A1"))
        if left <= target <= right:
            first_hidden = top + 1 if left == target else top
            for hidden in range(first_hidden, bottom + 1):
                wanted.pop(hidden, None)
    number = 0
    for row in xml.units("row"):
        number = int(float(row.attributes.get("r", number + 1)))
        if number not in wanted:
            continue
        present, place = _find(xml, row, target)
        cell, _ = _find(xml, row, source_column)
        is_text = cell and cell.attributes.get("t") in ("s", "str", "inlineStr")
        if not is_text or (present and present.find("f")):  # a formula's value may be empty
            continue
        style = present.attributes.get("s", "") if present else ""
        attributes = f'r="{get_column_letter(target)}{number}"'
        if style.isdigit():
            attributes += f' s="{style}"'
        prefix = row.tag[: -len("row")]
        write = partial(_write, xml, prefix, attributes)
        stop = xml.end(present) if present else place
        yield Slot(place, stop, [wanted[number]], write, is_empty=True)


def _find(xml: XmlText, row: Element, target: int) -> tuple[Element | None, int]:
    """The cell in that column, if the row has one, and where it stands or belongs."""
    column = 0
    place = row.close
    for cell in row.find_all("c"):
        letters = cell.attributes.get("r", "").rstrip("0123456789")
        column = column_index_from_string(letters) if letters else column + 1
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
