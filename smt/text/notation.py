"""Finding notation that is written in letters and stops, but is no prose and must stay whole."""

import re

from smt.text.characters import TAG_MASK
from smt.text.markup import Span

_ELEMENT = (
    "A[glmrstu]|B[aeir]?|C[adeflmorsu]?|Dy|E[ru]|F[er]?|G[ade]|H[efgo]?|I[nr]?|Kr?|L[aiu]|M[gno]"
    "|N[abdeip]?|Os?|P[abdmortu]?|R[abehnu]|S[bceimnr]?|T[abcehilm]|U|V|W|Xe|Yb?|Z[nr]"
)
_OPEN = r"<(?:su[bp]|g\d+)>"  # a document's numbered pair does not say what it does
_CLOSE = r"</(?:su[bp]|g\d+)>"
_INDEX = rf"{_OPEN}(?:[-−+]?\d{{1,3}}(?:\.\d)?[-−+]?|[-−+]){_CLOSE}"
_LETTER_INDEX = r"<sub>[A-Za-z0-9+-]{1,4}</sub>|<sup>[a-z]</sup>"
_SCRIPT = rf"(?:{_INDEX}|{_LETTER_INDEX}){{1,2}}"
_ATOMS = rf"(?:{_ELEMENT}){{1,6}}"
_FOOTNOTE = rf"<sup>\d+</sup>|<g\d+>1{_CLOSE}"  # as after `US` or `In`
_MOLECULE = rf"{_ATOMS}(?!{_FOOTNOTE}){_SCRIPT}(?:{_ATOMS}{_SCRIPT}){{0,20}}(?:{_ATOMS})?"
_POWER = rf"(?:[A-Za-zα-ω]|[kdcmµ]m|ft){_SCRIPT}|(?<![.,])(?:10|\d){_INDEX}"
_FORMULA = re.compile(rf"(?<![0-9A-Za-zÀ-ԯ])(?:{_MOLECULE}|{_POWER})(?![0-9A-Za-zÀ-ԯ])")

_QUOTED_LETTER = r"""(?:'[A-Za-z0-9]'|"[A-Za-z0-9]")"""
_LIST_OF_LETTERS = re.compile(rf"{_QUOTED_LETTER}(?:[-,;:=|/+]{_QUOTED_LETTER})++")

_DATA = "[A-Za-z0-9+/_-]{14,}+"
_BASE64 = re.compile(
    r"(?<![A-Za-z0-9À-ɏ+/_=.,:;!?&#%$@~\\-])(?=[!-~]{14})"  # not from inside a word or an address
    r"(?:(?P<media>data:[\w/+.;=-]{0,100}base64,)|[A-Za-z0-9_]{1,30}+(?:=|:(?!//)))?"
    rf"(?P<data>{_DATA}(?:\.{_DATA})*+={{0,2}}+)(?![A-Za-z0-9À-ɏ@]|\.\w)"
)
_SIGN_OF_DATA = re.compile("[0-9=](?:(?<=[A-Za-z+/_-].)|[A-Za-z])")  # most lines have none
_SWITCH = re.compile("[a-z][A-Z0-9]|[A-Z][0-9]|[0-9][A-Za-z]")
_HOLDS_WORD = re.compile("(?<![^-/_])[A-Za-z][a-z]{3,}(?![^-/_])")  # as X509v3-Datei does
_SWITCH_EVERY = 8  # characters; random data has one in every four, and words have few
_LONGER_THAN_WORDS = 60  # characters

_TWO_STOPS = re.compile("[.!?…] ?[.!?…]")
_CLOSERS = ('"', "'", "”", "’", "»", ")", "]")
_FREE_STOPS = rf"[.!?…]++(?![^\s{re.escape(''.join(_CLOSERS))}{TAG_MASK}])"
_SPACED_STOPS = re.compile(
    rf"(?<![.!?…])\.(?: \.(?![\w./]))++(?: {_FREE_STOPS})*+"  # . . .
    rf"|(?<=[.!?…])(?: {_FREE_STOPS})++"  # Done. ???
    r"|\A[.!?…]{2,}+\Z"
)


def notation(line: str) -> list[Span]:
    """Formulas such as `CO<sub>2</sub>`, lists such as `'a','b'`, and base64, as placeholders."""
    matches: list[re.Match[str]] = []
    if _SIGN_OF_DATA.search(line):
        matches += filter(_is_encoded, _BASE64.finditer(line))
    if "</" in line:
        matches += _FORMULA.finditer(line)
    if line.count("'") + line.count('"') >= 4:
        matches += _LIST_OF_LETTERS.finditer(line)
    return [Span(match.start(), match.end(), "placeholder") for match in matches]


def _is_encoded(match: re.Match[str]) -> bool:
    """Whether a run of base64's characters is data, and not words such as `Read/Write/Execute`."""
    data = match["data"]
    switches = len(_SWITCH.findall(data))
    if match["media"] or (switches and data.endswith("=") and len(data) % 4 == 0):
        return True
    if data.islower() or data.isupper() or not any(map(str.isdigit, data)):
        return False
    if len(data) >= _LONGER_THAN_WORDS:
        return switches >= _LONGER_THAN_WORDS // _SWITCH_EVERY
    return not _HOLDS_WORD.search(data) and switches * _SWITCH_EVERY >= len(data)


def spaced_stops(line: str) -> list[Span]:
    """Stops that end no words of their own, as in `Done. ???` and `. . . .`."""
    if not _TWO_STOPS.search(line):  # most lines, quickly
        return []
    spans = []
    for match in _SPACED_STOPS.finditer(line):
        # Layout would end the sentence, and part a closing quote from its partner.
        role = "lone" if line.startswith(_CLOSERS, match.end()) else "layout"
        spans.append(Span(match.start(), match.end(), role))
    return spans
