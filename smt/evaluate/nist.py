"""NIST (Doddington 2002): n-gram precision in which rare n-grams count for more."""

import math
from collections import Counter
from functools import reduce
from operator import or_

from smt.evaluate.metric import Measured, table
from smt.evaluate.texts import Texts, count_ngrams

ORDER = 5
BETA = math.log(0.5) / math.log(2 / 3) ** 2  # output of 2/3 the length loses half its score


def nist(texts: Texts) -> Measured:
    sentences = list(texts.sentences())
    counts: Counter[tuple[str, ...]] = Counter()
    for _, references in sentences:
        for reference in references:
            counts.update(count_ngrams(reference, ORDER))
            counts[()] += len(reference)  # the history of every single word

    rows = []
    for hypothesis, references in sentences:
        allowed = reduce(or_, (count_ngrams(reference, ORDER) for reference in references))
        information = [0.0] * ORDER
        for ngram, matches in (count_ngrams(hypothesis, ORDER) & allowed).items():
            information[len(ngram) - 1] += matches * math.log2(counts[ngram[:-1]] / counts[ngram])
        totals = [max(len(hypothesis) - n, 0) for n in range(ORDER)]
        rows.append([*information, *totals, sum(map(len, references)) / len(references)])
    return Measured(table(rows), _formula)


def _formula(statistics: list[float]) -> float:
    information, totals, reference_length = statistics[:ORDER], statistics[ORDER:-1], statistics[-1]
    if not totals[0] or not reference_length:
        return 0.0
    penalty = math.exp(BETA * math.log(min(totals[0] / reference_length, 1)) ** 2)
    return penalty * sum(bits / max(n, 1) for bits, n in zip(information, totals, strict=True))
