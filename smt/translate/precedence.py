"""The one rule of precedence: constraints exclude, and sources compete.

Five things can say which words a span must take. Where two overlap, the earlier one here wins:

1. a span that the translator fixed,
2. one of Moses' tags, in `exclusive` mode,
3. a term of the glossary,
4. a correction that was learned,
5. a name after a title.

An exact match must satisfy the first three, and beats the last two. Everything else is an option
that competes by its score.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby

from smt.decode.constraints import Constraint, all_met
from smt.decode.parts import TrainedParts
from smt.memory.example import MatchedSentence
from smt.text.paragraph import Forced, SourceSentence
from smt.translate.glossary import Glossary
from smt.translate.request import FixedPhrase


def constraints_of(
    sentence: MatchedSentence,
    fixed: Sequence[FixedPhrase],
    glossary: Glossary,
    corrections: Iterable[Constraint],
    parts: TrainedParts,
) -> list[Constraint]:
    """A sentence's constraints, without those that lose to an overlapping one.

    If the memory has this very sentence and its translation meets the user's constraints,
    corrections and names are left out.
    """
    users = _first_wins([*_fixed(fixed), *_tagged(sentence), *glossary.terms_in(sentence)])
    if (same := sentence.same_example) and all_met(users, same.pair.target):
        return users
    return _first_wins([*users, *corrections, *_names(sentence, parts)])


def satisfies_glossary(
    translation: str, sentences: Sequence[SourceSentence], glossary: Glossary
) -> bool:
    """Whether a stored translation has each term. Its translator may have inflected them."""
    terms = [term for sentence in sentences for term in _first_wins(glossary.terms_in(sentence))]
    return not terms or glossary.are_used(terms, translation)


def missed_terms(
    translation: str, sentences: Sequence[SourceSentence], glossary: Glossary
) -> Iterator[tuple[SourceSentence, Constraint]]:
    """The terms of which a translation has no form, each with its sentence."""
    for sentence in sentences:
        for term in _first_wins(glossary.terms_in(sentence)):
            if not glossary.are_used([term], translation):
                yield sentence, term


def allows_exact_match(sentences: Sequence[SourceSentence], fixed: Sequence[FixedPhrase]) -> bool:
    """Whether a stored translation may answer: only if no span is fixed or exclusively tagged.

    Such a span asks for a phrase of its own, which a stored text cannot show.
    """
    return not (fixed or any(any(_tagged(sentence)) for sentence in sentences))


def _first_wins(constraints: Iterable[Constraint]) -> list[Constraint]:
    kept: list[Constraint] = []
    for constraint in constraints:
        if not any(_overlap(constraint, earlier) for earlier in kept):
            kept.append(constraint)
    return kept


def _overlap(first: Constraint, second: Constraint) -> bool:
    return first.start < second.end and second.start < first.end


def _fixed(phrases: Sequence[FixedPhrase]) -> Iterator[Constraint]:
    """Yield a constraint for each fixed phrase that no later one overlaps."""
    spans = [
        Constraint(start, end, [Forced(start, end, words)]) for _, start, end, words in phrases
    ]
    for number, span in enumerate(spans, 1):
        if not any(_overlap(span, later) for later in spans[number:]):
            yield span


def _tagged(sentence: SourceSentence) -> Iterator[Constraint]:
    given = sorted((pair for pair in sentence.given if not pair.competes), key=_span_of)
    for (start, end), translations in groupby(given, _span_of):
        yield Constraint(start, end, [*translations])


def _span_of(pair: Forced) -> tuple[int, int]:
    return pair.start, pair.end


@dataclass(frozen=True)
class _Name(Constraint):
    """A name that must be copied. It lists no translation, as a word without options is copied."""

    name: str = field(kw_only=True)

    def is_met_by(self, words: Sequence[str], times: int = 1) -> bool:
        return any(self.name in word for word in words)  # it may take an ending


def _names(sentence: SourceSentence, parts: TrainedParts) -> Iterator[Constraint]:
    tokens = sentence.tokens
    for place in parts.names_in(parts.source.encode(tokens), tokens):
        yield _Name(place, place + 1, (), exclusive=False, name=tokens[place])
