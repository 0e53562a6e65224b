"""The one step that cuts a segment into text and codes, for training and for translating."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

from smt.core.segments import Syntax
from smt.text import markup
from smt.text.accelerators import Accelerator, Judge, find_accelerator
from smt.text.characters import NUMBER_MASK, PLACEHOLDER_MASK, TAG_MASK, normalize
from smt.text.codes import Code, code_pattern
from smt.text.markup import Span
from smt.text.numbers import NUMBER

# Most lines of prose have no sign of a code. One leading class lets the search skip words quickly.
_SIGN_OF_CODES = re.compile(
    r"[^\w ](?:(?<![,.;'’\"“”«»()?!:-])|(?<=[-:;])(?<!\w.)\S|(?<=^.)"
    r"|(?<=www\.)|(?<=mailto:)|(?<=^\w\))|(?<= \w\))|(?<=\(\))|(?<=['\"“«].)(?=\S{0,2}['’\"“”»]))"
)
_DIGIT, _NUMBER = re.compile(r"\d"), re.compile(NUMBER)
_BLOCK = re.compile(r"</?(?:p|div|li|d[dt]|t[dh]|h[1-6]|title|option)[\s>]", re.IGNORECASE)
_RAISED = re.compile(r"</?su[pb][\s>]", re.IGNORECASE)
_ENDS_WORD = re.compile(rf"[\w.!?:;,)/{NUMBER_MASK}{PLACEHOLDER_MASK}]")
_GRAVE_QUOTE = re.compile(r"`(?=[^`']{1,200}')")  # as old programs quote: `name'
_PROGRAM = re.compile(
    r"<(code|kbd)>[^<\n]{1,500}</\1>|<%[^%\n]{1,200}%>|%<(?!PRI)\w{1,64}>[\d.]*[a-z]"
)
_MASK_OF = {"number": NUMBER_MASK, "placeholder": PLACEHOLDER_MASK, "word": PLACEHOLDER_MASK}
_CONTEXT = 40  # characters


@dataclass
class Tag:
    """Markup or layout, which takes no part in translating and is put back afterwards."""

    text: str
    role: str  # open, close, lone or layout
    offset: int  # visible characters before it
    space_before: bool = False
    space_after: bool = False
    parts_words: bool = False  # it stands in place of a space, as in one<br/>two

    @property
    def ends_sentence(self) -> bool:
        return self.role == "layout" or bool(_BLOCK.match(self.text))


@dataclass
class ParsedSegment:
    text: str  # with a mask for each code, and without tags and accelerator
    codes: list[Code] = field(default_factory=list)
    tags: list[Tag] = field(default_factory=list)
    accelerator: Accelerator | None = None
    accelerator_offset: int = 0


def parse(
    line: str,
    judge: Judge | None = None,
    syntax: Syntax = "",
    frames: tuple[str, ...] = (),
    rigid: bool = False,
) -> ParsedSegment:
    """`judge` tells accelerators. With `rigid`, all codes and tags are layout, and cannot move."""
    is_plain = not ("_" in line or "  " in f" {line} " or _SIGN_OF_CODES.search(line))
    if is_plain and not _DIGIT.search(line):
        return ParsedSegment(line)
    if is_plain and not (frames or rigid):
        numbers = [Span(*match.span(), "number") for match in _NUMBER.finditer(line)]
        if not any(markup.layout(line)):
            return _assemble(line, numbers, None)
    found = _Claims(line)
    if "{" in line:
        found.claim([*markup.plural_frames(line), *markup.choice_frames(line)])
    if "<" in line:
        found.claim(Span(*match.span(), "placeholder") for match in _PROGRAM.finditer(line))
        tags = markup.tags(found.shadow)
        found.claim(tag for tag in tags if not line.startswith("<PRI", tag.start))  # C's %<PRIu64>
    if "](" in line or "][" in line:
        found.claim(markup.links(found.shadow))
    found.claim(
        Span(*match.span(), match.lastgroup or "placeholder")
        for match in code_pattern(syntax, frames).finditer(found.shadow)
        if match[0] not in (PLACEHOLDER_MASK, TAG_MASK) or line[match.start()] == match[0]
    )
    accelerator = None
    if any(mark in found.shadow for mark in "*_~&"):
        found.claim(markup.ampersands(found.shadow))
        found.claim(markup.emphasis(found.shadow))
        if accelerator := judge and find_accelerator(line, found.shadow, judge):
            found.claim([Span(accelerator.start, accelerator.end, "accelerator")])
    found.claim(markup.layout(found.shadow))
    return _assemble(line, _well_nested(found.outermost(rigid)), accelerator)


class _Claims:
    """Spans of a line. Each search runs on the shadow, in which earlier finds are masked."""

    def __init__(self, line: str) -> None:
        self.line = self.shadow = line
        self._spans: list[Span] = []

    def claim(self, spans: Iterable[Span]) -> None:
        if spans := list(spans):
            shadow = list(self.shadow)
            for start, end, role in spans:
                shadow[start:end] = _MASK_OF.get(role, TAG_MASK) * (end - start)
                if role == "open":  # what follows it begins a word, as after a quote
                    shadow[end - 1] = "“"
            self.shadow, self._spans = "".join(shadow), self._spans + spans

    def outermost(self, rigid: bool) -> list[Span]:
        """In order and apart. Layout takes in the spaces around it."""
        line, kept, done = self.line, list[Span](), 0
        for start, end, role in sorted(self._spans, key=lambda span: (span.start, -span.end)):
            if end <= done:
                continue
            if role == "layout" or (rigid and role not in ("dropped", "accelerator")):
                role, start = "layout", done + len(line[done:start].rstrip(" "))
                while line[end : end + 1] == " ":
                    end += 1
            kept.append(Span(max(start, done), end, role))
            done = end
        return kept


def _well_nested(spans: list[Span]) -> list[Span]:
    """The half of a pair that lost its partner to another code stays, as a lone tag."""
    opened = []
    for number, span in enumerate(spans):
        if span.role == "open":
            opened.append(number)
        elif span.role == "close" and opened:
            opened.pop()
        elif span.role == "close":
            spans[number] = span._replace(role="lone")
    for number in opened:
        spans[number] = spans[number]._replace(role="lone")
    return spans


def _assemble(line: str, spans: list[Span], accelerator: Accelerator | None) -> ParsedSegment:
    segment, pieces = ParsedSegment("", accelerator=accelerator), []
    done = offset = 0
    last = " "  # the character before the span, tags aside
    for start, end, role in spans:
        text, done = line[done:start], end
        pieces.append(text)
        offset += sum(len(normalize(chunk)) for chunk in text.split())
        last, following = text[-1:] or last, line[end : end + 1]
        if role in ("number", "placeholder", "word"):
            context = line[max(start - _CONTEXT, 0) : start], line[end : end + _CONTEXT]
            segment.codes.append(Code(line[start:end], role == "number", *context, start))
            pieces.append(last := segment.codes[-1].mask)
            offset += 1
        elif role == "accelerator":
            in_brackets = end - start > 1  # and so after its word
            segment.accelerator_offset = offset - in_brackets
        elif role != "dropped":
            tag = Tag(line[start:end], role, offset, text[-1:].isspace(), following.isspace())
            # Formatting may change inside a word. Other tags part words.
            inside_word = role in ("open", "close") and text.rpartition(" ")[2].isalpha()
            if tag.ends_sentence or _RAISED.match(tag.text):
                inside_word = False
            tag.parts_words = (
                following.isalnum() and bool(_ENDS_WORD.match(last)) and not inside_word
            )
            pieces.append(" " * (tag.parts_words or role == "layout"))
            segment.tags.append(tag)
    segment.text = "".join(pieces) + line[done:]
    if "`" in segment.text:
        segment.text = _GRAVE_QUOTE.sub("'", segment.text)
    return segment
