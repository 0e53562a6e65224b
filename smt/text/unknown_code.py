"""The one rule for what looks like code and is not understood, such as `this.$panel` or `a::b`.

Such a run of characters stays as it is, and its segment is reported. It is known by a sign that
prose does not set there. Names such as `user.name` need no rule, since each is one token.
"""

import re
from bisect import bisect_left
from collections.abc import Iterator

from smt.text.characters import TAG_MASK
from smt.text.markup import Span

_LETTER = "[A-Za-z]"
_OPERAND = r"""[\w$%{(\["'-]"""
_TEXT_COMMAND = r"text(?:bf|it|tt|sc)"  # of TeX
# Endings that prose puts in brackets, as in `Lehrer(innen)`. Shorter ones are not taken for code.
_ENDINGS = "innen|trices?|euses|ennes|rices"
# Each begins at its sign, and looks back for the name before it.
_SIGNS = [
    rf"\.(?<=[A-Za-z)\]]\.)[$#@]{_LETTER}",  # this.$panel
    rf"::(?<=[A-Za-z>]::)[A-Za-z_$~]|::(?<!\S::){_LETTER}",  # std::string  ::before
    r"(?:->|=>|\?\.)(?<=[a-z)\]]..)[a-z_$\"']",  # node->next
    rf"=(?<=[A-Za-z_\]]=)={{0,2}}{_OPERAND}|[!+]=(?<=[a-z]..)={{0,1}}{_OPERAND}",  # size=large
    rf"\((?<=[a-z]\()(?!(?:{_ENDINGS})\))(?:[a-z]\w{{4,40}}\)|[$\"'{{]|[a-z_]\w{{0,40}}[_.,=(])",
    r"[._A-Z](?<=[a-z].)[A-Za-z]\w{0,40}+(?<=[A-Za-z])\((?!e?s\))",  # list.add(x)  addItem(x)
    r"""\[(?<=[a-z]\[)(?:[0ijkn]?\]|["'$])""",  # items[0]
    rf"\\(?:[a-mo-su-zA-Z]{_LETTER}|{_TEXT_COMMAND})",  # \alpha, but not \n or \t
    rf"[$%@#][(\[](?<![0-9]..)(?<![0-9] ..){_LETTER}",  # $(shell ls)  #[derive]
]
_SIGN = re.compile(rf"(?=[^a-z ])(?:{'|'.join(_SIGNS)})")  # the look ahead skips words quickly

_ENCLOSED = re.compile(
    r"\{(?:[^{}\n]|\{(?:[^{}\n]|\{[^{}\n]{0,200}+\}){0,200}+\}){1,500}+\}"
    r"|\{\{[^{}]{1,500}+\}\}|\{%[^{}]{1,500}%\}"  # a template's tag, over several lines
    r"|<\?[^<\n]{1,500}?\?>|<!--[^<\n]{0,500}?-->|\[\[[^\[\]\n]{1,200}\]\]"
    r"|\[%[^\[\]\n]{1,200}\s-?%\]"
    r"|<[A-Za-z][\w.:-]{0,64}+\s[^<>\n]{0,200}?=[^<>\n]{1,300}>"  # a tag that is not HTML's
)
# An argument with branches that could not be read, up to the last brace.
_BROKEN_MESSAGE = re.compile(r"\{\s*+\w++\s*+,\s*+(?:plural|select|choice)(?s:.*\}|.*)")

_NOT_IN_RUN = rf"\s()\[\]{{}}\"'‘’“”„«»\u2e80-\ud7ff\u0e00-\u0eff\uff00-\uffef{TAG_MASK}\\"
_CHARACTER = rf"[^{_NOT_IN_RUN}]|\\(?:{_TEXT_COMMAND}|(?![nt]))"
_GROUP = (
    r"\((?:[^()\n]|\([^()\n]{0,100}+\)){0,200}+\)|\[[^\[\]\n]{0,100}+\]|\{[^{}\n]{0,200}+\}"
    r"""|(?<==)"[^"\n]{0,200}+"|(?<==)'[^'\n]{0,200}+'"""
)
_RUN = re.compile(rf"(?:{_CHARACTER})(?:{_CHARACTER}|{_GROUP})*+")
_WORD = re.compile(r"[^\W\d_]{2}")  # without one, as in `C=0`, nothing would be translated


def unknown_code(line: str, shadow: str) -> Iterator[Span]:
    """What looks like code in a line. `shadow` is the line with all that is understood masked."""
    if broken := _BROKEN_MESSAGE.search(shadow):
        yield Span(*broken.span(), "unknown")
    for match in _ENCLOSED.finditer(shadow):
        if _WORD.search(match[0]):
            yield Span(*match.span(), "unknown")
    signs = [sign.start() for sign in _SIGN.finditer(line) if _is_unclaimed(sign, shadow)]
    if not signs:
        return
    for run in _RUN.finditer(shadow):
        text = run[0].rstrip(".,;:!?…")
        end = run.start() + len(text)
        has_sign = bisect_left(signs, run.start()) < bisect_left(signs, end)
        if has_sign and _WORD.search(text):
            yield Span(run.start(), end, "unknown")


def _is_unclaimed(sign: re.Match[str], shadow: str) -> bool:
    """Whether the sign is no part of a known code, or else it follows a name: `items[0]`."""
    start = sign.start()
    return shadow[start] == sign[0][0] or (sign[0][0] == "[" and shadow[start - 1].isalpha())
