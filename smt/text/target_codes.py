"""A segment's codes as its translation is to hold them."""

import re
from dataclasses import replace

from smt.text import numbers
from smt.text.codes import Code
from smt.text.language import Language
from smt.text.number_labels import find_labels
from smt.text.paragraph import Paragraph
from smt.text.segment import Tag

_ITEM_NUMBER = re.compile(r"\s*\d+[.)]\s+")


def target_codes(paragraph: Paragraph, source: Language, target: Language) -> list[Code]:
    """The paragraph's numbers and placeholders, as the translation is to write them.

    Numbers get the target's digits and separators, and arguments their positions where C allows it.

    A number that can be read in two ways adds a warning to the paragraph.
    """
    if not paragraph.segment.codes:
        return []
    may_number = _may_number_arguments(paragraph)
    labels = find_labels(paragraph.line, paragraph.segment.codes)
    arguments = 0
    written = []
    for code in paragraph.segment.codes:
        if code.is_number and not (code.text.isdigit() and code.text.isascii()):
            text, is_doubtful = numbers.rewrite(
                code.text,
                code.before,
                code.after,
                code in labels,
                source.number_style,
                target.number_style,
            )
            if is_doubtful:
                paragraph.warnings.append(f"the number {code.text} can be read in two ways")
            code = code._replace(text=text)
        elif may_number and code.is_unnumbered:
            arguments += 1
            code = code._replace(argument=arguments)
        written.append(code)
    return written


def target_tags(tags: list[Tag], target: Language) -> list[Tag]:
    """The tags, with the target's digits in the numbers of a list's items."""
    return [
        replace(tag, text=numbers.with_digits(tag.text, target.number_style.zero))
        if tag.role == "layout" and _ITEM_NUMBER.fullmatch(tag.text)
        else tag
        for tag in tags
    ]


def _may_number_arguments(paragraph: Paragraph) -> bool:
    """Whether `%s` may be written as `%2$s`, so that arguments can change places.

    C allows that only if all arguments are numbered, and a `*` is an argument too.
    """
    segment = paragraph.segment
    arguments = (code.text for code in segment.codes if code.is_unnumbered)
    return (
        paragraph.syntax == "c"
        and all(text[0] == "%" and "*" not in text for text in arguments)
        and not any("%" in tag.text for tag in segment.tags)
    )
