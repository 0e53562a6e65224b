"""Telling labels, such as a version or a heading's number, from decimal fractions.

The numbers of a series, as in `12.5 | 13.5` or `3.9 or 3.10`, are all one or all the other.
"""

import re
from collections.abc import Iterator

from smt.text.codes import Code
from smt.text.numbers import has_unit, is_quantity

_NAME_PRECEDES = re.compile(
    r"(?:[A-Z][\w./]*|§|\b(?:versions?|release|(?:sub)?(?:section|chapter)s?|figure|table|step))"
    r"\s+\Z"
)
_VERSION = re.compile(r"\d+\.\d+\+|\d+(?:\.\d{1,2}){2,}\+?")  # 2.7+ and 3.4.1
_WILDCARD = re.compile(r"\.[x*](?!\w)")  # after a version: 2.7.x
_THOUSANDS = re.compile(r"\d,\d{3}(?!\d)")
# What may part the numbers of a series.
_SIGN_BETWEEN = re.compile(r"\s*(?:[-–|/;x×~→]\s*)?")
_WORD_BETWEEN = re.compile(r",?\s+(?:(?:&|\w{1,4})\s+)?")


def find_labels(line: str, codes: list[Code]) -> set[Code]:
    """Those of the line's numbers in which a point is no decimal point."""
    return {number for series in _series(line, codes) if _are_labels(series) for number in series}


def _series(line: str, codes: list[Code]) -> Iterator[list[Code]]:
    """The numbers with a point, in groups that stand side by side."""
    series: list[Code] = []
    for code in codes:
        if not (code.is_number and "." in code.text):
            continue
        if series and not _continues(line, series, code):
            yield series
            series = []
        series.append(code)
    if series:
        yield series


def _continues(line: str, series: list[Code], number: Code) -> bool:
    last = series[-1]
    between = line[last.start + len(last.text) : number.start]
    if _SIGN_BETWEEN.fullmatch(between):
        return True
    # In `Python 3.9 and 2.5 GB`, the unit says nothing of the version.
    is_other_kind = has_unit(number.after) and _NAME_PRECEDES.search(series[0].before)
    return not is_other_kind and bool(_WORD_BETWEEN.fullmatch(between))


def _are_labels(series: list[Code]) -> bool:
    if any(has_unit(number.after) for number in series):
        return False
    if any(map(_is_version, series)):
        return True
    for number in series:
        if is_quantity(number.text, number.before, number.after) or _THOUSANDS.search(number.text):
            return False
    before = series[0].before
    return not before.strip() or bool(_NAME_PRECEDES.search(before))


def _is_version(number: Code) -> bool:
    """Whether its own shape shows it, as in `2.7+`, `2.7.x`, `^2.7` and `3.4.1`."""
    is_marked = number.before.endswith((" ^", '"^')) or _WILDCARD.match(number.after)
    return bool(is_marked or _VERSION.fullmatch(number.text))
