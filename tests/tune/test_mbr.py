import math
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from smt.core.arrays import Ragged
from smt.evaluate.texts import count_ngrams
from smt.tune.mbr import expected_bleu, minimum_risk


def plain_expected_bleu(candidates, posterior):
    expected = Counter()
    for words, share in zip(candidates, posterior, strict=True):
        expected.update({ngram: share * n for ngram, n in count_ngrams(words, 4).items()})
    length = np.dot(posterior, [len(words) for words in candidates])
    for words in candidates:
        matches = count_ngrams(words, 4) & expected
        bleu = min(1, math.exp(1 - length / len(words))) if words else 0
        for n in range(1, 5):
            found = sum(count for ngram, count in matches.items() if len(ngram) == n)
            bleu *= ((found + (n > 1)) / max(len(words) - n + 1 + (n > 1), 1)) ** 0.25
        yield bleu


WORDS = st.lists(st.sampled_from([0, 1, 2, -1, 2**31 - 1]), max_size=12)


@given(st.lists(st.tuples(WORDS, st.floats(-5, 5)), min_size=1, max_size=8))
def test_expected_bleu_follows_its_definition(entries):
    candidates, scores = zip(*entries, strict=True)
    shares = np.exp(0.7 * np.array(scores))
    expected = list(plain_expected_bleu(candidates, shares / shares.sum()))
    found = expected_bleu(Ragged.from_rows(candidates), np.array(scores), 0.7)
    assert found == pytest.approx(expected)


def test_consensus_wins_unless_the_posterior_is_sharp():
    candidates = Ragged.from_rows([[9, 8, 7, 6], [1, 2, 3, 5], [1, 2, 3, 4], [0, 2, 3, 4]])
    scores = np.array([-2000.0, -2000.1, -2000.2, -2000.3])
    assert minimum_risk(candidates, scores, 1.0) == 2
    assert minimum_risk(candidates, scores, 100.0) == 0
