"""Learning from a vocabulary which endings its words exchange.

English has `table`, `tables`, `file`, `files` and many more, so after an `e` the ending `s` comes
and goes. It has `car` and `card`, but few others like them, so after an `r` a `d` does not.
"""

import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import permutations
from typing import NamedTuple

import regex
from rapidfuzz.distance import Prefix

LONGEST_ENDING = 5  # letters
_SHORTEST_STEM = 3  # letters; shorter words begin too many others by chance
_MOST_WORDS = 50_000  # that are learned from, which bounds the time
_MOST_ENDINGS = 40  # a beginning with more is no stem, but a prefix
_FEWEST_STEMS = 3  # that show a change after one letter
_LEAST_SHARE_OF_ALL = 0.0005  # of the vocabulary, that shows a change after any letter
_LEAST_SHARE = 0.1  # of the words with the rarer of the two endings, that also have the other
_MANY_LETTERS = 8  # a change that is regular after so many is taken to be so after any
# Letters with at most a first capital, perhaps after a hyphen: `folder`, `PDF-Datei`, not `iPad`.
_ORDINARY_WORD = regex.compile(r"(?:\w+-)*\p{L}[\p{Ll}\p{Lo}\p{M}]+")


class EndingChange(NamedTuple):
    """One ending in place of another. From `library` to `libraries`, it is `y` and `ies`."""

    old: str
    new: str

    @classmethod
    def between(cls, word: str, form: str) -> "EndingChange":
        shared = Prefix.similarity(word, form)
        return cls(word[shared:], form[shared:])

    def applied_to(self, word: str) -> str | None:
        """The word's other form. None if it lacks the old ending, or would keep no stem."""
        stem = word.removesuffix(self.old)
        return stem + self.new if word.endswith(self.old) and _is_stem(stem) else None


NO_CHANGE = EndingChange("", "")


def may_inflect(word: str) -> bool:
    """Whether a word is long enough to have an ending, and is no acronym, number or sign."""
    return _is_stem(word) and bool(_ORDINARY_WORD.fullmatch(word))


class Endings:
    """The changes of ending that are regular in a vocabulary, which has its common words first.

    In a language that `joins_nouns`, a noun is no ending: `Speichertyp` is no form of `Speicher`.
    """

    def __init__(self, vocabulary: Sequence[str], joins_nouns: bool = False) -> None:
        nouns: set[str] = set()
        if joins_nouns:
            nouns = {word.lower() for word in vocabulary if word.istitle() and _is_stem(word)}
        words = [*dict.fromkeys(word.lower() for word in vocabulary if may_inflect(word))]
        del words[_MOST_WORDS:]
        endings_of: dict[str, list[str]] = defaultdict(list)
        for word in words:
            for stem, ending in _cuts(word):
                if ending not in nouns and ending[1:] not in nouns:  # after a linking letter
                    endings_of[stem].append(ending)

        with_ending: Counter[tuple[str, str]] = Counter()
        with_both: Counter[tuple[str, str, str]] = Counter()
        for stem, endings in endings_of.items():
            letter = _last_letter(stem)
            for ending in endings:
                with_ending[letter, ending] += 1
            if 1 < len(endings) <= _MOST_ENDINGS:
                pairs = permutations(endings, 2)
                with_both.update((letter, old, new) for old, new in pairs if old[:1] != new[:1])
        after_any: Counter[tuple[str, str]] = Counter()
        for (_, old, new), stems in with_both.items():
            after_any[old, new] += stems
        # The two endings that most stems exchange.
        self.commonest = set(max(after_any, key=after_any.__getitem__, default=()))

        # By the stem's last letter and an ending, the endings that may take its place.
        # Under no letter are those that may do so after any.
        self._others: dict[tuple[str, str], list[str]] = {}
        letters: Counter[tuple[str, str]] = Counter()
        for (letter, old, new), stems in with_both.items():
            if stems >= _FEWEST_STEMS and after_any[old, new] >= _LEAST_SHARE_OF_ALL * len(words):
                rarer = min(with_ending[letter, old], with_ending[letter, new])
                if stems >= _LEAST_SHARE * rarer:
                    self._others.setdefault((letter, old), []).append(new)
                    letters[old, new] += 1
        for (old, new), count in letters.items():
            if count >= _MANY_LETTERS:
                self._others.setdefault(("", old), []).append(new)

    def plainest(self, change: EndingChange) -> EndingChange:
        """The commonest change, if this is another spelling of it: `s` for `y` to `ies`."""
        if "" in self.commonest:
            ending = max(self.commonest)
            if change.new.endswith(ending) and len(change.old) <= 1:
                return EndingChange("", ending)
        return change

    def _in_place_of(self, ending: str, stem: str) -> set[str]:
        after_letter = self._others.get((_last_letter(stem), ending), [])
        return {*after_letter, *self._others.get(("", ending), [])}

    def possible_forms(self, word: str) -> Iterator[str]:
        """What each regular change makes of a word. Most of these are no real words."""
        for stem, ending in _cuts(word):
            for other in sorted(self._in_place_of(ending, stem)):
                yield stem + other

    def are_forms(self, word: str, other: str) -> bool:
        """Whether two words differ by a regular change."""
        old, new = EndingChange.between(word, other)
        stem = word.removesuffix(old)
        return _is_stem(stem) and new in self._in_place_of(old, stem)


def _cuts(word: str) -> Iterator[tuple[str, str]]:
    """Each way to cut a word into a stem and an ending, which may be empty."""
    for size in range(max(len(word) - LONGEST_ENDING, 1), len(word) + 1):
        if _is_stem(word[:size]):
            yield word[:size], word[size:]


def _is_stem(text: str) -> bool:
    """Whether the text has letters enough. A Korean syllable has two or three, but one won't do."""
    return len(text) >= _SHORTEST_STEM or (len(text) == 2 and "가" <= text[0] <= "힣")


def _last_letter(stem: str) -> str:
    """The letter on which an ending may depend. Of a Korean syllable, that is its last."""
    last = stem[-1]
    return unicodedata.normalize("NFD", last)[-1] if "가" <= last <= "힣" else last
