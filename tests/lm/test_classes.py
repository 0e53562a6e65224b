import math
import random
from collections import Counter
from itertools import pairwise

import pytest

from smt.core.arrays import Ragged
from smt.core.workers import Workers
from smt.lm import classes
from smt.lm.classes import cluster_words
from tests.lm import plain


def likelihood(text, class_of):
    """Of the class-bigram model, without the term that no clustering changes."""
    pairs = Counter(
        pair for row in text for pair in pairwise([-1, *(class_of[word] for word in row), -1])
    )
    totals = Counter(first for first, _ in pairs.elements())
    return sum(n * math.log(n / totals[a] / totals[b]) for (a, b), n in pairs.items())


@pytest.mark.parametrize("seed", range(4))
def test_no_single_move_raises_the_likelihood(monkeypatch, seed):
    monkeypatch.setattr(classes, "_SETTLED", 0)
    monkeypatch.setattr(classes, "_CHUNK_WORDS", 100)
    text, vocabulary = plain.encode(plain.sample_lines(seed, 80, words=20))
    found = cluster_words(text, len(vocabulary), 4, Workers(1)).tolist()
    best = likelihood(text, found)
    for word in range(len(vocabulary)):
        for other in range(4):
            assert likelihood(text, [*found[:word], other, *found[word + 1 :]]) < best + 1e-5


def test_parts_of_speech_are_found_in_a_sample_of_a_long_text(monkeypatch):
    monkeypatch.setattr(classes, "_SAMPLE_WORDS", 250_000)
    generator = random.Random(0)
    text = Ragged.from_rows(
        [3 * generator.randrange(5) + part for part in range(3)] for _ in range(150_000)
    )
    found = cluster_words(text, 16, 3, Workers(1)).tolist()
    assert sorted(found[:3]) == [0, 1, 2]
    assert found[:15] == found[:3] * 5
    assert 0 <= found[15] < 3


@pytest.mark.parametrize("rows", [[], [[]], [[0, 1], [2]]])
@pytest.mark.parametrize("size", [3, 10])
def test_fewer_words_than_classes(rows, size):
    found = cluster_words(Ragged.from_rows(rows), size, 5, Workers(1))
    assert len(found) == size
    assert 0 <= found.min() <= found.max() < 5
