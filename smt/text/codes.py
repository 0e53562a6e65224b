"""Codes: the parts of a sentence that have a place in it, but must come out as they went in.

They are numbers and placeholders, such as `1,250`, `%s` or a URL. A frame is a shape of placeholder
that is learned from a corpus: the signs around a name, as in `@name@`.
"""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import NamedTuple

from smt.core.segments import Syntax
from smt.text.characters import MASKS, NUMBER_MASK, PLACEHOLDER_MASK
from smt.text.directives import GRAMMARS, doubles_percent, unnumbered
from smt.text.numbers import NUMBER, digits_of

# The tokens that stand for codes in a model with classes.
ONE = "⟦one⟧"  # apart from other numbers, since nouns agree with it
YEAR = "⟦year⟧"  # apart, since years take other prepositions
ANY_NUMBER = "⟦number⟧"
ANY_PLACEHOLDER = "⟦code⟧"
CLASSES = (ONE, YEAR, ANY_NUMBER, ANY_PLACEHOLDER)
SPACE_IN_TOKEN = "␣"

_WIDE = "\u3000-\u9fff\uff00-\uffef"  # Chinese and Japanese, which set no space beside a code
_NAME = "[A-Za-z_][A-Za-z0-9_À-ÖØ-öø-ÿ]{0,63}"
_URL_CHARACTER = rf"[^\s<>\"“”„«»‘’`()\u3000-\u303f\uff00-\uffef{MASKS}]"
_ADDRESS = [
    r"(?:\b[A-Za-z][A-Za-z0-9+]{1,15}://|https?://|www\.|mailto:"
    r"|\b[a-z0-9.-]{1,40}\.(?:com|org|net|io)/)"
    rf"(?:{_URL_CHARACTER}|\({_URL_CHARACTER}{{0,200}}\))+(?<![.,;:!?'*\]…])",
    # Paths: on Windows, from the root, and to a file.
    r"(?<![\w/<\\])(?:[A-Za-z]:|\\(?=\\\w+\\))"
    r"(?:\\[\w.()-]+(?: [\w.()-]+){0,3}(?=\\))*\\[\w.-]+(?<!\.)",
    r"(?<![\w/<])(?:~|\.\.?)?(?:(?:/[\w.-]+){2,}/?|/(?:etc|usr|tmp|var|dev|bin|home)\b)(?<!\.)",
    r"(?<![\w/.-])(?:[A-Za-z0-9_.-]{1,64}/){1,20}[A-Za-z0-9_-]{1,64}\.[a-z]{1,5}\b",
    r"(?<![A-Za-z0-9_])[A-Za-z0-9_][A-Za-z0-9_.+'-]{0,63}@[\w-]{1,63}(?:\.[A-Za-z0-9-]{1,63}){1,8}",
    r"\*\.[A-Za-z0-9*]{1,8}(?:;\*\.[A-Za-z0-9]{1,8}){0,40}",  # *.txt;*.md
]
_WIDTH = r"(?:[0-9]{1,4}|\*(?:[0-9]{1,2}\$)?)"
_ARGUMENT = r"(?:[0-9]{1,2}\$|\([\w.-]{1,64}(?: [\w.-]{1,64}){0,5}\))?"
_CONVERSION = rf"{_WIDTH}?(?:\.{_WIDTH}?)?(?:(?:hh?|ll?|[Ljzqt])?[A-Za-z@]|<PRI\w{{2,12}}>)"
_PRINTF = rf"%{_ARGUMENT}[-+#0']{{0,5}}{_CONVERSION}"
_GROUPED = rf"%{_ARGUMENT}[-+0(]{{0,3}},[-+0(]{{0,3}}[0-9.]{{0,6}}[df](?![A-Za-z])"  # Java's %,d
# What a percent sign may begin, unless a format has said that it begins its own directives.
_PERCENT = [
    rf"%(?:[0-9]\$)?#@{_NAME}@",  # Apple's plurals
    rf"%{_NAME}%(?![A-Za-z0-9%])",
    rf"(?<![0-9])%{_NAME}(?:%%)?",  # %NAME  %s  %L1
    rf"(?<![0-9])(?:{_PRINTF}|{_GROUPED})(?:%%)?",  # %(name)s  %1$d  %-5.2f
    r"%[1-9][0-9]?%(?![A-Za-z0-9%(])|%\|[0-9$#+.-]{1,12}[a-z]?\|",  # Boost's %2% and %|3$5d|
    r"%\[[1-9]\][a-z]|%[0-9]:[0-9.-]{0,6}[sdfx]\b",  # Go's %[1]d and Pascal's %0:s
    r"%[1-9](?![0-9]|[.,][0-9])|%%",
]
_TENTH_ARGUMENT = r"(?<![0-9A-Za-z])%[1-9][0-9](?![0-9A-Za-z]|[.,][0-9])"
# These languages write ten percent as `%10`.
PERCENT_FIRST = ("eu", "ku", "tr")


