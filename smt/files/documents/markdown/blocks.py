"""Rules for the block parser, which read the blocks that Markdown's dialects add.

Besides the usual tokens they make `markup`, for lines without prose, and `title`, for the text on
a marker's line. A title's `markup` is the character that ends it.
"""

import re
from bisect import bisect_left
from collections.abc import Callable
from typing import Any

from markdown_it import MarkdownIt, rules_block
from markdown_it.common.utils import normalizeReference
from markdown_it.rules_block import StateBlock
from markdown_it.token import Token
from markdown_it.utils import EnvType

from smt.files.documents.html_tokens import INLINE
from smt.files.documents.limits import check_pieces
from smt.files.documents.markdown.dialects import Dialect
from smt.files.documents.markdown.embedded import (
    ATTRIBUTE_LIST,
    NOT_UNDERSTOOD,
    Scanner,
    may_be_text,
)

Rule = Callable[[StateBlock, int, int, bool], bool]

_INDENT = 4  # of the body of an admonition, a tab or a footnote

_BLOCK_SIGN = re.compile(r"[!?=:/;$\\\[]|\*\[|<<<|-+8")  # how all the blocks below begin

# MkDocs: `!!! note "Title"`, `???+ note` and `=== "Tab"`, each above an indented body.
_ADMONITION = re.compile(r'(?:!!!|\?\?\?\+?) ?[\w-][\w -]*+(?:"(?P<title>.*)")?')
_TAB = re.compile(r'(?:===[!+]{0,2}|!!!|\?\?\?\+?) +"(?P<title>.*)"')
# A footnote or a definition, whose body begins on the same line.
_LABEL = re.compile(r"(?:\[\^[^\]]++\]:|:(?=[ \t]))[ \t]*")

_COLONS = r":{3,}+ *+(?:\{[^{}]*+\}|[\w.-]*+)"
_OPTIONS = r"(?: ?\{[^{}]*+\})?"
# Markers whose body, if they have one, is not indented. The first that matches is taken.
_MARKERS = [
    re.compile(rf"{_COLONS}\[(?P<title>.*)\]{_OPTIONS}"),  # :::tip[Title]
    re.compile(rf"{_COLONS}{_OPTIONS}(?: *+:+)?"),
    re.compile(rf"{_COLONS} ++(?P<title>.*?)(?: \{{[^{{}}]*+\}})?"),  # ::: tip Title
    re.compile(r"/{3,}+(?: *+(?:html *+\|.*|[\w-]++(?: *+\| *+(?:[<>^#].*|(?P<title>.*)))?))?"),
    re.compile(r"\[![\w-]++\][+-]?(?: ++(?P<title>.*))?"),  # > [!NOTE] Title
    re.compile(r"\*\[[^\]]++\] ?: *+(?P<title>.*)"),  # *[HTML]: Hyper Text Markup Language
    re.compile(r";*-+8<-+ .*|<<< .*|\[\[_?(?i:toc)_?\]\]|\[TOC\]"),  # snippets and contents
]
_TITLE_TAGS = {"*": "abbr", "=": "tab"}  # by the first character of the marker
_CLOSING_MARKER = re.compile(r":{3,}|/{3,}")
# Link definitions that CommonMark refuses: straight after a paragraph, or with a template.
_ADDRESS = r"""(?:[^\s{]*+\{[{%].*|[^\s/.#]*+[/.#]\S*+(?: ++["'(].*)?)"""
_LINK_DEFINITION = re.compile(rf"\[(?P<label>[^\]^][^\]]*+)\]: *+{_ADDRESS}")
# MkDocs takes these out first, so they do not end the indented block that they stand in.
_INSET_DEFINITIONS = re.compile(r"^(?: {1,3}\[[^\]^\n][^\]\n]*+\]: \S++\n++)++", re.MULTILINE)
# Where a bar parts no cells, and so is hidden from the parser: escaped, in code, in a template.
_NO_CELL_BORDER = re.compile(r"\\[\\|`]|`[^`\n]++`|\{[{%][^{}\n]++\}")
_HIDDEN_BAR = "\U000ffffb"
# Blocks that are kept whole: a pattern for the first line, and how the last line ends.
_VERBATIM = [
    (re.compile(r"\$\$(?!.*\$\$).*"), re.compile(r"\$\$(?: ?[{(][^$]*)?\Z")),
    (re.compile(r"\\\["), re.compile(r"\\\]\Z")),
    (re.compile(r"\\begin\{(?!.*\\end\{).*"), re.compile(r"\A\\end\{[^{}]*\}\Z")),
    (re.compile(r"-+8<-+"), re.compile(r"\A-+8<-+\Z")),
    (re.compile(r":{3,} *(?:mermaid|math)"), re.compile(r"\A:{3,}\Z")),
]
_MODULE_STATEMENT = re.compile(r"(?:import|export)[ {*]")
_BRACKET = re.compile(r"[{}()\[\]]")
_HOLDS_MARKDOWN = re.compile(r"""\smarkdown(?![\w-]|=["']?0)""")
_RAW_HTML = re.compile(r"<(?:!--|(?:script|style)\b)")
_COMMENT_AND_TEXT = re.compile(r"(?:<!--(?>.*?-->) *+)++[^<]")
_SPACES = re.compile(r"[ \t]*")


