"""Rules for the inline parser, which read the dialects' markup and record where all markup stands.

The parser's own tokens have no places.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

from markdown_it import MarkdownIt, rules_inline
from markdown_it.common.utils import normalizeReference
from markdown_it.rules_inline import StateInline
from markdown_it.rules_inline.state_inline import Delimiter
from markdown_it.token import Token

from smt.core.segments import Role
from smt.files.documents.markdown.dialects import Dialect
from smt.files.documents.markdown.embedded import (
    ATTRIBUTE_LIST,
    NOT_UNDERSTOOD,
    Scanner,
    may_be_text,
)

Rule = Callable[[StateInline, bool], bool]

_TICKET = r"(?<!-)[A-Za-z][A-Za-z-]{0,38}+/[\w.-]{1,99}+#\d"  # owner/project#12
_ADDRESS_START = rf"(?<![A-Za-z0-9])(?:(?:https?|ftp)://|www\.|{_TICKET})"
_SIGN = r"[\n$&*<@\[\\\]^_`{|~]|[!+:=](?=\S)|\((?=\d)"
_MARKUP_START = re.compile(f"{_SIGN}|{_ADDRESS_START}")
# A quicker search, for text that has none of `_ADDRESS_HINTS`.
_SIGN_START = re.compile(_SIGN)
_ADDRESS_HINTS = re.compile(r"://(?<!\]\(https://)|www\.|#\d")
_ADDRESS_PART = r"[^\s<>\[\](){}`|\u3000-\u303f\uff00-\uff65]"
_ADDRESS = re.compile(rf"(?={_ADDRESS_START})(?:{_ADDRESS_PART}|\({_ADDRESS_PART}*+\))++")

EMOJI = r"(?<![\d:])(?::(?:[+-]1|100|\d{0,4}[a-z][\w+-]{0,80}+):)++(?![A-Za-z0-9:])"
_NO_PROSE = r"(?![^\W\d_]{2,40}+(?:,? [^\W\d_]{1,40}+){1,80}+[.!?]?\\\))"
_FORMULAE = (
    r"\$\$[^$]{1,5000}+\$\$",
    r"\$`[^`]{1,500}+`\$",
    r"\$(?!\s)[^$`\n]{1,500}+(?<![\s\\])\$(?![A-Za-z0-9])",
    rf"\\\({_NO_PROSE}(?:[^\\]|\\[^()]){{1,500}}+\\\)",
    r"\\\[(?=[^\]]{0,200}?(?:[=^]|\\[a-z]))(?:[^\\]|\\[^\[\]]){1,2000}+\\\]",
    r"\A\\begin\{(?s:.*)",
)
# Markup that is kept whole: its kind, its role, the characters that begin it, and its pattern.
_KEPT: list[tuple[str, Role, str, str]] = [
    ("task", "fixed", "[", r"\A\[[ xX]\](?=\s)"),
    ("footnote", "mark", "[", r"\[\^[^\[\]\n]{1,99}+\](?!\()"),
    ("wiki link", "word", "![", r"!?\[\[[^\[\]\n]{1,200}+\]\](?!\()"),
    ("formula", "word", "$\\", "|".join(_FORMULAE)),
    ("attributes", "mark", "\\", r"\\\{#[\w-]++\\?\}\Z"),
    ("emoji", "word", ":", EMOJI),
    ("mention", "word", "@", r"(?<![\w@/.+-])@[A-Za-z\d]++(?:[_/-][A-Za-z\d]++)*+"),
    ("keys", "word", "+", r"""\+\+(?:[\w-]{1,40}+|"[^"]{1,40}+")(?:\+[^+\n]{1,40}+){0,9}\+\+"""),
    ("index", "mark", "~^", r"(?<=[A-Za-z0-9)])(?:~[\w+-]{1,9}~|\^[\w+-]{1,9}\^)"),
    ("annotation", "mark", "(", r"\(\d{1,2}\)"),
    ("cell", "fixed", "|", r"\|"),
    ("comment", "mark", "<", r"<!--(?:[^<-]|<(?!!--)|-(?!->))*+-->"),
    # A marker or a fence that is indented too far to begin a block.
    ("unknown", "fixed", ":!=", r"(?<![^\n ])(?::::|(?:!!!|===) (?=[a-z\"]))[^\n]*"),
    ("unknown", "fixed", "`~", r"(?<![^\n ])(?:```|~~~)[^`\n]*\n(?s:.*)"),
]
_KEPT_BY_START = {
    first: [(kind, role, re.compile(form)) for kind, role, starts, form in _KEPT if first in starts]
    for first in "".join(starts for _, _, starts, _ in _KEPT)
}
_FLAG = re.compile(r"\{ *+[\w-]++ *+\}")
_PAIRED_MARKS = ("~", "~~", "==", "^^")
# Besides links and pictures: `^[a note]` and `:directive[text]`.
_LABEL_START = re.compile(r"(?:!|\^|(?<![\w:]):{1,2}[a-z][\w-]{0,40}+)?\[")
_LOOSE_ADDRESS = re.compile(r"\((?:[^()]|\([^()]{0,200}+\)){1,2000}+\)|\[(?!\^)[^\[\]]{0,200}+\]")
_SPACED_REFERENCE = re.compile(r"\s\[(?!\^)[^\[\]]{1,200}+\]")  # Python-Markdown allows the space


