"""Tuning near a prior, and the noise by which it stops."""

import numpy as np
import pytest

import smt
from smt.tune import noise
from smt.tune.loop import TuneOptions
from smt.tune.noise import paired_gain
from smt.tune.regularized import Prior, regularized_weights, tune_near_prior
from smt.tune.rounds import Rounds
from smt.tune.scorer import DevScorer, score_of
from tests.tune.toy import FIXED, START, UNKNOWN, ToyDecoder

SPREADS = np.array([0.1, 0.4, 0.003, 0.1, 0.1, 0.1])  # on the scales of the toy's features
GOOD = np.array([0.1, 1.6, 0.007, 0.0, 0.0, 0.0, 1.0])


@pytest.fixture(scope="module")
def dev():
    return ToyDecoder(200, seed=1, choices=60)


def tuned(dev, start, decode=None, **options):
    def some(weights, sentences):
        lists = [*(decode or dev)(weights)]
        return [lists[number] for number in sentences]

    rounds = Rounds(start, FIXED, [dev.references], "bleu", None)
    prior = Prior(start[~FIXED], SPREADS)
    return tune_near_prior(some, rounds, prior, TuneOptions(method="risk", **options))


def bleu(decoder, weights):
    return smt.score(decoder.translate(weights), decoder.references, metrics=["bleu"])["bleu"]


def test_gains_carry_over_and_the_history_is_true(dev):
    weights, history = tuned(dev, START)
    held_out = ToyDecoder(200, seed=2, choices=60)
    assert bleu(held_out, weights) > bleu(held_out, START) + 10
    assert history[-1]["chosen"] and history[-1]["score"] == pytest.approx(bleu(dev, weights))
    assert weights[UNKNOWN] == START[UNKNOWN]


def test_the_seed_changes_nothing(dev):
    assert (
        tuned(dev, START, seed=1).weights.tobytes() == tuned(dev, START, seed=2).weights.tobytes()
    )


def test_it_stops_once_a_round_promises_only_noise(dev, monkeypatch):
    stopped = tuned(dev, START)
    monkeypatch.setattr(noise, "_STANDARD_ERRORS", -100)
    longer = tuned(dev, START, iterations=5)
    assert 1 < len(stopped.history) < len(longer.history)
    assert longer.history[-1]["score"] < stopped.history[-1]["score"] + 1


def test_the_start_is_kept_when_the_last_round_decodes_worse(dev):
    def contrary(weights):
        return dev(START if (weights == START).all() else -weights)

    assert tuned(dev, START, contrary, iterations=1).weights.tolist() == START.tolist()


def test_a_smaller_dev_set_stays_nearer_the_prior():
    prior = Prior(START[~FIXED], SPREADS / 10)

    def distance(sentences):
        weights = regularized_weights(ToyDecoder(sentences, seed=1, choices=20).pool(), prior)
        return np.linalg.norm((weights - prior.means) / prior.spreads)

    assert distance(5) < distance(25) < distance(200)


@pytest.mark.parametrize("metric", ["bleu", "chrf"])
def test_the_noise_is_that_of_a_paired_bootstrap(dev, metric):
    scorer = DevScorer(metric, [dev.references], None)
    before = scorer.rows(dev.translate(START))
    after = scorer.rows(dev.translate(GOOD))
    samples = np.random.default_rng(0).integers(len(before), size=(1000, len(before)))
    gains = [score_of(after[lines]) - score_of(before[lines]) for lines in samples]
    gain = paired_gain(before, after)
    assert gain.noise == pytest.approx(np.std(gains), rel=0.1)
    assert gain.points == pytest.approx(np.mean(gains), abs=0.2) and gain.is_clear
    assert not paired_gain(before, before).is_clear
    assert not paired_gain(
        before, np.vstack([scorer.rows(dev.references)[:1], before[1:]])
    ).is_clear
