"""Giving a translation back as it was written, with the new segment's numbers and placeholders."""

import re
from collections.abc import Iterable, Iterator

from smt.core.segments import EXACT, Answer
from smt.files.formats.reading import Pair
from smt.memory.pairs import StoredPair
from smt.text.check import broken_codes
from smt.text.codes import identities, replace_codes
from smt.text.paragraph import Paragraph
from smt.text.segment import ParsedSegment
from smt.text.text_model import TextModel

_OTHER_CODES = "the stored translation has other placeholders or tags than its source"
_LAYOUT = re.compile(r"[\t\n]")
_ARGUMENT = re.compile(r"%(?:\d\$|\(\w+\))?[sdif]\b|\{\w*\}", re.ASCII)
_ARGUMENT_NUMBER = re.compile(r"%\d+\$")


def exact_answers(
    text: TextModel, paragraph: Paragraph, stored: Iterable[StoredPair]
) -> Iterator[Answer]:
    """The answer that each stored pair gives the segment, if its codes and layout allow one."""
    for pair, is_same, is_learned in stored:
        if is_same:
            translation = in_place_of(paragraph.line, pair)
        else:
            translation = None if text.tokenized else with_new_codes(text, paragraph, pair)
        if not translation or _numbers_wrongly(paragraph, translation):
            continue
        frames = tuple(text.source.frames)
        if text.tokenized or "placeholders" not in broken_codes(paragraph, translation, frames):
            yield Answer(translation, () if is_same else tuple(paragraph.warnings), EXACT)
            continue
        # An argument that the program does not give would crash it.
        invented = {*_ARGUMENT.findall(translation)} - {*_ARGUMENT.findall(paragraph.line)}
        if is_same and (is_learned or not invented):
            yield Answer(translation, (_OTHER_CODES,), EXACT)


def _numbers_wrongly(paragraph: Paragraph, translation: str) -> bool:
    """Whether it numbers the arguments, where the message's format is known not to allow it."""
    codes = (code for sentence in paragraph.sentences for code in sentence.codes.values())
    may_not = paragraph.syntax and any(code.is_unnumbered and not code.argument for code in codes)
    return bool(may_not and _ARGUMENT_NUMBER.search(translation))


def in_place_of(line: str, stored: Pair) -> str | None:
    """The stored target within the line's outer spaces, unless that would lose its layout."""
    source, target = stored[0].strip(), stored[1].strip()
    layout = _LAYOUT.findall(line.strip())
    if layout and layout != _LAYOUT.findall(source):
        return None
    if "\n" not in layout:  # one line in, one line out
        target = " ".join(map(str.strip, target.splitlines()))
    return line[: len(line) - len(line.lstrip())] + target + line[len(line.rstrip()) :]


def with_new_codes(text: TextModel, paragraph: Paragraph, stored: Pair) -> str | None:
    """If only codes differ, and the stored target holds each that does, it with the new ones."""
    source, target = stored[0].strip(), stored[1]
    old = text.source.parse(source, None, paragraph.syntax)
    if _frame(source, old) != _frame(paragraph.line, paragraph.segment):
        return None
    codes = text.target.parse(target, None, paragraph.syntax).codes
    texts, waiting = [code.text for code in codes], dict[str, list[int]]()
    for number, identity in enumerate(identities(codes)):
        waiting.setdefault(identity, []).append(number)
    written = (code for sentence in paragraph.sentences for code in sentence.codes.values())
    olds, news = identities(old.codes), identities(paragraph.segment.codes)
    for identity in {before for before, after in zip(olds, news, strict=True) if before != after}:
        becomes = [after for before, after in zip(olds, news, strict=True) if before == identity]
        if len(set(becomes)) > 1 or len(waiting.get(identity, ())) > len(becomes):
            return None  # nothing tells which of two equal ones is which
    changes = zip(olds, old.codes, paragraph.segment.codes, written, strict=True)
    for identity, before, after, code in changes:
        place = waiting[identity].pop(0) if waiting.get(identity) else None
        if before.text == after.text:
            continue
        if place is None:
            return None  # the translator wrote it in words, or converted it
        argument = _ARGUMENT_NUMBER.match(texts[place]) if code.is_unnumbered else None
        texts[place] = argument[0] + code.text[1:] if argument else code.text
    return in_place_of(paragraph.line, (source, replace_codes(target, codes, texts)))


def _frame(line: str, segment: ParsedSegment) -> list[str]:
    masks = [code.mask for code in segment.codes]
    return replace_codes(line, segment.codes, masks).split()
