"""The backslash escapes of Android's and Apple's strings."""

import re

_ANDROID_ESCAPE = re.compile(r"\\(?:[uU](?P<hex>[0-9a-fA-F]{4})|(?P<other>.))", re.DOTALL)
_ANDROID_LETTERS = {"n": "\n", "t": "\t", "r": "\r"}
# As Core Foundation reads them: `\U` takes up to four digits, and `\012` is octal.
APPLE_ESCAPE = re.compile(
    r"\\(?:(?:U|u(?=[0-9a-fA-F]{4}))(?P<hex>[0-9a-fA-F]{1,4})|(?P<octal>[0-7]{1,3})|(?P<other>.))",
    re.DOTALL,
)
_APPLE_LETTERS = {**_ANDROID_LETTERS, "a": "\a", "b": "\b", "f": "\f", "v": "\v"}


def _android_character(escape: re.Match[str]) -> str:
    if escape["hex"]:
        return chr(int(escape["hex"], 16))
    return _ANDROID_LETTERS.get(escape["other"], escape["other"])


def _apple_character(escape: re.Match[str]) -> str:
    if escape["hex"]:
        return chr(int(escape["hex"], 16))
    if escape["octal"]:
        return chr(int(escape["octal"], 8))
    return _APPLE_LETTERS.get(escape["other"], escape["other"])


def _joined_halves(units: str) -> str:
    """Going through UTF-16 joins the two halves of a character such as an emoji."""
    return units.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def unescape_android(text: str) -> str:
    return _joined_halves(_ANDROID_ESCAPE.sub(_android_character, text))


def unescape_apple(text: str) -> str:
    return _joined_halves(APPLE_ESCAPE.sub(_apple_character, text))
