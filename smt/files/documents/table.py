"""Filling the empty target cells of a CSV or TSV table.

A slot is a source text with the place in the file where its translation goes.
"""

import codecs
import re
from collections.abc import Iterator
from functools import partial
from itertools import islice
from typing import NamedTuple

from smt.core.segments import Segment, text_of
from smt.files.documents.limits import Allowance
from smt.files.documents.source import Source
from smt.files.documents.spliced import Slot, Spliced
from smt.files.formats import delimited, table

# The start of a cell that a spreadsheet would run as a formula. A signed number is none.
_FORMULA = re.compile(r"\s*[=+@＝＋＠－-](?![\d.,]*\Z)|[\t\r]")


class _Cell(NamedTuple):
    start: int
    stop: int
    text: str
    is_quoted: bool


def read(source: Source) -> Spliced:
    """Make a slot of each empty target cell whose row has a source."""
    text = source.read()
    reading = source.reading()
    separator = delimited.separator_of_table(reading)
    quotes = separator != "\t" or delimited.quotes_cells(reading)
    top = table.take_sample(enumerate(map(_texts, _rows(source, separator, quotes))))
    texts = [cells for _, cells in top]
    first, source_column, target_column = table.columns_to_fill(reading, texts)
    width = max(map(len, texts[:first]), default=0)
    blank_rows = top[0][0] if top else 0
    allowance = Allowance()
    slots = []
    kept = 0
    for row in islice(_rows(source, separator, quotes), blank_rows + first, None):
        cells = _texts(row)
        if first and any(cells[width:]) and separator != "\t":
            cause = f"this row has {len(cells)} cells and the header has {width}"
            raise source.error(row[0].start, cause, f"Quote a cell that holds '{separator}'")
        if any(cells[target_column : target_column + 1]):  # a slice, as the row may be short
            kept += 1
        elif any(cells[source_column : source_column + 1]):
            missing = separator * (target_column + 1 - len(row))
            if missing:  # the row ends before its target
                start = stop = row[-1].stop
            else:
                start = row[target_column].start
                stop = row[target_column].stop
            original = row[source_column]
            allowance.spend([original.text])
            write = partial(_write, missing, separator, quotes, original.is_quoted)
            slots.append(Slot(start, stop, [original.text], write, is_empty=True))
    # Without a byte-order mark, Excel would read UTF-8 in the old code page.
    return Spliced(text, slots, partial(source.encode, utf8_mark=codecs.BOM_UTF8), kept)


def _texts(row: list[_Cell]) -> list[str]:
    return [cell.text.strip() for cell in row]


def _rows(source: Source, separator: str, quotes: bool) -> Iterator[list[_Cell]]:
    """Yield each row's cells with their places in the text, which the csv module does not give."""
    text = source.text
    mark = re.escape(separator)
    # Without quotes, the pattern for a quoted cell never matches but still has its group.
    quoted = r' *"((?:[^"]++|"")*+)" *' if quotes else "(?!)()"
    plain = rf'(?! *")[^{mark}\r\n]*+' if quotes else rf"[^{mark}\r\n]*+"
    cell = re.compile(rf"(?:{quoted}|({plain}))({mark}|\r*\n|\r|\Z)")
    row: list[_Cell] = []
    done = 0
    while done < len(text) or row:
        if not (match := cell.match(text, done)):
            cause = "a quoted cell does not end at its closing quote"
            raise source.error(done, cause, "Double any quote inside it")
        content = match[2] if match[1] is None else match[1].replace('""', '"')
        row.append(_Cell(done, match.start(3), content, match[1] is not None))
        if len(row) > delimited.MAX_CELLS:
            raise source.error(done, f"a row is over the limit of {delimited.MAX_CELLS:,} cells")
        done = match.end()
        if match[3] != separator:
            yield row
            row = []


def _write(before: str, separator: str, quotes: bool, always: bool, translation: Segment) -> str:
    """Spell a cell, after the separators `before` it. With `always`, quote it without need."""
    text = text_of(translation)
    if _FORMULA.match(text.lstrip('"')):
        text = "'" + text  # a spreadsheet would run it
    if not quotes:
        return before + re.sub(r"[\t\r\n]", " ", text)
    if always or re.search(rf'[{re.escape(separator)},;"\t\r\n]', text):
        text = '"' + text.replace('"', '""') + '"'
    return before + text
