"""A segment's codes as its translation is to hold them."""

import re
from dataclasses import replace

from smt.text import numbers
from smt.text.codes import Code
from smt.text.directives import GRAMMARS, unnumbered
from smt.text.language import Language
from smt.text.number_labels import find_labels
from smt.text.paragraph import Paragraph
from smt.text.segment import Tag

_ITEM_NUMBER = re.compile(r"\s*\d+[.)]\s+")
_RELATIVE = re.compile("%<(?!PRI)")
_LONGEST_SHOWN = 60  # characters of a code in a warning


def target_codes(paragraph: Paragraph, source: Language, target: Language) -> list[Code]:
    """The paragraph's numbers and placeholders, as the translation is to write them.

    Numbers get the target's digits and separators, and arguments their positions where C allows it.

    A number that can be read in two ways adds a warning to the paragraph, and so does what only
    looks like code.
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
    if unknown := [code.text for code in written if code.is_unknown]:
        paragraph.warnings.append(_unknown_code_warning(unknown))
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
    grammar = GRAMMARS.get(paragraph.syntax)
    if not (grammar and grammar.may_number):
        return False
    # Each must be a code of its own, and not part of a URL or a tag. Java's `%<s` has no number.
    arguments = unnumbered(paragraph.line, paragraph.syntax)
    codes = (code for code in paragraph.segment.codes if code.is_unnumbered)
    are_codes = arguments == [code.text.removesuffix("%%") for code in codes]
    return are_codes and not any("*" in text or _RELATIVE.match(text) for text in arguments)


def _unknown_code_warning(texts: list[str]) -> str:
    first = " ".join(texts[0][:_LONGEST_SHOWN].split())
    others = f" and {len(texts) - 1} more" if len(texts) > 1 else ""
    return f"left as it is, since it looks like code: {first}{others}"
