"""Which words a sentence must use."""

from collections.abc import Sequence
from itertools import groupby

from smt.decode.constraints import Constraint
from smt.text.paragraph import Forced, SourceSentence
from smt.translate.glossary import Glossary
from smt.translate.request import FixedPhrase


def constraints_of(
    sentence: SourceSentence, fixed: Sequence[FixedPhrase], glossary: Glossary
) -> list[Constraint]:
    """The spans that are fixed, tagged or in the glossary."""
    kept: list[Forced] = []
    for _, start, end, words in fixed:
        kept = [old for old in kept if old.end <= start or old.start >= end]
        kept.append(Forced(start, end, words))
    forced = [pair for pair in glossary.find(sentence, kept) if not pair.competes]
    spans = groupby(sorted(forced, key=lambda pair: pair[:2]), lambda pair: pair[:2])
    return [Constraint(start, end, [*pairs]) for (start, end), pairs in spans]
