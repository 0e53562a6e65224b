"""Writing a translation as Markdown, so that its text stays text and its codes stay markup.

The escapes are those that all dialects read. Python-Markdown knows few with a backslash.
"""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from smt.core.segments import InlineCode, Segment, text_of
from smt.files.documents.html_tokens import INLINE
from smt.files.documents.markdown.inline import Inline, InlinePiece, kind_of, tag_of
from smt.files.documents.spliced import joined

_COMMONMARK = r"[\\`*\[\]]|<(?! )|(?<![^\W_])_|_(?![^\W_])|&(?=#?\w+;)|!\Z"
_DIALECTS = r"[{|~^$]|=(?==)|\+(?=\+)|:(?=::)|:(?=[\w+-]{1,80}+:)(?!\d\d:)"
_SPECIAL = re.compile(f"{_COMMONMARK}|{_DIALECTS}")  # characters that could be read as markup
_SIGN = re.compile(r"[\\`*\[\]<_&{|~^$=+]|!\Z|:\S")
_BACKSLASHED = "\\`*_[]#+-.!>"  # not `{`, since templates and attribute lists ignore it there
_ENTITIES = {"<": "&lt;", "&": "&amp;", '"': "&quot;"}

_LIST_OR_RULE = r"[+*=~_-](?=[+*=~_-]*+(?:\s|\Z))"
_MARKER = r"[>|#]|:(?=[:\s])|(?=!!!|\?\?\?|///|~~~|===|-+8<).|\[(?=[^]]*+\]:|[ xX]\]|!|TOC\])"
# A match ends with the character that would make a line begin a list, heading or other block.
_BLOCK_START = re.compile(rf"\d{{1,9}}[.)](?=\s|\Z)|{_LIST_OR_RULE}|{_MARKER}")
_MODULE_START = re.compile(r"i(?=mport )|e(?=xport )")
_NO_SPACE = "&#8203;"  # of no width, before what must not begin a line and has no escape
_LINE_PREFIX = re.compile(r"(?:\r\n?|\n)[\s>]*")
_NEEDS_SPACES = ("address", "emoji", "formula", "mention")  # codes that no letter may touch
_TAG_NAMES = {"*": "em", "_": "em", "**": "strong", "__": "strong"}
_TAG_NAMES |= {"~": "del", "~~": "del", "==": "mark", "^^": "ins"}


class Setting(NamedTuple):
    """What surrounds a text, as far as that restricts its spelling."""

    starts_line: bool = False
    ended_by: str = ""  # a character that would end it: a cell's `|`, or a title's `"` or `]`


