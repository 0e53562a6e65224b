"""The last check: a translation holds the codes of its source, and no others."""

import re
from collections import Counter

from smt.core.segments import Syntax
from smt.text.characters import MASKS, NUMBER_MASK
from smt.text.codes import Code, code_pattern, identities
from smt.text.numbers import digit_runs, digits_of
from smt.text.paragraph import Paragraph
from smt.text.segment import ParsedSegment, parse

_PRICE_OR_SHARE = re.compile(r"[$#%]\d")  # 5 $ may rightly become $5, which reads as a placeholder
_SIDE_BY_SIDE = re.compile(f"{NUMBER_MASK} +(?={NUMBER_MASK})")
_MARKUP = re.compile(r"[<\]].")
_CONTEXTUAL = "-:;["
_OPENING_OF = {")": "(", "）": "(", "]": "[", "}": "{"}


def broken_codes(paragraph: Paragraph, output: str, frames: tuple[str, ...]) -> set[str]:
    """Which of `placeholders`, `numbers`, their `neighbours` and `brackets` have changed."""
    before, syntax = paragraph.segment, paragraph.syntax
    mark = before.accelerator and before.accelerator.mark
    after = parse(output, (lambda found: found.mark == mark) if mark else None, syntax, frames)
    broken = set()
    if _is_balanced(before.text) and not _is_balanced(after.text):
        broken.add("brackets")
    if not (before.codes or after.codes or before.tags or after.tags):
        return broken | ({"numbers"} if _runs(before) != _runs(after) else set())
    wanted, found = (_placeholders(segment, syntax) for segment in (before, after))
    # Only its neighbours make an option, `:name` or `[x]` a code, and those may have changed.
    extra = [text for text in (found - wanted).elements() if text[0] not in _CONTEXTUAL]
    lost = [
        text
        for text in wanted - found
        if text[0] not in _CONTEXTUAL or _whole(text, output) < wanted[text]
    ]
    prices = Counter(text[1] for text in extra if _PRICE_OR_SHARE.fullmatch(text))
    if lost or len(extra) > prices.total():
        broken.add("placeholders")
    numbers = [
        Counter(digits_of(c.text) for c in each.codes if c.is_number) for each in (before, after)
    ]
    if numbers[0] - numbers[1] - prices or _runs(before) != _runs(after) + prices:
        broken.add("numbers")
    if len(_SIDE_BY_SIDE.findall(after.text)) > len(_SIDE_BY_SIDE.findall(before.text)):
        broken.add("neighbours")  # `3 of 12` as `3 12`
    return broken


def _whole(code: str, text: str) -> int:
    """How often it stands in the text without running into a word."""
    return len(re.findall(rf"(?<![A-Za-z-]){re.escape(code)}(?!(?<=\w)[A-Za-z])", text))


def _placeholders(segment: ParsedSegment, syntax: Syntax) -> Counter[str]:
    """Tags count too. An argument is known by its number, so a change of order shows."""
    placed, text = list[tuple[int, Code]](), "".join(segment.text.split())
    places = (place for place, character in enumerate(text) if character in MASKS)
    placed += zip(places, segment.codes, strict=False)
    markup = [tag for tag in segment.tags if tag.role != "layout" and _MARKUP.match(tag.text)]
    for tag in markup:  # an argument may stand in an attribute
        inner = (Code(match[0]) for match in code_pattern(syntax).finditer(tag.text))
        placed += [(tag.offset - 1, code) for code in inner if code.is_unnumbered]
    codes = [code for _, code in sorted(placed, key=lambda entry: entry[0]) if not code.is_number]
    held = [tag.text for tag in markup if not any(map(tag.text.__contains__, "%{"))]
    return Counter([*(name for name in identities(codes) if name != "%%"), *held])


def _runs(segment: ParsedSegment) -> Counter[str]:
    """The runs of digits outside placeholders."""
    numbers = (code.text for code in segment.codes if code.is_number)
    layout = (tag.text for tag in segment.tags if tag.role == "layout")
    return Counter(digit_runs(" ".join([segment.text, *numbers, *layout])))


def _is_balanced(text: str) -> bool:
    opened = []
    for bracket in re.findall(r"[()（）\[\]{}]", text):
        if bracket not in _OPENING_OF:
            opened.append(bracket.replace("（", "("))
        elif not opened or opened.pop() != _OPENING_OF[bracket]:
            return False
    return not opened
