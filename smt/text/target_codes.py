"""A segment's codes as its translation is to hold them."""

from smt.text import numbers
from smt.text.codes import Code
from smt.text.language import Language
from smt.text.paragraph import Paragraph


def target_codes(paragraph: Paragraph, source: Language, target: Language) -> list[Code]:
    """The paragraph's numbers and placeholders, as the translation is to write them.

    Numbers get the target's separators, and arguments their positions where C allows it.

    A number that can be read in two ways adds a warning to the paragraph.
    """
    may_number = _may_number_arguments(paragraph)
    arguments = 0
    written = []
    for code in paragraph.segment.codes:
        if code.is_number and not code.text.isdigit():
            text, is_doubtful = numbers.rewrite(
                code.text, code.before, code.after, source.number_style, target.number_style
            )
            if is_doubtful:
                paragraph.warnings.append(f"the number {code.text} can be read in two ways")
            code = code._replace(text=text)
        elif may_number and code.is_unnumbered:
            arguments += 1
            code = code._replace(argument=arguments)
        written.append(code)
    return written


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