class _BoundedTokens(list[Token]):
    """A page's block tokens. It stops the parser when they would take too much RAM."""

    def append(self, token: Token) -> None:
        check_pieces(len(self))
        super().append(token)


def parse_blocks(parser: MarkdownIt, body: str, environment: dict[str, Any]) -> list[Token]:
    """The block tokens of a page, given as `body`. Its definitions go into the `environment`.

    The environment must hold the page's `dialect`, and gains its `scanner`.
    """

    def take_definitions(match: re.Match[str]) -> str:
        if not body.startswith(" " * _INDENT, match.end()):
            return match[0]
        for label in re.findall(r"^ +\[(.*?)\]", match[0], re.MULTILINE):
            _define(environment, label)
        return "\n" * match[0].count("\n")

    shown = _INSET_DEFINITIONS.sub(take_definitions, body)
    if "|" in shown:
        shown = _NO_CELL_BORDER.sub(lambda match: match[0].replace("|", _HIDDEN_BAR), shown)
    environment["scanner"] = Scanner(shown)
    blocks = _BoundedTokens()
    parser.block.parse(shown, parser, environment, blocks)
    for block in blocks:
        block.content = block.content.replace(_HIDDEN_BAR, "|")
    return blocks


def _define(environment: EnvType, label: str) -> None:
    references = environment.setdefault("references", {})
    references[normalizeReference(label)] = {"href": "", "title": ""}


def add_block_rules(parser: MarkdownIt, is_mdx: bool) -> None:
    """Teach a parser the dialects' blocks."""
    ruler = parser.block.ruler
    interrupted = ["paragraph", "reference", "blockquote"]
    ruler.before("table", "dialects", _dialect_block, {"alt": interrupted})
    ruler.at("html_block", _html_block, {"alt": interrupted})
    if is_mdx:
        parser.disable("code")
        ruler.at("paragraph", _at_any_indent(rules_block.paragraph))
        ruler.at("list", _at_any_indent(rules_block.list_block), {"alt": interrupted})


def _start(state: StateBlock, line: int) -> int:
    return state.bMarks[line] + state.tShift[line]


def _text(state: StateBlock, line: int) -> str:
    """A line without the prefixes of the blocks around it, and without outer spaces."""
    return state.src[_start(state, line) : state.eMarks[line]].rstrip()


def _dialect_block(state: StateBlock, line: int, end: int, silent: bool) -> bool:
    """Read a dialect's block. If `silent`, only tell whether one interrupts a paragraph here."""
    if state.is_code_block(line):
        return not silent and _rest_of_list_item(state, line, end)
    text = _text(state, line)
    if text.startswith(("{", "<")) and _embedded_block(state, line, end, silent):
        return True
    if text[:1].isalnum():
        if silent:  # the next term of a definition list
            is_outside = state.sCount[line] < state.blkIndent
            return is_outside and line + 1 < end and _text(state, line + 1).startswith(": ")
        return _module_statements(state, line, end)
    if not _BLOCK_SIGN.match(text):
        return False
    return (
        _verbatim_block(state, line, end, silent)
        or _indented_block(state, line, end, silent)
        or _marker_line(state, line, end, silent)
    )


