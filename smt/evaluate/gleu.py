"""GLEU (Wu et al. 2016): the lesser of precision and recall, over 1- to 4-grams together."""

from smt.evaluate.metric import Measured, table
from smt.evaluate.texts import Texts, Words, count_ngrams

ORDER = 4


def gleu(texts: Texts) -> Measured:
    rows = [
        max((_statistics(hypothesis, reference) for reference in references), key=_formula)
        for hypothesis, references in texts.sentences()
    ]
    return Measured(table(rows), _formula)


def _statistics(hypothesis: Words, reference: Words) -> list[float]:
    found, wanted = count_ngrams(hypothesis, ORDER), count_ngrams(reference, ORDER)
    return [(found & wanted).total(), max(found.total(), wanted.total())]


def _formula(statistics: list[float]) -> float:
    matches, ngrams = statistics
    return 100 * matches / ngrams if ngrams else 0.0
