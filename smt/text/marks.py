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

OPENS = 1  # a bracket or a quote
CLOSES = 2  # a straight quote has both flags, as it may do either
OPTIONAL = 4  # it may stand alone: a closing quote that could be an apostrophe
CODE = 8  # in the source, it matches only another code, and no word with its digits
IN_ORDER = 16  # in the source, it keeps its order among its like
STOP = 32  # in the target, it needs a PAUSE in the source
PAUSE = 64  # punctuation such as a stop, a comma or a dash
NUMBER = 128  # a code that is a number
FLAG_BITS = 8
FLAGS = 2**FLAG_BITS - 1  # `mark & FLAGS` is the flags, and `mark >> FLAG_BITS` the hash

# Families whose members match one another: the opening marks, a space, and the closing marks.
_BRACKETS = ["(（ )）", "[［【〔 ]］】〕", "{｛ }｝", "“„«「《\"‘‚‹『〈' ”»」》\"’›』〉'"]
_SINGLE_QUOTES = "‘‚‹『〈'’›』〉"
_SYMBOL = regex.compile(r"(?![°№])[\p{Sm}\p{So}*#^|\\_@][\p{S}\p{M}*#^|\\_@\u200d]*")
_TAG = regex.compile(r"</?[A-Za-z][\w:.-]*>")


def _hashed(text: str) -> int:
    """A mark without flags. It is never 0."""
    return (text_key(text) & (2**48 - 1) | 1) << FLAG_BITS


def code_mark(token: str) -> int:
    """The mark of a number, placeholder or tag: the token's hash, with the flag CODE."""
    return _hashed(token) | CODE


def bracket_token(written: str, mark: int) -> str:
    """The one token for all brackets or quotes of a kind, which the target's style then writes."""
    if written.strip(JOINER) in _SINGLE_QUOTES:
        family = "‘ ’"
    else:
        family = {_hashed(members): members for members in _BRACKETS}[mark & ~FLAGS]
    openers, closers = family.split()
    if mark & OPENS and mark & CLOSES:
        return '"'
    return closers[0] if mark & CLOSES else openers[0]


@lru_cache(2**16)
def mark_of(token: str, escaped: bool = False) -> int:
    """The token's mark, or 0 for an ordinary word.

    With `escaped`, the token is spelt as Moses' tokenizer does.
    """
    if token[:1] != "-" and token.replace("-", "").isalpha():
        return 0
    bare = (from_entities(token) if escaped else token).strip(JOINER)
    if not bare:
        return 0
    if len(bare) == 1 and (mark := _bracket_mark(bare)):
        return mark
    if not bare.strip(TERMINALS + ":："):
        return STOP | PAUSE
    if bare in (ONE, ANY_NUMBER):
        return code_mark(bare) | NUMBER
    if bare in CLASSES or _TAG.fullmatch(bare):
        return code_mark(bare)
    if code := code_pattern().fullmatch(bare.replace(SPACE_IN_TOKEN, " ")):
        if code.lastgroup == "number":
            return code_mark(digits_of(bare)) | NUMBER
        return code_mark(bare)
    if digits := digits_of(bare):
        return _hashed(digits)
    if _SYMBOL.fullmatch(bare):
        return _hashed(bare)
    if bare in ",;-–—，；、،" or bare.endswith("."):
        return PAUSE
    return 0


def _bracket_mark(character: str) -> int:
    """The mark of a bracket or a quote, or 0 for any other character."""
    for family in _BRACKETS:
        openers, closers = family.split()
        flags = 0
        if character in openers:
            flags |= OPENS
        if character in closers:
            flags |= CLOSES
        if flags:
            if character in "'’":
                flags |= OPTIONAL
            return _hashed(family) | flags
    return 0