class Writer:
    """Spells the translation of one paragraph, heading, title or cell, whose source is given."""

    def __init__(
        self, inline: Inline, content: str, pieces: list[InlinePiece], setting: Setting
    ) -> None:
        self._inline = inline
        self._content = content
        self._pieces = pieces
        self._setting = setting
        self._escapes: dict[str, str] = {}

    def write(self, translation: Segment) -> str:
        """Spell a translation in the plainest way that parses back to its own text and codes."""
        translation = _spaced(joined(translation))
        self._escapes = self._fixed_escapes()
        if _is_plain(translation):
            return self._spelled(translation, set())
        text = ""
        for items, bare in self._attempts(translation):
            text = self._spelled(items, bare)
            if self._parses_as(text, items):
                break
        return text

    def _parses_as(self, text: str, items: Segment) -> bool:
        return _shape(self._inline.segment(_LINE_PREFIX.sub("\n", text))) == _shape(items)

    def _attempts(self, items: Segment) -> Iterator[tuple[Segment, set[str]]]:
        """Ways to spell the codes, each with the special characters that are left bare."""
        if "@" in text_of(items):  # an underscore would become part of a mail address
            items = [_with_asterisks(item) for item in items]
        yield items, self._bare - {"<"}
        yield items, set()
        yield [_with_asterisks(item) for item in items], set()
        yield [_as_tag(item) for item in items], set()

    def _texts(self) -> Iterator[tuple[str, str]]:
        """Each text of the source, and how it is spelled."""
        for start, stop, item, _ in self._pieces:
            if isinstance(item, str):
                yield item, self._content[start:stop]

    @cached_property
    def _bare(self) -> set[str]:
        """The characters that the source's text has without an escape."""
        return set("".join(text for text, spelling in self._texts() if text == spelling))

    def _fixed_escapes(self) -> dict[str, str]:
        """The escapes that the source always uses. Its author may know of syntax that we do not."""
        escapes = {}
        has_escapes = "\\" in self._content or "&" in self._content
        for text, spelling in self._texts() if has_escapes else ():
            is_escape = len(text) == 1 and text not in (spelling, " ") and not text.isalnum()
            if is_escape and text not in self._bare:
                escapes[text] = spelling
        if self._setting.ended_by == "|":
            escapes.setdefault("|", r"\|")
        elif self._setting.ended_by == '"':
            escapes.setdefault('"', "&quot;")
        elif self._setting.ended_by == "]":
            escapes |= {"[": r"\[", "]": r"\]"}
        return escapes

    def _spelled(self, items: Segment, bare: set[str]) -> str:
        parts = []
        starts_line = self._setting.starts_line
        if starts_line and items and _starts_html_block(items[0]) and self._content[0] != "<":
            parts.append(_NO_SPACE)
        for item in items:
            if isinstance(item, str):
                parts.append(self._escaped(item, bare, starts_line))
            else:
                parts.append(item.markup)
            starts_line = kind_of(item) == "break"
        return "".join(parts)

    def _escaped(self, text: str, bare: set[str], starts_line: bool) -> str:
        text = re.sub(r"[\r\n]", " ", text)
        signs = _SPECIAL.finditer(text) if _SIGN.search(text) else ()
        places = {sign.start() for sign in signs if sign[0] not in bare}
        if self._escapes:
            places.update(place for place, sign in enumerate(text) if sign in self._escapes)
        if starts_line:
            text_start = _BLOCK_START.match(text)
            if self._inline.dialect.is_mdx:
                text_start = text_start or _MODULE_START.match(text)
            # Where the source begins alike, that is harmless or meant.
            if self._inline.dialect.is_mkdocs and re.match(r"#\d", text):
                return _NO_SPACE + self._escaped(text, bare, False)  # it may link to a ticket
            if text_start and not self._content.startswith(text[: text_start.end() + 1].ljust(2)):
                places.add(text_start.end() - 1)
        elif self._setting.ended_by == "#" and text.endswith("#") and not text[-2:-1].isalpha():
            places.add(len(text) - 1)
        if not places:
            return text
        characters = list(text)
        for place in places:
            characters[place] = self._escapes.get(text[place]) or _escape(text[place])
        return "".join(characters)


def _escape(character: str) -> str:
    if character in _BACKSLASHED:
        return "\\" + character
    return _ENTITIES.get(character, f"&#{ord(character)};")


def _is_plain(items: Segment) -> bool:
    """Whether a translation needs no parsing: its text has no signs, and its codes no pitfalls."""
    for before, item in pairwise(["", *items]):
        if isinstance(item, str):
            if _SIGN.search(item):
                return False
        elif item.key not in ("link", "backticks") or item.key == kind_of(before):
            return False
    return True


def _shape(segment: Segment) -> tuple[list[str], Counter[str]]:
    """What must survive being written and parsed again: the words, and the codes of each kind."""
    return text_of(segment).split(), Counter(filter(None, map(kind_of, segment)))


def _spaced(items: Segment) -> Segment:
    """Put a space between a letter and a code that would run into it, as an address would."""
    items = list(items)
    for number, item in enumerate(items):
        if not isinstance(item, str):
            continue
        before = items[number - 1] if number else ""
        after = items[number + 1] if number + 1 < len(items) else ""
        if kind_of(before) in _NEEDS_SPACES and item[0].isalnum():
            item = " " + item
        if kind_of(after) in _NEEDS_SPACES and item[-1].isalnum():
            item += " "
        items[number] = item
    return items


def _starts_html_block(item: str | InlineCode) -> bool:
    """Whether a line that begins with this would be HTML, and no paragraph."""
    tag = tag_of(item)
    return kind_of(item) == "comment" or bool(tag and tag.name not in INLINE and tag.name.islower())


def _with_asterisks(item: str | InlineCode) -> str | InlineCode:
    """Respell emphasis with asterisks, which may touch a letter as underscores may not."""
    kind = kind_of(item)
    if isinstance(item, str) or kind not in ("_", "__"):
        return item
    asterisks = "*" * len(kind)
    return replace(item, markup=item.markup.replace(kind, asterisks, 1), key=asterisks)


def _as_tag(item: str | InlineCode) -> str | InlineCode:
    """Respell a code for emphasis as an HTML tag.

    Asterisks make no emphasis between a letter and a quote, as Japanese would need.
    """
    kind = kind_of(item)
    if isinstance(item, str) or kind not in _TAG_NAMES:
        return item
    name = _TAG_NAMES[kind]
    tag = f"</{name}>" if item.role == "close" else f"<{name}>"
    return replace(item, markup=item.markup.replace(kind, tag, 1), key="<" + name)