def _push_markup(state: StateBlock, line: int, stop: int, kind: str, warning: str = "") -> None:
    token = state.push(kind, "", 0)
    token.map = [line, stop]
    token.info = warning
    state.line = stop


def _push_title(state: StateBlock, line: int, marker: re.Match[str]) -> None:
    if title := marker.groupdict().get("title"):
        token = state.push("title", _TITLE_TAGS.get(marker[0][0], ""), 0)
        token.map = [line, line + 1]
        token.content = title
        token.markup = marker.string[marker.end("title") :][:1]
        start = _start(state, line)
        token.meta["column"] = start - state.src.rfind("\n", 0, start) - 1 + marker.start("title")


def _verbatim_block(state: StateBlock, line: int, end: int, silent: bool) -> bool:
    """Read a formula, a diagram or a list of snippets, which may have blank lines."""
    text = _text(state, line)
    for opening, closing in _VERBATIM:
        if not opening.fullmatch(text) or line >= state.env.get(closing.pattern, end):
            continue
        for last in range(line + 1, end):
            if closing.search(_text(state, last)):
                if not silent:
                    _push_markup(state, line, last + 1, "verbatim")
                return True
        if end == len(state.bMarks) - 1:
            state.env[closing.pattern] = line  # so that no later line searches in vain
    return False


def _indented_block(state: StateBlock, line: int, end: int, silent: bool) -> bool:
    """Read an admonition, a tab, a footnote or a definition, with the blocks in its body."""
    text = _text(state, line)
    label = _LABEL.match(text)
    marker = label or _ADMONITION.fullmatch(text) or _TAB.fullmatch(text)
    if not marker or silent:
        return bool(marker)
    is_definition = text.startswith(":")
    outer_indent = state.blkIndent
    beginning = state.bMarks[line]
    shift = state.tShift[line]
    column = state.sCount[line]
    state.push("definition_open" if is_definition else "body_open", "", 1)
    if is_definition:
        state.blkIndent = column + min(marker.end(), _INDENT)
    else:
        state.blkIndent = (outer_indent if label else column) + _INDENT
    state.line = line + 1
    if label:  # the rest of the line is read as if it were indented like the body
        state.bMarks[line] += shift + label.end()
        state.tShift[line] = 0
        state.sCount[line] = state.blkIndent
        state.line = line
    _push_title(state, line, marker)
    state.md.block.tokenize(state, state.line, end)
    state.blkIndent = outer_indent
    state.bMarks[line] = beginning
    state.tShift[line] = shift
    state.sCount[line] = column
    state.push("body_close", "", -1)
    return True


def _rest_of_list_item(state: StateBlock, line: int, end: int) -> bool:
    """Read what MkDocs takes for part of a list's last item: four spaces always suffice there."""
    follows_list = state.tokens and state.tokens[-1].type.endswith("_list_close")
    if not (follows_list and state.env["dialect"].is_mkdocs):
        return False
    state.push("body_open", "", 1)
    state.blkIndent += _INDENT
    state.md.block.tokenize(state, line, end)
    state.blkIndent -= _INDENT
    state.push("body_close", "", -1)
    return True


def _marker_line(state: StateBlock, line: int, end: int, silent: bool) -> bool:
    """Read a line that is syntax, apart from its title."""
    text = _text(state, line)
    definition = _LINK_DEFINITION.fullmatch(text)
    marker = definition or next(filter(None, (form.fullmatch(text) for form in _MARKERS)), None)
    if not marker or silent:
        return bool(marker)
    if definition:
        if rules_block.reference(state, line, end, silent):
            return True
        _define(state.env, definition["label"])
    _push_title(state, line, marker)
    state.line = line + 1
    return True


def _module_statements(state: StateBlock, line: int, end: int) -> bool:
    """Read MDX's imports and exports, which end at a blank line outside all brackets."""
    may_begin = state.env["dialect"].is_mdx and state.level == 0 and state.sCount[line] == 0
    if not may_begin or not _MODULE_STATEMENT.match(state.src, _start(state, line)):
        return False
    depth = 0
    stop = line
    while stop < end and (depth > 0 or not state.isEmpty(stop)):
        for bracket in _BRACKET.findall(_text(state, stop)):
            depth += 1 if bracket in "{([" else -1
        stop += 1
    _push_markup(state, line, stop, "module", NOT_UNDERSTOOD if depth > 0 else "")
    return True