def _quoted_sign(opening: str, closing: str) -> str:
    """The pattern of a quoted sign, as in `missing ')'`. It is no punctuation of the sentence."""
    after_opening = rf"(?<=(?<![^\s(\[{_WIDE}])[{opening}])"
    signs = rf"[^\w\s{opening}{closing}{MASKS}]{{1,3}}"
    before_closing = rf"(?=[{closing}](?![^\W{_WIDE}]))"
    return after_opening + signs + before_closing


_LONG_OPTION = r"--(?:\[no-?\])?[A-Za-z](?:_?[A-Za-z0-9-]){0,63}(?:=(?:[a-z][a-z-]*)?)?"
_PLACEHOLDER = [
    r"\u2068[^\u2069\n]{1,200}\u2069|\x1b\[[0-9;]{0,20}[A-Za-z]",  # isolated text, and colours
    r"&lt;/?\w{1,20}&gt;|\b__[a-z]{1,30}__\b|\b[A-Za-z_][A-Za-z0-9_.]{1,63}\(\)",
    r"``[^`\n]{1,500}``|`[^`\n]{1,500}`(?!\w)",
    r"(?<![A-Za-zÀ-ɏ])`[^`'’\n]{1,500}`",  # before a suffix, but not from `one' quote to `another'
    r"\{\{[^{}\n]{0,200}\}\}|\{%[^{}\n]{1,200}%\}",
    r"\{[\w.\[\]]{0,64}(?:![rsa])?:[^{}\n]{0,30}(?:\{\w{0,64}\}[^{}\n]{0,9}){0,2}\}",  # {name: >10}
    r"[$%#@]?\{[^\s{}]{0,100}\}|\{ ?\$?\w{1,64}(?:, ?[\w:/. ]{1,30}){0,2} ?\}",
    r"\$t\((?:[^()\n]|\([^()\n]{0,200}\)){1,500}\)",  # i18next's nesting
    r"\{ ?(?:-[a-z][\w-]{0,64}|[A-Z]{2,20}\([^(){}\n]{1,200}\)) ?\}",  # Fluent's
    r"(?<![0-9A-Za-zÀ-ӿ)\]}^\[])\^[1-9](?![0-9]|[.,][0-9])",  # Android's templates
    r"(?<![^\s\"'“‘«])~[:@]?[aAsSdD](?![\w'’-])",  # Lisp's; in a word, `~` is an accelerator
    rf"\$\([\w.:-]{{1,64}}\)|\$\w{{1,64}}\$(?!\w)|\${_NAME}",
    r"[$#][1-9](?![0-9A-Za-z]|[.,][0-9]| [mb]illi)",
    rf"(?<![^\s(\[*|\"'“‘«「]):(?=[A-Za-z_][A-Za-z_]){_NAME}:?",
    r"\[X[0-9]{1,6}X\]|\[[A-Za-z0-9]\]|\[[0-9]{1,4},\*\]|@(?:\.\w{1,12})?:\w[\w.]{0,99}(?<!\.)",
    r"&(?!amp;|quot;|apos;)(?:[A-Za-z][\w.-]{1,40}|#[0-9]{1,7}|#x[0-9A-Fa-f]{1,6});",
    r"(?<!\S)\.[A-Za-z_][A-Za-z0-9_.]{1,63}\(\)",  # a method, whose dot must not join a word
    r"(?<=[A-Za-z]{3}\+)[A-Z](?![A-Za-z0-9])",  # a shortcut's key: Ctrl+O
    # Options of a command, and smileys.
    rf"(?<![^\s(\[|*\"'`“‘«„{_WIDE}])(?:{_LONG_OPTION}"
    rf"|-(?:[A-Za-z][A-Z0-9]?|[a-z]{{2,3}})(?![^\W{_WIDE}]|-))",
    r"(?<!\S)[:;]-?[()DP](?![^\s.,!?])",
    _quoted_sign(opening="'‘‚", closing="'‘’"),
    _quoted_sign(opening='"“„«', closing='"“”»'),
    f"[{MASKS}]",  # in the user's own text
]
_NUMERIC = re.compile(
    rf"%{_ARGUMENT}[^A-Za-z<]*(?:(?:hh?|ll?|[Ljzq])?[diufg]|<PRI\w+>)(?:%%)?|%L?n|#|~[0-9,:@]*[dD]"
)
_UNNUMBERED = re.compile(
    rf"%[-+#0' I,]{{0,5}}{_CONVERSION}(?:%%)?|~[:@]?[aAsSdD]|%[sd][a-z]+|\{{(?:[!:][^{{}}]*)?\}}"
)
_FRAMED = re.compile(
    r"(?<![\w%$])([@#§¤^!\[<{«|+=*]{1,3})([A-Za-z]\w{0,63}(?:/\w{1,9})?)([@#§¤^\]>}»|+=*]{0,3})"
)


