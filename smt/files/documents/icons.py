"""Icons: the pictures that stand before a label, as in `:mag: Search`."""

from dataclasses import replace

from smt.core.segments import Segment

_PICTURES = ("img", "svg", "<img", "<svg", "emoji")  # the keys of HTML's codes and Markdown's


def with_icons_first(segment: Segment) -> Segment:
    """The segment with each picture before its first word made a mark, so that it stays there."""
    items = list(segment)
    for number, item in enumerate(segment):
        if isinstance(item, str):
            if item.strip():
                break
        elif item.role == "word" and item.key in _PICTURES:
            items[number] = replace(item, role="mark")
    return items
