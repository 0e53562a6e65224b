import json

import numpy as np
import pytest

import smt
from smt.core.errors import SmtError, UsageError
from smt.core.workers import Workers
from smt.tune.length import with_right_length
from smt.tune.loop import TuneOptions, tune
from smt.tune.rounds import NbestList, Rounds
from tests.tune.toy import FIXED, LENGTH, START, UNKNOWN, ToyDecoder


@pytest.fixture(scope="module")
def dev():
    return ToyDecoder(200, seed=1)


@pytest.fixture(scope="module")
def held_out():
    return ToyDecoder(300, seed=2)


def run(dev, decode=None, threads=1, start=START, metric="bleu", **options):
    options = TuneOptions(length_feature=LENGTH, **options)

    def some(weights, sentences):
        return [own for number, own in enumerate((decode or dev)(weights)) if number in sentences]

    return tune(
        some, Rounds(start, FIXED, [dev.references], metric, None), options, Workers(threads)
    )


def score(decoder, weights, metric="bleu"):
    return smt.score(decoder.translate(weights), decoder.references, metrics=[metric])


@pytest.mark.parametrize("metric", ["bleu", "chrf"])
@pytest.mark.parametrize("method", ["mira", "mert"])
def test_gains_carry_over_to_unseen_text(dev, held_out, method, metric):
    weights, history = run(dev, method=method, metric=metric)
    assert score(held_out, weights, metric)[metric] > score(held_out, START, metric)[metric] + 15
    best = max(entry["score"] for entry in history)
    assert score(dev, weights, metric)[metric] == pytest.approx(best)
    assert len(json.loads(json.dumps(history))) <= 7
    assert weights[UNKNOWN] == START[UNKNOWN]
    assert np.abs(weights[~FIXED]).sum() == pytest.approx(np.abs(START[~FIXED]).sum())


def test_seeds_agree_and_the_length_is_right(dev, held_out):
    results = [score(held_out, run(dev, seed=seed).weights) for seed in (1, 2, 3)]
    assert np.ptp([result["bleu"] for result in results]) < 1
    assert [result["ratio"] for result in results] == pytest.approx([1, 1, 1], abs=0.02)


@pytest.mark.parametrize("method", ["mira", "mert"])
def test_the_seed_decides_and_threads_do_not(dev, method):
    first, second, other = (
        run(dev, method=method, runs=3, iterations=2, threads=threads, seed=seed).weights.tobytes()
        for threads, seed in ((1, 1), (2, 1), (1, 2))
    )
    assert first == second != other


def test_the_start_is_kept_when_all_else_decodes_worse(dev):
    weights, history = run(
        dev, lambda weights: dev(START if (weights == START).all() else -weights)
    )
    assert weights.tolist() == START.tolist()
    assert 1 < len(history) <= 6


@pytest.mark.parametrize("method", ["mira", "mert"])
def test_tuning_can_start_from_zero(dev, method):
    _, history = run(dev, start=FIXED.astype(float), method=method, iterations=2)
    assert history[-1]["score"] > history[0]["score"] + 10


@pytest.mark.parametrize("text", ["", "w1 w2"])
def test_one_candidate_a_line_leaves_nothing_to_tune(dev, text):
    weights, history = run(dev, lambda _: [NbestList([text], np.ones((1, 7)))] * 200)
    assert (weights.tolist(), len(history)) == (START.tolist(), 1)


def test_bad_input(dev):
    with pytest.raises(SmtError, match="line 1 of the tuning text"):
        run(dev, lambda _: [NbestList(["a"], np.full((1, 7), -np.inf))])
    with pytest.raises(UsageError, match="Did you mean 'mert'"):
        TuneOptions(method="mrt")
    with pytest.raises(UsageError, match="runs = 0"):
        TuneOptions(runs=0)


def test_tuning_for_chrf_holds_the_length(dev, held_out):
    weights = run(dev, metric="chrf").weights
    assert score(held_out, weights)["ratio"] == pytest.approx(1, abs=0.05)


@pytest.mark.parametrize("start", [-3.0, -0.5, 0.0, 0.9, 4.0])
def test_probes_bring_the_length_back_from_either_side(start):
    def ratio_of(weights):
        return 0.5 + 2 / (1 + np.exp(3 * weights[1]))

    weights = with_right_length(np.array([3.0, start]), 1, ratio_of)
    assert weights[0] == 3 and ratio_of(weights) == pytest.approx(1, abs=0.1)


def test_lazy_tuning_decodes_less_and_gains_as_much(dev, held_out):
    asked = []

    def decode(weights, sentences):
        asked.append(len(sentences))
        lists = [*dev(weights)]
        return [lists[number] for number in sentences]

    options = TuneOptions(length_feature=LENGTH, lazy=True)
    weights, history = tune(
        decode, Rounds(START, FIXED, [dev.references], "bleu", None), options, Workers(1)
    )
    assert asked[:2] == [200, 200] and max(asked[2:]) < 200 and asked[-1] < 50
    assert score(held_out, weights)["bleu"] > score(held_out, run(dev).weights)["bleu"] - 0.5
    best = max(entry["score"] for entry in history)
    assert score(dev, weights)["bleu"] == pytest.approx(best, abs=1)
