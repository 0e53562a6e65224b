"""The directives of format strings, such as `%5d`, `{name}` and `~a`, for each declared syntax.

The grammars are those that GNU gettext checks, but take any letter as a conversion.
"""

import re
from collections import Counter
from functools import cache
from typing import NamedTuple

from smt.core.segments import Syntax

_NEVER = "(?!)"
_NUMBERED = r"[0-9]{1,3}\$"
_POSITION = rf"(?:{_NUMBERED})?"
_WIDTH = rf"(?:[0-9]{{1,7}}|\*{_POSITION})"
_DIGITS = rf"{_WIDTH}?(?:\.{_WIDTH}?)?"  # the width and the precision
_FLAGS = "[-+#0 ]{0,6}"
_PERCENT_SIGN = "%[-+# 0-9]{0,5}%"
# `%d%%` is one code, so that the sign stays by its number.
_WITH_PERCENT = "(?:%%)?"
_OTHER_DIRECTIVE = r"%[0-9$^_=*#+:.-]{1,20}[A-Za-z]"  # of a dialect that the grammar lacks

_C = (
    rf"%{_POSITION}#@\w{{1,64}}@"  # Apple's plurals
    rf"|%{_POSITION}[-+#0' I]{{0,6}}{_DIGITS}"
    r"(?:(?:hh?|ll?|wf?[0-9]{1,2}|[LjzZqt])?[A-Za-z@]|<PRI\w{2,12}>)"
)
_PRINTF = rf"%{_POSITION}[-+#0' ]{{0,6}}{_DIGITS}(?:[hl]{{1,2}}(?=[diouxX]))?[A-Za-z]"
_PYTHON_KEY = r"\((?:[^()\n]|\([^()\n]{0,64}\)){0,100}\)"
_PYTHON = rf"%(?:{_PYTHON_KEY})?{_FLAGS}{_DIGITS}[hlL]?[A-Za-z%]"
_JAVA = rf"%(?:{_NUMBERED}|<)?[-+#0 ,(]{{0,7}}{_DIGITS}[tT]?[A-Za-z]"
_PHP = rf"%{_POSITION}(?:[-+0 ]|'.){{0,6}}{_DIGITS}l?[A-Za-z]"
_PERL = rf"%{_POSITION}{_FLAGS}(?:(?:\*{_POSITION})?v)?{_DIGITS}(?:I32|I64|ll|[hlLqVI])?[A-Za-z_]"
_RUBY = r"%(?:[-+#0-9 .*$]|<[^<>\n]{0,64}>){0,20}(?:[A-Za-z\n]|\{[^{}\n]{1,64}\})"
_GO_INDEX = r"(?:\[[0-9]{1,7}\])?"
_GO_WIDTH = rf"(?:[0-9]{{1,7}}|{_GO_INDEX}\*)?"
_GO = rf"%{_FLAGS}{_GO_WIDTH}(?:\.{_GO_WIDTH})?{_GO_INDEX}[A-Za-z]"
_D_POSITION = r"[0-9]{1,3}(?::[0-9]{0,3})?\$"
_D = rf"%(?:{_D_POSITION})?[-+#0 =]{{0,6}}{_DIGITS}(?:,[0-9*]{{0,3}}\??)?[A-Za-z(]|%[|)]"
_OCAML = rf"%{_POSITION}{_FLAGS}{_DIGITS}(?:[lnL](?=[diuxXo]))?[A-Za-z!@,(){{}}]"
_PASCAL = rf"%(?:[0-9*]{{0,3}}:)?-?{_DIGITS}[A-Za-z]"
_BOOST_FORMAT = rf"{_POSITION}[-+#0' _=hl]{{0,8}}{_DIGITS}[hlL]{{0,2}}"
_BOOST = rf"%[1-9][0-9]?%|%\|{_BOOST_FORMAT}(?:T.|[A-Za-z])?\||%{_BOOST_FORMAT}(?:T.|[A-Za-z])"
_GCC = rf"%[<>}}']|%{_POSITION}[qlwzt+#]{{0,5}}(?:\.{_WIDTH})?[A-Za-z@{{]"
_FIELD = r"\{(?:[^{}\n]|\{[^{}\n]{0,64}\}){0,200}\}"
_LISP_OPTIONS = "(?:[-+0-9,vV#:@]|'.){0,30}"
_LISP = rf"~{_LISP_OPTIONS}(?:/[\w:*+-]{{1,64}}/|[\s\S])"


class Grammar(NamedTuple):
    """How a syntax writes its directives. All but the last two fields are patterns."""

    directive: str
    named: str = ""  # the start of one that names its argument or takes none, and so may move
    escape: str = _NEVER  # a sign as text, such as `%%`
    frame: str = _NEVER  # a directive that no word may cross, such as the end of a branch
    reserved: str = ""  # the signs that may not stand outside a directive
    may_number: bool = False  # whether a translation may write `%s` as `%2$s`

    @property
    def code(self) -> str:
        """The pattern of a directive or an escape, as one code."""
        if self.reserved != "%":
            return f"{self.escape}|{self.directive}"
        return f"{self.escape}|(?:{self.directive}){_WITH_PERCENT}"


