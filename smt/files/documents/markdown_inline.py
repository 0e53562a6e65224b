"""The text and codes of a Markdown paragraph, and writing a translation that parses like it.

A code is a piece of markup, with one of the roles in `core.segments`.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from markdown_it import MarkdownIt, rules_inline
from markdown_it.rules_inline import StateInline
from markdown_it.token import Token

from smt.core.segments import InlineCode, Role, Segment
from smt.files.documents.html_tokens import VOID
from smt.files.documents.spliced import joined, written

_Piece = tuple[int, int, str | InlineCode]  # start and stop in the content, and what stands there
Rule = Callable[[StateInline, bool], bool]

# What dialects add: footnotes, boxes to tick, notices, wiki links, definitions, formulae and more.
_KEPT = re.compile(
    r"\[\^[^\]\s]{1,99}\]:?|\A\[[ xX]\](?= )|\[![A-Z]{1,20}\]|\{[#.:][^{}\n]{1,200}\}"
    r"|\{\{.{0,500}?\}\}|\{%.{0,500}?%\}|\$\$[^$]{1,5000}\$\$|\$(?![\s\d])[^$\n]{1,200}(?<!\s)\$"
    r"|!?\[\[[^\[\]\n]{1,200}\]\]|(?<![^\n])(?:(?::::|!!!|\?\?\?|=== )[^\n]*|: )"
    r"|<(code|kbd|samp|tt)>.{0,2000}?</\1>"
    r"|<(\w+)[^<>]{0,200}(?:translate=.?no|notranslate)[^<>]{0,200}>.{0,2000}?</\2>"
    r"|:[a-z][a-z_]{1,40}:(?!\S)",
    re.DOTALL,
)
# Markup of the dialects that must start a line.
_OWN_LINE = re.compile(r"\[\^[^\]\s]{1,99}\]:|\[![A-Z]+\]|:::|!!!|\?\?\?|=== |: |\$\$")
# Characters that could be read as inline markup.
_SPECIAL = re.compile(r"[\\`*\[\]<~]|(?<![^\W_])_|_(?![^\W_])|&(?=#?\w+;)|!$")
# The place for a backslash in a text that would else start a list, heading or other block.
_BLOCK_START = re.compile(
    r"\A(?:\d{1,9}(?=[.)](?:\s|\Z))|(?=[>|]|\[[^]]+\]:|[#+*=~-]+(?:\s|\Z)|~~~))"
)
_MARKS = ("[^", "<!", "<?", "{#", "{.", "{:", "{%")  # how the codes begin that stand for no word
_AS_TAGS = {"*": "em", "_": "em", "**": "strong", "__": "strong", "~~": "del"}


class _RuleMatch(NamedTuple):
    """What a rule of the parser consumed, and the tokens that it made of it."""

    rule: str
    start: int
    stop: int
    tokens: list[Token]
    label_end: int  # where the `]` after a link's or image's text stands; 0 for other rules


def _kept(state: StateInline, silent: bool) -> bool:
    """A rule for the parser, which consumes the markup of a dialect so that it stays as it is."""
    if not (match := _KEPT.match(state.src, state.pos, state.posMax)):
        return False
    if state.src.startswith("(", match.end()) and match[0][0] == "[":
        return False  # a link after all
    if not silent:
        state.push("html_inline", "", 0).content = match[0]
    state.pos = match.end()
    return True


def _recording(name: str, rule: Rule) -> Rule:
    """Wrap a rule so that it records what it consumes, as the parser's tokens have no places."""

    def recorded(state: StateInline, silent: bool) -> bool:
        start = state.pos
        first_token = len(state.tokens)
        if state.pending:  # earlier text, which becomes a token before those of the rule
            first_token += 1
        if not rule(state, silent):
            return False
        if not silent and state.src is state.env.get("watched"):
            stop = state.pos
            label_end = 0
            if name in ("link", "image"):
                bracket = start + 1 if name == "image" else start
                label_end = state.md.helpers.parseLinkLabel(state, bracket)
            tokens = state.tokens[first_token:]
            state.env["matches"].append(_RuleMatch(name, start, stop, tokens, label_end))
        return True

    return recorded


