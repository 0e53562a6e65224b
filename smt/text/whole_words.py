"""Finding a phrase among tokens as a reader would: `cat` is in `a cat's`, but not in `location`."""

from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

import regex

from smt.text.characters import JOINER, SPACELESS

# Where two tokens touch, and between the characters of a script that has no spaces.
_NO_SPACE = regex.compile(rf"{JOINER} {JOINER}?| {JOINER}|(?<=[{SPACELESS}]) (?=[{SPACELESS}])")
_LETTER = rf"[[\w{JOINER}]--[_{SPACELESS}]]"
_FIRST_LETTERS = regex.compile(rf"{_LETTER}*", regex.VERSION1)

# An affix turns at least so many known words, and this share of them all, into other known words.
_FEWEST_USES = 3
_LEAST_SHARE = 0.001
_SHORTEST_STEM = 3  # letters; shorter words begin and end too many others by chance


class WholeWord(NamedTuple):
    """A word, and the span of its tokens."""

    start: int
    end: int
    text: str


def whole_words(tokens: Sequence[str]) -> list[WholeWord]:
    """The tokens, with the pieces of each word joined. Signs stay apart."""
    words: list[WholeWord] = []
    for place, token in enumerate(tokens):
        piece = token.strip(JOINER)
        touches = place > 0 and JOINER in (tokens[place - 1][-1:], token[:1])
        if touches and piece.isalpha() and words[-1].text.isalpha():
            words[-1] = WholeWord(words[-1].start, place + 1, words[-1].text + piece)
        else:
            words.append(WholeWord(place, place + 1, piece))
    return words


def occurrences(phrase: Sequence[str], tokens: Sequence[str]) -> int:
    """How often the phrase stands in the tokens as whole words, however each was cut into pieces.

    A script without spaces does not show where its words end, so there any place counts.
    """
    return sum(not (before or after) for before, after in _surroundings(phrase, tokens))


class WordForms:
    """Tells a word's forms by the endings and prefixes that are common in a vocabulary.

    So English `cats` is a form of `cat`, and `category` is not. Letter case is ignored.
    """

    def __init__(self, vocabulary: Iterable[str]) -> None:
        self._words = {word.casefold() for word in vocabulary if len(word) >= _SHORTEST_STEM}
        self._is_common = lru_cache(2**12)(self._count_is_enough)

    def has(self, phrase: Sequence[str], tokens: Sequence[str]) -> bool:
        """Whether the tokens hold the phrase, bare or with a common prefix or ending."""
        folded_phrase = [word.casefold() for word in phrase]
        folded_tokens = [token.casefold() for token in tokens]
        for prefix, ending in _surroundings(folded_phrase, folded_tokens):
            if prefix and not self._is_common(prefix, ""):
                continue
            if not ending or self._is_common("", ending):
                return True
        return False

    def _count_is_enough(self, prefix: str, ending: str) -> bool:
        uses = sum(prefix + word + ending in self._words for word in self._words)
        return uses >= max(_FEWEST_USES, _LEAST_SHARE * len(self._words))


def _surroundings(phrase: Sequence[str], tokens: Sequence[str]) -> Iterator[tuple[str, str]]:
    """For each place that has the phrase's letters, those that are joined to its two ends."""
    text = _glued(tokens)
    wanted = _glued(phrase).strip(JOINER)
    start = text.find(wanted) if wanted else -1
    while start >= 0:
        end = start + len(wanted)
        yield _run_on(text[start::-1])[::-1], _run_on(text[end - 1 :])
        start = text.find(wanted, end)


def _run_on(text: str) -> str:
    """The letters that follow the text's first character within one word."""
    word = _FIRST_LETTERS.match(text)
    return word[0][1:] if word else ""


def _glued(tokens: Sequence[str]) -> str:
    return _NO_SPACE.sub("", " ".join(tokens))
