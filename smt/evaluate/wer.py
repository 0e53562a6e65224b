"""Word error rate: edits to the nearest reference, per reference word (Koehn 2010, 8.2.2)."""

import numpy as np

from smt.corpus.vocabulary import Vocabulary
from smt.evaluate.metric import Measured, table
from smt.evaluate.texts import Texts, Words


def wer(texts: Texts) -> Measured:
    rows = [
        [
            min(edit_distance(hypothesis, reference) for reference in references),
            sum(map(len, references)) / len(references),
        ]
        for hypothesis, references in texts.sentences()
    ]
    return Measured(table(rows), _formula)


def edit_distance(hypothesis: Words, reference: Words) -> int:
    """Levenshtein's table, a whole row at a time."""
    vocabulary = Vocabulary(reference)
    wanted = vocabulary.encode(reference)
    row = columns = np.arange(len(reference) + 1)
    for word in vocabulary.encode(hypothesis):
        above, row = row, row + 1  # delete the word
        np.minimum(row[1:], above[:-1] + (wanted != word), out=row[1:])  # keep or replace it
        row = np.minimum.accumulate(row - columns) + columns  # then insert any number of words
    return int(row[-1])


def _formula(statistics: list[float]) -> float:
    edits, words = statistics
    return 100 * edits / words if words else 100.0 * (edits > 0)
