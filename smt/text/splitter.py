"""Finding where the sentences of raw text end, in any script that has stops.

Translation and sentence alignment share this rule. What it needs to know of a language is learned
by `splitter_learning`. The ideas are those of Punkt (Kiss and Strunk 2006).
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import regex

from smt.text.characters import (
    NUMBER_MASK,
    PLACEHOLDER_MASK,
    SPACELESS,
    TERMINALS,
    base_language,
)

SHORT_WORD = 4  # letters; a word this short may be an abbreviation that nobody has listed
_LONGEST_ORDINAL = 3  # digits; a longer number is more likely a year
_WORD_REACH = 40  # characters before a stop, in which its word is looked for

# Languages that write `3.` for "third".
_ORDINAL_STOPS = (
    "bs", "cs", "da", "de", "et", "eu", "fi", "fo", "hr", "hu", "is", "lb", "lv", "nb", "nn", "no",
    "pl", "sk", "sl", "sr", "tr",
)  # fmt: skip
# Abbreviations that lead up to something, and so end no sentence whatever follows.
_LEADING = frozenset([
    "Mr", "Mrs", "Ms", "Dr", "Prof", "M", "MM", "Mme", "Mlle", "e.g", "i.e", "cf", "vs", "viz",
    "z.B", "d.h", "vgl", "bzw", "p.ex", "Fig", "Figs", "fig", "Eq", "Vol", "Chap", "Abb", "Kap",
])  # fmt: skip

_STOPS = TERMINALS + "｡፧།"
_ANY_STOP = re.compile(f"[{_STOPS};]")
_STOP = rf"[{_STOPS}]++|;(?<=\p{{Greek}};)"  # Greek asks with a semicolon
_TOUCHING_CLOSER = r"""[\p{Pe}”’»›]|["'“‘«‹*_]++(?![\w\p{Ps}])|\[\d{1,3}\]|[¹²³⁰⁴-⁹]"""
_SPACED_CLOSER = r"\s[\p{Pe}”’»›](?!\w)"  # as in French
_ENDING = regex.compile(rf"(?P<stop>{_STOP})(?:{_TOUCHING_CLOSER}|{_SPACED_CLOSER})*+")
_WORD = r"\w+(?:[-.'’]\w+)*"
_WORD_BEFORE = regex.compile(rf"(?r)(?:{_WORD}|{NUMBER_MASK})\Z")  # matched from the right
_OPENERS = r"""[\s\p{Ps}\p{Pi}\p{Pd}»›"'¿¡*_•\p{Cf}]*+"""
_WORD_AFTER = regex.compile(
    rf"{_OPENERS}(?P<word>\w{{1,40}}|[{NUMBER_MASK}{PLACEHOLDER_MASK}])(?P<stop>\.)?"
)
_NEEDS_NO_SPACE = regex.compile(rf"[{SPACELESS}「『（]")
_QUOTATIVE = regex.compile(r"(?<=[」』）])[とっ]")  # Japanese: 「はい。」と言った
_DOTTED = regex.compile(r"\p{L}\p{M}*(?:\p{L}\p{M}*)?(?:\.\p{L}\p{M}*)+")  # U.S, Ph.D
_LABEL = regex.compile(r"[B-DF-HJ-NP-TV-XZ]|[IVX]{2,}|[A-Z]\d+")  # B, IV or S1, but no word
_LETTER = regex.compile(r"\p{L}")


@dataclass(frozen=True)
class SentenceSplitter:
    """Cuts a line into sentences. With no knowledge it still handles initials and `U.S.`."""

    abbreviations: frozenset[str] = frozenset()  # without their last stop
    starters: frozenset[str] = frozenset()  # words whose capital shows that a sentence begins
    ordinal_stops: bool = False  # whether `3.` may mean "third"

    def spans(self, line: str) -> list[tuple[int, int]]:
        """The start and end of each sentence, in characters, without the spaces around it."""
        spans = []
        start = 0
        for end in (*self.ends(line), len(line)):
            sentence = line[start:end]
            if sentence.strip():
                spans.append((end - len(sentence.lstrip()), start + len(sentence.rstrip())))
            start = end
        return spans

    def ends(self, line: str) -> Iterator[int]:
        """Where each sentence but the last ends: after its stop and any closing marks."""
        start = 0
        first_letter = -1  # of the sentence; `1.` alone is none
        for ending in _ENDING.finditer(line):
            end = ending.end()
            if end == len(line):
                return
            if first_letter < start:
                letter = _LETTER.search(line, start)
                first_letter = letter.start() if letter else len(line)
            if first_letter < ending.start() and self._ends_sentence(line, ending):
                if line[end] == '"' and line.count('"', start, end) % 2:  # 他说"好。"她笑了。
                    end += 1
                start = end
                yield end

    def abbreviates(self, word: str) -> bool:
        """Whether a full stop after the word may belong to it."""
        if is_short_number(word):
            return self.ordinal_stops
        is_initial = len(word) == 1 and word.isupper()
        is_listed = word in self.abbreviations or word in _LEADING
        return is_initial or is_listed or bool(_DOTTED.fullmatch(word))

    def _ends_sentence(self, line: str, ending: regex.Match[str]) -> bool:
        following = _WORD_AFTER.match(line, ending.end())
        if not following or not _is_set_apart(line, ending):
            return False
        after = following["word"]
        if begins_small(after):
            return False
        is_number = after[0].isdecimal() or after == NUMBER_MASK
        if ending["stop"] != ".":
            return not (is_number and ending["stop"][-1] in ".…")  # 1, 2 ... 9

        before = word_before(line, ending.start())
        if is_number:  # as in `No. 5` and `3. 10. 1990`
            is_long_word = len(before) > SHORT_WORD + 1 and before.isalpha()
            return is_long_word and not self.abbreviates(before)
        if self.abbreviates(before):
            is_initial = len(after) == 1 and not before.isdecimal()
            if before in _LEADING or is_initial or (following["stop"] and self.abbreviates(after)):
                return False
            return after in self.starters
        if len(before) <= SHORT_WORD and before.istitle() and _LABEL.fullmatch(after):  # Tab. B
            return after in self.starters
        return True


def has_inner_stop(line: str) -> bool:
    """A quick test that every line of several sentences passes, and few others."""
    return bool(_ANY_STOP.search(line, 0, len(line) - 1))


def _is_set_apart(line: str, ending: regex.Match[str]) -> bool:
    """Whether a space follows the ending, or its script needs none."""
    end = ending.end()
    if line[end].isspace():
        return True
    if ending["stop"][-1] in ".!?…;":
        return bool(_NEEDS_NO_SPACE.match(line, end))
    return not _QUOTATIVE.match(line, end)


def word_before(line: str, position: int) -> str:
    """The word that ends at the position, or one space before it. It may hold stops: `U.S`."""
    if line[position - 1 : position] == " ":
        position -= 1
    word = _WORD_BEFORE.match(line, max(position - _WORD_REACH, 0), position)
    return word[0] if word else ""


def begins_small(word: str) -> bool:
    """Whether the word lacks a capital that it could have. Georgian letters have none to take."""
    return word[0].islower() and word.islower() and word[0].title() != word[0]


def is_short_number(word: str) -> bool:
    """Whether it could be an ordinal, if a stop follows."""
    return word.isdecimal() and len(word) <= _LONGEST_ORDINAL


def has_ordinal_stops(language: str) -> bool:
    return base_language(language) in _ORDINAL_STOPS
