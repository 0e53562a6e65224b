"""Reading a number as one language writes it, and writing it as another does.

Only its separators and the script of its digits change.
A number that is no quantity, such as a date or a version, keeps its separators.
"""

import re
import unicodedata
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

_SPACES = " \xa0\u202f\u2009"
_LETTER = "A-Za-zÀ-ÖØ-öø-ԯ"  # of scripts in which digits join words: 1st, MP3, 24-hour
# Direction marks and the like, which right-to-left text has inside its numbers.
_UNSEEN = "\xad\u061c\u200b\u200e\u200f\u202a-\u202e\u2060"
_SIGN_MAY_STAND = rf"(?<![^\s(\[={_UNSEEN}])"
_DIGITS = rf"\d++(?:[{_UNSEEN}]++\d++)*+"
_SEPARATOR = rf"[{_UNSEEN}]*+[-–.,:/٫٬][{_UNSEEN}]*+"
_OR_MORE = r"\+(?![^\s,.;:!?)|]|\s?\d)"  # 2.7+, but not a sum
NUMBER = (
    rf"{_SIGN_MAY_STAND}[-−+]?\.\d++(?!\w)|"  # .5
    # A sign, and then a digit that does not go on from a word or from another number.
    rf"(?:{_SIGN_MAY_STAND}[-−+])?(?=\d)(?<![{_LETTER}\d])(?<![{_LETTER}\d][-_./])(?<!\d[,:])"
    # Groups of digits with separators, or else plain digits that do not begin a word.
    rf"(?:(?:[1-9]\d{{0,2}}(?:[{_SPACES}'’]\d{{3}}(?!\d))++|{_DIGITS}(?={_SEPARATOR}\d))"
    rf"(?:{_SEPARATOR}{_DIGITS})*+|{_DIGITS}(?![{_LETTER}_]|-[{_LETTER}]))(?:{_OR_MORE})?"
)
_UNSEEN_MARK = re.compile(f"[{_UNSEEN}]")

_UNIT = re.compile(
    r"\s?(?:[%‰°€$£¥]|(?:[kmcµ]?[mgls]|[kMGT]i?[BoW]|[kMG]?Hz|p[tx]|in(?! \w)|t|h|V|W|"
    r"EUR|USD|euros?|[mMb]illi\w+)\b)"
)
_QUANTITY_FOLLOWS = re.compile(r"[€$£¥=<>+×*]\s?\Z")
_LIST_GOES_ON = re.compile(r"(?:,| \w{1,4}) (\d{1,9})\b(?![.,]\d)")
_CLAUSE_ENDS = re.compile(r"\s?(?:[.,;:)!?]|\Z)")
_GROUPED = re.compile(r"\d{1,3}([^\d:/–-])\d{3}(?:\1\d{3})*(?:(?!\1)([.,])\d+)?")  # 1,234.5
_SHORT_FRACTION = re.compile(r"(\d+)([.,])(?!0+$)\d\d?")  # 3,14 but not 0,00, which is a pattern


class NumberStyle(NamedTuple):
    """A language's separators: before the fraction, and between groups of digits."""

    decimal: str = ""  # empty if it is not known
    group: str = ""
    zero: str = "0"  # in the digits that it mostly writes


@cache
def usual_style(language: str) -> NumberStyle:
    """A language's separators by the Unicode locale data. A corpus' own usage outvotes them."""
    from babel import Locale, UnknownLocaleError, numbers

    for code in (language.replace("-", "_"), re.split("[-_]", language)[0]):
        try:
            locale = Locale.parse(code if code != "und" else "")
        except (UnknownLocaleError, ValueError):
            continue
        return NumberStyle(numbers.get_decimal_symbol(locale), numbers.get_group_symbol(locale))
    return NumberStyle()


def has_unit(after: str) -> bool:
    """Whether the text `after` a number begins with a unit, such as `%`, `kg` or `€`."""
    return bool(_UNIT.match(after))


def is_quantity(number: str, before: str, after: str) -> bool:
    """Whether a number surely is one: it has a unit, is part of a sum, or is less than one."""
    return has_unit(after) or bool(_QUANTITY_FOLLOWS.search(before)) or number[:2] in ("0.", "0,")


def digit_runs(text: str) -> list[str]:
    """Each run of digits in the text, in ASCII whatever its script."""
    runs = re.findall(r"\d+", text if text.isascii() else _UNSEEN_MARK.sub("", text))
    return [
        run if run.isascii() else "".join(str(unicodedata.digit(d)) for d in run) for run in runs
    ]


def digits_of(text: str) -> str:
    return "".join(digit_runs(text))


