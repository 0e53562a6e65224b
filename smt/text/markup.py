"""Finding what stands between a segment's words: tags, Markdown, the syntax of plurals, layout."""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Literal, NamedTuple

import regex

from smt.core.segments import INLINE_TAG, LONE_TAG, NO_MARKUP, Markup
from smt.text.characters import MASKS, NUMBER_MASK, SPACELESS
from smt.text.escapes import RESERVED

# `layout` parts sentences and keeps its own spaces. A `word`, such as <file>, is a placeholder.
# What is `dropped` only says where a word may be broken, and means nothing in another word.
Role = Literal["open", "close", "lone", "layout", "word", "dropped"]


class Span(NamedTuple):
    """A range of characters in a line that is not plain text."""

    start: int
    end: int
    role: str  # a Role, `number` or `placeholder`


_TAG = re.compile(
    r"""<(/?)([A-Za-z][A-Za-z0-9_:.-]*+)"""
    r"""((?:\s++(?:[\w:.-]++(?:\s*+=\s*+(?:"[^"<]*+"|'[^'<]*+'|[^\s"'<>]+))?|[%{$][^\s<>]*+))*+\s*+/?)>"""
    r"""|<(/?)([0-9]{1,2})(/?)>"""
)
_QUOTED_CODE = re.compile(r"`[^`\n]{1,500}`")
_LINK = re.compile(
    r"(!?\[)[^\[\]\n]{0,500}"
    r"(\]\((?:[^()\s]|\([^()\s]*\)){1,2000}(?: \"[^\"\n]*\")?\)|(?<=\w\w)\]\[[\w-]{2,64}\])"
)
_EMPHASIS = [
    re.compile(rf"({mark})[^\s{mark[-1]}](?:[^\n]{{0,500}}?[^\s{mark[-1]}])??({mark})")
    for mark in (r"\*\*\*", r"\*\*", "~~")
] + [
    re.compile(
        rf"(?<![\w{NUMBER_MASK}{mark[-1]}])({mark})[^\s_*.](?:[^\n{mark[-1]}]{{0,500}}?\S)??"
        rf"({mark})(?![\w{NUMBER_MASK}*])"
    )
    for mark in ("__", r"\*", "_")
]
_PLURAL = re.compile(r"\{\s*\w{1,64}\s*,\s*(?:plural|select|selectordinal)\s*,\s*(?:offset:\d+)?")
_BRANCH = re.compile(r"\s*(?:=\d+|[\w-]+)\s*\{|\s*(\})")
_ICU_SIGN = re.compile("[{}#]")
_CHOICE = re.compile(r"(\{\d+, ?choice, ?[-\d.]+[#<≤])(?:[^{}]|\{[^{}]{1,40}\}){1,2000}\}")
_LIMIT = re.compile(r"\|[-\d.]+[#<≤]")
_LABEL = re.compile(r"\A<[A-Z][a-z]+>\Z|<[A-Z][a-z]+(?: [^\W\d]+)+>")
_SPACE = r"(?:[ \t\n\xa0\u3000]|\r\n|\\[nt])"
_GAP = re.compile(rf"{_SPACE}{{2,}}|[\t\n]|\\[nt]|\A{_SPACE}|{_SPACE}\Z")
BULLET = re.compile(r"(?:(?:[-–—*+•·▪◦>]|#{1,6}|\d{1,2}[.)]|\(?[a-z]\)|\[[ x]\]) +){1,4}(?=\S)")
_LIST_LETTER = re.compile(r"(?<= )[a-z]\)(?!\S)")
# A letter that a word beside it would be parted from. Korean's particles touch their word.
_SPACED = rf"[[\p{{L}}\p{{M}}\p{{N}}]--[{SPACELESS}]]"
_LEANS_LEFT = regex.compile(rf"(?:{_SPACED}[.,;:!?)”\"]*|[。！？])\Z", regex.VERSION1)
_LEANS_RIGHT = regex.compile(rf"(?!\p{{Hangul}}){_SPACED}", regex.VERSION1)
_NEIGHBOURHOOD = 40  # characters beside a tag: enough to look past a few others


def tags(line: str, known: Markup = NO_MARKUP) -> Iterator[Span]:
    """The tags of HTML and XML outside `quoted code`, and those that a document gave the line."""
    unquoted = _QUOTED_CODE.sub(lambda code: " " * len(code[0]), line)
    matches = list(_TAG.finditer(unquoted))
    partners = _pair_tags(matches)
    for number, match in enumerate(matches):
        start, end = match.span()
        partner = matches[partners[number]] if number in partners else None
        if not partner and _LABEL.match(line, start):  # words to translate, as in <None>
            yield Span(start, start + 1, "open")
            yield Span(end - 1, end, "close")
        elif LONE_TAG.fullmatch(match[0]):
            yield Span(start, end, "word" if _stands_for_a_word(match, known) else "lone")
        else:
            yield Span(start, end, _role(match, partner))


def _stands_for_a_word(tag: re.Match[str], known: Markup) -> bool:
    """Whether a document's lone tag is a word, as in `Press <x1/>.`, and not as in `Done.<x1/>`."""
    if tag[0] in known.words or tag[0] in known.marks:
        return tag[0] in known.words
    start, end = tag.span()
    before = tag.string[max(start - _NEIGHBOURHOOD, 0) : start]
    after = tag.string[end : end + _NEIGHBOURHOOD]
    before = INLINE_TAG.sub(_seen_through, before)
    after = INLINE_TAG.sub(_seen_through, after)
    return not (_LEANS_LEFT.search(before) or _LEANS_RIGHT.match(after))


