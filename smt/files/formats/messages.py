"""The structure of a message in the MessageFormat of Java or ICU.

Its arguments are simple, as `{0}` and `{n, number}` are, or have branches that are messages too:
`{n, plural, one {# file} other {# files}}`, and Java's `{0,choice,0#no files|1#one file}`.
"""

import re
from dataclasses import dataclass
from typing import Literal, NamedTuple

# Whose rules say what apostrophes quote, if they do.
Quoting = Literal["", "java", "icu"]

_NAME = r"\s*+[\w.$-]{1,64}+\s*+"
_STYLE = r"(?:'[^'\n]{0,100}+'|[^{}]){0,300}+"
_SIMPLE = re.compile(rf"\{{{_NAME}(?:,\s*+\w{{1,20}}+\s*+(?:,{_STYLE})?)?\}}")
_PLURAL = re.compile(
    rf"\{{{_NAME},\s*+(plural|selectordinal|select)\s*+,\s*+(?:offset\s*+:\s*+\d+)?"
)
_BRANCH = re.compile(r"\s*+(?:=-?[\d.]++|[\w-]++)\s*+\{|\s*+(\})")
_LIMIT = r"\s*+-?(?:[\d.]++(?:E-?\d++)?|∞)\s*+[#<≤]"
_CHOICE = re.compile(rf"\{{{_NAME},\s*+(choice)\s*+,{_LIMIT}")
_NEXT_CHOICE = re.compile(rf"\|{_LIMIT}")
_SIGN = re.compile("[{}#|']")
_QUOTED = re.compile(r"'(?:[^']|''){1,500}+'")
# ICU takes an apostrophe for a quote only before these. FormatJS adds the signs of tags.
_ALWAYS_SPECIAL = "{}<>"
_SPECIAL_IN = {"plural": "#", "selectordinal": "#", "choice": "|"}


@dataclass
class Branch:
    """One alternative of an argument, or else the whole message."""

    kind: str = ""  # plural, selectordinal, select or choice; empty for the whole message
    special: str = _ALWAYS_SPECIAL  # the signs that are syntax in it
    has_argument: bool = False
    braces: int = 0  # those that are open, and began no argument


class Part(NamedTuple):
    """A range of a message. A `frame` is the syntax between branches, and a `literal` is quoted."""

    start: int
    end: int
    kind: Literal["text", "argument", "frame", "literal"]
    branch: Branch


def parts_of(message: str, quoting: Quoting = "") -> list[Part] | None:
    """Cut a message into its parts. None if an argument with branches is broken.

    With `quoting`, syntax between apostrophes is a literal, as in `'{'`.
    """
    parts = []
    branches = [Branch()]  # those that are open, the innermost last
    done = 0
    position = 0
    while sign := _SIGN.search(message, position):
        start = sign.start()
        branch = branches[-1]
        if sign[0] != "'":
            try:
                part = _syntax_at(message, start, branches)
            except ValueError:
                return None
        elif message.startswith("''", start):
            position = start + 2
            continue
        else:
            part = _literal_at(message, start, branch, quoting) if quoting else None
        position = part.end if part else start + 1
        if part:
            parts += [Part(done, start, "text", branch), part]
            done = part.end
    if len(branches) > 1:
        return None
    return [*parts, Part(done, len(message), "text", branches[0])]


def _literal_at(message: str, start: int, branch: Branch, quoting: Quoting) -> Part | None:
    """The quoted text that begins here, if it hides syntax."""
    quoted = _QUOTED.match(message, start)
    if not quoted:
        return None
    before = message[start - 1] if start else " "
    if before.isalpha() and " " in quoted[0]:  # two elisions, for a program that does not quote
        return None
    is_literal = quoted[0][1] in branch.special
    if quoting == "java" and before == " " and not branch.kind:
        is_literal = is_literal or "{" in quoted[0] or "}" in quoted[0]
    return Part(*quoted.span(), "literal", branch) if is_literal else None


def _syntax_at(message: str, start: int, branches: list[Branch]) -> Part | None:
    """The argument or frame that begins here, if any. Opens and closes `branches` as it says."""
    branch = branches[-1]
    sign = message[start]
    if sign == "{":
        branch.has_argument = True
        return _argument_at(message, start, branches)
    if sign == "#" and "#" in branch.special:  # it stands for the number
        return Part(start, start + 1, "argument", branch)
    if sign == "|" and branch.kind == "choice" and (limit := _NEXT_CHOICE.match(message, start)):
        branches[-1] = Branch(branch.kind, branch.special)
        return Part(start, limit.end(), "frame", branch)
    if sign == "}" and branch.braces:
        branch.braces -= 1
    elif sign == "}" and branch.kind:
        branches.pop()
        if branch.kind == "choice":
            return Part(start, start + 1, "frame", branch)
        return Part(start, _next_branch(message, start + 1, branch.kind, branches), "frame", branch)
    return None


def _argument_at(message: str, start: int, branches: list[Branch]) -> Part | None:
    """A simple argument, or the frame up to the first branch of another."""
    branch = branches[-1]
    if head := _PLURAL.match(message, start):
        return Part(start, _next_branch(message, head.end(), head[1], branches), "frame", branch)
    if head := _CHOICE.match(message, start):
        _open(head[1], branches)
        return Part(start, head.end(), "frame", branch)
    if simple := _SIMPLE.match(message, start):
        return Part(start, simple.end(), "argument", branch)
    branch.braces += 1
    return None


def _next_branch(message: str, position: int, kind: str, branches: list[Branch]) -> int:
    """Read up to the next branch and open it, or else past the argument's closing brace."""
    match = _BRANCH.match(message, position)
    if not match:
        raise ValueError("neither a branch nor a closing brace")
    if not match[1]:
        _open(kind, branches)
    return match.end()


def _open(kind: str, branches: list[Branch]) -> None:
    special = _SPECIAL_IN.get(kind, "")
    if kind == "select" and "#" in branches[-1].special:  # it still means the outer number
        special = "#"
    branches.append(Branch(kind, _ALWAYS_SPECIAL + special))