def new_parser() -> MarkdownIt:
    """A CommonMark parser with tables, whose inline rules record their matches."""
    parser = MarkdownIt("commonmark", {"maxNesting": 100}).enable(["table", "strikethrough"])
    parser.validateLink = lambda url: True  # type: ignore[method-assign]
    parser.inline.ruler.after("text", "kept", _recording("kept", _kept))
    rules: dict[str, Rule] = {
        "backticks": rules_inline.backtick,
        "emphasis": rules_inline.emphasis.tokenize,
        "strikethrough": rules_inline.strikethrough.tokenize,
    }
    for name in ("newline", "escape", "link", "image", "autolink", "html_inline", "entity"):
        rules[name] = getattr(rules_inline, name)
    for name, rule in rules.items():
        parser.inline.ruler.at(name, _recording(name, rule))
    return parser


class Inline:
    """Turns the content of a paragraph into a segment, and a translation back into Markdown.

    `environment` holds the file's link definitions.
    """

    def __init__(self, parser: MarkdownIt, environment: dict[str, Any]) -> None:
        self.parser = parser
        self.environment = environment

    def _parse(self, content: str) -> list[_RuleMatch]:
        matches: list[_RuleMatch] = []
        watched = self.environment | {"watched": content, "matches": matches}
        self.parser.inline.parse(content, self.parser, watched, [])
        return matches

    def segment(self, content: str, original: Callable[[int, int], str]) -> Segment:
        """Cut a paragraph's content into texts and codes.

        `original` gives a stretch of the content as the file has it, with lines' prefixes.
        """
        pieces: list[_Piece] = []
        for match in self._parse(content):
            pieces.extend(_pieces(content, match))
        items: Segment = []
        done = 0
        for start, stop, item in sorted(pieces, key=lambda piece: piece[:2]):
            items.append(content[done:start])
            if isinstance(item, InlineCode) and "\n" in item.markup:
                item = replace(item, markup=original(start, stop))
            items.append(item)
            done = stop
        return joined([*items, content[done:]])

    def read_translation(self, content: str, codes: list[InlineCode]) -> Segment:
        """Cut a stored translation into texts and codes. `codes` are those of its source.

        A translator may add emphasis and code, and links if the source has any markup. Other markup
        is text, since the pair may not have been meant as Markdown.
        """
        segment = self.segment(content, lambda start, stop: content[start:stop])
        added = {item.markup for item in segment if isinstance(item, InlineCode)}
        added -= {code.markup for code in codes}
        if not codes and not all(markup.startswith(("*", "_", "`")) for markup in added):
            return [content]
        items: Segment = []
        for item in segment:
            if isinstance(item, InlineCode) and item.markup in added and item.markup[0] == "<":
                items.append(item.markup)
            else:
                items.append(item)
        return joined(items)

    def write(self, translation: Segment) -> str:
        """Spell a translation in the plainest way that parses back to its own text and codes."""
        as_tags = [_as_tag(item) for item in translation]
        attempts = ((translation, _one_line), (translation, _escape), (as_tags, _escape))
        for items, escape in attempts:
            text = written(items, escape)
            without_prefixes = re.sub(r"(?:\r\n?|\n)[\s>]*", "\n", text)
            if _shape(self.segment(without_prefixes, lambda *_: "")) == _shape(items):
                break
        if isinstance(joined(items)[0], str):
            return _BLOCK_START.sub(r"\g<0>\\", text)
        return text


def _shape(segment: Segment) -> tuple[list[str], Counter[str]]:
    """What must survive being written and parsed again: the words, and the codes of each role."""
    text = "".join(item if isinstance(item, str) else "" for item in segment).split()
    return text, Counter(item.role for item in segment if isinstance(item, InlineCode))


