"""The one step that cuts a segment into text and codes, for training and for translating."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from smt.core.segments import NO_MARKUP, Markup, Syntax
from smt.text import markup, plurals
from smt.text.accelerators import Accelerator, Judge, find_accelerator
from smt.text.characters import NUMBER_MASK, PLACEHOLDER_MASK, TAG_MASK, normalize
from smt.text.codes import Code, code_pattern
from smt.text.directives import directives, is_frame
from smt.text.markup import Span
from smt.text.notation import notation, spaced_stops
from smt.text.numbers import NUMBER
from smt.text.unknown_code import unknown_code

# A line without any of these signs holds no code but numbers, so most prose needs no other search.
# A new pattern may need a new sign here: a test compares this shortcut with the full search.
# One leading class lets the search skip words quickly.
_SIGN_OF_CODES = re.compile(
    r"[^\w ](?:"  # a character that is neither part of a word nor a space, if it
    r"(?<![,.;'’\"„“”«»()?!…:–—-])"  # is no usual punctuation,
    r"|(?<=[-:;])(?<![0-9A-Za-zÀ-ӿ].)\S"  # begins an option, a `:name` or a smiley,
    r"|(?<=^.)"  # begins the line, as a bullet does,
    r"|(?<=www\.)|(?<=mailto:)"  # is part of an address,
    r"|(?<=^\w\))|(?<= \w\))"  # ends the label of an item, `a)`,
    r"|(?<=[.?!…] [.?!…])|(?<=['\"][-,;:]['\"])"  # is notation: `. . .` or `'a','b'`,
    r"|(?<=\(\))|(?<=[A-Za-z]\()|(?<=\?\.)\S"  # may be in a call, `f()`, `f(x)` or `a?.b`,
    r"|(?<=['\"„“«].)(?=\S{0,2}['’\"“”»]))"  # or may be a quoted sign
)
_DIGIT = re.compile(r"\d")
_NUMBER = re.compile(NUMBER)
_BLOCK = re.compile(r"</?(?:p|div|li|d[dt]|t[dh]|h[1-6]|title|option)[\s>]", re.IGNORECASE)
_RAISED = re.compile(r"</?su[pb][\s>]", re.IGNORECASE)
_ENDS_WORD = re.compile(rf"[\w.!?:;,)/{NUMBER_MASK}{PLACEHOLDER_MASK}]")
_GRAVE_QUOTE = re.compile(r"`(?=[^`']{1,200}')")  # as old programs quote: `name'
_PROGRAM = re.compile(
    r"<(code|kbd)>[^<\n]{1,500}</\1>|<%[^%\n]{1,200}%>"
    r"|%<(?!PRI)\w{1,64}>[-+#\d.]*[a-z]"  # Ruby's %<name>s
    r"|%<(?:[^%\n]|%[^<>\n]){1,200}%>"  # what GCC quotes
    r"|%<(?:[tT][A-Za-z]|[sd])(?![\w>])"  # Java's previous argument
)
_BRACKET = re.compile(r"[<>\[\]]")
_MASK_OF = {
    "number": NUMBER_MASK,
    "placeholder": PLACEHOLDER_MASK,
    "word": PLACEHOLDER_MASK,
    "unknown": PLACEHOLDER_MASK,
}
_CONTEXT = 40  # characters kept on each side of a code, to tell a quantity from a label


@dataclass
class Tag:
    """Markup or layout, which takes no part in translating and is put back afterwards."""

    text: str
    role: str  # open, close, lone or layout
    offset: int  # visible characters before it
    space_before: bool = False
    space_after: bool = False
    parts_words: bool = False  # it stands in place of a space, as in one<br/>two
    start: int = 0  # in its line

    @property
    def ends_sentence(self) -> bool:
        return self.role == "layout" or bool(_BLOCK.match(self.text))


@dataclass
class ParsedSegment:
    """A segment taken apart into the text to translate and what must be put back afterwards."""

    text: str  # with a mask for each code, and without tags and accelerator
    codes: list[Code] = field(default_factory=list)
    tags: list[Tag] = field(default_factory=list)
    accelerator: Accelerator | None = None
    accelerator_offset: int = 0  # visible characters before the accelerator
    # If some of its codes only look like code: the same line, with those read as text.
    understood: "ParsedSegment | None" = None


def parse(
    line: str,
    judge: Judge | None = None,
    syntax: Syntax = "",
    frames: tuple[str, ...] = (),
    rigid: bool = False,
    known: Markup = NO_MARKUP,
    percent_first: bool = False,
) -> ParsedSegment:
    """Find a line's codes, tags and accelerator, and take them out of its text.

    `judge` says whether a mark in a word is an accelerator. With `rigid`, all codes and tags are
    layout, and cannot move.
    `frames` are the learned shapes of placeholders, such as that of `@name@`. `known` is what a
    document says of its tags in the line. With `percent_first`, `%10` is a percentage.
    """
    if not rigid and (segment := _parse_plain(line, frames)):
        return segment
    pattern = code_pattern(syntax, frames, percent_first)
    return _parse_fully(line, pattern, judge, syntax, rigid, known)


def _parse_plain(line: str, frames: tuple[str, ...]) -> ParsedSegment | None:
    """What `_parse_fully` would give for a line of words and numbers. None for any other line."""
    if "_" in line or "  " in f" {line} " or _SIGN_OF_CODES.search(line):
        return None
    if frames and any(frame[0] in line for frame in frames):
        return None
    if not _DIGIT.search(line):
        return ParsedSegment(line)
    if any(markup.layout(line)) or notation(line):
        return None
    numbers = [Span(*match.span(), "number") for match in _NUMBER.finditer(line)]
    return _assemble(line, numbers, None)


def _parse_fully(
    line: str,
    pattern: re.Pattern[str],
    judge: Judge | None = None,
    syntax: Syntax = "",
    rigid: bool = False,
    known: Markup = NO_MARKUP,
) -> ParsedSegment:
    """Search a line for everything. The order matters: what one search claims, the next misses."""
    claims = _Claims(line)
    if "{" in line and syntax != "brace":
        claims.claim(plurals.message_syntax(line))
    claims.claim(notation(claims.shadow))
    if "<" in line:
        claims.claim(Span(*match.span(), "placeholder") for match in _PROGRAM.finditer(line))
    claims.claim(_early_directives(claims.shadow, syntax))
    if "<" in line:
        tags = markup.tags(claims.shadow, known)
        claims.claim(tag for tag in tags if not line.startswith("<PRI", tag.start))  # C's %<PRIu64>
    if "[" in line:
        claims.claim(markup.attributed_text(claims.shadow))
        claims.claim(markup.shortcodes(claims.shadow))
        claims.claim(markup.links(claims.shadow))
    claims.claim(_code_spans(line, claims.shadow, pattern))
    if "|" in line:
        claims.claim(plurals.bars(line, claims.shadow))
    has_marks = any(mark in claims.shadow for mark in "*_~&")
    if has_marks:
        claims.claim(markup.ampersands(claims.shadow))
        claims.claim(markup.emphasis(claims.shadow))

    understood = None
    if unknown := list(unknown_code(line, claims.shadow)):
        understood = _finish(claims.copy(), judge if has_marks else None, syntax, rigid)
        claims.claim(unknown)
    segment = _finish(claims, judge if has_marks else None, syntax, rigid)
    segment.understood = understood
    return segment


def _finish(claims: "_Claims", judge: Judge | None, syntax: Syntax, rigid: bool) -> ParsedSegment:
    """Find the accelerator and the layout in what is left of a line, and take the line apart."""
    accelerator = find_accelerator(claims.line, claims.shadow, judge) if judge else None
    if accelerator:
        claims.claim([Span(accelerator.start, accelerator.end, "accelerator")])
    claims.claim(markup.layout(claims.shadow))
    claims.claim(spaced_stops(claims.shadow))
    return _assemble(claims.line, _well_nested(claims.outermost(rigid)), accelerator, syntax)


def _early_directives(shadow: str, syntax: Syntax) -> Iterator[Span]:
    """The directives that are layout, and those that might be taken for part of a tag or a link."""
    for match in directives(shadow, syntax):
        if is_frame(match[0], syntax):
            yield Span(*match.span(), "layout")
        elif _BRACKET.search(match[0]):
            yield Span(*match.span(), "placeholder")


def _code_spans(line: str, shadow: str, pattern: re.Pattern[str]) -> list[Span]:
    """The numbers and placeholders. A mask counts only if it is in the user's own text."""
    spans = []
    for match in pattern.finditer(shadow):
        is_our_mask = match[0] in (PLACEHOLDER_MASK, TAG_MASK) and line[match.start()] != match[0]
        if not is_our_mask:
            spans.append(Span(*match.span(), match.lastgroup or "placeholder"))
    return spans