class Code(NamedTuple):
    """A number or a placeholder, such as `1,250`, `%s` or a URL."""

    text: str
    is_number: bool = False
    before: str = ""  # a little of the text on each side, which helps to read a number
    after: str = ""
    start: int = 0  # in its line
    argument: int = 0  # its number among a message's arguments, from 1; 0 if we may not write it
    syntax: Syntax = ""  # of its line
    is_unknown: bool = False  # it only looks like code

    @property
    def mask(self) -> str:
        return NUMBER_MASK if self.is_number else PLACEHOLDER_MASK

    @property
    def literal(self) -> str:
        """Its token in a model without classes."""
        return SPACE_IN_TOKEN.join(self.text.split())

    @property
    def class_token(self) -> str:
        """Its token in a model with classes. A placeholder such as `%d` counts as a number."""
        if not self.is_number:
            return ANY_NUMBER if _NUMERIC.fullmatch(self.text) else ANY_PLACEHOLDER
        if len(self.text) == 4 and "1500" <= self.text < "2100" and self.text.isdigit():
            return YEAR
        return ONE if self.text == "1" else ANY_NUMBER

    @property
    def is_unnumbered(self) -> bool:
        """Whether it takes the next argument, as `%s` and `{}` do, so that its order matters."""
        if self.syntax in GRAMMARS:
            return bool(unnumbered(self.text, self.syntax))
        return not self.is_number and self.text != "%m" and bool(_UNNUMBERED.fullmatch(self.text))


def identities(codes: list[Code]) -> list[str]:
    """What each code shares with its counterpart in a translation: `%2$s` is a second `%s`."""
    names = []
    arguments = 0
    for code in codes:
        if code.is_number:
            names.append(digits_of(code.text))
        elif code.is_unnumbered and code.text[0] == "%":
            arguments += 1
            names.append(f"%{arguments}${code.text[1:]}")
        else:
            names.append(code.text)
    return names


def replace_codes(line: str, codes: list[Code], texts: list[str]) -> str:
    """The line with each of its codes replaced by the text of the same number."""
    pieces = []
    done = 0
    for code, text in zip(codes, texts, strict=True):
        pieces += [line[done : code.start], text]
        done = code.start + len(code.text)
    return "".join([*pieces, line[done:]])


@lru_cache(128)
def code_pattern(
    syntax: Syntax = "", frames: tuple[str, ...] = (), percent_first: bool = False
) -> re.Pattern[str]:
    """The pattern of any code. A match's `lastgroup` is `number` for a number.

    `frames` are from `learn_frames`. With `percent_first`, `%10` is a percentage.
    """
    learned = []
    for frame in frames:
        opening, letters, closing = [*frame.split(" "), "", ""][:3]
        name = r"[A-Z][A-Z0-9_]{0,63}(?![a-z])" if letters == "A" else _NAME
        learned.append(rf"(?<!\w){re.escape(opening)}{name}(?:/\w{{1,9}})?{re.escape(closing)}")
    declared = [GRAMMARS[syntax].code] if syntax in GRAMMARS else []
    percent = _PERCENT if percent_first else [*_PERCENT, _TENTH_ARGUMENT]
    if doubles_percent(syntax):
        percent = []
    placeholder = "|".join([*_ADDRESS, *declared, *percent, *_PLACEHOLDER, *learned])
    return re.compile(rf"{placeholder}|(?P<number>{NUMBER}(?:%%)?)")


def _frames_in(text: str) -> Iterator[tuple[str, str]]:
    """Each name between marks, as its frame and its text: `@ a @` and `@name@`.

    A frame has the opening marks, `A` or `a` for the name's case, and the closing marks.
    """
    for match in _FRAMED.finditer(text):
        yield f"{match[1]} {'A' if match[2].isupper() else 'a'} {match[3]}", match[0]


def learn_frames(pairs: Iterable[tuple[str, str]]) -> list[str]:
    """The marks around names that a memory's translators nearly always copy, as in `@name@`."""
    seen: Counter[str] = Counter()
    copied: dict[str, list[str]] = {}
    for source, target in pairs:
        if source == target or not _FRAMED.search(source):
            continue
        without_codes = code_pattern().sub(" ", source)
        for frame, text in _frames_in(without_codes):
            seen[frame] += 1
            if text in target:
                copied.setdefault(frame, []).append(text)
    return sorted(
        frame
        for frame, texts in copied.items()
        if len(texts) >= max(4, 0.9 * seen[frame]) and len(set(texts)) > 1 and frame[0] != "<"
    )
