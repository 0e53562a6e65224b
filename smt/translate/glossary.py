"""Finding a glossary's terms in a sentence."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

from smt.decode.constraints import Constraint
from smt.text.paragraph import Forced, SourceSentence
from smt.text.text_model import TextModel
from smt.text.whole_words import WordForms

_LONGEST_ACRONYM = 6  # letters; a longer term in capitals is taken for a heading


class Term(NamedTuple):
    """One entry of a glossary, as tokens."""

    source: list[str]  # truecased
    target: list[str]
    acronyms: dict[int, str]  # the words that match only in capitals, by position


class Glossary:
    """Terms with their translations.

    Terms match in any letter case, though one written as in the sentence comes first.
    """

    def __init__(
        self, glossary: Iterable[tuple[str, str]], text: TextModel, target_words: Sequence[str]
    ) -> None:
        self._target = text.target
        self._target_words = target_words
        self._exclusive = text.tokenized  # as Moses' tags are, to keep Moses' scores
        self._entries: dict[tuple[str, ...], list[Term]] = {}
        for term, translation in glossary:
            written = text.source.tokens(term, False)
            target = text.target.tokens(translation, False)
            if written and target:
                entry = Term(text.source.tokens(term), target, _acronyms(term, written))
                self._entries.setdefault(_folded(written), []).append(entry)
        self._lengths = sorted({len(term) for term in self._entries}, reverse=True)
        self._words = {word for term in self._entries for word in term}

    def has_word(self, token: str) -> bool:
        """Whether the token is a word of some term."""
        return token.casefold() in self._words

    def terms_in(self, sentence: SourceSentence) -> Iterator[Constraint]:
        """A constraint for each of the sentence's terms: the longest first, then the earliest."""
        tokens = sentence.shown if self._entries else []
        folded = _folded(tokens)
        for length in self._lengths:
            for start in range(len(tokens) - length + 1):
                end = start + length
                if entries := self._entries.get(folded[start:end]):
                    targets = _targets(entries, tokens[start:end], sentence.written[start:end])
                    if translations := [Forced(start, end, target) for target in targets]:
                        yield Constraint(start, end, translations, self._exclusive)

    def are_used(self, terms: Sequence[Constraint], translation: str) -> bool:
        """Whether raw text has some form of a translation of each term."""
        tokens = self._target.tokens(translation)
        return all(any(self._forms.has(words, tokens) for words in term.wording) for term in terms)

    @cached_property
    def _forms(self) -> WordForms:
        return WordForms(self._target_words)


def _acronyms(term: str, written: list[str]) -> dict[int, str]:
    """A term's words in capitals, by position. A heading, which is all in capitals, has none."""
    if term.isupper() and (len(written) > 1 or len(term) > _LONGEST_ACRONYM):
        return {}
    return {place: word for place, word in enumerate(written) if len(word) > 1 and word.isupper()}


def _targets(entries: list[Term], tokens: list[str], written: list[str]) -> list[tuple[str, ...]]:
    """The translations of the entries whose capitals fit some words best."""
    fitting = [
        entry for entry in entries if all(written[n] == word for n, word in entry.acronyms.items())
    ]
    acronyms = [entry for entry in fitting if entry.acronyms]
    same_case = [entry for entry in fitting if entry.source == tokens]
    return [*dict.fromkeys(tuple(entry.target) for entry in acronyms or same_case or fitting)]


def _folded(tokens: list[str]) -> tuple[str, ...]:
    return tuple(token.casefold() for token in tokens)
