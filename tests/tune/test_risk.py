import numpy as np
import pytest
import sacrebleu

from smt.model.rescoring import consensus
from smt.tune.objective import objective
from smt.tune.rescoring import tune_rescoring
from smt.tune.risk import expected_objective
from smt.tune.rounds import Rounds
from tests.tune.toy import START, ToyDecoder


def test_the_gradient_is_that_of_the_expected_statistics():
    pool, random = ToyDecoder(30, seed=1, choices=8).pool(), np.random.default_rng(0)
    scores, step = random.standard_normal((2, pool.offsets[-1]))

    def plain(scores):
        parts = zip(
            *(np.split(own, pool.offsets[1:-1]) for own in (scores, pool.statistics)), strict=True
        )
        return objective(sum(np.exp(own) @ rows / np.exp(own).sum() for own, rows in parts))

    value, gradient = expected_objective(pool, scores)
    assert value == pytest.approx(plain(scores))
    change = plain(scores + 1e-4 * step) - plain(scores - 1e-4 * step)
    assert gradient @ step == pytest.approx(change / 2e-4, rel=0.01)


def test_rescoring_weights_hold_on_new_sentences():
    dev, test = ToyDecoder(150, seed=1), ToyDecoder(150, seed=2)
    fixed = ~np.isin(np.arange(len(START)), (1, 4))  # a good view of the errors, and pure noise
    start = START * fixed
    weights, _ = tune_rescoring(dev(start), Rounds(start, fixed, [dev.references], "bleu", None))
    assert weights[1] > 10 * abs(weights[4]) and (weights == start)[fixed].all()

    def bleu(own):
        texts = [each.texts[(each.features @ own).argmax()] for each in test(start)]
        return sacrebleu.corpus_bleu(texts, [test.references]).score

    assert bleu(weights) > bleu(start) + 2


def test_consensus_with_a_list_of_one_mind_is_chrf():
    texts = ["thecatsatonthemat"] * 999 + ["acatsatonamat"]
    found = consensus(texts, np.zeros(len(texts)))
    expected = sacrebleu.sentence_chrf(texts[-1], texts[:1]).score / 100
    assert found[-1] / found[0] == pytest.approx(expected, abs=0.005)
