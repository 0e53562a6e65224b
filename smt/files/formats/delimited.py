"""One pair a line: `source ||| target`, TSV and CSV."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import chain, islice

from smt.core.errors import SmtError
from smt.files.formats import table
from smt.files.formats.reading import Pair, Reading
from smt.files.textfile import MAX_LINE, lines_of

_BARS = re.compile(r"(?<![^ \t])\|\|\|(?![^ \t])")
# A first line such as `sep=;`, which tells Excel the separator.
_EXCEL_HINT = re.compile(r'"?sep=(.)"?[,;\t]*', re.I)
_BARE_QUOTE = re.compile(r'(?:^|\t)[^"\t]+"[^"\t]')  # a spreadsheet would have doubled it
MAX_CELLS = 20_000  # in one row: more than the 16,384 columns of an Excel sheet


def _sample(reading: Reading) -> list[str]:
    lines = (line[:10_000] for line in lines_of(reading.file) if line.strip())
    return list(islice(lines, table.SAMPLE_ROWS))


def _regularity(sample: list[str], separator: str) -> float:
    """The share of rows that have the commonest number of cells, two at least."""
    try:
        rows = list(_csv_reader(sample, separator, strict=False))
    except csv.Error:
        return 0
    widths = Counter(len(cells) for cells in rows if len(cells) > 1)
    return max(widths.values(), default=0) / max(1, len(rows))


def _csv_reader(lines: Iterable[str], separator: str, strict: bool = True) -> Iterator[list[str]]:
    csv.field_size_limit(max(csv.field_size_limit(), MAX_LINE))
    # A stray CR is no line end here, but would be one to the csv module.
    ended = (line.replace("\r", " ") + "\n" for line in lines)
    return csv.reader(ended, delimiter=separator, strict=strict, skipinitialspace=True)


def find_separator(reading: Reading, by_suffix: str) -> str:
    """`|||`, a tab, or the separator of a CSV file."""
    sample = _sample(reading)
    if sample and (hint := _EXCEL_HINT.fullmatch(sample[0])) and hint[1] in ",;\t|":
        return hint[1]
    if sum("|||" in line for line in sample) >= len(sample) / 2:
        return "|||"
    if sum("\t" in line for line in sample) >= len(sample) / 2 and by_suffix != "csv":
        return "\t"
    separator = max("\t;,|", key=lambda candidate: _regularity(sample, candidate))
    regularity = _regularity(sample, separator)
    if regularity > 0.5 and (by_suffix == "csv" or separator == "\t"):
        return separator
    if regularity:  # prose has commas too, so ask for more evidence
        rows = table.trimmed(enumerate(_csv_reader(sample, separator, strict=False)))
        if table.find_header(reading, [cells for _, cells in rows]):
            return separator
        if regularity == 1 and not all(f"{separator} " in line for line in sample):
            return separator
    raise SmtError(
        f"{reading.file.name} does not hold two languages in a known format. Give a text file "
        "for each language, or one of: 'source ||| target' lines, TSV, CSV, xlsx, TMX, XLIFF, PO."
    )


def separator_of_table(reading: Reading) -> str:
    """The separator of a file that is known to be a table, whose rows may end early.

    One that reveals a header is preferred, and then the one that gives the most regular rows.
    """
    sample = _sample(reading)
    if sample and (hint := _EXCEL_HINT.fullmatch(sample[0])) and hint[1] in ",;\t|":
        return hint[1]

    def fit(separator: str) -> tuple[bool, float]:
        with suppress(csv.Error, SmtError):
            rows = table.trimmed(enumerate(_csv_reader(sample, separator, strict=False)))
            if table.find_header(replace(reading), [cells for _, cells in rows]):
                return True, _regularity(sample, separator)
        return False, _regularity(sample, separator)

    return max("\t;,|", key=fit)


def pairs(reading: Reading, separator: str) -> Iterator[Pair]:
    if separator == "|||":
        return _bar_pairs(reading)
    if separator == "\t" and not quotes_cells(reading):
        rows = ((number, line.split("\t")) for number, line in enumerate(_table_lines(reading), 1))
        return table.pairs(reading, rows, separator)
    return table.pairs(reading, _quoted_rows(reading, separator), separator)


def _bar_pairs(reading: Reading) -> Iterator[Pair]:
    for number, line in enumerate(lines_of(reading.file), 1):
        sides = line.split("|||", 2)
        if len(sides) > 2:
            sides = _BARS.split(line, 2)
        if len(sides) == 2:
            yield sides[0].strip(" \t"), sides[1].strip(" \t")
        elif not line.strip():
            yield "", ""
        else:
            raise reading.error(
                number,
                "'|||' must stand once, between source and target. "
                "Mend the line, or use a file for each language.",
            )


def _table_lines(reading: Reading) -> Iterator[str]:
    for number, line in enumerate(lines_of(reading.file), 1):
        if len(line) > MAX_CELLS and max(map(line.count, "\t;,|")) > MAX_CELLS:
            raise reading.error(number, f"the row is over the limit of {MAX_CELLS:,} cells.")
        yield "" if number == 1 and _EXCEL_HINT.fullmatch(line) else line


def _quoted_rows(reading: Reading, separator: str) -> Iterator[table.Row]:
    """Yield the rows of a file whose cells may be quoted, each with the line on which it begins."""
    # Typed files have spaces after a closing quote, which the csv module refuses.
    padding = re.compile(rf'(?<=[^"\s{re.escape(separator)}]") +(?={re.escape(separator)}|$)')
    lines = (padding.sub("", line) if '" ' in line else line for line in _table_lines(reading))
    reader = _csv_reader(lines, separator)
    line = 1
    try:
        for cells in reader:
            yield line, cells
            line = reader.line_num + 1  # type: ignore[attr-defined]
    except csv.Error as error:
        raise reading.error(
            line, "a quoted cell does not end at its closing quote. Double any quote inside it."
        ) from error


def quotes_cells(reading: Reading) -> bool:
    """Whether a TSV file uses quotes to enclose cells. In most corpora they are just text."""
    lines = 0
    opening = 0  # lines in which a cell begins with a quote
    needed = False  # some cell could not have been written without quotes
    for line in _table_lines(reading):
        lines += bool(line)
        if '"' in line:
            if _BARE_QUOTE.search(line):
                return False
            opening += line.startswith('"') or '\t"' in line
            needed = needed or '""' in line
    if not opening:
        return False
    try:
        for _, cells in _quoted_rows(reading, "\t"):
            if any("\t" in cell and "\n" in cell for cell in cells):
                return False  # two unrelated quotation marks, with whole rows between them
            needed = needed or any("\t" in cell or "\n" in cell for cell in cells)
    except SmtError:
        return False
    cells_of_lines = (line.split("\t") for line in _table_lines(reading))
    quoted = (cell for cell in chain.from_iterable(cells_of_lines) if cell.startswith('"'))
    return needed or opening > lines / 2 or all(re.search("[,;]", cell) for cell in quoted)
