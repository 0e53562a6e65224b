"""Checks of placeholders, tags and numbers, in a translation that a person may have written."""

import re
from collections import Counter
from collections.abc import Iterator

from smt.sense.faults import CheckedPair, Fault, quoted
from smt.text.check import PRICE_OR_SHARE, changed_placeholders
from smt.text.numbers import digit_runs
from smt.text.segment import ParsedSegment

_ARGUMENT_NUMBER = re.compile(r"(?<=^%)\d+\$")
_THOUSANDS = re.compile(r"(?<=\d)[,.'’٬ \xa0\u202f\u2009](?=\d{3}(?!\d))")
_DIGITS = re.compile(r"\d+")
_LARGEST_SPELT = 12  # a source may have a number up to this as a word, or as the name of a month


def check_codes(pair: CheckedPair) -> Iterator[Fault]:
    """The translation has its source's placeholders and tags, and no others."""
    source = pair.parsed_source
    target = pair.parsed_target
    if not (source.codes or target.codes or source.tags or target.tags):
        return
    lost, extra = changed_placeholders(source, target, pair.target)
    # A code may run into an ending, or read as text among other neighbours, and still be there.
    lost = [code for code in lost if not _stands_as_often(code, pair.source, pair.target)]
    extra = [code for code in extra if not _stands_as_often(code, pair.target, pair.source)]
    numbers = digit_runs(_without_codes(source))
    extra = [code for code in extra if not (PRICE_OR_SHARE.fullmatch(code) and code[1:] in numbers)]
    lost = [_as_written(code, pair.source) for code in lost]
    extra = [_as_written(code, pair.target) for code in extra]
    if lost and sorted(lost) == sorted(extra):
        yield Fault("codes", f"{quoted(lost)} stand in another order, and so swap their values.")
    elif lost or extra:
        yield Fault("codes", _change(lost, extra))


def check_numbers(pair: CheckedPair) -> Iterator[Fault]:
    """The translation has its source's numbers, with any separators and in any script's digits."""
    if not (_DIGITS.search(pair.source) or _DIGITS.search(pair.target)):
        return
    source = _without_codes(pair.parsed_source)
    target = _without_codes(pair.parsed_target)
    if _values(source) == _values(target):  # `1 200` may be two numbers, and `0,125` is a fraction
        return
    source = _THOUSANDS.sub("", source)
    target = _THOUSANDS.sub("", target)
    # A number that only one side reads as part of a code is still there.
    lost = list(_values(source) - (_values(target) | _values(_lone_codes(pair, 1))))
    extra = list(_values(target) - (_values(source) | _values(_lone_codes(pair, 0))))
    if not lost:
        extra = [number for number in extra if len(number) > 2 or int(number) > _LARGEST_SPELT]
    if lost == ["1"] and not extra:  # `1 file` may well become `a file`
        return
    if lost or extra:
        message = _change(_whole(lost, pair.parsed_source), _whole(extra, pair.parsed_target))
        yield Fault("numbers", message)


def _change(lost: list[str], extra: list[str]) -> str:
    if lost and extra:
        return f"The source has {quoted(lost)}, but the translation has {quoted(extra)}."
    if lost:
        return f"The translation lacks {quoted(lost)}."
    return f"The translation adds {quoted(extra)}."


def _stands_as_often(code: str, line: str, other: str) -> bool:
    """Whether the other line has the code's text as often as this one has, and not as the start of
    a longer name."""
    whole = re.compile(re.escape(code) + r"(?!(?<=\w)[A-Za-z0-9_])")
    return 0 < len(whole.findall(line)) <= len(whole.findall(other))


def _as_written(code: str, line: str) -> str:
    """`%s` for `%1$s`, if the line does not number its arguments."""
    return code if code in line else _ARGUMENT_NUMBER.sub("", code)


def _without_codes(segment: ParsedSegment) -> str:
    """The segment's text and numbers, apart from each other, without its placeholders and tags."""
    numbers = (code.text for code in segment.codes if code.is_number)
    layout = (tag.text for tag in segment.tags if tag.role == "layout")
    return " | ".join([segment.text, *numbers, *layout])


def _lone_codes(pair: CheckedPair, side: int) -> str:
    """The placeholders of a side (0 is the source) that the other does not read as such."""
    sides = [
        [code.text for code in segment.codes if not code.is_number]
        for segment in (pair.parsed_source, pair.parsed_target)
    ]
    return " | ".join(code for code in sides[side] if code not in sides[1 - side])


def _values(text: str) -> Counter[str]:
    return Counter(run.lstrip("0") or "0" for run in digit_runs(text))


def _whole(runs: list[str], segment: ParsedSegment) -> list[str]:
    """For each run of digits, the number that it is part of, as it is written."""
    numbers = {
        run: code.text
        for code in segment.codes
        if code.is_number
        for run in _values(_THOUSANDS.sub("", code.text))
    }
    return [numbers.get(run, run) for run in runs]