def style_evidence(number: str, after: str) -> Iterator[tuple[str, str]]:
    """What a number shows beyond doubt of the `decimal` and `group` marks, and of the `zero`.

    `1,234.5` yields `("group", ",")` and `("decimal", ".")`.
    """
    if number[-1].isdecimal():
        yield "zero", chr(ord(number[-1]) - int(number[-1]))
    if grouped := _GROUPED.fullmatch(number):
        group, decimal = grouped.groups()
        if decimal or group not in ".," or number.endswith("000"):
            yield "group", group
        if decimal:
            yield "decimal", decimal
    elif fraction := _SHORT_FRACTION.fullmatch(number):
        whole, decimal = fraction.groups()
        if decimal == "," or whole == "0" or has_unit(after):  # or else 3.1 may be a version
            yield "decimal", decimal


def with_digits(text: str, zero: str) -> str:
    """The text with the digits that begin at `zero`, in place of any others but ASCII's."""
    return re.sub(r"[^\D0-9]", lambda digit: chr(ord(zero) + int(digit[0])), text)


def rewrite(
    number: str, before: str, after: str, is_label: bool, source: NumberStyle, target: NumberStyle
) -> tuple[str, bool]:
    """The number in the target's style, and whether it could be read another way.

    If it `is_label`, a point in it is no decimal point.
    """
    text = with_digits(_UNSEEN_MARK.sub("", number), target.zero)
    results = []
    for part in re.split(r"([-–−+]|%%)", text):  # a sign, or the two ends of a range
        if target.zero == "0" and ("٫" in part or "٬" in part):  # these leave no doubt
            separators = {"٫": target.decimal or ".", "٬": target.group or ","}
            results.append((part.translate(str.maketrans(separators)), False))
        else:
            results.append(_rewrite(part, before, after, is_label, source, target))
    return "".join(text for text, _ in results), any(doubtful for _, doubtful in results)


def _rewrite(
    number: str, before: str, after: str, is_label: bool, source: NumberStyle, target: NumberStyle
) -> tuple[str, bool]:
    """`rewrite` for one number without a sign."""
    marks = re.findall(r"\D", number)
    groups = re.split(r"\D", number)
    if not marks or not all(groups) or not set(marks) <= set(f".,'’{_SPACES}"):
        return number, False
    # 1,250 is a little over one, or over a thousand.
    is_ambiguous = marks in (["."], [","]) and _is_grouped(groups)
    if not (source.decimal and target.decimal):
        return number, is_ambiguous

    has_fraction = _has_fraction(marks, groups, source)
    whole = groups[:-1] if has_fraction else groups
    group_marks = marks[:-1] if has_fraction else marks
    if group_marks and not (len(set(group_marks)) == 1 and _is_grouped(whole)):
        return number, False  # a date, or a version
    if not has_fraction and not _groups_thousands(group_marks[0], whole, source):
        return number, False

    if is_label and marks == ["."] and has_fraction and not is_ambiguous:
        return number, False
    is_restyled = (source.decimal, source.group) != (target.decimal, target.group)
    if is_restyled and not is_quantity(number, before, after):
        if marks == [","] and has_fraction and _could_be_a_list(groups, after):
            return number, True
        if set(marks) == {","} and not has_fraction and _could_be_a_tuple(groups, before, after):
            return number, True

    text = target.group.join(whole)
    if has_fraction:
        text += target.decimal + groups[-1]
    is_doubtful = is_ambiguous and marks[0] != source.group and (has_fraction or groups[1] != "000")
    return text, is_doubtful


def _has_fraction(marks: list[str], groups: list[str], source: NumberStyle) -> bool:
    """Whether the last of a number's marks is a decimal point."""
    if marks[-1] not in ".,":
        return False
    if len(marks) == 1:
        return marks[0] == source.decimal or groups[0] == "0"
    return len(set(marks)) > 1


def _is_grouped(groups: list[str]) -> bool:
    """Whether digits are grouped by threes, or by twos before the last three as in India."""
    first, *middle, last = groups
    return len(first) <= 3 and first[0] != "0" and len(last) == 3 and {*map(len, middle)} <= {2, 3}


def _groups_thousands(mark: str, groups: list[str], source: NumberStyle) -> bool:
    """Whether the mark parts thousands, and not two numbers or the bytes of an IP address."""
    if mark == " ":  # in English, two numbers side by side
        return source.group in _SPACES or source.decimal == ","
    is_address = len(groups) == 4 and "000" not in groups and max(map(int, groups)) < 256
    return mark != source.decimal and not (mark == "." and is_address)


def _could_be_a_list(groups: list[str], after: str) -> bool:
    """As in `pages 3,4 et 5`: rising whole numbers, with no unit."""
    if max(map(len, groups)) > 4 or groups[1][0] == "0":
        return False
    first, second = map(int, groups)
    if more := _LIST_GOES_ON.match(after):
        return first < second < int(more[1]) and not _UNIT.match(after, more.end())
    return second == first + 1 and bool(_CLAUSE_ENDS.match(after))


def _could_be_a_tuple(groups: list[str], before: str, after: str) -> bool:
    """As in `rgb(255,128,100)` or `pages 100,200,300`."""
    if len(groups[0]) < 3 or any(group[0] == "0" for group in groups):
        return False
    is_rising = len(groups) > 2 and groups == sorted(groups)
    return is_rising or before[-1:] + after[:1] in ("()", "[]")
