"""A line as another engine sees it: without our inline tags, which few engines keep.

A tag that stands for a word gets a name, such as `X1`, which an engine copies. The others only
format or mark words, and the pipeline puts them back by the word links, so they are left out.
The user's own text, with its placeholders, stays as it is.
"""

import re
from itertools import count
from typing import NamedTuple

from smt.core.segments import INLINE_TAG, Markup
from smt.text.segment import parse

_STAND_IN = re.compile(r"X\d+", re.IGNORECASE)


class PlainLine(NamedTuple):
    """The text to send, and the tag that each of its stand-ins replaces."""

    text: str
    tags: dict[str, str]

    def with_tags(self, draft: str) -> str:
        """A draft of the text, with the tags in place of their stand-ins."""
        return _STAND_IN.sub(lambda name: self.tags.get(name[0].upper(), name[0]), draft)


def plain_line(line: str, markup: Markup) -> PlainLine:
    """`Pass <x1/> <g2>now</g2>.` becomes `Pass X1 now.`"""
    if not INLINE_TAG.search(line):
        return PlainLine(line.strip(), {})
    left_out = {tag.start: tag for tag in parse(line, known=markup).tags}
    taken = {name.upper() for name in _STAND_IN.findall(INLINE_TAG.sub("", line))}
    names = (name for number in count(1) if (name := f"X{number}") not in taken)
    tags = {}

    def replacement(match: re.Match[str]) -> str:
        if tag := left_out.get(match.start()):
            return " " if tag.parts_words else ""
        name = next(names)
        tags[name] = match[0]
        before = " " if line[match.start() - 1 : match.start()].isalnum() else ""
        after = " " if line[match.end() : match.end() + 1].isalnum() else ""
        return before + name + after

    return PlainLine(re.sub(" +", " ", INLINE_TAG.sub(replacement, line)).strip(), tags)
