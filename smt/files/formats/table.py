"""Rows of cells become pairs: finding the header, under any title, and the two columns."""

import logging
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain, dropwhile, islice
from typing import NamedTuple

from smt.core.errors import SmtError, UsageError
from smt.files.formats.reading import EMPTY_SIDE, Pair, Reading
from smt.files.language_names import SAME_VARIETY, closeness, find_sides, is_language, primary_code
from smt.files.textfile import MAX_LINE

log = logging.getLogger(__name__)

Row = tuple[int, list[str]]  # its line number and cells

SAMPLE_ROWS = 200  # from which the layout of a table is judged
_TITLE_ROWS = 20  # among which the header is sought
_MOST_COLUMNS = 200  # up to which a target column may be asked for beyond the table's edge
_SOURCE_WORDS = {"source", "src", "original", "msgid", "quelle", "ausgangstext", "origen"}
_TARGET_WORDS = {"target", "tgt", "trg", "translation", "translated", "msgstr", "reference"}
_TARGET_WORDS |= {"cible", "traduction", "ziel", "zieltext", "übersetzung", "traducción"}
_TEXT_WORDS = {"text", "texte", "sentence", "sentences", "segment", "term", "terms", "terme"}
_TEXT_WORDS |= {"phrase", "word", "string"}
_HEADING_WORDS = _SOURCE_WORDS | _TARGET_WORDS | _TEXT_WORDS
_KEY_WORDS = {"key", "name", "comment", "note", "context"} | _HEADING_WORDS


class TableColumns(NamedTuple):
    """Where a table has its header, its source and its target, all counted from 0."""

    header: int | None  # its index among the rows
    source: int
    target: int


def _words(heading: str) -> list[str]:
    """The words of a heading. A long cell is no heading, and has none."""
    return re.findall(r"[^\W_]+", heading.lower()) if len(heading) < 50 else []


def _asked(reading: Reading) -> list[str]:
    """The languages that were asked for."""
    return [code for code in (reading.source, reading.target) if code]


def _language(reading: Reading, heading: str) -> str:
    """The language that a heading names, or "": `fr` in `fr`, `text_fr` or `Source (fr)`.

    `id` heads a column of keys, and is not read as Indonesian unless that was asked for.
    """
    rest = "-".join(word for word in _words(heading) if word not in _HEADING_WORDS)
    if is_language(heading) and heading.lower() != "id":
        return heading
    if is_language(rest) and rest != "id" and not heading.endswith((".", "!", "?")):
        return rest
    return rest if any(closeness(code, rest) == SAME_VARIETY for code in _asked(reading)) else ""


def _with_role(cells: list[str], role: set[str]) -> int | None:
    """The first column headed by a word of `role`, such as "source", or None.

    The heading's other words may only be languages or words like "text": `Source text (fr)`.
    """
    for column, words in enumerate(map(_words, cells)):
        others = set(words) - role - _TEXT_WORDS
        if role & set(words) and "id" not in others and all(map(is_language, others)):
            return column
    return None


def _named_columns(reading: Reading, cells: list[str], leads: bool) -> tuple[int, int] | None:
    """The source and target columns, if these cells are a header.

    `leads` says that only titles stand above this row, since the top or a blank row.
    """
    languages = [_language(reading, cell) for cell in cells]
    named = [column for column, language in enumerate(languages) if language]
    if reading.source and reading.target:
        if sides := find_sides(languages, reading.source, reading.target):
            return sides
    elif leads and len(named) == 2 and languages[named[0]].lower() != languages[named[1]].lower():
        backwards = reading.is_reversed(languages[named[0]], languages[named[1]])
        if backwards is not None:
            return (named[1], named[0]) if backwards else (named[0], named[1])
    if leads and len({primary_code(languages[column]) for column in named}) > 1:
        if reading.source and reading.target:
            raise reading.other_languages([cell for cell in cells if cell])
        raise SmtError(
            f"{reading.file.name} has columns in {', '.join(languages[i] for i in named)}. "
            "Choose two with --source and --target, or with --columns."
        )
    return _columns_by_role(reading, cells, languages, leads)


