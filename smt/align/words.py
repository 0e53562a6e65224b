"""The aligner's view of one language's words: their order, stems and spelling."""

import re
import unicodedata
from functools import cached_property
from typing import NamedTuple

import numpy as np

from smt.align.spelling import spell
from smt.core.arrays import Array, Ragged, offsets_of

STEM_LENGTHS = (3, 5)  # a stem is this many of a word's first letters
FREQUENT_WORDS = 100  # how many words have jump probabilities of their own

# Accents and the optional vowel points of Hebrew and Arabic. Other scripts' marks are letters.
_ACCENTS = re.compile("[\u0300-\u036f\u0591-\u05c7\u064b-\u0652]")


def plain(word: str) -> str:
    """The word in lower case and without accents."""
    return _ACCENTS.sub("", unicodedata.normalize("NFD", word.lower()))


def form_of(word: str, keep_case: bool) -> str:
    """The form by which the aligner knows a word."""
    return unicodedata.normalize("NFC", word if keep_case else word.lower())


def split_tag(token: str, tagged: bool) -> tuple[str, str]:
    """The word and the tag of `maison|NOUN`."""
    if tagged:
        word, _, tag = token.rpartition("|")
        if word and tag:
            return word, tag
    return token, ""


def number_words(
    words: list[str], keep_case: bool, tagged: bool = False
) -> tuple[list[str], Array]:
    """Return the distinct forms, sorted so that stems stay together, and each word's form id."""
    forms = [form_of(split_tag(word, tagged)[0], keep_case) for word in words]
    ordered = sorted(set(forms), key=lambda form: (plain(form), form))
    ids = {form: number for number, form in enumerate(ordered)}
    return ordered, np.array([ids[form] for form in forms], np.int32)


class WordGroups(NamedTuple):
    """Runs of neighbouring training words, such as those of one stem. The last run is empty."""

    ids: dict[str, int]
    of_word: Array  # int32: (training words,), each word's group
    bounds: Array  # int64: (groups + 2,), each group's first word

    def find(self, keys: list[str]) -> Array:
        """Each key's group. A key that training never saw gets the last, empty one."""
        return np.array([self.ids.get(key, len(self.ids)) for key in keys], np.int32)

    def sums(self, values: Array) -> Array:
        """For each group, the sum of its words' values."""
        return np.bincount(self.of_word, values, len(self.ids) + 1).astype(np.float32)


def _group(keys: list[str]) -> WordGroups:
    ids: dict[str, int] = {}
    of_word = np.array([ids.setdefault(key, len(ids)) for key in keys], np.int32)
    return WordGroups(ids, of_word, offsets_of(np.bincount(of_word, minlength=len(ids) + 1)))


def _keys(words: list[str]) -> list[list[str]]:
    """What the words are grouped by at each level: themselves, and then their stems."""
    plain_words = [plain(word) for word in words]
    keys = [words]
    for length in STEM_LENGTHS:
        keys.append([word[:length] for word in plain_words])
    return keys


class TrainingWords:
    """The words of one side of the training text, as `number_words` orders them."""

    def __init__(self, forms: list[str], frequencies: Array) -> None:
        self.forms = forms
        self.frequencies = frequencies

    def __len__(self) -> int:
        return len(self.forms)

    @cached_property
    def levels(self) -> list[WordGroups]:
        """The words one by one, then grouped by each length of stem."""
        return [_group(keys) for keys in _keys(self.forms)]

    @cached_property
    def classes(self) -> Array:
        """A class from 1 for each of the most frequent words, and 0 for the rest."""
        frequent = np.argsort(-self.frequencies, kind="stable")[:FREQUENT_WORDS]
        classes = np.zeros(len(self), np.int32)
        classes[frequent] = np.arange(1, len(frequent) + 1)
        return classes

    def view(self, forms: list[str] | None = None) -> "TextWords":
        """How the words of a new text, or else of the training text, relate to these."""
        if forms is None:
            return TextWords([level.of_word for level in self.levels], spell(self.forms))
        groups = [level.find(keys) for level, keys in zip(self.levels, _keys(forms), strict=True)]
        return TextWords(groups, spell(forms))


class TextWords(NamedTuple):
    """The words of the text being aligned."""

    groups: list[Array]  # int32: each word's group, at each of `TrainingWords.levels`
    spellings: Ragged

    def pick(self, values: Array) -> Array:
        """Each word's entry in an array over the training words, or 0 if it is new."""
        return np.append(values, values.dtype.type(0))[self.groups[0]]
