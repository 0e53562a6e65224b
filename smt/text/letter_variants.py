"""Finding a word's known spelling, where it is typed with other letters that read the same."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping

# Letters that keyboards and spelling habits exchange. Each group counts as its first letter.
_SAME_LETTERS = (
    "کكڪ", "یيىې", "اأإآٱ", "هةۀەہھ",  # Arabic, Persian and Urdu
    "её", "șş", "țţ", "'ʼʻ׳",
    *(f"{digit}{chr(0x660 + digit)}{chr(0x6F0 + digit)}" for digit in range(10)),
)  # fmt: skip
_STRAY = 0.005  # a variant that is rarer than this, against the usual one, is a slip
_LIGATURES = {"ß": "ss", "œ": "oe", "æ": "ae"}
_FOLDED = str.maketrans(
    {variant: group[0] for group in _SAME_LETTERS for variant in group[1:]} | _LIGATURES
)
# What a writer may leave out: Hebrew and Arabic vowel signs, tatweel, joiners, Russian stress.
_OPTIONAL = re.compile("[\u0591-\u05c7\u064b-\u0652\u0670\u0640\u200c\u200d]|\u0301(?<=[а-я].)")
# Vietnamese sets the tone of a final oa, oe or uy on either vowel: hòa, hoà.
_EARLY_TONE = re.compile(r"([\u0300\u0301\u0303\u0309\u0323])((?<=o.)[ae]|(?<=u.)y)(?!\S)")


def fold_variants(text: str) -> str:
    """The text with one spelling for all variants of a letter, and without capitals."""
    text = unicodedata.normalize("NFKC", text).lower().translate(_FOLDED)
    text = unicodedata.normalize("NFD", _OPTIONAL.sub("", text))
    return _EARLY_TONE.sub(r"\2\1", text)


def usual_letters(words: Iterable[str]) -> dict[int, str]:
    """A table for `str.translate`, from the variants that a vocabulary shuns to its usual ones."""
    letters = Counter("".join(word for word in words if not word.isascii()).lower())
    table: dict[int, str] = {}
    for group in filter(str.isalpha, _SAME_LETTERS):
        usual = max(group, key=letters.__getitem__)
        for variant in group:
            if letters[variant] < _STRAY * letters[usual]:
                table |= {ord(variant.upper()): usual.upper(), ord(variant): usual}
    return table


class KnownSpellings:
    """A corpus' words, to be looked up whatever variants of their letters are typed."""

    def __init__(self, counts: Mapping[str, int]) -> None:
        self._counts = counts
        self._words: dict[str, list[str]] = {}
        for word in counts:
            if not word.isascii():  # any other is its own key, but for its case
                self._words.setdefault(fold_variants(word), []).append(word)

    def others(self, word: str) -> list[str]:
        """The word's spellings that differ in more than case: first in its case, then by count."""
        key = fold_variants(word)
        forms = [*self._words.get(key, ()), key, key.capitalize()]
        others = [form for form in forms if form in self._counts and form.lower() != word.lower()]
        return sorted(
            others, key=lambda form: (form.islower() != word.islower(), -self._counts[form])
        )
