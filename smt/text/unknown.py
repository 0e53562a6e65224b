"""Rewriting a word that cannot be translated as words that can."""

import math
import re
from bisect import bisect_left
from collections.abc import Callable, Iterator, Mapping
from functools import cached_property

from rapidfuzz.distance import Prefix

from smt.text.casing import Truecaser
from smt.text.characters import JOINER, base_language
from smt.text.letter_variants import KnownSpellings
from smt.text.marks import mark_of
from smt.text.stems import stemmer

Known = Callable[[str], bool]

_LONGEST_WORD = 48  # letters; a longer word is not taken apart, which bounds the splits to try
_SHORTEST_PART = 3  # letters, in a part of a compound
_MOST_PARTS = 3  # of a compound; with more, known words would fit more often by chance
_MOST_CHANGES = 6  # letters to take off the end of a word and to add, to reach another form of it
_MOST_FORMS = 500  # that begin like a word, and are compared with it
# Languages that write compounds as one word, and the letters that may link their parts.
_LINKS = {
    "de": ("", "s", "es", "n", "en", "e"),
    "nl": ("", "s", "e", "en"),
    "af": ("", "s", "e"),
    **dict.fromkeys(("da", "no", "nb", "nn", "sv"), ("", "s", "e")),
    **dict.fromkeys(("fi", "et", "hu", "is"), ("",)),
}
# Negations that a change of ending could add or remove: Turkish `parolasız` (without a password)
# has the stem of `parolası`, and German `Nichte` (niece) that of `nicht`.
_NEGATIONS = {
    "de": "^nichts?$|^niemals$|los(?:e[mnrs]?)?$",
    "fr": "^personne$",
    "es": "^nada$|^nadie$",
    "pt": "^nada$",
    "tr": "s[ıiuü]z|m[ae]z|m[ae]d[ae]n|m[ae]s[ıi]n$",
    "az": "s[ıiuü]z|m[aə]z|m[aə]$|m[aə]d|m[ıiuü]r",
    "kk": "с[ыі]з|[мбп][ае](?:$|[дйс])",
    "uz": "siz|ma(?:$|[dys])",
    "fi": "t[oö]n$|tt[aä]$",
    "et": "t[au]$",
    "lv": "^nekad$",
    "ko": "[않없못]",
}
_CAPITAL_NOUNS = ("de", "lb")
_PRONOUNS = ("I", "Sie", "Ihnen", "Ihr", "Ihre", "Ihrem", "Ihren", "Ihrer")


def capitalizes_nouns(language: str) -> bool:
    return base_language(language) in _CAPITAL_NOUNS


def count_negations(word: str, language: str) -> int:
    """How many negations a word has, of those that a change of ending could add or remove."""
    pattern = _NEGATIONS.get(language)
    return len(re.findall(pattern, word.lower())) if pattern else 0


