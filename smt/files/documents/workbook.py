"""Filling the empty target cells of an Excel workbook.

openpyxl reads it. It would lose charts and pictures in saving, so the sheets' XML is spliced.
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
    package, file = Package(source.path, source.name, ".xlsx"), DecodedFile(source.path)
    file.name = source.name
    reading = Reading(file, source.source_language, source.target_language, source.columns)
    parts = {}
    with xlsx.opened(reading) as sheets:
        for sheet in sheets:
            rows = [cells for _, cells in xlsx.rows(sheet, source.name)]
            first, original, target = table.columns_to_fill(
                reading, [[cell.strip() for cell in cells] for cells in rows]
            )
            wanted, kept = {}, 0
            for number, cells in enumerate(rows[first:], first + 1):
                if "".join(cells[target : target + 1]).strip():
                    kept += 1
                elif "".join(cells[original : original + 1]).strip():
                    wanted[number] = cells[original]
            name = sheet._worksheet_path
            xml = XmlText(package.read(name), f"{source.name} ({name})")
            parts[name] = Spliced(
                xml.data, _slots(xml, wanted, original + 1, target + 1), kept=kept
            )
    return InParts(parts, package.with_parts)


def _slots(xml: XmlText, wanted: dict[int, str], original: int, target: int) -> Iterator[Slot]:
    merged = (
        range_boundaries(cells.attributes.get("ref", "A1")) for cells in xml.units("mergecell")
    )
    for left, top, right, bottom in merged:  # only the first of merged cells is shown
        for hidden in range(top + (left == target), bottom + 1) if left <= target <= right else ():
            wanted.pop(hidden, None)
    number = 0
    for row in xml.units("row"):
        if (number := int(float(row.attributes.get("r", number + 1)))) not in wanted:
            continue
        present, place = _find(xml, row, target)
        cell, _ = _find(xml, row, original)
        is_text = cell and cell.attributes.get("t") in ("s", "str", "inlineStr")
        if not is_text or (present and present.find("f")):  # a formula's value may be empty
            continue
        style = present.attributes.get("s", "") if present else ""
        attributes = f'r="{get_column_letter(target)}{number}"' + f' s="{style}"' * style.isdigit()
        write = partial(_write, xml, row.tag[:-3], attributes)
        stop = xml.end(present) if present else place
        yield Slot(place, stop, [wanted[number]], write, is_empty=True)


def _find(xml: XmlText, row: Element, target: int) -> tuple[Element | None, int]:
    """The cell in that column, if the row has one, and where it stands or belongs."""
    column, place = 0, row.close
    for cell in row.find_all("c"):
        letters = cell.attributes.get("r", "").rstrip("0123456789")
        column = column_index_from_string(letters) if letters else column + 1
        if column >= target:
            return cell if column == target else None, cell.start
        place = xml.end(cell)
    return None, place


def _write(xml: XmlText, x: str, attributes: str, translation: Segment) -> str:
    """An inline string is never read as a formula."""
    text = xml.escape(re.sub("_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", text_of(translation)))
    string = f'<{x}is><{x}t xml:space="preserve">{text}</{x}t></{x}is>'
    return f'<{x}c {attributes} t="inlineStr">{string}</{x}c>'
