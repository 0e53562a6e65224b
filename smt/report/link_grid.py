"""One sentence pair's links as an SVG grid: source words are rows, and target words columns."""

import re
from html import escape

from smt.corpus.gold import Link, Links
from smt.text.characters import columns_of

_CELL = 20  # pixels; the marks below are drawn for this size
_LETTER = 7.5  # pixels allowed for the width of a letter
_MARGIN = 12  # pixels
_LONGEST = 40  # characters that are shown of a word
_NOT_XML = re.compile("[\x00-\x1f\ud800-\udfff\ufffe\uffff]")
# The symbol for each kind of link, drawn in a grid square whose corner is at 0, 0.
# Shape as well as colour tells the kinds apart.
_MARKS = {
    "sure gold link": '<rect x="1" y="1" width="18" height="18" fill="#9fc5e8"/>',
    "possible gold link": '<rect x="2" y="2" width="16" height="16" fill="none" stroke="#6fa8dc"/>',
    "link": '<circle cx="10" cy="10" r="5" fill="#1b2a41"/>',
    "wrong link": '<path d="M5 5l10 10m0-10L5 15" stroke="#c0392b" stroke-width="2.5"/>',
}


def _label(word: str) -> str:
    if len(word) > _LONGEST:
        word = word[:_LONGEST] + "…"
    return escape(_NOT_XML.sub("\ufffd", word))


def _width(word: str) -> int:
    """A label's width in letters. East Asian characters take two."""
    return columns_of(word[:_LONGEST])


def _room(words: list[str]) -> int:
    """The pixels that the longest label needs."""
    return round(_LETTER * max(map(_width, words), default=0)) + 2 * _MARGIN


def _mark(kind: str, x: int, y: int, title: str) -> str:
    return f'<g transform="translate({x} {y})"><title>{title}</title>{_MARKS[kind]}</g>'


def _links_by_kind(predicted: set[Link], gold: Links | None) -> dict[str, set[Link]]:
    """The links that get each of `_MARKS`, in the order of drawing."""
    if not gold:
        return {"link": predicted}
    return {
        "sure gold link": gold.sure,
        "possible gold link": gold.possible - gold.sure,
        "link": predicted & gold.possible,
        "wrong link": predicted - gold.possible,
    }


def link_grid(
    source: list[str], target: list[str], predicted: set[Link], gold: Links | None
) -> str:
    """Draw the predicted links over the gold links, if there are any, with a legend below."""
    left = _room(source)
    top = _room(target)
    right = left + _CELL * len(target)
    bottom = top + _CELL * len(source)
    lines = [f"M{left} {y}H{right}" for y in range(top, bottom + 1, _CELL)]
    lines += [f"M{x} {top}V{bottom}" for x in range(left, right + 1, _CELL)]
    parts = [f'<path d="{"".join(lines)}" stroke="#d5d9de"/>']
    for i, word in enumerate(source):
        place = f'x="{left - 6}" y="{top + _CELL * i + 14}" text-anchor="end"'
        parts.append(f"<text {place}>{_label(word)}</text>")
    for j, word in enumerate(target):
        place = f"translate({left + _CELL * j + 14} {top - 6}) rotate(-90)"
        parts.append(f'<text transform="{place}">{_label(word)}</text>')
    kinds = _links_by_kind(predicted, gold)
    for number, (kind, links) in enumerate(kinds.items()):
        for i, j in sorted(links):
            title = f"{kind} {i}-{j}: {_label(source[i])}, {_label(target[j])}"
            parts.append(_mark(kind, left + _CELL * j, top + _CELL * i, title))
        y = bottom + _MARGIN + _CELL * number
        parts.append(_mark(kind, left, y, kind))
        parts.append(f'<text x="{left + _CELL + 6}" y="{y + 14}">{kind} ({len(links)})</text>')
    width = max(right, left + 200) + _MARGIN  # the legend may be wider than the grid
    height = bottom + 2 * _MARGIN + _CELL * len(kinds)
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
        f'viewBox="0 0 {width} {height}" font-family="sans-serif" font-size="13">\n'
        '<rect width="100%" height="100%" fill="white"/>\n' + "\n".join(parts) + "\n</svg>\n"
    )