def _columns_by_role(
    reading: Reading, cells: list[str], languages: list[str], leads: bool
) -> tuple[int, int] | None:
    """The two columns of a header such as `Source, Target` or `English, Translation`."""
    named = [column for column, language in enumerate(languages) if language]
    source = _with_role(cells, _SOURCE_WORDS)
    target = _with_role(cells, _TARGET_WORDS)
    if leads and target is not None and source is None:
        others = ["" if column == target else cell for column, cell in enumerate(cells)]
        source = named[0] if named else _with_role(others, _TEXT_WORDS)
    elif leads and source is not None and target is None and named:
        target = named[-1]
    filled = [column for column, cell in enumerate(cells) if cell]
    if leads and source is None and target is None and len(filled) == 2 and len(named) == 1:
        # `English` beside a language whose name we do not know. A mere code could be a word.
        asked = any(closeness(code, languages[named[0]]) for code in _asked(reading))
        if asked and len(cells[named[0]]) > 3:
            source, target = filled
    if source is None or target is None or source == target:
        return None
    backwards = reading.is_reversed(languages[source] or None, languages[target] or None)
    return (target, source) if backwards else (source, target)


def _given_columns(reading: Reading, cells: list[str]) -> tuple[int, int] | None:
    """The columns that the user chose, or None if these cells lack a heading that was named."""
    assert reading.columns
    headings = [cell.casefold() for cell in cells]
    sides = []
    for column in reading.columns:
        if isinstance(column, int):
            sides.append(column - 1)
        elif (heading := column.strip().casefold()) in headings:
            sides.append(headings.index(heading))
        else:
            return None
    source, target = sides
    return source, target


def find_header(reading: Reading, rows: list[list[str]]) -> TableColumns | None:
    """Find the row that names the source and target columns. Titles may stand above it."""
    filled = [sum(map(bool, cells)) for cells in rows]
    commonest = Counter(count for count in filled if count > 1).most_common(1)
    usually_filled = commonest[0][0] if commonest else 0
    by_name = reading.columns and any(isinstance(column, str) for column in reading.columns)
    if reading.columns and not by_name:  # any header is only to be skipped
        reading = Reading(reading.file, reading.source, reading.target, reading.columns)
    leads = True  # only titles stand above this row, since the top or a blank row
    for index, cells in enumerate(rows[:_TITLE_ROWS]):
        try:
            if by_name:
                sides = _given_columns(reading, cells)
            else:
                sides = _named_columns(reading, cells, leads)
        except SmtError:  # its languages do not fit, which matters only if no columns were chosen
            sides = _given_columns(reading, cells) if reading.columns else None
            if not sides:
                raise
        if sides:
            return TableColumns(index, *sides)
        if not filled[index]:
            leads = True
        elif filled[index] >= usually_filled:  # a title has fewer cells than a row of data
            leads = False
    return None


def _is_text(cells: list[str]) -> bool:
    """Whether a column holds words, and not numbers, dates, keys or a language's code."""
    cells = [cell for cell in cells if cell]
    with_words = 0
    for cell in cells:
        if re.search(r"[^\W\d_]", cell) and not re.fullmatch(r"[!-~]*[\d_][!-~]*", cell):
            with_words += 1
    return with_words > len(cells) / 2 and (len(cells) < 3 or len(set(cells)) > 1)


def layout_of(reading: Reading, rows: list[list[str]]) -> TableColumns:
    """The columns to read: those chosen, else those of the header, else the first two of text."""
    layout = find_header(reading, rows)
    name = reading.file.name
    width = max(map(len, rows))
    if reading.columns:
        sides = _given_columns(reading, rows[layout.header or 0] if layout else [])
        if not sides or sides[0] == sides[1] or not all(0 <= side < width for side in sides):
            first = next((cells for cells in rows if len(cells) == width), [])
            raise UsageError(
                f"{name} has no columns {reading.columns[0]!r} and {reading.columns[1]!r}: a row "
                f"reads {str(first)[:200]}. Give two headings, or two numbers from 1 to {width}."
            )
        return TableColumns(layout.header if layout else None, *sides)
    if layout:
        return layout
    columns = []
    for i in range(width):
        columns.append([cells[i] for cells in rows if i < len(cells)])
    used = [i for i, column in enumerate(columns) if any(column)]
    text = used if len(used) == 2 else [i for i in used if _is_text(columns[i])]
    if len(text) < 2:
        raise SmtError(
            f"{name} does not have two columns of text. "
            "Put a row that names the languages above them, or choose them with --columns."
        )
    if len(used) > 2:
        log.warning(
            "%s has no header that names its languages, so columns %d and %d are read. "
            "Choose others with --columns.",
            name,
            text[0] + 1,
            text[1] + 1,
        )
    return TableColumns(None, text[0], text[1])