class _Claims:
    """The spans of a line that have been recognized as codes or markup so far.

    Each search runs on `shadow`, a copy of the line in which those spans are masked.
    """

    def __init__(self, line: str) -> None:
        self.line = line
        self.shadow = line
        self._spans: list[Span] = []

    def copy(self) -> "_Claims":
        claims = _Claims(self.line)
        claims.claim(self._spans)
        return claims

    def claim(self, spans: Iterable[Span]) -> None:
        """Record the spans, and mask them in the shadow."""
        spans = list(spans)
        if not spans:
            return
        shadow = list(self.shadow)
        for start, end, role in spans:
            shadow[start:end] = _MASK_OF.get(role, TAG_MASK) * (end - start)
            if role == "open":  # what follows it begins a word, as after a quote
                shadow[end - 1] = "“"
        self.shadow = "".join(shadow)
        self._spans += spans

    def outermost(self, rigid: bool) -> list[Span]:
        """The spans in order and without overlap. Layout takes in the spaces around it."""
        kept = []
        done = 0  # where the last kept span ends
        latest_first = self._spans[::-1]  # of two claims to the same characters, the later holds
        spans = sorted(latest_first, key=lambda span: (span.start, -span.end))
        for start, end, role in spans:
            if end <= done:
                continue
            if role == "layout" or (rigid and role not in ("dropped", "accelerator")):
                role = "layout"
                start = done + len(self.line[done:start].rstrip(" "))
                while self.line[end : end + 1] == " ":
                    end += 1
            kept.append(Span(max(start, done), end, role))
            done = end
        return kept


