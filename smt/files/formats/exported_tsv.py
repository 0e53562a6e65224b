"""The TSV that we write, and how it is read back character for character.

Cells are quoted as a spreadsheet quotes them. One that it would run as a formula gets an apostrophe
before it. That is taken off only in a table with our last three headings.
"""

import csv
import re
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain, islice
from unicodedata import normalize

from smt.files.context import Context, PairInContext
from smt.files.encodings import DecodedFile, peek
from smt.files.formats import table
from smt.files.formats.exported_tmx import form_number
from smt.files.formats.inline import without_tags
from smt.files.formats.reading import EMPTY_SIDE, Reading
from smt.files.textfile import MAX_LINE, lines_as_written

_SIDES = ("source", "target")  # the headings of languages that are not known
_HEADINGS = ["smt-context", "smt-form", "smt-memory-only"]
_HEADER = re.compile(r"[^\r\n]*" + "".join(f'\t"?{heading}"?' for heading in _HEADINGS))

# With any apostrophes before it, so that a cell's own apostrophe is told from ours.
_FORMULA = re.compile(r"'*(?:[\s\0]*[=+@＝＋＠－-]|[\t\r])")
# A spreadsheet may be set to split at commas and semicolons too.
_NEEDS_QUOTES = re.compile(r'["\t\r\n]|[,;] *[=+@-]')


def spell(
    units: Iterable[tuple[PairInContext, Mapping[str, str]]], source: str | None, target: str | None
) -> Iterator[str]:
    """Yield the file's rows. Each pair comes with its notes, and the first's name columns."""
    units = iter(units)
    first = list(islice(units, 1))
    names = list(first[0][1]) if first else []
    yield _row([source or _SIDES[0], target or _SIDES[1], *names, *_HEADINGS])
    for pair, notes in chain(first, units):
        cells = [pair.source, pair.target]
        cells += [notes.get(name, "") for name in names]
        cells.append(pair.context.name)
        cells.append("" if pair.context.form is None else str(pair.context.form))
        cells.append("yes" if pair.is_further_form else "")
        yield _row(cells)


def _row(cells: list[str]) -> str:
    return "\t".join(map(_cell, cells)) + "\n"


def without_formula(text: str) -> str:
    """A cell's text, after an apostrophe if a spreadsheet would run it as a formula."""
    return f"'{text}" if _FORMULA.match(text) else text


def _cell(text: str) -> str:
    text = without_formula(text)
    if _NEEDS_QUOTES.search(text):
        text = '"' + text.replace('"', '""') + '"'
    return text


def _text(cell: str) -> str:
    return normalize("NFC", cell.removeprefix("'") if _FORMULA.match(cell) else cell)


def is_exported(file: DecodedFile) -> bool:
    """Whether a file begins with the header that `spell` writes."""
    return bool(_HEADER.match(peek(file.path)))


def pairs(reading: Reading) -> Iterator[PairInContext]:
    """Yield the pairs of a file that `is_exported`."""
    rows = _rows(reading)
    _, headings = next(rows)
    source_column, target_column = _sides(reading, headings)
    if _HEADINGS[0] not in headings:
        raise reading.error(1, "the header has a stray quote. Take it out.")
    context_column = headings.index(_HEADINGS[0])
    for line, cells in rows:
        if any(cells[len(headings) :]):
            raise reading.error(
                line,
                "this row has more cells than the header. Put quotes around a cell with a tab.",
            )
        if cells == headings or not any(cells):  # joining files leaves headers inside
            continue
        cells += [""] * (len(headings) - len(cells))
        source = cells[source_column]
        target = cells[target_column]
        if not (source.strip() and (target.strip() or reading.keeps_drafts)):
            reading.left_out[EMPTY_SIDE] += 1
            continue
        if not reading.keeps_codes:
            source = without_tags(source)
            target = without_tags(target)
        name, form, memory_only = cells[context_column : context_column + len(_HEADINGS)]
        number = form_number(form)
        if number is None and form.strip():
            raise reading.error(line, "smt-form is no plural form. Write its number, or nothing.")
        yield PairInContext(source, target, Context(name, number), memory_only == "yes")


def _sides(reading: Reading, headings: list[str]) -> tuple[int, int]:
    """The columns of the source and the target."""
    if reading.columns:
        _, source_column, target_column = table.layout_of(reading, [headings])
        return source_column, target_column
    source, target = (None if heading in _SIDES else heading for heading in headings[:2])
    is_reversed = reading.is_reversed(source, target)
    if is_reversed is None:
        raise reading.other_languages(headings[:2])
    return (1, 0) if is_reversed else (0, 1)


def _rows(reading: Reading) -> Iterator[table.Row]:
    """Yield the texts of each row, with the line on which it begins."""
    csv.field_size_limit(max(csv.field_size_limit(), MAX_LINE))
    lines = (line + "\n" for line in lines_as_written(reading.file))
    reader = csv.reader(lines, delimiter="\t", strict=True)
    line = 1
    try:
        for cells in reader:
            yield line, [_text(cell) for cell in cells]
            line = reader.line_num + 1
    except csv.Error as error:
        raise reading.error(
            line, "a quoted cell does not end at its closing quote. Double any quote inside it."
        ) from error