def _embedded_block(state: StateBlock, line: int, end: int, silent: bool) -> bool:
    """Read lines that hold only templates, attribute lists, or tags with Markdown between them."""
    scanner: Scanner = state.env["scanner"]
    dialect: Dialect = state.env["dialect"]
    text = state.src
    position = _start(state, line)
    kind = "markup"
    warning = ""
    interrupts = False  # a lone expression may be a word of a wrapped sentence
    while position < len(text) and text[position] != "\n":
        if tag := scanner.tag(position):
            ends_html = dialect.is_mkdocs and tag.closes and tag.role == "fixed"
            if not (
                dialect.is_mdx or ends_html or _HOLDS_MARKDOWN.search(tag.markup) or interrupts
            ):
                return False
            interrupts = True
            stop = position + len(tag.markup)
        elif embedded := scanner.braces(position):
            stop = embedded.stop
            is_plain = embedded.role == "word" and not embedded.name
            if (
                is_plain
                and not dialect.is_mdx
                and may_be_text(text[position : min(stop, position + 500)])
            ):
                return False
            interrupts |= embedded.role in ("open", "close", "fixed") or embedded.has_body
            interrupts |= bool(ATTRIBUTE_LIST.match(text, position))
            interrupts |= bool(embedded.name) and _ends_sentence(state, line - 1)
            kind = "verbatim" if embedded.has_body else kind
            warning = warning or embedded.warning
        elif kind == "verbatim" and position > state.eMarks[line]:  # text after a block of code
            warning = NOT_UNDERSTOOD
            break
        else:
            return False
        spaces = _SPACES.match(text, stop)
        position = spaces.end() if spaces else stop
    stop_line = bisect_left(state.eMarks, position, line) + 1
    if stop_line > end or (silent and not interrupts):
        return False
    if silent:
        return True
    is_indented = (
        stop_line < end and not state.isEmpty(stop_line) and state.is_code_block(stop_line)
    )
    if is_indented and kind == "markup" and text[_start(state, line)] == "<":
        return rules_block.paragraph(state, line, end, silent)  # as in <figure markdown="span">
    _push_markup(state, line, stop_line, kind, warning)
    return True


def _ends_sentence(state: StateBlock, line: int) -> bool:
    return line < 0 or not re.search(r"[\w,(]\Z", _text(state, line)[-1:])


def _html_block(state: StateBlock, line: int, end: int, silent: bool) -> bool:
    """CommonMark's rule, except where tags hold Markdown, or a container ends within the block."""
    start = _start(state, line)
    if not state.src.startswith("<", start):
        return False
    dialect: Dialect = state.env["dialect"]
    if (dialect.is_mdx or dialect.is_mkdocs) and _COMMENT_AND_TEXT.match(_text(state, line)):
        return False
    if _RAW_HTML.match(state.src, start):
        return rules_block.html_block(state, line, end, silent)
    tag = state.env["scanner"].tag(start)
    if dialect.is_mdx or (tag and _HOLDS_MARKDOWN.search(tag.markup)):
        return bool(silent and tag and tag.role == "fixed")
    if dialect.is_mkdocs and tag and tag.name in INLINE and tag.name != "svg":
        return False
    if not silent and not state.src.startswith(("<pre", "<textarea", "<?", "<!"), start):
        for stop in range(line + 1, end):
            if state.isEmpty(stop):
                break
            if _CLOSING_MARKER.fullmatch(_text(state, stop)):
                return rules_block.html_block(state, line, stop, silent)
    return rules_block.html_block(state, line, end, silent)


def _at_any_indent(rule: Rule) -> Rule:
    """Make a rule count indents from its block's first line, as MDX allows any indent."""

    def indented(state: StateBlock, line: int, end: int, silent: bool) -> bool:
        outer_indent = state.blkIndent
        if not silent:
            state.blkIndent = max(outer_indent, state.sCount[line])
        is_read = rule(state, line, end, silent)
        state.blkIndent = outer_indent
        return is_read

    return indented
