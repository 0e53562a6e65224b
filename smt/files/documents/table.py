"""Filling the empty target cells of a CSV or TSV table."""

import codecs
import re
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

from smt.core.segments import Segment, text_of
from smt.files.documents.source import Source
from smt.files.documents.spliced import Slot, Spliced
from smt.files.formats import delimited, table

_FORMULA = re.compile(r"\s*[=+@＝＋＠－-](?![\d.,]*\Z)|[\t\r]")


class _Cell(NamedTuple):
    start: int
    stop: int
    text: str
    is_quoted: bool


def read(source: Source) -> Spliced:
    text, reading = source.read(), source.reading()
    separator = delimited.separator_of_table(reading)
    quotes = separator != "\t" or delimited.quotes_cells(reading)
    rows = [*_rows(source, separator, quotes)]
    texts = [[cell.text.strip() for cell in row] for row in rows]
    first, original, target = table.columns_to_fill(reading, texts)
    width = max(map(len, rows[: max(first, 1)]), default=0)
    slots, kept = [], 0
    for row, cells in zip(rows[first:], texts[first:], strict=True):
        if first and any(cells[width:]) and separator != "\t":
            cause = f"this row has {len(cells)} cells and the header has {width}"
            raise source.error(row[0].start, cause, f"Quote a cell that holds '{separator}'")
        if any(cells[target : target + 1]):
            kept += 1
        elif any(cells[original : original + 1]):
            missing = separator * (target + 1 - len(row))
            span = (row[-1].stop,) * 2 if missing else row[target][:2]
            write = partial(_write, missing, separator, quotes, row[original].is_quoted)
            slots.append(Slot(span[0], span[1], [row[original].text], write, is_empty=True))
    # Without the mark, Excel would read it in the old code page.
    return Spliced(text, slots, partial(source.encode, utf8_mark=codecs.BOM_UTF8), kept)


def _rows(source: Source, separator: str, quotes: bool) -> Iterator[list[_Cell]]:
    """The csv module gives no places, so cells are found here."""
    text, mark = source.text, re.escape(separator)
    quoted = r' *"((?:[^"]++|"")*+)" *' if quotes else "(?!)()"
    plain = rf'(?! *")[^{mark}\r\n]*+' if quotes else rf"[^{mark}\r\n]*+"
    cell = re.compile(rf"(?:{quoted}|({plain}))({mark}|\r*\n|\r|\Z)")
    row, done = list[_Cell](), 0
    while done < len(text) or row:
        if not (match := cell.match(text, done)):
            cause = "a quoted cell does not end at its closing quote"
            raise source.error(done, cause, "Double any quote inside it")
        content = match[2] if match[1] is None else match[1].replace('""', '"')
        row.append(_Cell(done, match.start(3), content, match[1] is not None))
        done = match.end()
        if match[3] != separator:
            yield row
            row = []


def _write(before: str, separator: str, quotes: bool, always: bool, translation: Segment) -> str:
    text = text_of(translation)
    text = "'" * bool(_FORMULA.match(text.lstrip('"'))) + text  # a spreadsheet would run it
    if not quotes:
        return before + re.sub(r"[\t\r\n]", " ", text)
    if always or re.search(rf'[{re.escape(separator)},;"\t\r\n]', text):
        text = '"' + text.replace('"', '""') + '"'
    return before + text
