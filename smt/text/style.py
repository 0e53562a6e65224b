"""How a corpus writes its punctuation, spaces and numbers, found by counting.

Each count is of a thing and one way to write it: `("?", " ?")` is a question mark after a space.
A style keeps the commonest way for each thing. A mark, in this file, is a punctuation mark.
"""

import re
from collections import Counter

import regex

from smt.text.characters import (
    GERSHAYIM,
    MASKS,
    NUMBER_MASK,
    SPACELESS,
    base_language,
    is_spaceless,
)
from smt.text.numbers import usual_style

Style = dict[str, str]  # how a thing is written; a mark comes with any space that goes with it
StyleCounts = Counter[tuple[str, str]]  # how often a thing was written in some way

ACCELERATOR = "accelerator"  # the key of where accelerators stand, which is one of the next two
APPENDED = "appended"  # `保存(_S)`
INLINE = "inline"  # `_Save`
ACCELERATOR_MARK = "mark"  # the key of the character that marks them

_SPACE = "[ \xa0\u202f]?"
_WORD = rf"[\w{MASKS}]"
_APOSTROPHE = re.compile(r"(?<=\w)['’](?=\w)")
_IN_HEBREW_ACRONYM = re.compile(f'["”“{GERSHAYIM}](?<=[א-ת].)(?=[א-ת]\\b)')
_SPACED = re.compile(rf"(?<=[\w»”){MASKS}]){_SPACE}[:;?!%](?![\w/%({MASKS}])")
_QUOTES = {
    "“”": re.compile(rf'(["“”„«»「]{_SPACE}){_WORD}[^"“”„«»「」\n]{{0,200}}?({_SPACE}["“”«»」])'),
    "‘’": re.compile(
        rf"(?<![A-Za-zÀ-ԯ{MASKS}])(['‘‚‹『]){_WORD}[^'‘’‚‹›『』\n]{{0,200}}(['‘’›』])(?![A-Za-zÀ-ԯ])"
    ),
}
_SCRIPT_EDGE = regex.compile(
    rf"(?<=[{SPACELESS}])( ?)([!-~▸→{MASKS}])|([!-~▸→{MASKS}])( ?)(?=[{SPACELESS}])"
)
_BRACKETED = re.compile(r"([(（])([^()（）\n]{1,200})[)）]")
_LOCALE_VOTES = 3.5  # so that it takes four numbers in the text to outvote the locale data


def space_key(neighbour: str) -> str:
    """The key of the space between a script without spaces and a character of another."""
    if neighbour.isdigit() or neighbour == NUMBER_MASK:
        return "space 0"
    return "space a" if neighbour.isalpha() or neighbour in MASKS else f"space {neighbour}"


def bracket_key(held: str) -> str:
    """The style's key for round brackets around `held`: `(` if it has a spaceless script, or `(a`.

    Chinese may have wide brackets around its own script, and narrow ones around others.
    """
    return "(" if any(map(is_spaceless, held)) else "(a"


def count_style(text: str) -> StyleCounts:
    """Count the ways in which a text, with masks for its codes, writes its marks and spaces."""
    counts = Counter(("'", mark) for mark in _APOSTROPHE.findall(text))
    counts.update((mark[-1], mark) for mark in _SPACED.findall(text))
    if "א" in text:  # the text has Hebrew
        counts.update((GERSHAYIM, mark) for mark in _IN_HEBREW_ACRONYM.findall(text))
        text = _IN_HEBREW_ACRONYM.sub("", text)  # it is no quote
    # The two quotes of a pair are counted together, so that those chosen match.
    for kind, pattern in _QUOTES.items():
        counts.update((kind, "\n".join(pair)) for pair in pattern.findall(text))
    if max(text, default="") >= "\u0e00":  # no script without spaces comes before Thai
        counts.update((bracket_key(held), mark) for mark, held in _BRACKETED.findall(text))
        if any(map(is_spaceless, set(text))):
            for space_before, following, preceding, space_after in _SCRIPT_EDGE.findall(text):
                counts[space_key(following or preceding), space_before or space_after] += 1
    return counts


def choose_style(language: str, counts: StyleCounts) -> Style:
    """The most frequent way to write each thing, or a default where the text has none."""
    votes: dict[tuple[str, str], float] = dict(counts)
    locale = usual_style(language)
    for key, separator in (("decimal", locale.decimal), ("group", locale.group)):
        locale_votes = _LOCALE_VOTES if separator else 0
        votes[key, separator] = votes.get((key, separator), 0) + locale_votes

    style = {"“”": '"\n"'}
    if base_language(language) == "fr":
        style |= {mark: f" {mark}" for mark in ":;?!%"}
    for key, way in sorted(votes, key=lambda usage: (votes[usage], usage)):
        style[key] = way  # the way with the most votes comes last, and stays
    style.pop(ACCELERATOR_MARK, None)
    if style["decimal"] and style["group"] in ("", style["decimal"]):
        style["group"] = "." if style["decimal"] == "," else ","
    _settle_quotes(style, counts)
    return dict(sorted(style.items()))


def _settle_quotes(style: Style, counts: StyleCounts) -> None:
    """Replace the style's entries for pairs of quotes by one for each of the four marks."""
    apostrophe = style.setdefault("'", "'")
    style.setdefault("‘’", "‘\n’" if apostrophe == "’" else "'\n'")

    # A kind of quote that the corpus hardly uses gives way to the other.
    uses = dict.fromkeys(_QUOTES, 0)
    for (key, _), count in counts.items():
        if key in uses:
            uses[key] += count
    rare, common = sorted(uses, key=lambda kind: uses[kind])
    if uses[common] > max(5 * uses[rare], 10):
        style[rare] = style[common]

    for kind in _QUOTES:
        opening, closing = style.pop(kind).split("\n")
        style[kind[0]] = opening
        style[kind[1]] = closing