def _well_nested(spans: list[Span]) -> list[Span]:
    """Turn into a lone tag each half of a pair whose partner was swallowed by another code."""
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


def _assemble(
    line: str, spans: list[Span], accelerator: Accelerator | None, syntax: Syntax = ""
) -> ParsedSegment:
    """Cut the spans out of the line. A code leaves its mask, and a tag at most a space."""
    segment = ParsedSegment("", accelerator=accelerator)
    pieces = []
    done = 0  # where the last span ends
    offset = 0  # visible characters so far
    previous = " "  # the character before the span, tags aside
    for start, end, role in spans:
        text = line[done:start]
        done = end
        pieces.append(text)
        offset += sum(len(normalize(chunk)) for chunk in text.split())
        if text:
            previous = text[-1]
        if role in _MASK_OF:
            code = Code(
                line[start:end],
                is_number=role == "number",
                before=line[max(start - _CONTEXT, 0) : start],
                after=line[end : end + _CONTEXT],
                start=start,
                syntax="" if role == "number" else syntax,
                is_unknown=role == "unknown",
            )
            segment.codes.append(code)
            previous = code.mask
            pieces.append(previous)
            offset += 1
        elif role == "accelerator":
            in_brackets = end - start > 1  # and so after its word
            segment.accelerator_offset = offset - 1 if in_brackets else offset
        elif role != "dropped":
            following = line[end : end + 1]
            tag = Tag(
                line[start:end],
                role,
                offset,
                space_before=text[-1:].isspace(),
                space_after=following.isspace(),
                start=start,
            )
            if following.isalnum() and _ENDS_WORD.match(previous):
                tag.parts_words = not _may_be_inside_word(tag, text)
            if tag.parts_words or role == "layout":
                pieces.append(" ")
            segment.tags.append(tag)
    segment.text = "".join(pieces) + line[done:]
    if "`" in segment.text:
        segment.text = _GRAVE_QUOTE.sub("'", segment.text)
    return segment


def _may_be_inside_word(tag: Tag, text_before: str) -> bool:
    """Formatting may change inside a word, as in `un<b>do</b>`. Other tags part words."""
    if tag.ends_sentence or _RAISED.match(tag.text):
        return False
    return tag.role in ("open", "close") and text_before.rpartition(" ")[2].isalpha()
