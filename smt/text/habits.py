"""How a corpus writes its marks, spaces and numbers, found by counting."""

import re
from collections import Counter

import regex

from smt.text.characters import MASKS, NUMBER_MASK, SPACELESS, base_language, is_spaceless
from smt.text.numbers import usual_style

Style = dict[str, str]  # how a thing is written; a mark comes with any space that goes with it
Habits = Counter[tuple[str, str]]  # how often a thing was written in some way

ACCELERATOR, ACCELERATOR_MARK, APPENDED, INLINE = "accelerator", "mark", "appended", "inline"

_SPACE, _WORD = "[ \xa0\u202f]?", rf"[\w{MASKS}]"
_APOSTROPHE = re.compile(r"(?<=\w)['’](?=\w)")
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
    """Chinese may have wide brackets around its own script, and narrow ones around others."""
    return "(" if any(map(is_spaceless, held)) else "(a"


def count_habits(text: str) -> Habits:
    """`text` has masks for its codes."""
    habits = Counter(("'", mark) for mark in _APOSTROPHE.findall(text))
    habits.update((mark[-1], mark) for mark in _SPACED.findall(text))
    for marks, pattern in _QUOTES.items():
        habits.update((marks, "\n".join(written)) for written in pattern.findall(text))
    if max(text, default="") >= "\u0e00":
        habits.update((bracket_key(held), mark) for mark, held in _BRACKETED.findall(text))
        edges = _SCRIPT_EDGE.findall(text) if any(map(is_spaceless, set(text))) else []
        habits.update((space_key(edge[1] or edge[2]), edge[0] or edge[3]) for edge in edges)
    return +habits


def choose_style(language: str, habits: Habits) -> Style:
    """The most frequent way to write each thing."""
    votes: dict[tuple[str, str], float] = dict(habits)
    for habit in zip(("decimal", "group"), usual_style(language), strict=True):
        votes[habit] = votes.get(habit, 0) + _LOCALE_VOTES * bool(habit[1])
    style = {"“”": '"\n"'}
    if base_language(language) == "fr":
        style |= {mark: f" {mark}" for mark in ":;?!%"}
    style |= dict(sorted(votes, key=lambda habit: (votes[habit], habit)))
    style.pop(ACCELERATOR_MARK, None)
    if style["decimal"] and style["group"] in ("", style["decimal"]):
        style["group"] = "." if style["decimal"] == "," else ","
    style.setdefault("‘’", "‘\n’" if style.setdefault("'", "'") == "’" else "'\n'")
    # A kind of quote that the corpus hardly uses gives way to the other.
    uses = {kind: sum(n for (key, _), n in habits.items() if key == kind) for kind in _QUOTES}
    rare, common = sorted(uses, key=uses.__getitem__)
    if uses[common] > max(5 * uses[rare], 10):
        style[rare] = style[common]
    for pair in {"“”", "‘’"} & style.keys():  # counted together, so that they match
        style |= zip(pair, style.pop(pair).split("\n"), strict=True)
    return dict(sorted(style.items()))