class RuleMatch(NamedTuple):
    """What one of CommonMark's rules consumed, and the tokens that it made of it."""

    rule: str
    start: int
    stop: int
    tokens: list[Token]
    label_end: int  # where the `]` after a link's or image's text stands; 0 for other rules


class MarkupSpan(NamedTuple):
    """A stretch of a paragraph that is no text. The `kind` of a tag is its name, after a `<`."""

    start: int
    stop: int
    role: Role
    kind: str
    warning: str = ""


@dataclass
class ParagraphMarkup:
    """What the rules found in one paragraph. They get it as `record` in the environment."""

    scanner: Scanner
    dialect: Dialect
    has_annotations: bool
    matches: list[RuleMatch] = field(default_factory=list)
    markup: list[MarkupSpan] = field(default_factory=list)
    # Each mark such as `~~` by its token's number: its place, and the delimiters that it is among.
    marks: dict[int, tuple[int, str, Delimiter, list[Delimiter]]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        may_have_address = _ADDRESS_HINTS.search(self.scanner.text)
        self.markup_start = _MARKUP_START if may_have_address else _SIGN_START

    def paired_marks(self) -> list[MarkupSpan]:
        """The marks that the parser found a partner for."""
        paired = []
        for start, mark, delimiter, delimiters in self.marks.values():
            if delimiter.end >= 0:
                closing = self.marks[delimiters[delimiter.end].token][0]
                paired.append(MarkupSpan(start, start + len(mark), "open", mark))
                paired.append(MarkupSpan(closing, closing + len(mark), "close", mark))
        return paired


def add_inline_rules(parser: MarkdownIt) -> None:
    """Teach a parser the dialects' inline markup, and make its own rules record their matches."""
    ruler = parser.inline.ruler
    ruler.at("text", _text)
    ruler.after("text", "dialects", _dialect_markup)
    ruler.after("image", "loose_link", _loose_link)
    ruler.after("autolink", "tag", _tag)
    ruler.at("backticks", _recording("backticks", rules_inline.backtick))
    ruler.at("emphasis", _recording("emphasis", rules_inline.emphasis.tokenize))
    for name in ("newline", "escape", "link", "image", "autolink", "html_inline", "entity"):
        ruler.at(name, _recording(name, getattr(rules_inline, name)))


def _record_of(state: StateInline) -> ParagraphMarkup | None:
    """The record, unless the parser has gone on to a picture's caption, which it reads apart."""
    record: ParagraphMarkup = state.env["record"]
    return record if state.src is record.scanner.text else None


def _recording(name: str, rule: Rule) -> Rule:
    """Wrap a rule so that it records what it consumes."""

    def recorded(state: StateInline, silent: bool) -> bool:
        start = state.pos
        first_token = len(state.tokens)
        if state.pending:  # earlier text, which becomes a token before those of the rule
            first_token += 1
        if not rule(state, silent):
            return False
        if not silent and (record := _record_of(state)):
            stop = state.pos
            label_end = 0
            if name in ("link", "image"):
                bracket = start + 1 if name == "image" else start
                label_end = state.md.helpers.parseLinkLabel(state, bracket)
            tokens = state.tokens[first_token:]
            record.matches.append(RuleMatch(name, start, stop, tokens, label_end))
        return True

    return recorded


def _text(state: StateInline, silent: bool) -> bool:
    """Consume text up to where markup may begin."""
    markup = state.env["record"].markup_start.search(state.src, state.pos, state.posMax)
    stop = markup.start() if markup else state.posMax
    if stop == state.pos:
        return False
    if not silent:
        state.pending += state.src[state.pos : stop]
    state.pos = stop
    return True


def _consume(state: StateInline, silent: bool, markup: MarkupSpan | None) -> bool:
    if markup is None or markup.stop > state.posMax:
        return False
    if not silent:
        state.push("html_inline", "", 0)
        state.env["record"].markup.append(markup)
    state.pos = markup.stop
    return True


def _dialect_markup(state: StateInline, silent: bool) -> bool:
    """Consume a dialect's markup, before CommonMark's rules can take it for something else."""
    record = _record_of(state)
    if record is None:
        return False
    first = state.src[state.pos]
    if first == "{":
        return _consume(state, silent, _braces(record, state.pos, state.posMax))
    if first.isalpha():
        return _consume(state, silent, _address(state))
    if _consume(state, silent, _kept(state, record)):
        return True
    return first in "~=^" and not silent and _paired_mark(state, record)


def _kept(state: StateInline, record: ParagraphMarkup) -> MarkupSpan | None:
    for kind, role, pattern in _KEPT_BY_START.get(state.src[state.pos], ()):
        if kind == "annotation" and not record.has_annotations:
            continue
        if kind == "cell" and not state.src.startswith("|"):  # only rows without a table's head
            continue
        if match := pattern.match(state.src, state.pos, state.posMax):
            is_doubtful = kind == "unknown" and any(map(str.isalpha, match[0]))
            return MarkupSpan(*match.span(), role, kind, NOT_UNDERSTOOD if is_doubtful else "")
    return None


def _address(state: StateInline) -> MarkupSpan | None:
    """A bare address, without the punctuation that follows it (GFM, section 6.9)."""
    match = _ADDRESS.match(state.src, state.pos, state.posMax)
    if not match:
        return None
    punctuation = "?!.,:;*~'\"”’»" + ("" if "/_" in match[0] else "_")
    return MarkupSpan(state.pos, state.pos + len(match[0].rstrip(punctuation)), "word", "address")


def _braces(record: ParagraphMarkup, start: int, limit: int) -> MarkupSpan | None:
    text = record.scanner.text
    embedded = record.scanner.braces(start)
    if embedded is None:
        if record.dialect.is_mdx or text.startswith(("{{", "{%"), start):
            return MarkupSpan(start, limit, "fixed", "unknown", NOT_UNDERSTOOD)
        return None
    kind = "body" if embedded.has_body else "{" + embedded.name
    warning = embedded.warning
    if ATTRIBUTE_LIST.match(text, start) or _is_flag(record, start, embedded.stop):
        return MarkupSpan(start, embedded.stop, "mark", "attributes")
    if (
        embedded.role == "word"
        and not record.dialect.is_mdx
        and may_be_text(text[start : embedded.stop])
    ):
        warning = NOT_UNDERSTOOD
    return MarkupSpan(start, embedded.stop, embedded.role, kind, warning)


def _is_flag(record: ParagraphMarkup, start: int, stop: int) -> bool:
    """Whether braces are an attribute list without a value, as in `[text](a.zip){ download }`."""
    text = record.scanner.text
    if record.dialect.is_mdx or not _FLAG.fullmatch(text, start, stop):
        return False
    is_last = stop == len(text) and record.dialect.has_heading_ids
    return text.endswith(")", 0, start) or (is_last and text.endswith(" ", 0, start))


def _tag(state: StateInline, silent: bool) -> bool:
    record = _record_of(state)
    tag = record and state.src[state.pos] == "<" and record.scanner.tag(state.pos)
    if not record or not tag or not (tag.name or record.dialect.is_mdx):
        return False
    stop = state.pos + len(tag.markup)
    return _consume(state, silent, MarkupSpan(state.pos, stop, tag.role, "<" + tag.name))


def _paired_mark(state: StateInline, record: ParagraphMarkup) -> bool:
    """Consume a run such as `~~` or `==`. The parser pairs these as it pairs emphasis."""
    start = state.pos
    run = state.scanDelims(start, canSplitWord=state.src[start] == "~")
    mark = state.src[start : start + run.length]
    if mark == "^":  # it may begin a note
        return False
    state.push("text", "", 0).content = mark
    if mark in _PAIRED_MARKS:
        token = len(state.tokens) - 1
        delimiter = Delimiter(
            marker=_PAIRED_MARKS.index(mark),
            length=0,
            token=token,
            end=-1,
            open=run.can_open,
            close=run.can_close,
        )
        state.delimiters.append(delimiter)
        record.marks[token] = (start, mark, delimiter, state.delimiters)
    state.pos += run.length
    return True


def _loose_link(state: StateInline, silent: bool) -> bool:
    """Consume text in brackets that CommonMark takes for no link, though a site's tool does.

    Its address may be a template, or be defined in another file.
    """
    record = _record_of(state)
    opening = _LABEL_START.match(state.src, state.pos, state.posMax)
    if silent or not record or not opening:  # CommonMark's rules only count the brackets
        return False
    label_end = state.md.helpers.parseLinkLabel(state, opening.end() - 1, True)
    if label_end < 0:
        return False
    address = _LOOSE_ADDRESS.match(state.src, label_end + 1, state.posMax)
    if not address and record.dialect.is_mkdocs:
        address = _SPACED_REFERENCE.match(state.src, label_end + 1, state.posMax)
    label = normalizeReference(state.src[opening.end() : label_end])
    # A footnote's sign after it keeps CommonMark from seeing a link by its name.
    is_named = not address and opening[0] == "[" and label in state.env.get("references", ())
    has_attributes = ATTRIBUTE_LIST.match(state.src, label_end + 1)
    if not (address or is_named or has_attributes or opening[0] not in ("[", "![")):
        return False
    stop = address.end() if address else label_end + 1
    if state.src.startswith("][]", label_end):  # the text names what it links to
        return _consume(state, silent, MarkupSpan(state.pos, stop, "word", "reference"))
    if is_named:
        record.matches.append(RuleMatch("link", state.pos, stop, [], label_end))
    else:
        record.markup.append(MarkupSpan(*opening.span(), "open", "link"))
        record.markup.append(MarkupSpan(label_end, stop, "close", "link"))
    limit = state.posMax
    state.pos = opening.end()
    state.posMax = label_end
    state.push("link_open", "a", 1)
    state.md.inline.tokenize(state)
    state.push("link_close", "a", -1)
    state.pos = stop
    state.posMax = limit
    return True
