"""Moses' tags in tokenized input: `<np translation="a||b">`, `<wall/>` and `<zone>`."""

import math
import re
from itertools import pairwise

import numpy as np

from smt.core.arrays import Array
from smt.core.errors import SmtError
from smt.text.paragraph import Forced, SourceSentence
from smt.text.structure import WAITS_FROM, WAITS_TO, ZONE_END, ZONE_START, Guards

_TAG = re.compile(r"""<(/?)([\w-]++)((?:\s++[\w-]++\s*+=\s*+(?:"[^"]*+"|'[^']*+'))*+)\s*+(/?)>""")
_ATTRIBUTE = re.compile(r"""([\w-]+)\s*=\s*(?:"([^"]*)"|'([^']*)')""")
_TOKEN = re.compile(r"[^ \t]+")


def read_tagged(line: str, mode: str) -> SourceSentence:
    """Read a line's tokens, with the translations, walls and zones that its tags ask for.

    `mode` says whether a given translation is `exclusive`, is `inclusive` of those in the phrase
    table, or is one to `ignore`.
    """
    tokens: list[str] = []
    given: list[Forced] = []
    walls = []
    zones = []
    opened: list[tuple[str, int, str]] = []  # each open tag's name, first token and attributes
    done = 0
    for tag in _TAG.finditer(line):
        tokens += _TOKEN.findall(line, done, tag.start())
        done = tag.end()
        closes, name, attributes, is_lone = tag.groups()
        if not closes:
            opened.append((name, len(tokens), attributes))
        if not (closes or is_lone):
            continue
        if not opened or opened[-1][0] != name:
            raise SmtError(f"</{name[:40]}> closes no open tag. Mend the tags.")
        _, start, attributes = opened.pop()
        values = {match[1]: match[2] or match[3] or "" for match in _ATTRIBUTE.finditer(attributes)}
        if name == "wall":
            walls.append(start)
        elif name == "zone":
            zones.append(range(start, len(tokens)))
        elif mode != "ignore" and start < len(tokens):
            given += _given(values, start, len(tokens), competes=mode == "inclusive")
    if opened:
        raise SmtError(f"<{opened[-1][0][:40]}> is never closed. Mend the tags.")
    tokens += _TOKEN.findall(line, done)

    spans = sorted({(forced.start, forced.end) for forced in given})
    overlap = any(end > next_start for (_, end), (next_start, _) in pairwise(spans))
    if mode == "exclusive" and overlap:
        raise SmtError("two tags give translations for the same words. Keep one.")
    no_marks = np.zeros(len(tokens), np.int32)
    guards = Guards(no_marks, no_marks, _rules(len(tokens), walls, zones))
    return SourceSentence(tokens, written=tokens, guards=guards, words=tokens, given=given)


def _given(values: dict[str, str], start: int, end: int, competes: bool) -> list[Forced]:
    """The translations that a tag forces on a span, each scored by the log of its `prob`.

    One without a `prob` has probability 1.
    """
    translations = values.get("translation", values.get("english", "")).split("||")
    probabilities = [text for text in values.get("prob", "").split("||") if text.strip()]
    try:
        scores = [math.log(float(text)) for text in probabilities]
    except ValueError:
        raise SmtError("a 'prob' is no number above 0. Mend the tag.") from None
    given = []
    for number, translation in enumerate(translations):
        words = _TOKEN.findall(translation)
        score = scores[number] if number < len(scores) else 0.0
        if words and math.isfinite(score):
            given.append(Forced(start, end, words, score, competes))
    return given


def _rules(length: int, walls: list[int], zones: list[range]) -> Array:
    """The order that walls and zones impose, in the array format of `structure.constrain`.

    A zone, once begun, is finished. A wall inside a zone orders only that zone's words.
    """
    rules = np.zeros((length, 4), np.int32)
    for zone in sorted(zones, key=len, reverse=True):
        rules[zone.start : zone.stop, [ZONE_START, ZONE_END]] = zone.start, zone.stop
    for wall in sorted(walls):
        inside = (zone for zone in zones if zone.start < wall < zone.stop)
        zone = min(inside, key=len, default=range(length))
        rules[wall : zone.stop, [WAITS_FROM, WAITS_TO]] = zone.start, wall
    return rules