def columns_to_fill(reading: Reading, rows: list[list[str]]) -> tuple[int, int, int]:
    """The first row of data, the source's column, and the target's, which may be empty."""
    blank = next((number for number, cells in enumerate(rows) if any(cells)), 0)
    sample = rows[blank : blank + SAMPLE_ROWS] or [[]]
    if reading.columns:
        layout: TableColumns | None = layout_of(reading, [*sample, [""] * _widest(reading)])
    elif not (layout := find_header(reading, sample)):
        is_headed = any(is_language(cell) or cell.lower() in _KEY_WORDS for cell in sample[0])
        has_two_columns = max(map(len, sample)) == 2
        has_empty_target = any(cells[1:] == [""] for cells in sample)
        if not is_headed and has_two_columns and has_empty_target:
            return 0, 0, 1
        raise SmtError(
            f"{reading.file.name} has no header that names a source and a target column. Add one, "
            f"such as '{reading.source}' and '{reading.target}', or choose two with --columns. "
            "To translate its lines whole, give --format text."
        )
    assert layout
    first_row = 0 if layout.header is None else blank + layout.header + 1
    return first_row, layout.source, layout.target


def _widest(reading: Reading) -> int:
    """The highest column that was chosen by number."""
    numbers = [column if isinstance(column, int) else 0 for column in reading.columns or (0,)]
    return min(max(numbers), _MOST_COLUMNS)


def trimmed(rows: Iterable[Row]) -> Iterator[Row]:
    for line, cells in rows:
        yield line, [cell.strip() for cell in cells]


def take_sample(rows: Iterator[Row]) -> list[Row]:
    """The first rows, from the first that is not blank."""
    sample = []
    size = 0
    for line, cells in islice(dropwhile(lambda row: not any(row[1]), rows), SAMPLE_ROWS):
        sample.append((line, cells))
        size += sum(map(len, cells))
        if size > MAX_LINE:
            break
    return sample


def pairs(reading: Reading, rows: Iterable[Row], separator: str | None = None) -> Iterator[Pair]:
    """Yield the source and target of each row. `separator` is None for a spreadsheet."""
    rows = trimmed(rows)
    sample = take_sample(rows)
    if not sample:
        return
    header, *sides = layout_of(reading, [cells for _, cells in sample])
    headings = None
    if header is not None:
        reading.left_out["header or title"] += sum(any(cells) for _, cells in sample[: header + 1])
        _, headings = sample[header]
        sample = sample[header + 1 :]
    # A separator inside a cell, left unquoted, shifts the rest of its row.
    widths = Counter(len(cells) for _, cells in sample if len(cells) > 1)
    width = len(headings) if headings else max(widths, key=lambda n: (widths[n], -n), default=0)
    if separator == "\t":  # where rows often end early or with a remark
        # A width counts if over one row in twenty has it, so that a stray tab does not.
        width = max([width, *(n for n in widths if widths[n] > len(sample) / 20)])
    for line, cells in chain(sample, rows):
        source, target = (cells[side] if side < len(cells) else "" for side in sides)
        if separator and any(cells[width:]):
            if separator != "\t":
                raise reading.error(
                    line,
                    f"this row has {len(cells)} cells and others have {width}. "
                    f"Put quotes around a cell that holds '{separator}'.",
                )
            reading.left_out["too many cells"] += 1
        elif cells == headings:
            reading.left_out["header or title"] += 1
        elif source and (target or reading.keeps_drafts):
            yield source, target
        elif any(cells):
            reading.left_out[EMPTY_SIDE] += 1