def _printf(
    directive: str, named: str = _NUMBERED, frame: str = _NEVER, may_number: bool = False
) -> Grammar:
    any_directive = f"{directive}|{_OTHER_DIRECTIVE}"
    return Grammar(any_directive, f"%(?:{named})", _PERCENT_SIGN, frame, "%", may_number)


GRAMMARS: dict[Syntax, Grammar] = {
    "c": _printf(_C, rf"{_NUMBERED}|m", may_number=True),
    "awk": _printf(_PRINTF, may_number=True),
    "php": _printf(_PHP, may_number=True),
    "java-printf": _printf(_JAVA, rf"{_NUMBERED}|n", frame="%n", may_number=True),
    "printf": _printf(_PRINTF),
    "python": _printf(_PYTHON, r"\("),
    "perl": _printf(_PERL),
    "ruby": _printf(_RUBY, rf"{_NUMBERED}|[^A-Za-z]*[<{{]"),
    "go": _printf(_GO, r"[^*]*\["),
    "d": _printf(_D, _D_POSITION, frame=r"%.*[(|)]"),
    "ocaml": _printf(_OCAML),
    "object-pascal": _printf(_PASCAL, "[0-9]*:"),
    "boost": _printf(_BOOST, rf"\|?{_NUMBERED}|[0-9]+%"),
    "gcc-internal": _printf(_GCC, rf"{_NUMBERED}|m"),
    "smalltalk": Grammar("%[1-9]", escape="%%", reserved="%"),
    "qt": Grammar("%L?(?:[0-9]{1,2}|n)"),
    "kde": Grammar("%[1-9][0-9]{0,3}"),
    "sh": Grammar(r"\$[A-Za-z_][A-Za-z0-9_]*|\$\{[A-Za-z_][A-Za-z0-9_]*\}"),
    "perl-brace": Grammar(r"\{[A-Za-z_][A-Za-z0-9_]*\}"),
    # Doubled braces keep their order, since they often enclose something.
    "brace": Grammar(rf"\{{\{{|\}}\}}|{_FIELD}", r"\{\w", r"\{\{\w{0,64}\}\}", reserved="{}"),
    "lisp": Grammar(_LISP, _NEVER, "~~", rf"~{_LISP_OPTIONS}[][;{{}}<>()^%&|\n]", reserved="~"),
}


@cache
def _pattern_of(syntax: Syntax) -> re.Pattern[str]:
    """The pattern of an escape or a directive. Compiling them all would delay every start."""
    grammar = GRAMMARS[syntax]
    return re.compile(f"{grammar.escape}|(?P<directive>{grammar.directive})")


def directives(text: str, syntax: Syntax) -> list[re.Match[str]]:
    """The directives in a text, without its escapes."""
    if syntax not in GRAMMARS:
        return []
    return [match for match in _pattern_of(syntax).finditer(text) if match["directive"]]


def unnumbered(text: str, syntax: Syntax) -> list[str]:
    """The directives whose order matters, as each takes the next argument."""
    texts = (match[0] for match in directives(text, syntax))
    return [directive for directive in texts if not re.match(GRAMMARS[syntax].named, directive)]


def is_frame(directive: str, syntax: Syntax) -> bool:
    return bool(re.fullmatch(GRAMMARS[syntax].frame, directive))


def doubles_percent(syntax: Syntax) -> bool:
    """Whether a percent sign is written `%%`."""
    return syntax in GRAMMARS and GRAMMARS[syntax].reserved == "%"


def keeps_directives(source: str, translation: str, syntax: Syntax) -> bool:
    """Whether a translation formats the same arguments as its source, and in the same way.

    It reads the raw text as the program will, so it also sees a directive in a URL or a tag.
    """
    if syntax not in GRAMMARS:
        return True
    if _arguments(source, syntax) != _arguments(translation, syntax):
        return False
    return _stray_signs(translation, syntax) <= _stray_signs(source, syntax)


def _arguments(text: str, syntax: Syntax) -> Counter[str]:
    """Count the directives, each with the number of its argument: `%2$s` for a second `%s`."""
    named = Counter(match[0] for match in directives(text, syntax))
    in_order = unnumbered(text, syntax)
    named -= Counter(in_order)
    named.update(f"%{number}${text[1:]}" for number, text in enumerate(in_order, 1))
    return named


def _stray_signs(text: str, syntax: Syntax) -> int:
    outside = _pattern_of(syntax).sub("", text)
    return sum(outside.count(sign) for sign in GRAMMARS[syntax].reserved)