def _one_line(text: str) -> str:
    return re.sub(r"[\r\n]", " ", text)


def _escape(text: str) -> str:
    return _SPECIAL.sub(r"\\\g<0>", _one_line(text))


def _as_tag(item: str | InlineCode) -> str | InlineCode:
    """Respell a code for emphasis as an HTML tag.

    Asterisks make no emphasis between a letter and a quote, as Japanese would need.
    """
    if isinstance(item, str) or item.markup not in _AS_TAGS:
        return item
    name = _AS_TAGS[item.markup]
    return replace(item, markup=f"</{name}>" if item.role == "close" else f"<{name}>")


def _code(content: str, start: int, stop: int, role: Role, key: object = None) -> _Piece:
    return start, stop, InlineCode(content[start:stop], role, key)


def _pieces(content: str, match: _RuleMatch) -> Iterator[_Piece]:
    """Yield the codes, or the text, that one match of a rule stands for."""
    rule, start, stop, tokens, label_end = match
    kind = tokens[-1].type if tokens else ""
    if rule in ("emphasis", "strikethrough"):
        yield from _emphasis_pieces(content, match)
    elif kind in ("softbreak", "hardbreak"):
        yield _line_break(content, match)
    elif rule in ("escape", "entity"):
        yield start, stop, tokens[-1].content
    elif rule == "link" or (rule == "image" and not _SPECIAL.search(content, start + 2, label_end)):
        yield from _link_pieces(content, match)
    elif rule == "html_inline" and (tag := re.match(r"<(/?)(\w+)", content[start:stop])):
        slash, name = tag.groups()
        if name.lower() in VOID or content[stop - 2] == "/":
            yield _code(content, start, stop, "mark" if name.lower() == "br" else "word", name)
        else:
            yield _code(content, start, stop, "close" if slash else "open", name)
    elif tokens:
        at_edge = rule == "kept" and (start == 0 or stop == len(content))
        is_fixed = (at_edge and content[start] != "$") or _OWN_LINE.match(content, start)
        role: Role = "mark" if content.startswith(_MARKS, start) else "word"
        yield _code(content, start, stop, "fixed" if is_fixed else role)


def _emphasis_pieces(content: str, match: _RuleMatch) -> Iterator[_Piece]:
    """The codes in a run of `*`, `_` or `~~`, of which the parser makes one token each."""
    width = 2 if match.rule == "strikethrough" else 1
    for number, token in enumerate(reversed(match.tokens), 1):
        start = match.stop - width * number
        if token.type == "strong_open":  # its token is the second of the two marks
            start -= 1
        if token.nesting:
            role: Role = "open" if token.nesting > 0 else "close"
            yield _code(content, start, start + len(token.markup), role, token.markup)


def _line_break(content: str, match: _RuleMatch) -> _Piece:
    """A fixed code for a break that means something, and a space for one that only wraps."""
    start = match.start
    line = content[content.rfind("\n", 0, start) + 1 : start]
    is_hard = (
        match.tokens[-1].type == "hardbreak"
        or (_OWN_LINE.match(line) and not line.startswith(": "))
        or _OWN_LINE.match(content, match.stop)
    )
    if match.rule == "newline":  # the spaces before it belong to the break
        start -= len(line) - len(line.rstrip(" "))
    if is_hard:
        return _code(content, start, match.stop, "fixed")
    return start, match.stop, " "


def _link_pieces(content: str, match: _RuleMatch) -> Iterator[_Piece]:
    """The pair of codes around the text of a link or an image."""
    rule, start, stop, _, label_end = match
    label_start = start + len("![" if rule == "image" else "[")
    yield _code(content, start, label_start, "open", rule)
    closing = content[label_end:stop]
    if closing in ("]", "][]"):  # its text was also the name of its definition
        name = " ".join(content[label_start:label_end].split())
        closing = f"][{name}]"
    yield label_end, stop, InlineCode(closing, "close", rule)
