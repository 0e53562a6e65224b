"""What a model knows about writing one of its two languages."""

from dataclasses import dataclass, field
from functools import cached_property

from smt.core.segments import NO_MARKUP, Markup, Syntax
from smt.core.stored import Stored
from smt.text.accelerators import Judge, judge_by_words
from smt.text.alphabet import Speller
from smt.text.casing import Truecaser
from smt.text.characters import MASKS, base_language, split_tokens
from smt.text.codes import PERCENT_FIRST
from smt.text.detokenizer import Detokenizer, from_moses
from smt.text.escapes import from_entities, to_entities
from smt.text.numbers import NumberStyle, usual_style
from smt.text.segment import ParsedSegment, parse
from smt.text.splitter import SentenceSplitter, has_ordinal_stops
from smt.text.splitter_learning import likely_starters
from smt.text.tokenizer import Tokenizer


@dataclass
class Language(Stored):
    """The stored facts about one language's text, and the tools that are built from them."""

    code: str
    tokenized: bool = False  # text is taken and given back as it is
    moses: bool = False  # tokens are cut and escaped as by Moses' tokenizer
    capitalizes: bool = True  # whether most sentences start with a capital
    writes_capitals: bool = True  # whether a sentence ever has to
    spelling: dict[str, str] = field(default_factory=dict)  # stand-in letters; see `alphabet`
    merges: list[str] = field(default_factory=list)  # of byte-pair encoding; see `units`
    abbreviations: list[str] = field(default_factory=list)
    ordinal_stops: bool = False  # whether the corpus writes `3.` for "third"
    gershayim: bool = False  # whether a Hebrew acronym is one token, with the quote that it holds
    style: dict[str, str] = field(default_factory=dict)  # quotes, spaces and so on; see style.py
    endings: dict[str, str] = field(default_factory=dict)  # see `endings.usual_endings`
    classes: bool = False  # whether a code is the token of its class, or its own text
    frames: list[str] = field(default_factory=list)  # placeholder shapes; `codes.learn_frames`
    accelerators: str = ""  # the signs that mark shortcut keys in the corpus, such as `_&`
    # Long lists of words are kept as one string with spaces, which loads at once.
    forms: str = ""  # for the truecaser
    starters: str = ""  # whose capital shows that a sentence begins; see `splitter`
    words: str = ""  # for rewriting unknown words
    counts: list[int] = field(default_factory=list)  # of `words`

    @cached_property
    def tokenizer(self) -> Tokenizer:
        return Tokenizer(
            self.code, self.abbreviations, self.moses, self.speller, self.merges, self.gershayim
        )

    @cached_property
    def splitter(self) -> SentenceSplitter:
        return SentenceSplitter(
            abbreviations=frozenset(self.abbreviations),
            starters=frozenset(self.starters.split()) or likely_starters(self.word_counts),
            ordinal_stops=self.ordinal_stops or has_ordinal_stops(self.code),
        )

    @cached_property
    def speller(self) -> Speller | None:
        return Speller(self.spelling) if self.spelling else None

    @cached_property
    def detokenizer(self) -> Detokenizer:
        return Detokenizer(self.code, self.style)

    @cached_property
    def truecaser(self) -> Truecaser:
        return Truecaser(self.code, self.forms.split())

    @cached_property
    def word_counts(self) -> dict[str, int]:
        return dict(zip(self.words.split(), self.counts, strict=False))

    @cached_property
    def number_style(self) -> NumberStyle:
        if "decimal" not in self.style:
            return usual_style(self.code)
        style = self.style
        return NumberStyle(style["decimal"], style.get("group", ""), style.get("zero", "0"))

    @cached_property
    def _percent_first(self) -> bool:
        return base_language(self.code) in PERCENT_FIRST

    @cached_property
    def _judge(self) -> Judge:
        def is_word(word: str) -> bool:
            forms = word, word.lower(), word.title(), word.upper()
            return any(form in self.word_counts for form in forms)

        return judge_by_words(self.accelerators, is_word)

    def parse(
        self,
        line: str,
        judge: Judge | None = None,
        syntax: Syntax = "",
        rigid: bool = False,
        known: Markup = NO_MARKUP,
    ) -> ParsedSegment:
        """Cut a line into text and codes, with this language's placeholders and accelerators."""
        frames = tuple(self.frames)
        return parse(line, judge or self._judge, syntax, frames, rigid, known, self._percent_first)

    def written(self, text: str) -> str:
        """The text in the corpus' own spelling again."""
        return self.speller.written(text) if self.speller else text

    def text_of(self, tokens: list[str]) -> str:
        """The raw text of some tokens that hold no code."""
        if self.tokenized:
            return " ".join(tokens)
        if self.moses:
            tokens = from_moses([*map(from_entities, tokens)])
        return self.written(self.detokenizer(tokens)).strip(" ")

    def tokens(self, text: str, truecase: bool = True) -> list[str]:
        """The tokens of raw text, with each code as its own text."""
        if self.tokenized:
            return split_tokens(text)
        segment = self.parse(text)
        tokens = self.tokenizer(segment.text)
        codes = iter(segment.codes)
        if truecase and not self.moses:
            tokens = self.truecaser.truecase(tokens)
        tokens = [next(codes).literal if token in MASKS else token for token in tokens]
        return [*map(to_entities, tokens)] if self.moses else tokens
