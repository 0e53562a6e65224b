"""Learning a language's abbreviations, ordinals and sentence starters from raw text.

As in Punkt (Kiss and Strunk 2006), an abbreviation is a short word that nearly always has a stop.
That is also true of the verbs that end Turkish or Korean sentences, so what follows the stop counts
too. Lines may be sentences or whole paragraphs.
"""

import math
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping

import regex

from smt.text.splitter import (
    SHORT_WORD,
    SentenceSplitter,
    begins_small,
    has_ordinal_stops,
    is_short_number,
    word_before,
)

# What follows a stop: the line's end or a starter; a small letter, a digit or a comma; or neither.
_ENDS = "ends"
_GOES_ON = "goes on"
_UNCLEAR = "unclear"

_LONGEST_ABBREVIATION = 8  # letters
_WITH_STOP = 0.75  # the least share of an abbreviation's uses that have a stop
_ENDS_LESS = 0.2  # how often an abbreviation ends a sentence, for each time that another word does
_GOES_ON_SHARE = 0.7  # of the stops of an abbreviation such as `approx.`
_FEWEST_STARTS = 2  # of sentences, for a word to be a starter
_AT_START = 0.8  # the least share of a starter's capitals that begin a sentence
_FEWEST_ORDINALS = 3
_COMMON_SHARE = 1 / 2000  # of a text, for a word to be common
_FEWEST_USES = 10  # of a common word

_INNER_STOP = regex.compile(r"""[.!?](?:[,;:]|["”’»)]*\s+["“‘«„(]*(\w+))""")
_FIRST_WORD = regex.compile(r"\W*(\w*)")
_LETTERS = regex.compile(r"[\p{L}\p{M}.]+")
_PUNCTUATION = "\"'“”„‘’«»()[].,;:!?*_"


def learn_splitter(
    lines: Iterable[str], language: str = "und", abbreviations: Iterable[str] = ()
) -> SentenceSplitter:
    """A splitter for the language of these lines. It also knows the given `abbreviations`."""
    counts = _StopCounts()
    for line in lines:
        counts.add(line)
    words = counts.words()
    starters = _starters(counts, words)
    sequels = counts.sequels(starters)
    return SentenceSplitter(
        abbreviations=frozenset(abbreviations) | _abbreviations(sequels, words),
        starters=starters,
        ordinal_stops=has_ordinal_stops(language) or _shows_ordinals(counts, words),
    )


def likely_starters(word_counts: Mapping[str, int]) -> frozenset[str]:
    """Starters from the counts of truecased words alone: common words that are seldom capitalized.

    They serve a model that has learned none.
    """
    least = max(_FEWEST_USES, _COMMON_SHARE * sum(word_counts.values()))
    common = [word for word, count in word_counts.items() if count >= least and word.isalpha()]
    return frozenset(
        word.capitalize()
        for word in common
        if begins_small(word)
        and word_counts.get(word.capitalize(), 0) < (1 - _AT_START) * word_counts[word]
    )


