"""Reading a sentence pair for training: its codes become classes where both sides have them.

A code is a number or a placeholder, and its class is a token such as `⟦number⟧`.
"""

from collections import Counter
from collections.abc import Container, Sequence
from typing import NamedTuple

from smt.core.segments import LONE_TAG
from smt.text.accelerators import judge_by_translation
from smt.text.casing import forced_capitals
from smt.text.characters import MASKS
from smt.text.codes import identities
from smt.text.endings import ending_of
from smt.text.escapes import to_entities
from smt.text.language import Language
from smt.text.numbers import style_evidence
from smt.text.segment import ParsedSegment
from smt.text.style import ACCELERATOR, ACCELERATOR_MARK, APPENDED, INLINE, StyleCounts, count_style

_STYLE_CHARACTERS = 150_000  # of each batch, in which its style is counted


class ReadText:
    """The lines of one language, as tokens, with what they show of its style."""

    def __init__(self, language: Language) -> None:
        self.language = language
        self.sentences: list[list[str]] = []
        self.wordings: list[str] = []  # equal for lines of the same words, whatever their case
        self.forced: list[list[int]] = []  # per line, positions capitalized only by their place
        self._style_counts: StyleCounts = Counter()
        self._texts: list[str] = []

    def add(
        self, line: str, other: str = "", its_mark: str = "", is_sound: bool = True
    ) -> "ReadLine":
        """Tokenize a line and note its style. Its codes stay literal tokens.

        `other` is the line's translation, and `its_mark` the mark of that one's accelerator.
        The style of a line counts only if it `is_sound`.
        """
        if self.language.tokenized:
            segment = ParsedSegment(line)
            tokens = self.language.tokens(line)
            self.forced.append([])
        else:
            segment = self.language.parse(line, judge_by_translation(other, its_mark))
            tokens = self.language.tokenizer(segment.text)
            self.forced.append(forced_capitals(tokens))
            if is_sound:
                self._texts.append(segment.text)
        places = [n for n, token in enumerate(tokens) if token in MASKS] if segment.codes else []
        for place, code in zip(places, segment.codes, strict=True):
            tokens[place] = code.literal
            if is_sound and code.is_number:
                self._style_counts.update(style_evidence(code.text, code.after))
        if is_sound and (accelerator := segment.accelerator):
            self._style_counts[ACCELERATOR, APPENDED if accelerator.appended else INLINE] += 1
            self._style_counts[ACCELERATOR_MARK, accelerator.mark] += 1
        self.sentences.append(tokens)
        self.wordings.append(" ".join(tokens).lower())
        return ReadLine(segment, tokens, places)

    def style_counts(self) -> StyleCounts:
        return self._style_counts + count_style("\n".join(self._texts)[:_STYLE_CHARACTERS])


class ReadLine(NamedTuple):
    """One line as tokens. The list is the one in its `ReadText`, so a change shows there too."""

    segment: ParsedSegment
    tokens: list[str]
    places: list[int]  # the positions of the codes among the tokens


class ReadPairs(NamedTuple):
    """Sentence pairs as tokens, with their linked codes and the counts of their final stops."""

    source: ReadText
    target: ReadText
    code_links: list[list[tuple[int, int]]]  # per pair, the (source, target) positions of each code
    endings: StyleCounts


def read_lines(language: Language, lines: Sequence[str]) -> ReadText:
    """Tokenize monolingual text. In a model with classes, every code becomes its class."""
    text = ReadText(language)
    for line in lines:
        segment, tokens, places = text.add(line)
        if language.classes:
            for place, code in zip(places, segment.codes, strict=False):
                tokens[place] = code.class_token
    return text


def read_pairs(
    source: Language,
    target: Language,
    pairs: Sequence[tuple[str, str]],
    unsound: Container[int] = (),
) -> ReadPairs:
    """Tokenize sentence pairs. In a model with classes, a code on both sides becomes its class.

    The pairs at the `unsound` rows have no say in the style and the final stops.
    """
    read = ReadPairs(ReadText(source), ReadText(target), [], Counter())
    for row, (source_line, target_line) in enumerate(pairs):
        is_sound = row not in unsound
        original = read.source.add(source_line, target_line, is_sound=is_sound)
        accelerator = original.segment.accelerator
        translation = read.target.add(
            target_line, source_line, accelerator.mark if accelerator else "", is_sound
        )
        if is_sound and original.tokens and translation.tokens and not source.tokenized:
            read.endings[ending_of(original.tokens, translation.tokens)] += 1
        linkable = source.classes and original.places and translation.places
        read.code_links.append(_link_codes(original, translation) if linkable else [])
        if source.classes and "<x" in source_line + target_line:
            _classify_tags(original)
            _classify_tags(translation)
    return read


def pair_tokens(source: Language, target: Language, pair: tuple[str, str]) -> list[list[str]]:
    """Both sides of one pair, as the tokens that training would make of them."""
    read = read_pairs(source, target, [pair])
    sides = []
    for text in (read.source, read.target):
        tokens = text.sentences[0]
        if text.language.moses:
            tokens = [to_entities(token) for token in tokens]
        else:
            for place in text.forced[0]:
                tokens[place] = text.language.truecaser.truecase_word(tokens[place])
        sides.append(tokens)
    return sides


def _classify_tags(line: ReadLine) -> None:
    """Turn each tag such as `<x1/>` into its class. It is no word, even if only one side has it."""
    for place, code in zip(line.places, line.segment.codes, strict=False):
        if LONE_TAG.fullmatch(code.text):
            line.tokens[place] = code.class_token


def _link_codes(source: ReadLine, target: ReadLine) -> list[tuple[int, int]]:
    """Turn the codes that both sides have into class tokens, and return the links between them.

    Equal codes pair up in order.
    """
    unlinked: dict[str, list[int]] = {}  # the places of the target's codes, by identity
    for identity, place in zip(identities(target.segment.codes), target.places, strict=True):
        unlinked.setdefault(identity, []).append(place)
    links = []
    codes = source.segment.codes
    for code, identity, source_place in zip(codes, identities(codes), source.places, strict=True):
        if unlinked.get(identity):
            target_place = unlinked[identity].pop(0)
            links.append((source_place, target_place))
            class_token = code.class_token
            source.tokens[source_place] = class_token
            target.tokens[target_place] = class_token
    return links
