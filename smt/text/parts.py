"""Cutting a segment into parts that can each be checked, and translated again, on their own.

A part is one sentence, or several if a pair of tags leads from inside one into another.
"""

import unicodedata
from bisect import bisect_left
from collections.abc import Iterator, Sequence

from smt.text.characters import JOINER, WIDE_PUNCTUATION, is_spaceless, normalize
from smt.text.paragraph import Paragraph
from smt.text.segment import Tag

Range = tuple[int, int]  # of characters in a line


def find_parts(paragraph: Paragraph) -> list[Range]:
    """Where the parts are in the line. Between them are only spaces, tags and layout."""
    line = paragraph.line
    if len(paragraph.sentences) < 2 or _is_one_message(paragraph):
        return [(0, len(line))]
    sentences = list(_sentence_ranges(paragraph))
    starts = [start for start, _ in sentences]

    def is_inside_sentence(tag: Tag) -> bool:
        number = bisect_left(starts, tag.start) - 1
        return number >= 0 and tag.start < sentences[number][1]

    ranges = sentences.copy()
    for opening, closing in _pairs(paragraph.segment.tags):
        if is_inside_sentence(opening) or is_inside_sentence(closing):
            ranges.append((opening.start, closing.start + len(closing.text)))

    parts: list[Range] = []
    for start, end in sorted(ranges):
        reached = parts[-1][1] if parts else -1
        if start < reached or (start == reached and not is_spaceless(line[start - 1])):
            parts[-1] = (parts[-1][0], max(end, reached))
        else:
            parts.append((start, end))
    return parts


def join_parts(line: str, parts: Sequence[Range], translations: Sequence[str]) -> str:
    """The line with a translation for each part. A plain space follows the target's script."""
    pieces = [line[: parts[0][0]], translations[0]]
    for number in range(1, len(parts)):
        gap = line[parts[number - 1][1] : parts[number][0]]
        if gap in ("", " "):
            gap = "" if pieces[-1].endswith(tuple(WIDE_PUNCTUATION)) else " "
        pieces += [gap, translations[number]]
    return "".join(pieces) + line[parts[-1][1] :]


def _is_one_message(paragraph: Paragraph) -> bool:
    """Whether its sentences share an accelerator, numbered arguments or the frame of a plural."""
    segment = paragraph.segment
    codes = (code for sentence in paragraph.sentences for code in sentence.codes.values())
    return (
        segment.accelerator is not None
        or any(code.argument for code in codes)
        or any(tag.role == "layout" and "{" in tag.text for tag in segment.tags)
    )


def _sentence_ranges(paragraph: Paragraph) -> Iterator[Range]:
    """Each sentence from its first character to its last, found by counting those of its tokens."""
    characters = _visible_characters(paragraph)
    done = 0
    for sentence in paragraph.sentences[:-1]:
        count = sum(map(_is_counted, "".join(word.strip(JOINER) for word in sentence.words)))
        if count and done + count < len(characters):
            yield characters[done][0], characters[done + count - 1][1]
            done += count
    yield (characters[done][0], characters[-1][1]) if characters else (0, len(paragraph.line))


def _visible_characters(paragraph: Paragraph) -> list[Range]:
    """The line's characters that tokens hold, each with its combining marks. A code is one."""
    line = paragraph.line
    codes = {code.start: len(code.text) for code in paragraph.segment.codes}
    tags = {tag.start: len(tag.text) for tag in paragraph.segment.tags if tag.text}
    characters: list[Range] = []
    position = 0
    while position < len(line):
        end = position + (codes.get(position) or tags.get(position) or 1)
        character = line[position]
        is_text = position not in tags and not character.isspace() and normalize(character)
        if position in codes or (is_text and _is_counted(character)):
            characters.append((position, end))
        elif is_text and characters and characters[-1][1] == position:
            characters[-1] = (characters[-1][0], end)
        position = end
    return characters


def _is_counted(character: str) -> bool:
    """Combining marks are not, since normalizing may merge them with their letter."""
    return not unicodedata.category(character).startswith("M")


def _pairs(tags: list[Tag]) -> Iterator[tuple[Tag, Tag]]:
    opened = []
    for tag in tags:
        if tag.role == "open":
            opened.append(tag)
        elif tag.role == "close":
            yield opened.pop(), tag
