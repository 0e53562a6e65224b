"""The syntax between the forms of a plural. It is layout, so each form is translated on its own."""

import re
from collections.abc import Iterator

from smt.files.formats.messages import parts_of
from smt.text.markup import Span

_QUOTATION = r'(?<![^\s(])["“„«][^"“”«»\n]{1,100}["“”»]'  # a bar in one is only a sign
_BAR = re.compile(rf"{_QUOTATION}|(?P<bar>(?<!\|)(?:\||\|{{4}})(?!\|))")  # Polyglot writes four
_BOUND = r"\s?(?:-?\d{1,9}(?:\.\d{1,9})?|[-+]?Inf|\*)\s?"
_RANGE = rf"[\[\]]{_BOUND},{_BOUND}[\[\]]"  # [2,*]  ]1,Inf[
_VALUES = rf"\{{{_BOUND}(?:,{_BOUND}){{0,20}}\}}"  # {0}  {2,3,4}
_LABEL = r"(?:zero|one|two|few|some|many|more|other):(?= )"
_CONDITION = re.compile(rf" *+(?:(?P<values>{_VALUES})|{_RANGE}|{_LABEL})")


def message_syntax(line: str) -> Iterator[Span]:
    """The frames of `{n, plural, one {# file} other {# files}}` and its like, and the arguments
    that only MessageFormat has: `#` and `{n, number, ::percent}`.

    A message that is broken gives no spans.
    """
    for start, end, kind, _ in parts_of(line) or []:
        if kind == "frame":
            yield Span(start, end, "layout")
        elif kind == "argument" and (line[start] == "#" or line.count(",", start, end) > 1):
            yield Span(start, end, "placeholder")


def bars(line: str, shadow: str) -> Iterator[Span]:
    """The bars of `one | many`, and the conditions of `{0} none|[1,*] some`.

    `shadow` is the line with its codes masked.
    """
    spans = [Span(*match.span(), "layout") for match in _BAR.finditer(shadow) if match["bar"]]
    if not spans or (len(spans) == 1 and spans[0].start in (0, len(line) - 1)):  # it parts nothing
        return
    yield from spans
    conditions = [_CONDITION.match(line, start) for start in (0, *(bar.end for bar in spans))]
    # In `{0} file | {0} files` and `none | {0} files`, the braces hold an argument.
    values = [condition["values"] for condition in conditions if condition and condition["values"]]
    are_conditions = conditions[0] is not None and len(set(values)) == len(values)
    for condition in conditions:
        if condition and (are_conditions or not condition["values"]):
            yield Span(*condition.span(), "layout")
