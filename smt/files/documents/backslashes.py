"""The escapes that Android's and Apple's strings share."""

import re

_ESCAPE = re.compile(r"\\(?:[uU]([0-9a-fA-F]{4})|(.))", re.DOTALL)
_LETTERS = {"n": "\n", "t": "\t", "r": "\r"}


def _character(escape: re.Match[str]) -> str:
    if escape[1]:
        return chr(int(escape[1], 16))
    return _LETTERS.get(escape[2], escape[2])


def unescape(text: str) -> str:
    """Replace backslash escapes by the characters that they stand for."""
    units = _ESCAPE.sub(_character, text)
    # Going through UTF-16 joins the two halves of a character such as an emoji.
    return units.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
