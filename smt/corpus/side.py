"""One language of a corpus on its way from strings to truecased word numbers.

Text is tokenized once. Casing can be learnt only after all of it is read, so the spooled corpus
marks each word whose place forces a capital, such as the first of a sentence: it stores `~n` in
place of its number `n`. As `~n` is `-n - 1`, these forced words are the negative values.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from itertools import chain, compress, count
from pathlib import Path
from typing import NamedTuple

import numpy as np

from smt.core.arrays import Array, Ragged
from smt.core.workers import shards
from smt.corpus.vocabulary import Vocabulary
from smt.text.accelerators import MARKS
from smt.text.casing import Truecaser
from smt.text.characters import is_spaceless, text_key
from smt.text.language import Language
from smt.text.pairs import ReadText, read_lines
from smt.text.style import ACCELERATOR_MARK, StyleCounts, choose_style

SHARD_LINES = 5000  # for one job: enough to be worth sending, and few enough to share out
_SHARE_ACCELERATED = 500  # a menu shortcut's mark is usual if one line in so many has it


class Rules(NamedTuple):
    """All that tokenizing depends on, in a form that travels to another machine."""

    code: str
    tokenized: bool
    abbreviations: tuple[str, ...]
    classes: bool  # whether all numbers are read as one token, and all placeholders as another
    frames: tuple[str, ...]  # learned shapes of placeholders, such as that of `@name@`
    spelling: tuple[tuple[str, str], ...] = ()
    merges: tuple[str, ...] = ()  # of byte-pair encoding
    starters: tuple[str, ...] = ()  # of sentences; see `Language` for these three
    ordinal_stops: bool = False
    gershayim: bool = False


@lru_cache(2)
def untrained(rules: Rules) -> Language:
    """A `Language` that can tokenize by these rules, but has learned no casing or style.

    The shards of a process share it, for the sake of its tokenizer's cache.
    """
    return Language(
        rules.code,
        rules.tokenized,
        abbreviations=list(rules.abbreviations),
        classes=rules.classes,
        frames=list(rules.frames),
        spelling=dict(rules.spelling),
        merges=list(rules.merges),
        starters=" ".join(rules.starters),
        ordinal_stops=rules.ordinal_stops,
        gershayim=rules.gershayim,
    )


class TokenizedShard(NamedTuple):
    """A batch of lines as numbers, with a vocabulary of its own so that any worker can make it.

    `style_counts` counts how the lines write their quotes, spaces and numbers.
    """

    words: list[str]
    sentences: Ragged  # of indices `n` into `words`, or `~n` where a capital is forced
    keys: Array  # a hash of each line, equal for lines of the same words, whatever their case
    lengths: Array  # in words; a character of a script without spaces counts as half
    style_counts: StyleCounts


def tokenize_shard(rules: Rules, lines: list[str]) -> TokenizedShard:
    return as_shard(read_lines(untrained(rules), lines))


def as_shard(text: ReadText) -> TokenizedShard:
    """Number the words of tokenized lines in the order in which they are first seen."""
    sentences = text.sentences
    numbers: dict[str, int] = defaultdict(count().__next__)  # a new word takes the next number
    values = np.fromiter(map(numbers.__getitem__, chain.from_iterable(sentences)), np.int32)
    offsets = np.cumsum([0, *map(len, sentences)], dtype=np.int64)
    keys = np.array([text_key(wording) for wording in text.wordings], np.int64)
    lengths = np.diff(offsets).astype(np.float32)
    if not text.language.tokenized:
        is_half = np.array([is_spaceless(word) for word in numbers], bool)[values]
        halves_before = np.concatenate([[0], np.cumsum(is_half)])
        lengths -= np.diff(halves_before[offsets]) / 2
        forced = []
        for start, positions in zip(offsets.tolist(), text.forced, strict=False):
            for position in positions:
                forced.append(start + position)
        values[forced] = ~values[forced]
    return TokenizedShard(
        list(numbers), Ragged(values, offsets), keys, lengths, text.style_counts()
    )


class SpooledText:
    """Collects shards, learns the language from them, and gives them back truecased."""

    def __init__(self, rules: Rules, scratch: Path) -> None:
        self.rules = rules
        self._scratch = scratch
        self.rows = 0
        self.vocabulary = Vocabulary()  # of the words given back
        self._written = Vocabulary()  # of the words as they were read
        self._shards: list[range] = []
        self._keys = [np.zeros(0, np.int64)]
        self._lengths = [np.zeros(0, np.float32)]
        self._style_counts: StyleCounts = Counter()
        scratch.mkdir()

    def add(self, shard: TokenizedShard) -> None:
        """Renumber a shard's words by the vocabulary of all shards, and spool it to disk."""
        numbers = self._written.encode(shard.words)
        for new in np.flatnonzero(numbers < 0).tolist():
            numbers[new] = self._written.add(shard.words[new])
        values = _both_signs(numbers, ~numbers)[shard.sentences.values]
        Ragged.write(self._scratch / str(self.rows), [Ragged(values, shard.sentences.offsets)])
        self._shards.append(range(self.rows, self.rows + len(shard.keys)))
        self.rows += len(shard.keys)
        self._keys.append(shard.keys)
        self._lengths.append(shard.lengths)
        self._style_counts += shard.style_counts

    def keys(self) -> Array:
        return np.concatenate(self._keys)

    def lengths(self) -> Array:
        return np.concatenate(self._lengths)

    def _spooled(self, chosen: Array) -> Iterator[Ragged]:
        """The rows where `chosen` is true, a shard at a time."""
        for rows in self._shards:
            if len(taken := np.flatnonzero(chosen[rows.start : rows.stop])):
                yield Ragged.load(self._scratch / str(rows.start)).take(taken)

    def learn(self, chosen: Array, pairs: int) -> Language:
        """Learn casing and style from the chosen rows, none of which is empty.

        Rows from `pairs` on are monolingual text. It has a say only on words that the pairs lack,
        so that other text for the language model leaves the pairs as they were.
        """
        language = untrained(self.rules)
        words = self._written.words
        numbers = np.arange(len(words), dtype=np.int32)
        usual = numbers.copy()  # the word that each becomes where its capitals are forced
        if not self.rules.tokenized:
            counts, is_forced, capital_lead = self._casing_evidence(chosen, pairs)
            truecaser = Truecaser.learn(language.code, zip(words, counts.tolist(), strict=True))
            for number in np.flatnonzero(is_forced):
                usual[number] = self._written.ids[truecaser.truecase_word(words[number])]
            least = max(2, pairs // _SHARE_ACCELERATED)
            usual_marks = [
                mark for mark in MARKS if self._style_counts[ACCELERATOR_MARK, mark] > least
            ]
            language = replace(
                language,
                forms=" ".join(truecaser.forms),
                style=choose_style(language.code, self._style_counts),
                accelerators="".join(usual_marks),
                capitalizes=capital_lead > 0,
            )
        self._truecased = _both_signs(numbers, usual)
        self._renumbered = np.full(len(words), -1, np.int32)
        return language

    def _casing_evidence(self, chosen: Array, pairs: int) -> tuple[Array, Array, int]:
        """`_count_casing` of the pairs, and of monolingual text for the words that they lack."""
        is_paired = np.arange(len(chosen)) < pairs
        counts, is_forced, capital_lead = self._count_casing(chosen & is_paired)
        if len(chosen) > pairs:
            lower = untrained(self.rules).truecaser.lower
            lowered = [lower(word) for word in self._written.words]
            in_pairs = set(compress(lowered, is_forced | (counts > 0)))
            is_new = np.array([word not in in_pairs for word in lowered], bool)
            more_counts, more_forced, _ = self._count_casing(chosen & ~is_paired)
            counts[is_new] += more_counts[is_new]
            is_forced |= more_forced
        return counts, is_forced, capital_lead

    def _count_casing(self, chosen: Array) -> tuple[Array, Array, int]:
        """What the chosen rows show of the use of capitals.

        Returns how often each word stands where no capital is forced, whether it ever stands where
        one is, and how many more lines begin with a forced capital than with a small letter.
        """
        is_small = np.array([word[0].islower() for word in self._written.words], bool)
        counts = np.zeros(len(is_small), np.int64)
        is_forced = np.zeros(len(is_small), bool)
        capital_lead = 0
        for piece in self._spooled(chosen):
            np.add.at(counts, piece.values[piece.values >= 0], 1)
            is_forced[~piece.values[piece.values < 0]] = True
            firsts = piece.values[piece.offsets[:-1]]
            capital_starts = np.sum(firsts < 0)
            small_starts = np.sum(is_small[firsts[firsts >= 0]])
            capital_lead += int(capital_starts - small_starts)
        return counts, is_forced, capital_lead

    def truecased(self, chosen: Array) -> Iterator[Ragged]:
        """The chosen rows. Their words join `vocabulary` in the order they are first seen."""
        for piece in self._spooled(chosen):
            values = self._truecased[piece.values]
            for number in dict.fromkeys(values[self._renumbered[values] < 0].tolist()):
                self._renumbered[number] = self.vocabulary.add(self._written.words[number])
            yield Ragged(self._renumbered[values], piece.offsets)


def _both_signs(plain: Array, forced: Array) -> Array:
    """A table that gives `plain[n]` at `n` and `forced[n]` at `~n`, a negative index."""
    return np.concatenate([plain, forced[::-1]])


def count_words(corpus: Ragged, vocabulary: Vocabulary) -> dict[str, int]:
    """How often each word occurs, in alphabetical order."""
    counts = np.zeros(len(vocabulary), np.int64)
    for rows in shards(len(corpus), 20 * SHARD_LINES):
        counts += np.bincount(corpus.slice(rows).values, minlength=len(counts))
    return dict(sorted(zip(vocabulary.words, counts.tolist(), strict=True)))