def _seen_through(tag: re.Match[str]) -> str:
    """Nothing for the tags of a pair, which do not part a tag from its neighbour."""
    return tag[0] if LONE_TAG.match(tag[0]) else ""


def _pair_tags(matches: list[re.Match[str]]) -> dict[int, int]:
    """The number of each tag's partner, if it has one.

    A closing tag takes the nearest open tag of its name. Those opened in between stay lone.
    """
    partners = {}
    stack: list[tuple[str, int]] = []
    open_names: dict[str, int] = defaultdict(int)
    for number, match in enumerate(matches):
        name = (match[2] or match[5]).lower()
        closes = match[0].startswith("</")
        if not closes and not match[0].endswith("/>"):
            stack.append((name, number))
            open_names[name] += 1
        while closes and open_names[name]:
            innermost, opening = stack.pop()
            open_names[innermost] -= 1
            if innermost == name:
                partners[number] = opening
                partners[opening] = number
                break
    return partners


def _role(match: re.Match[str], partner: re.Match[str] | None) -> Role:
    if partner:
        if all(tag[0] in RESERVED and not _neighbours(tag).strip() for tag in (match, partner)):
            return "word"
        return "open" if match.start() < partner.start() else "close"
    if (match[2] or "").lower() == "wbr":
        return "dropped"
    touches_text = any(mark.isalnum() or mark in "<>" for mark in _neighbours(match))
    return "lone" if touches_text or match[3] or match[6] else "word"


def _neighbours(match: re.Match[str]) -> str:
    """The character before the match and that after it."""
    start, end = match.span()
    return match.string[max(start - 1, 0) : start] + match.string[end : end + 1]


def links(text: str) -> Iterator[Span]:
    """The markup around the text of each Markdown link: `[` and `](address)`."""
    for match in _LINK.finditer(text):
        yield from (Span(*match.span(1), "open"), Span(*match.span(2), "close"))


def emphasis(text: str) -> Iterator[Span]:
    """The marks of Markdown's emphasis, such as those of `**bold**`."""
    for pattern in _EMPHASIS:
        matches = list(pattern.finditer(text))
        for match in matches:
            yield Span(*match.span(1), "open")
            yield Span(*match.span(2), "close")
        if matches:  # the marks are taken, but what they hold may be emphasized again
            text = pattern.sub(_hide_marks, text)


def _hide_marks(match: re.Match[str]) -> str:
    """An emphasis with dots in place of its marks, so that positions stay the same."""
    emphasized = match.string[match.end(1) : match.start(2)]
    return "." * len(match[1]) + emphasized + "." * len(match[2])


def ampersands(text: str) -> Iterator[Span]:
    """Each `&&`: an ampersand that is doubled so as not to be read as an accelerator."""
    return (Span(*match.span(), "layout") for match in re.finditer("&&", text))


def plural_frames(text: str) -> list[Span]:
    """The syntax around the branches of `{n, plural, one {# file} other {# files}}`.

    An ICU message that is broken gives no spans.
    """
    spans: list[Span] = []
    opened: list[bool] = []  # for each open brace, whether it began a branch
    position = 0
    while sign := _ICU_SIGN.search(text, position):
        start, position = sign.span()
        if sign[0] == "#":
            if opened and opened[-1]:  # in a branch, it stands for the number
                spans.append(Span(start, position, "placeholder"))
            continue
        if head := _PLURAL.match(text, start):
            position = head.end()
        elif sign[0] == "{":
            opened.append(False)
            continue
        else:
            ends_branch = opened.pop() if opened else False
            if not ends_branch:
                continue

        # After the head or a branch comes another branch, or the message's closing brace.
        branch = _BRANCH.match(text, position)
        if not branch:
            return []
        position = branch.end()
        ends_message = branch[1]
        if not ends_message:
            opened.append(True)
        spans.append(Span(start, position, "layout"))
    return [] if any(opened) else spans


def choice_frames(text: str) -> Iterator[Span]:
    """The syntax around the branches of Java's `{0,choice,0#no files|1#one file}`."""
    for choice in _CHOICE.finditer(text):
        limits = (limit.span() for limit in _LIMIT.finditer(text, *choice.span()))
        for span in (choice.span(1), *limits, (choice.end() - 1, choice.end())):
            yield Span(*span, "layout")


def layout(text: str) -> Iterator[Span]:
    """Indents, bullets, tabs, line breaks, and the gaps between columns."""
    starts = [0]  # where a bullet may stand: after an indent, a tab or a line break
    for gap in _GAP.finditer(text):
        start, end = gap.span()
        # Two spaces amid a sentence are a slip of the keyboard.
        if gap[0] != "  " or start == 0 or end == len(text) or text[start - 1] in f".:!?{MASKS}":
            yield Span(start, end, "layout")
            if start == 0 or gap[0].strip(" "):
                starts.append(end)
    for start in starts:
        if bullet := BULLET.match(text, start):
            yield Span(*bullet.span(), "layout")
    if ")" in text and "(" not in text:
        yield from (Span(*letter.span(), "placeholder") for letter in _LIST_LETTER.finditer(text))
