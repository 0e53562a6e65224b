"""A segment ready for the decoder, with all that is needed to write its translation."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from smt.core.segments import NO_MARKUP, Markup, Syntax
from smt.text.codes import Code, replace_codes
from smt.text.projection import Link, TagNode
from smt.text.segment import ParsedSegment
from smt.text.structure import Guards

# How a translation is cased. `capital`: it begins with a capital. `heading`: all in capitals.
# `small`: it begins small, like its source. `lowered`: it begins small, as the target language's
# sentences do. `free`: as the decoder wrote it.
Case = Literal["capital", "small", "heading", "free", "lowered"]

# A target word's origin is the source position of the code, bracket or symbol that it stands for
# (its mark: see `marks`). These negative origins are for the words that have no such position.
NO_ORIGIN = -1  # an ordinary word
GIVEN = -2  # a word of a glossary or of a fixed phrase


class Forced(NamedTuple):
    """A translation that a span must take. Several for one span are alternatives."""

    start: int
    end: int
    words: Sequence[str]
    score: float = 0.0  # a log-probability
    competes: bool = False  # the table's translations of the span stay possible
    stand_ins: Sequence[str] = ()  # for each of `words`, the word that the n-gram models see


@dataclass
class SourceSentence:
    """One sentence's tokens for the decoder, with what tokenizing took from them."""

    tokens: list[str]  # what the decoder gets
    written: list[str]  # the same as the user wrote them: in their case, and codes as their text
    guards: Guards | None = None
    case: Case = "free"
    codes: dict[int, Code] = field(default_factory=dict)  # by position, as they are to be written
    brackets: dict[int, str] = field(default_factory=dict)  # and quotes, each as its usual token
    shouted: set[int] = field(default_factory=set)  # positions of words in capitals for emphasis
    date_stops: set[int] = field(default_factory=set)  # positions of those that the target omits
    ending: list[str] = field(default_factory=list)  # its last stops
    closers: int = 0  # how many closing brackets and quotes follow those stops
    words: list[str] = field(default_factory=list)  # before any was rewritten; a code is its mask
    given: list[Forced] = field(default_factory=list)  # by tags in the input
    clitics: dict[str, str] = field(default_factory=dict)  # unknown ones, as words of their own

    @property
    def shown(self) -> list[str]:
        """The tokens, with codes as their text."""
        return [self.written[n] if n in self.codes else t for n, t in enumerate(self.tokens)]

    def show(self, words: list[str], origins: list[int]) -> list[str]:
        """Target words, with codes as their text."""
        if not origins:
            return words
        return [
            self.codes[origin].literal if origin in self.codes else word
            for word, origin in zip(words, origins, strict=False)
        ]


@dataclass
class Paragraph:
    """A line of input, cut into sentences."""

    line: str
    segment: ParsedSegment
    syntax: Syntax = ""
    sentences: list[SourceSentence] = field(default_factory=list)
    tags: list[TagNode] = field(default_factory=list)
    accelerated: int = -1  # the index of the sentence with the accelerator, or -1
    copies: dict[str, str] = field(default_factory=dict)  # how to write words that pass through
    warnings: list[str] = field(default_factory=list)
    markup: Markup = NO_MARKUP  # what its document knows of its tags

    @property
    def line_with_target_numbers(self) -> str:
        written = (code for sentence in self.sentences for code in sentence.codes.values())
        return replace_codes(self.line, self.segment.codes, [code.text for code in written])

    @property
    def needs_links(self) -> bool:
        return bool(self.tags) or any(sentence.shouted for sentence in self.sentences)


class Decoded(NamedTuple):
    """A sentence's translation. Only `words` is always filled."""

    words: list[str]
    origins: list[int]  # for each word, a source position, NO_ORIGIN or GIVEN
    links: list[Link]
    guesses: list[Link]  # each source word with every target word of its phrase
    confirmed: Collection[str] = ()  # words that a translator wrote, whose capitals are meant
