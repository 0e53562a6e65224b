"""Finding what stands between a segment's words: tags, shortcodes, Markdown, layout."""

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
    role: str  # a Role, `number`, `placeholder` or `unknown`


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
# Swift's attributed text: ^[2 file](inflect: true)
_ATTRIBUTED = re.compile(r"(\^\[)[^\[\]\n]{0,500}(\]\(\w{1,64}\s?:[^()\n]{1,500}\))")
_SHORTCODE_VALUE = r"""(?:"[^"\n]{0,500}+"|'[^'\n]{0,500}+'|[^\s"'\[\]]{1,500}+)"""
_SHORTCODE = re.compile(
    rf"\[(/?)([A-Za-z][\w-]{{0,63}}+)(?:={_SHORTCODE_VALUE})?"
    rf"((?:\s++(?:[\w-]++=)?{_SHORTCODE_VALUE}){{0,50}}+\s*+/?)\](?!\()"
)
_NAMED_ATTRIBUTE = re.compile(r"""\s[a-z][\w-]*+=["'\w]""")
_LABEL = re.compile(r"\A<[A-Z][a-z]+>\Z|<[A-Z][a-z]+(?: [^\W\d]+)+>")
_SPACE = r"(?:[ \t\n\xa0\u3000]|\r\n|\\[nt])"
_GAP = re.compile(rf"{_SPACE}{{2,}}|\r\n|[\t\n]|\\[nt]|\A{_SPACE}|{_SPACE}\Z")
# The sign that joins a fragment to what a program puts before it, as in ", and ".
_JOINT = re.compile(r"\s*+([,;:،] +|[、，])(?=\S)")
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
        closes = match[0][1] == "/"
        if not closes and match[0][-2] != "/":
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


def shortcodes(text: str) -> Iterator[Span]:
    """The tags of WordPress and BBCode, as in `[button color="red"]Open[/button]`.

    Words in square brackets are a tag only if they are closed, or have an attribute.
    """
    matches = list(_SHORTCODE.finditer(text))
    partners = _pair_tags(matches)
    for number, match in enumerate(matches):
        if number in partners:
            yield Span(*match.span(), "open" if number < partners[number] else "close")
        elif (match[1] and not match[3]) or _NAMED_ATTRIBUTE.search(match[3]):
            yield Span(*match.span(), "word")


def attributed_text(text: str) -> Iterator[Span]:
    """The markup around the words of `^[2 file](inflect: true)`."""
    for match in _ATTRIBUTED.finditer(text):
        yield from (Span(*match.span(1), "open"), Span(*match.span(2), "close"))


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
    if joint := _JOINT.match(text):
        yield Span(*joint.span(1), "layout")
    if ")" in text and "(" not in text:
        yield from (Span(*letter.span(), "placeholder") for letter in _LIST_LETTER.finditer(text))
