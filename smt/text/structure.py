"""The order that punctuation and codes impose: zones and walls (Koehn and Haddow 2009).

Brackets and quotes make a zone: its opening mark comes first, its closing mark last, and nothing
from outside comes between. The last stop stands behind a wall: it waits for all words before it.
`marks` has a number for each token, from `marks.mark_of`: flags such as OPENS in the low bits, and
above them a hash that is equal for brackets of one family.
"""

from collections.abc import Collection
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from smt.core.arrays import Array
from smt.text.marks import CLOSES, FLAG_BITS, IN_ORDER, OPENS, OPTIONAL

# The columns of `rules`: two spans, each without its end, and 0 to 0 for none.
# For each word: the words that must be translated before it, and the zone that is open after it.
WAITS_FROM, WAITS_TO, ZONE_START, ZONE_END = range(4)
_NEAR = 2  # numbers this close, as in `3 * 4` or `0 to 100`, keep their order


class Guards(NamedTuple):
    """What the decoder must respect in a sentence."""

    usual_marks: Array  # of its tokens, wherever they stand
    marks: Array  # as they are here: a quote has its direction, and an argument its order
    rules: Array  # from `constrain`


def pair_up(marks: list[int]) -> dict[int, int]:
    """Map the position of each opening bracket or quote to that of its closing partner.

    Changes `marks` in place: a paired quote then only opens or only closes, and an apostrophe is 0.
    """
    pairs = {}
    opened: list[int] = []
    for position, mark in enumerate(marks):
        if not mark & (OPENS | CLOSES):
            continue
        closes = opened and marks[opened[-1]] >> FLAG_BITS == mark >> FLAG_BITS
        if closes and mark & CLOSES:
            opening = opened.pop()
            pairs[opening] = position
            marks[opening] &= ~(CLOSES | OPTIONAL)
            marks[position] &= ~(OPENS | OPTIONAL)
        elif mark & OPTIONAL:
            marks[position] = 0  # an apostrophe
        elif mark & OPENS:
            opened.append(position)
    return pairs


def constrain(
    marks: list[int], pairs: dict[int, int], stop: int | None, numbers: Collection[int]
) -> Array:
    """For each word, the span of words that it waits for, and the zone that is open after it.

    The result is int32 (words, 4). A word only ever waits for words on its left, so no search is
    stranded.
    """
    rules = np.zeros((len(marks), 4), np.int32)
    arguments = [position for position, mark in enumerate(marks) if mark & IN_ORDER]
    has_brackets = any(mark & (OPENS | CLOSES) for mark in marks)
    if not pairs and not has_brackets and len(arguments) + len(numbers) < 2:
        if stop:
            rules[stop, WAITS_TO] = stop
        return rules

    follows = {}  # for an argument or a number, the one that must be translated before it
    for earlier, later in pairwise(sorted({*arguments, *numbers})):
        if len(arguments) > 1 or later - earlier <= _NEAR:
            follows[later] = earlier

    zones: list[int] = []  # where the open zones start, the innermost last
    wall = -1  # the last bracket without a partner
    for position, mark in enumerate(marks):
        zone = zones[-1] if zones else -1
        closes = pairs.get(zone) == position
        is_unpaired = mark & (OPENS | CLOSES) and not closes and position not in pairs

        # A zone waits for whatever its words wait for, since once begun it cannot be left.
        awaited = max(zone, wall)
        for word in range(position, pairs.get(position, position) + 1):
            if word in follows and follows[word] < position:
                awaited = max(awaited, follows[word])
        if closes or is_unpaired or position == stop:
            rules[position, WAITS_FROM] = max(zone, 0)
            rules[position, WAITS_TO] = position
        elif awaited >= 0:
            rules[position, WAITS_FROM] = awaited
            rules[position, WAITS_TO] = awaited + 1

        if is_unpaired:
            wall = position
        if closes:
            zones.pop()
        elif position in pairs:
            zones.append(position)
        if zones:
            rules[position, ZONE_START] = zones[-1]
            rules[position, ZONE_END] = pairs[zones[-1]] + 1
    return rules
