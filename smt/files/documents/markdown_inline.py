"""The text and codes of a Markdown paragraph, and writing a translation that parses like it."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from markdown_it import MarkdownIt, rules_inline
from markdown_it.rules_inline import StateInline
from markdown_it.token import Token

from smt.core.segments import InlineCode, Segment
from smt.files.documents.html_tokens import VOID
from smt.files.documents.spliced import joined, written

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
_OWN_LINE = re.compile(r"\[\^[^\]\s]{1,99}\]:|\[![A-Z]+\]|:::|!!!|\?\?\?|=== |: |\$\$")
_SPECIAL = re.compile(r"[\\`*\[\]<~]|(?<![^\W_])_|_(?![^\W_])|&(?=#?\w+;)|!$")
_BLOCK_START = re.compile(
    r"\A(?:\d{1,9}(?=[.)](?:\s|\Z))|(?=[>|]|\[[^]]+\]:|[#+*=~-]+(?:\s|\Z)|~~~))"
)
_AS_TAGS = {"*": "em", "_": "em", "**": "strong", "__": "strong", "~~": "del"}


class _Found(NamedTuple):
    """What a rule of the parser consumed, and the tokens that it made of it."""

    rule: str
    start: int
    stop: int
    tokens: list[Token]
    label_end: int


def _kept(state: StateInline, silent: bool) -> bool:
    if not (match := _KEPT.match(state.src, state.pos, state.posMax)):
        return False
    if state.src.startswith("(", match.end()) and match[0][0] == "[":
        return False  # a link after all
    if not silent:
        state.push("html_inline", "", 0).content = match[0]
    state.pos = match.end()
    return True


def _recording(name: str, rule: Rule) -> Rule:
    """The parser keeps no places within a paragraph, so its rules are watched."""

    def recorded(state: StateInline, silent: bool) -> bool:
        start, count = state.pos, len(state.tokens) + bool(state.pending)
        if not rule(state, silent):
            return False
        if not silent and state.src is state.env.get("watched"):
            label_end, stop = 0, state.pos
            if name in ("link", "image"):
                label_end = state.md.helpers.parseLinkLabel(state, start + (name == "image"))
            state.env["found"].append(_Found(name, start, stop, state.tokens[count:], label_end))
        return True

    return recorded


def new_parser() -> MarkdownIt:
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
    """`environment` holds the file's link definitions."""

    def __init__(self, parser: MarkdownIt, environment: dict[str, Any]) -> None:
        self._parser, self._environment = parser, environment

    def _parse(self, content: str) -> list[_Found]:
        found: list[_Found] = []
        watched = self._environment | {"watched": content, "found": found}
        self._parser.inline.parse(content, self._parser, watched, [])
        return found

    def segment(self, content: str, original: Callable[[int, int], str]) -> Segment:
        """`original` gives a stretch of the content as the file has it, with lines' prefixes."""
        items, done = list[str | InlineCode](), 0
        pieces = (piece for found in self._parse(content) for piece in _pieces(content, found))
        for start, stop, item in sorted(pieces, key=lambda piece: piece[:2]):
            items.append(content[done:start])
            if isinstance(item, InlineCode) and "\n" in item.markup:
                item = replace(item, markup=original(start, stop))
            items.append(item)
            done = stop
        return joined([*items, content[done:]])

    def write(self, translation: Segment) -> str:
        """As plainly as still gives the translation's own structure."""
        as_tags = [_as_tag(item) for item in translation]
        for items, escape in ((translation, _one_line), (translation, _escape), (as_tags, _escape)):
            text = written(items, escape)
            flat = re.sub(r"(?:\r\n?|\n)[\s>]*", "\n", text)
            if _shape(self.segment(flat, lambda *_: "")) == _shape(items):
                break
        return _BLOCK_START.sub(r"\g<0>\\", text) if isinstance(joined(items)[0], str) else text


def _shape(segment: Segment) -> tuple[list[str], Counter[str]]:
    text = "".join(item if isinstance(item, str) else "" for item in segment).split()
    return text, Counter(item.role for item in segment if isinstance(item, InlineCode))


def _one_line(text: str) -> str:
    return re.sub(r"[\r\n]", " ", text)


def _escape(text: str) -> str:
    return _SPECIAL.sub(r"\\\g<0>", _one_line(text))


def _as_tag(item: str | InlineCode) -> str | InlineCode:
    """Asterisks make no emphasis between a letter and a quote, as Japanese would need."""
    if isinstance(item, str) or item.markup not in _AS_TAGS:
        return item
    return replace(item, markup=f"<{'/' * (item.role == 'close')}{_AS_TAGS[item.markup]}>")


def _pieces(content: str, found: _Found) -> Iterator[tuple[int, int, str | InlineCode]]:
    def code(start: int, stop: int, role: Any, key: object = None) -> tuple[int, int, InlineCode]:
        return start, stop, InlineCode(content[start:stop], role, key)

    rule, start, stop, tokens, label_end = found
    kind = tokens[-1].type if tokens else ""
    if rule in ("emphasis", "strikethrough"):
        width = 1 + (rule == "strikethrough")
        for number, token in enumerate(reversed(tokens), 1):
            at = stop - width * number - (token.type == "strong_open")
            if token.nesting:
                role = "open" if token.nesting > 0 else "close"
                yield code(at, at + len(token.markup), role, token.markup)
    elif kind in ("softbreak", "hardbreak"):
        line = content[content.rfind("\n", 0, start) + 1 : start]
        is_hard = (
            kind == "hardbreak"
            or (_OWN_LINE.match(line) and line[:2] != ": ")
            or _OWN_LINE.match(content, stop)
        )
        start -= (len(line) - len(line.rstrip(" "))) * (rule == "newline")
        yield code(start, stop, "fixed") if is_hard else (start, stop, " ")
    elif rule in ("escape", "entity"):
        yield start, stop, tokens[-1].content
    elif rule == "link" or (rule == "image" and not _SPECIAL.search(content, start + 2, label_end)):
        label_start = start + 1 + (rule == "image")
        yield code(start, label_start, "open", rule)
        closing = content[label_end:stop]
        if closing in ("]", "][]"):  # its text was also the name of its definition
            closing = f"][{' '.join(content[label_start:label_end].split())}]"
        yield label_end, stop, InlineCode(closing, "close", rule)
    elif rule == "html_inline" and (tag := re.match(r"<(/?)(\w+)", content[start:stop])):
        is_alone = tag[2].lower() in VOID or content[stop - 2] == "/"
        yield code(start, stop, "alone" if is_alone else "close" if tag[1] else "open", tag[2])
    elif tokens:
        leads = rule == "kept" and (start == 0 or stop == len(content)) and content[start] != "$"
        yield code(start, stop, "fixed" if leads or _OWN_LINE.match(content, start) else "alone")
