"""A segment and its answer: what passes between a file's reader and the translator.

Every format's reader gives a segment as text and inline codes. Written as one line, a pair of codes
reads `<g1>..</g1>` and any other `<x2/>`. The server, the journal and a corpus all have it so.
"""

import re
from dataclasses import dataclass
from typing import Literal, NamedTuple

# What a format says of a segment's placeholders; empty if it says nothing.
Syntax = Literal[
    "",
    # Format strings, mostly by gettext's names. `text.directives` has their grammars.
    "awk",
    "boost",
    "brace",
    "c",
    "d",
    "gcc-internal",
    "go",
    "java-printf",
    "kde",
    "lisp",
    "object-pascal",
    "ocaml",
    "perl",
    "perl-brace",
    "php",
    "printf",
    "python",
    "qt",
    "ruby",
    "sh",
    "smalltalk",
    # MessageFormat, whose apostrophes `files.formats.quoting` deals with.
    "java",
    "icu",
    "icu-strict",  # every apostrophe is doubled, as in Java
    "maybe-icu",
]
# `open` and `close` are a pair that formats words. A `word` stands for one, as inline code or a
# field does, and goes where the grammar puts it. A `mark`, such as a footnote's sign, stays by its
# neighbour. Of one that is `alone`, the format does not say which of these two it is. What is
# `fixed` stays in place, and cuts the segment there.
Role = Literal["open", "close", "word", "mark", "alone", "fixed"]

INLINE_TAG = re.compile(r"(</?[gx]\d+/?>)")
LONE_TAG = re.compile(r"<x\d+/>")

IN_PIECES = "translated in pieces, to keep its codes as they are"
LONGEST_LINE = 1_000_000  # characters: far beyond a paragraph, and it bounds the work on one line
EXACT = 100  # percent


@dataclass(frozen=True)
class InlineCode:
    """A piece of the document's own markup. An `open` and a `close` with one key are a pair."""

    markup: str
    role: Role
    key: object = None
    span: tuple[int, int] | None = None  # where its markup stands, if that may hold text too


Segment = list[str | InlineCode]


def text_of(segment: Segment) -> str:
    return "".join(item for item in segment if isinstance(item, str))


def too_long(line: str) -> str:
    """The cause and the remedy of the error for a line over `LONGEST_LINE`."""
    return (
        f"a line has {len(line):,} characters, over the limit of {LONGEST_LINE:,}. "
        "Put each paragraph on a line of its own."
    )


class Markup(NamedTuple):
    """What a document knows of the tags in a line. Where it is silent, their spaces tell."""

    words: frozenset[str] = frozenset()  # the tags that stand for a word
    marks: frozenset[str] = frozenset()  # and those that stand for none
    spelled: str = ""  # the line with the document's own markup, if that is plain text's too


NO_MARKUP = Markup()


class Answer(NamedTuple):
    """A segment's translation, with what a translator should know of it."""

    text: str
    warnings: tuple[str, ...] = ()  # why a translator should look at it
    match: int = 0  # EXACT, the percentage of a near match that it drew on, or 0
    confidence: float | None = None  # from 0 to 1, if it was asked for
    is_confirmed: bool = False  # by a translator
    is_spelled: bool = False  # it has the markup of `Markup.spelled`, and not the line's tags
