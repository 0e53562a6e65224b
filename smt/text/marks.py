"""Marks: the tokens that a translation must keep, and may not invent.

A mark is a number: flags in its low bits, and above them a hash of what it must stay equal to. The
decoder uses a phrase pair only if the marks of its two sides match one to one.
"""

from functools import lru_cache

import regex

from smt.text.characters import JOINER, TERMINALS, text_key
from smt.text.codes import ANY_NUMBER, CLASSES, ONE, SPACE_IN_TOKEN, code_pattern
from smt.text.escapes import from_entities
from smt.text.numbers import digits_of

OPENS, CLOSES = 1, 2  # a straight quote may do either
OPTIONAL = 4  # it may stand alone: a closing quote that could be an apostrophe
CODE = 8  # in the source, it matches only another code, and no word with its digits
IN_ORDER = 16  # in the source, it keeps its order among its like
STOP = 32  # in the target, it needs a PAUSE in the source
PAUSE = 64
NUMBER = 128
FLAG_BITS, FLAGS = 8, 255

_BRACKETS = ["(（ )）", "[［【〔 ]］】〕", "{｛ }｝", "“„«「《\"‘‚‹『〈' ”»」》\"’›』〉'"]
_SINGLE_QUOTES = "‘‚‹『〈'’›』〉"
_SYMBOL = regex.compile(r"(?![°№])[\p{Sm}\p{So}*#^|\\_@][\p{S}\p{M}*#^|\\_@\u200d]*")
_TAG = regex.compile(r"</?[A-Za-z][\w:.-]*>")


def _hashed(text: str) -> int:
    return (text_key(text) & (2**48 - 1) | 1) << FLAG_BITS


def code_mark(token: str) -> int:
    return _hashed(token) | CODE


def bracket_token(written: str, mark: int) -> str:
    """The one token for all brackets or quotes of a kind, which the target's style then writes."""
    kinds = {_hashed(family): family[0] + family.split()[1][0] for family in _BRACKETS}
    pair = "‘’" if written.strip(JOINER) in _SINGLE_QUOTES else kinds[mark & ~FLAGS]
    return '"' if mark & OPENS and mark & CLOSES else pair[bool(mark & CLOSES)]


@lru_cache(2**16)
def mark_of(token: str, escaped: bool = False) -> int:
    """0 for an ordinary word. With `escaped`, the token is spelt as Moses' tokenizer does."""
    if token[:1] != "-" and token.replace("-", "").isalpha():
        return 0
    bare = (from_entities(token) if escaped else token).strip(JOINER)
    if len(bare) == 1:
        for family in _BRACKETS:
            opening, closing = (bare in side for side in family.split())
            if opening or closing:
                optional = OPTIONAL * (bare in "'’")
                return _hashed(family) | OPENS * opening | CLOSES * closing | optional
    if bare and not bare.strip(TERMINALS + ":："):
        return STOP | PAUSE
    if bare in CLASSES or _TAG.fullmatch(bare):
        return code_mark(bare) | NUMBER * (bare in (ONE, ANY_NUMBER))
    if code := code_pattern().fullmatch(bare.replace(SPACE_IN_TOKEN, " ")):
        return code_mark(digits_of(bare)) | NUMBER if code.lastgroup else code_mark(bare)
    if digits := digits_of(bare):
        return _hashed(digits)
    if _SYMBOL.fullmatch(bare):
        return _hashed(bare)
    return PAUSE if bare and (bare in ",;-–—，；、،" or bare[-1] == ".") else 0