class _StopCounts:
    """The words of a text, and those on both sides of its stops."""

    def __init__(self) -> None:
        self.chunks: Counter[str] = Counter()  # whatever stands between spaces
        self.starts: Counter[str] = Counter()  # words that surely begin a sentence
        self.heading_starts: Counter[str] = Counter()  # those that begin a line with no last stop
        self.inner: Counter[tuple[str, str]] = Counter()  # around a full stop; a comma is ","
        self.last: Counter[str] = Counter()  # words before a full stop that ends a line

    def add(self, line: str) -> None:
        self.chunks.update(line.split())
        line = line.rstrip().rstrip("\"'”“’»«) ")
        if first := _FIRST_WORD.match(line):
            starts = self.starts if line.endswith((".", "!", "?")) else self.heading_starts
            starts[first[1]] += 1
        if line.endswith("."):
            self.last[word_before(line, len(line) - 1)] += 1
        for stop in _INNER_STOP.finditer(line):
            before = word_before(line, stop.start())
            after = stop[1] or ","
            if stop[0][0] == ".":
                self.inner[before, after] += 1
            if stop[0][0] != "." or (len(before) > SHORT_WORD and before.isalpha()):
                self.starts[after] += 1

    def words(self) -> Counter[str]:
        """How often each word occurs, with a stop or without."""
        words: Counter[str] = Counter()
        for chunk, count in self.chunks.items():
            words[chunk.strip(_PUNCTUATION)] += count
        return words

    def sequels(self, starters: frozenset[str]) -> dict[str, Counter[str]]:
        """For each word, how often each kind of thing follows its full stop."""
        sequels: dict[str, Counter[str]] = defaultdict(Counter)
        for word, count in self.last.items():
            sequels[word][_ENDS] += count
        for (word, after), count in self.inner.items():
            if after == "," or after[0].isdecimal() or begins_small(after):
                sequels[word][_GOES_ON] += count
            else:
                sequels[word][_ENDS if after in starters else _UNCLEAR] += count
        return sequels


def _starters(counts: _StopCounts, words: Counter[str]) -> frozenset[str]:
    """The words that are also written small, and have a capital mostly at a sentence's start."""
    # Capitals that say nothing: a heading's first, and those after `it.`, `ca.` and their like.
    unsure = counts.heading_starts.copy()
    for (before, after), count in counts.inner.items():
        if len(before) <= SHORT_WORD and before.islower():
            unsure[after] += count
    return frozenset(
        word
        for word, starts in counts.starts.items()
        if word.istitle()
        and words[word.lower()]
        and starts >= max(_FEWEST_STARTS, _AT_START * (words[word] - unsure[word]))
    )


def _abbreviations(sequels: dict[str, Counter[str]], words: Counter[str]) -> frozenset[str]:
    """The words whose stops are far likelier for an abbreviation than for an ordinary word."""
    usual = Counter([_ENDS, _GOES_ON, _UNCLEAR])  # what follows long words, with one added to each
    for word, kinds in sequels.items():
        if len(word) > SHORT_WORD:
            usual.update(kinds)
    abbreviations = set()
    for word, kinds in sequels.items():
        letters = len(unicodedata.normalize("NFD", word))  # a Korean syllable has several
        if letters > _LONGEST_ABBREVIATION or not _LETTERS.fullmatch(word):
            continue
        # As in Punkt, each letter makes an abbreviation e times less likely.
        if kinds.total() >= _WITH_STOP * words[word] and _evidence(kinds, usual) > letters:
            abbreviations.add(word)
    return frozenset(abbreviations)


def _evidence(kinds: Counter[str], usual: Counter[str]) -> float:
    """The log-likelihood ratio of an abbreviation to a `usual` word, given what follows its stops.

    An abbreviation may be like `Mr.`, which names follow, or like `approx.`.
    """
    shares = {kind: count / usual.total() for kind, count in usual.items()}
    ends = _ENDS_LESS * shares[_ENDS]
    ratios = []
    for goes_on in (shares[_GOES_ON], _GOES_ON_SHARE):
        expected = {_ENDS: ends, _GOES_ON: goes_on, _UNCLEAR: 1 - ends - goes_on}
        ratios.append(sum(kinds[kind] * math.log(expected[kind] / shares[kind]) for kind in kinds))
    return max(ratios)


def _shows_ordinals(counts: _StopCounts, words: Counter[str]) -> bool:
    """Whether a short number and its stop are mostly followed by a word in its ordinary case."""
    ordinals = 0
    others = sum(count for word, count in counts.last.items() if is_short_number(word))
    for (before, after), count in counts.inner.items():
        if is_short_number(before) and after.isalpha():
            is_inner_word = words[after] > count + 2 * counts.starts[after]
            if begins_small(after) or (is_inner_word and not words[after.lower()]):
                ordinals += count
            else:
                others += count
    return ordinals >= max(_FEWEST_ORDINALS, others)
