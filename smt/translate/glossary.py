"""Finding a glossary's terms in a sentence."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from smt.text.characters import JOINER
from smt.text.paragraph import Forced, SourceSentence
from smt.text.text_model import TextModel

_LONGEST_ACRONYM = 6


class Term(NamedTuple):
    source: list[str]  # truecased
    target: list[str]
    acronyms: dict[int, str]  # the words that match only in capitals, by position


class Glossary:
    """Terms match in any letter case, though one written as in the sentence comes first."""

    def __init__(self, glossary: Iterable[tuple[str, str]], text: TextModel) -> None:
        self._entries: dict[tuple[str, ...], list[Term]] = {}
        for term, translation in glossary:
            written, target = (
                text.source.tokens(term, False),
                text.target.tokens(translation, False),
            )
            capitals = {
                n: word for n, word in enumerate(written) if len(word) > 1 and word.isupper()
            }
            is_heading = term.isupper() and (len(written) > 1 or len(term) > _LONGEST_ACRONYM)
            if written and target:
                entry = Term(text.source.tokens(term), target, {} if is_heading else capitals)
                self._entries.setdefault(_folded(written), []).append(entry)
        self._lengths = sorted({len(term) for term in self._entries}, reverse=True)
        self._words = {word for term in self._entries for word in term}

    def __contains__(self, token: object) -> bool:
        return isinstance(token, str) and token.casefold() in self._words

    def are_in(self, translation: str, sentences: list[SourceSentence]) -> bool:
        """Whether it holds a translation of each of their terms."""
        letters = "".join(translation.casefold().split())
        held: dict[tuple[int, int], bool] = {}
        for number, sentence in enumerate(sentences):
            for start, _, words, *_ in self.find(sentence):
                is_there = "".join(words).replace(JOINER, "").casefold() in letters
                held[number, start] = held.get((number, start), False) or is_there
        return all(held.values())

    def find(self, sentence: SourceSentence, fixed: Sequence[Forced] = ()) -> list[Forced]:
        """Add the terms to the fixed phrases. Where two overlap, the longer or earlier wins."""
        tokens = sentence.shown if self._entries else []
        forced, folded = [*fixed, *sentence.given], _folded(tokens)
        taken = {word for start, end, *_ in forced for word in range(start, end)}
        for length in self._lengths:
            for start in range(len(tokens) - length + 1):
                end = start + length
                entries = [
                    entry
                    for entry in self._entries.get(folded[start:end], ())
                    if all(
                        sentence.written[start + n] == word for n, word in entry.acronyms.items()
                    )
                ]
                if entries and taken.isdisjoint(range(start, end)):
                    taken.update(range(start, end))
                    exact = [e for e in entries if e.acronyms] or [
                        e for e in entries if e.source == tokens[start:end]
                    ]
                    targets = dict.fromkeys(tuple(entry.target) for entry in exact or entries)
                    forced += [Forced(start, end, target) for target in targets]
        return forced


def _folded(tokens: list[str]) -> tuple[str, ...]:
    return tuple(token.casefold() for token in tokens)
