"""Tokens to text, in the typographic style of the training corpus."""

import re
from collections.abc import Iterable, Mapping

from smt.text.characters import (
    GERSHAYIM,
    JOINER,
    WIDE_PUNCTUATION,
    Memo,
    attaches_left,
    attaches_right,
    base_language,
    is_spaceless,
)
from smt.text.style import space_key

_WEAK_JOINER = "\1"  # beside a script without spaces, where the style decides
_KEPT_SPACE = "\2"  # a space of the style, which no joiner removes
_SCRIPT_EDGE = re.compile(f"{_WEAK_JOINER} (?=(.))|(?<=(.)) {_WEAK_JOINER}")


class Detokenizer:
    """Joins tokens into text, with the quotes and spaces of a style from `choose_style`.

    Each token first gets a joiner (￭) on any side that takes no space. Then tokens are joined with
    spaces, and each joiner is removed with the space beside it.
    """

    def __init__(self, language: str, style: Mapping[str, str]) -> None:
        self._style = style
        self._usual_space = "" if base_language(language) in ("zh", "ja", "yue") else " "
        self._written = Memo(self._write)
        self._closed_up = Memo(self._close_up)  # of single tokens, and of two edges

    def __call__(self, tokens: Iterable[str]) -> str:
        return self._close_up(" ".join(map(self._written.__getitem__, filter(None, tokens))))

    def pieces(self, tokens: Iterable[str]) -> tuple[list[str], list[bool]]:
        """Each token as it is written, and whether a space precedes it."""
        words = []
        spaced = []
        last = JOINER  # the last character so far; no space precedes the first token
        for token in tokens:
            written = self._written[token] if token else ""
            words.append(self._closed_up[written])
            spaced.append(bool(token) and " " in self._closed_up[f"{last} {written[0]}"])
            last = written[-1:] or last
        return words, spaced

    def _write(self, token: str) -> str:
        """The token as it is written, with a joiner on each side that takes no space."""
        bare = token.strip(JOINER)
        if not bare:
            return 2 * JOINER
        if bare in ("“", "”", "‘", "’"):
            text = token.replace(bare, self._style.get(bare, bare))
        elif token[0] in ":;?!%" and token[-1] != JOINER and attaches_left(token):
            text = self._style.get(token[0], token[0]) + token[1:]
        else:
            text = token.replace("'", self._style.get("'", "'"))
            text = text.replace(GERSHAYIM, self._style.get(GERSHAYIM, GERSHAYIM))
        if is_spaceless(written := text.strip(JOINER)):
            joiner = JOINER if written[0] in WIDE_PUNCTUATION else _WEAK_JOINER
            return joiner + text + joiner
        text = text.replace(" ", _KEPT_SPACE)
        leads_number = token == f"%{JOINER}"  # as in Turkish
        if attaches_left(bare) and not leads_number:
            text = JOINER + text
        if attaches_right(bare):
            text += JOINER
        return text

    def _close_up(self, text: str) -> str:
        """Remove the joiners, and the spaces that they rule out."""
        if _WEAK_JOINER in text:
            text = text.replace(_WEAK_JOINER + JOINER, JOINER)
            text = text.replace(JOINER + _WEAK_JOINER, JOINER)
        text = text.replace(f" {JOINER}", JOINER).replace(f"{JOINER} ", "").replace(JOINER, "")
        if _WEAK_JOINER in text:
            text = text.replace(f"{_WEAK_JOINER} {_WEAK_JOINER}", "")
            text = _SCRIPT_EDGE.sub(self._space_between_scripts, text).replace(_WEAK_JOINER, "")
        return text.replace(_KEPT_SPACE, " ")

    def _space_between_scripts(self, edge: re.Match[str]) -> str:
        return self._style.get(space_key(edge[1] or edge[2]), self._usual_space)


def from_moses(tokens: list[str]) -> list[str]:
    """Moses' unescaped tokens as ours. Its straight quotes open and close in turn."""
    result: list[str] = []
    is_open = {'"': False, "'": False}
    for token in tokens:
        if token in is_open:
            possessive = token == "'" and bool(result) and result[-1].endswith("s")
            is_open[token] = not is_open[token] and not possessive
            opening, closing = ("“", "”") if token == '"' else ("‘", "’")
            token = opening if is_open[token] else closing
        elif token in ("@-@", "@/@", "/"):
            token = JOINER + token.strip("@") + JOINER
        elif token in ("$", "£"):
            token += JOINER
        result.append(token)
    return result
