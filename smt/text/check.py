"""The last check: a translation holds the codes of its source, and no others."""

import re
from collections import Counter

from smt.core.segments import Syntax
from smt.text.accelerators import Judge
from smt.text.characters import MASKS, NUMBER_MASK
from smt.text.codes import Code, code_pattern, identities
from smt.text.directives import GRAMMARS, directives, keeps_directives
from smt.text.numbers import digit_runs, digits_of
from smt.text.paragraph import Paragraph
from smt.text.segment import ParsedSegment, parse

# 5 $ may rightly become $5, which reads as a placeholder.
PRICE_OR_SHARE = re.compile(r"[$#]\d|%\d\d?")
_SIDE_BY_SIDE = re.compile(f"{NUMBER_MASK} +(?={NUMBER_MASK})")
_MARKUP = re.compile(r"[<\[\]^].")
# Only its neighbours make an option, `:name` or `[x]` a code, and those change in translation.
_CONTEXTUAL = "-:;["
_OPENING_OF = {")": "(", "）": "(", "]": "[", "}": "{"}


def broken_codes(paragraph: Paragraph, output: str, frames: tuple[str, ...]) -> set[str]:
    """Which of `placeholders`, `numbers`, their `neighbours` and `brackets` have changed.

    `output` is the paragraph's translation. `frames` are the learned shapes of placeholders,
    such as that of `@name@`: see `codes.learn_frames`.
    """
    syntax = paragraph.syntax
    source = _understood(paragraph.segment)
    mark = source.accelerator.mark if source.accelerator else ""
    judge: Judge | None = (lambda candidate: candidate.mark == mark) if mark else None
    target = _understood(parse(output, judge, syntax, frames))

    broken = set()
    if not keeps_directives(paragraph.line, output, syntax):
        broken.add("placeholders")
    if _is_balanced(source.text) and not _is_balanced(target.text):
        broken.add("brackets")
    if not (source.codes or target.codes or source.tags or target.tags):
        if _digit_runs(source) != _digit_runs(target):
            broken.add("numbers")
        return broken

    lost, extra = changed_placeholders(source, target, output, syntax)
    prices = Counter(text[1:] for text in extra if PRICE_OR_SHARE.fullmatch(text))
    if lost or len(extra) > prices.total():
        broken.add("placeholders")

    lost_numbers = _numbers(source) - _numbers(target) - prices
    if lost_numbers or _digit_runs(source) != _digit_runs(target) + prices:
        broken.add("numbers")
    if len(_SIDE_BY_SIDE.findall(target.text)) > len(_SIDE_BY_SIDE.findall(source.text)):
        broken.add("neighbours")  # `3 of 12` as `3 12`
    return broken


def changed_placeholders(
    source: ParsedSegment, target: ParsedSegment, output: str, syntax: Syntax = ""
) -> tuple[list[str], list[str]]:
    """The placeholders and tags that a translation lacks, and those that it adds.

    `output` is the translation as it is written, and `target` the same, parsed.
    """
    wanted = _placeholders(_understood(source), syntax)
    written = _placeholders(_understood(target), syntax)
    extra = [text for text in (written - wanted).elements() if text[0] not in _CONTEXTUAL]
    lost = [
        text
        for text in wanted - written
        if text[0] not in _CONTEXTUAL or _count_whole(text, output) < wanted[text]
    ]
    return lost, extra


def _understood(segment: ParsedSegment) -> ParsedSegment:
    """The segment without what only looks like code, which a translator may well translate."""
    return segment.understood or segment


def _numbers(segment: ParsedSegment) -> Counter[str]:
    """The segment's numbers, without their separators."""
    return Counter(digits_of(code.text) for code in segment.codes if code.is_number)


def _count_whole(code: str, text: str) -> int:
    """How often the code stands in the text without running into a word."""
    return len(re.findall(rf"(?<![A-Za-z-]){re.escape(code)}(?!(?<=\w)[A-Za-z])", text))


def _placeholders(segment: ParsedSegment, syntax: Syntax) -> Counter[str]:
    """Count the segment's placeholders and tags.

    An argument is known by its number, so a change of order shows.
    """
    visible = "".join(segment.text.split())
    offsets = (offset for offset, character in enumerate(visible) if character in MASKS)
    placed = list(zip(offsets, segment.codes, strict=False))
    tags = [tag for tag in segment.tags if tag.role != "layout" and _MARKUP.match(tag.text)]
    for tag in tags:  # an argument may stand in an attribute
        for match in code_pattern(syntax).finditer(tag.text):
            code = Code(match[0], syntax=syntax)
            if code.is_unnumbered:
                placed.append((tag.offset - 1, code))
    placed.sort(key=lambda entry: entry[0])

    placeholders = [code for _, code in placed if not code.is_number]
    if syntax in GRAMMARS:  # `keeps_directives` compares those, and their order
        placeholders = [code for code in placeholders if not directives(code.text, syntax)]
    counts = Counter(name for name in identities(placeholders) if name != "%%")
    counts.update(tag.text for tag in tags if "%" not in tag.text and "{" not in tag.text)
    return counts


def _digit_runs(segment: ParsedSegment) -> Counter[str]:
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