class Rewriter:
    """Finds known words for an unknown one: another spelling or ending, or a compound's parts.

    `counts` says how often each word occurs in the training text.
    """

    def __init__(self, language: str, counts: Mapping[str, int], truecaser: Truecaser) -> None:
        self._language = base_language(language)
        self._counts = counts
        self._truecaser = truecaser

    @cached_property
    def _words(self) -> list[str]:
        return sorted(self._counts)

    @cached_property
    def _spellings(self) -> KnownSpellings:
        return KnownSpellings(self._counts)

    def rewrite(self, word: str, known: Known, previous: str = "") -> list[str]:
        """Tokens to translate in the word's place, or none if it is best passed through."""
        if form := self._other_letters(word, known):
            return [form]
        if word.istitle() and previous.istitle() and previous not in _PRONOUNS:
            return []  # a name, after a title or a first name
        if not 1 < len(word) <= _LONGEST_WORD or mark_of(word):
            return []
        if form := self._other_casing(word, known):
            return [form]
        if "-" in word:
            return self._hyphenated(word, known)
        if word[0].isupper() and (self._language not in _CAPITAL_NOUNS or word.isupper()):
            return []  # a name
        if form := self._same_stem(word, known):
            return [form]
        if parts := self._compound(word, known):
            return parts
        form = self._same_stem(word.lower(), known) if word.istitle() else None
        return [form] if form else []

    def _other_letters(self, word: str, known: Known) -> str | None:
        """The same word with other variants of its letters. A name such as `Strauss` has none."""
        if not word[0].isalpha() or (word.isascii() and not word.islower()):
            return None
        if self._other_casing(word, known):
            return None
        return next(filter(known, self._spellings.others(word)), None)

    def _other_casing(self, word: str, known: Known) -> str | None:
        if word.isupper() and len(word) <= 3:
            return None  # an acronym
        small = self._truecaser.lower(word)
        forms = self._truecaser.usual_form(word), small, self._truecaser.capitalize(small)
        return next((form for form in forms if form and known(form)), None)

    def _hyphenated(self, word: str, known: Known) -> list[str]:
        """The word without its hyphens if that is known, or else its parts, each rewritten."""
        parts = word.strip(JOINER).split("-")
        if not all(parts):
            return []
        if known(closed := "".join(parts)):
            return [closed]
        if word[0].isupper() and self._language not in _CAPITAL_NOUNS:
            return []
        forms = [[part] if known(part) else self.rewrite(part, known) for part in parts]
        if not any(forms):
            return []
        forms = [form or [part] for part, form in zip(parts, forms, strict=True)]
        if len(parts[0]) <= 3 and parts[0].islower():  # a prefix, such as non-, keeps its hyphen
            forms[0].append(f"{JOINER}-{JOINER}")
        return [token for form in forms for token in form]

    def _compound(self, word: str, known: Known) -> list[str]:
        """The split with the highest geometric mean of counts (Koehn and Knight 2003)."""
        if self._language not in _LINKS:
            return []
        splits = [parts for parts in self._splits(word, known, _MOST_PARTS) if len(parts) > 1]
        if word.islower():  # it is no noun, so neither is its last part
            splits = [parts for parts in splits if parts[-1].islower()]
        # Frequent short words would otherwise favour a split into many.
        return max(splits, key=lambda parts: (-len(parts), self._mean_log_count(parts)), default=[])

    def _splits(self, word: str, known: Known, most_parts: int) -> Iterator[list[str]]:
        """Every way to write the word as known parts, with linking letters between them."""
        if last := self._part(word, known):
            yield [last]
        if most_parts == 1:
            return
        for cut in range(_SHORTEST_PART, len(word) - _SHORTEST_PART + 1):
            for link in _LINKS[self._language]:
                head = word[:cut]
                if head.endswith(link) and (first := self._part(head.removesuffix(link), known)):
                    for rest in self._splits(word[cut:], known, most_parts - 1):
                        yield [first, *rest]

    def _part(self, letters: str, known: Known) -> str | None:
        """A known word. Among the shortest, only a noun is likely to be a part."""
        small = self._truecaser.lower(letters)
        nouns = [self._truecaser.capitalize(small)] if self._language in _CAPITAL_NOUNS else []
        if len(letters) <= _SHORTEST_PART:
            usual = self._truecaser.usual_form(small)
            forms = nouns if len(letters) == _SHORTEST_PART and usual in nouns else []
        else:
            forms = [small, *nouns]
        forms = [form for form in forms if form in self._counts and known(form)]
        return max(forms, key=self._counts.__getitem__, default=None)

    def _mean_log_count(self, parts: list[str]) -> float:
        return sum(math.log(max(self._counts[part], 1)) for part in parts) / len(parts)

    def _same_stem(self, word: str, known: Known) -> str | None:
        """The known form with the fewest letters to change, and then the most frequent."""
        if len(word) < 5:
            return None
        prefix = word[: max(4, len(word) - 5)]
        start = bisect_left(self._words, prefix)
        end = min(bisect_left(self._words, prefix + "\U0010ffff"), start + _MOST_FORMS)

        negations = count_negations(word, self._language)
        changes = {}
        for form in self._words[start:end]:
            letters = len(word) + len(form) - 2 * Prefix.similarity(word, form)
            if letters <= _MOST_CHANGES and count_negations(form, self._language) == negations:
                changes[form] = letters
        if not changes:
            return None
        forms = sorted(changes, key=lambda form: (changes[form], -self._counts[form]))

        stem = stemmer(self._language)
        if not stem:  # then only a small change can be trusted
            near = (form for form in forms if changes[form] <= min(3, len(word) - 4))
            return next(filter(known, near), None)
        wanted = stem(word.lower())
        return next((form for form in forms if stem(form.lower()) == wanted and known(form)), None)
