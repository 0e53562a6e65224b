"""The parts of the sentence aligner, against brute force."""

import math
import random
from collections import defaultdict
from itertools import combinations, pairwise, product

import numpy as np
import pytest

from smt.align.sentences import band, lattice, rounds, word_scores
from smt.align.sentences.beads import FIRST_MATCH, LONGEST, SHAPES, Beads, DocumentPair
from smt.align.sentences.lexicon import LexiconLearner
from smt.core.workers import Workers
from smt.pairing.numbering import numbered
from smt.pairing.pages import plain_page
from tests.invented_languages import sentence_pairs


def sides_of(sources, targets):
    return numbered([[plain_page(sources)], [plain_page(targets)]], has_blocks=False)


def all_paths(rows, columns):
    """Every way to a node, as lists of each bead's last node and shape."""
    if (rows, columns) == (0, 0):
        yield []
    for shape, (down, across) in enumerate(SHAPES.tolist()):
        if down <= rows and across <= columns:
            for path in all_paths(rows - down, columns - across):
                yield [*path, (rows, columns, shape)]


def weight_of(grid, path):
    """A path's probability. A gap's next sentence either goes on with it, or begins a new one."""
    weight = 1.0
    for before, bead in pairwise([(0, 0, FIRST_MATCH), *path]):
        factor = math.exp(lattice._score(grid, *bead))
        if bead[2] < FIRST_MATCH:
            if bead[2] == before[2]:
                factor += math.exp(grid.model.gap_goes_on - grid.model.gap_ends)
            factor *= math.exp(grid.model.gap_ends)
        weight *= factor
    return weight


@pytest.mark.parametrize("seed", range(4))
def test_the_chosen_beads_and_their_probabilities(seed, monkeypatch):
    grids = []
    monkeypatch.setattr(rounds, "best_path", lambda g: grids.append(g) or lattice.best_path(g))
    sources, targets = zip(*sentence_pairs(5, seed), strict=True)
    documents = [DocumentPair(range(4), range(4))]
    sides = sides_of(sources[:4], targets[:1] + targets[2:])
    [aligned] = rounds.align_sentences(*sides, documents, Workers(1))

    paths = list(all_paths(4, 4))
    weights = [weight_of(grids[-1], path) for path in paths]
    chances = defaultdict(float)
    for path, weight in zip(paths, weights, strict=True):
        for bead in path:
            chances[bead] += weight / sum(weights)
    best = max(paths, key=lambda path: sum(chances[bead] - lattice._BEAD_COST for bead in path))
    assert list(zip(*aligned.beads[:3], strict=True)) == best
    assert aligned.beads.probabilities == pytest.approx([chances[b] for b in best], abs=1e-5)
    assert aligned.log_odds == pytest.approx(math.log(sum(weights)))


def test_word_scores_sum_over_every_choice_of_given_sentences():
    pairs = sentence_pairs(60)
    source, target = sides_of([s for s, _ in pairs], [" ".join(t.split()[:4]) for _, t in pairs])
    learner = LexiconLearner(source, target, Workers(1))
    lexicon, _ = learner.learn(Beads.of_shapes(np.full(60, FIRST_MATCH)), shift=0)
    whole = band.Band(np.zeros(61, np.int64), np.full(61, 61))
    scores = word_scores.score_words(source.words, target.words, whole, lexicon)

    def ratio(word, given, fold):
        lifts = [
            lexicon.lifts[lexicon.folds[given], entry]
            for other in source.words[given]
            for entry in range(lexicon.offsets[other], lexicon.offsets[other + 1])
            if lexicon.partners[entry] == word
        ]
        known = lexicon.free[fold, word] + sum(lifts) / len(source.words[given])
        return 1 - word_scores._TRUST + word_scores._TRUST * known

    for row, size in [(1, 1), (9, 2), (20, 3), (41, LONGEST)]:
        given = range(row - size, row)
        prior = {n: len(source.words[n]) / len(source.words.slice(given).values) for n in given}
        words = target.words[row - 1]
        ratios = {(w, n): ratio(w, n, lexicon.folds[row - 1]) for w in words for n in given}
        total = 0.0
        for states in product(given, repeat=len(words)):
            weight = prior[states[0]] * math.prod(map(ratios.get, zip(words, states, strict=True)))
            for before, state in pairwise(states):
                switch = word_scores._SWITCH
                weight *= (1 - switch) * (before == state) + switch * prior[state]
            total += weight
        score = word_scores.word_score(scores, row, size, row - 1, row)
        assert score == pytest.approx(math.log(total), abs=1e-3)


def test_a_sentence_does_not_learn_from_its_own_bead():
    pairs = sentence_pairs(100)
    pairs[50] = "Onlyhere.", "Тольк."
    source, target = sides_of(*zip(*pairs, strict=True))
    beads = Beads.of_shapes(np.full(100, FIRST_MATCH))
    lexicon, _ = LexiconLearner(source, target, Workers(1)).learn(beads, shift=0)
    [word] = source.words[50]
    [lifts] = lexicon.lifts[:, lexicon.offsets[word] : lexicon.offsets[word + 1]].T
    assert np.flatnonzero(lifts == 0).tolist() == [lexicon.folds[50]]


@pytest.mark.parametrize("seed", range(5))
def test_the_heaviest_chain(seed):
    rng = np.random.default_rng(seed)
    columns = rng.integers(0, 8, 10)
    weights = rng.random(10)
    subsets = (list(rows) for size in range(1, 9) for rows in combinations(range(10), size))
    rising = (rows for rows in subsets if all(np.diff(columns[rows]) > 0))
    best = max(rising, key=lambda rows: weights[rows].sum())
    assert band._heaviest_chain(columns, weights, 8).tolist() == best


@pytest.mark.parametrize("seed", range(5))
def test_a_band_holds_its_chain_and_can_be_transposed(seed):
    rng = random.Random(seed)
    steps = [(rng.choice([1, 2, 60]), rng.choice([1, 2, 60])) for _ in range(6)]
    corners = np.cumsum([(0, 0), *steps], axis=0)

    def nodes(grid):
        return {(i, j) for i, bounds in enumerate(zip(*grid, strict=True)) for j in range(*bounds)}

    around = band.band_around(corners, margin=2)
    assert {*map(tuple, corners.tolist())} <= nodes(around)
    assert all(around.starts[1:] < around.stops[:-1])
    assert {(i, j) for j, i in nodes(around.transposed())} == nodes(around)


def test_a_band_without_anchors_is_linear():
    small, large = (band.band_around(np.array([[0, 0], [n, n]]), 10) for n in (10**4, 10**5))
    assert large.offsets[-1] < 10 * small.offsets[-1]
