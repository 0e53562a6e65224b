"""Finding a phrase among tokens as a reader would: `cat` is in `a cat's`, but not in `location`."""

from collections.abc import Sequence
from functools import lru_cache

import regex

from smt.text.characters import JOINER, SPACELESS

# Where two tokens touch, and between the characters of a script that has no spaces.
_NO_SPACE = regex.compile(rf"{JOINER} {JOINER}?| {JOINER}|(?<=[{SPACELESS}]) (?=[{SPACELESS}])")
_IN_WORD = rf"[[\w{JOINER}]--[_{SPACELESS}]]"
_WORD_EDGE = rf"(?:(?<!{_IN_WORD})|(?!{_IN_WORD}))"


def occurrences(phrase: Sequence[str], tokens: Sequence[str]) -> int:
    """How often the phrase stands in the tokens as whole words, however each was cut into pieces.

    A script without spaces does not show where its words end, so there any place counts.
    """
    return len(_pattern(_glued(phrase).strip(JOINER)).findall(_glued(tokens)))


def _glued(tokens: Sequence[str]) -> str:
    return _NO_SPACE.sub("", " ".join(tokens))


@lru_cache(2**12)
def _pattern(phrase: str) -> regex.Pattern:
    return regex.compile(_WORD_EDGE + regex.escape(phrase) + _WORD_EDGE, regex.VERSION1)
