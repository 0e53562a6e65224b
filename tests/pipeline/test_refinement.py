"""When `default` refines its word links."""

import pytest

import smt
from smt.align.training import Trained
from smt.pipeline import corpus, quick_model
from smt.pipeline.stages import refinement
from tests.toy_corpus import write_config


@pytest.fixture
def refinements(monkeypatch):
    """The refiners that training uses, where the toy corpus counts as big enough for one."""
    used = []
    monkeypatch.setattr(Trained, "refine", lambda _, options: used.append(options.method))
    monkeypatch.setattr(refinement, "_FEWEST_PAIRS", 100)
    return used


@pytest.mark.parametrize(("gain", "chosen"), [(1.0, "network"), (0.2, "none"), (-1.0, "none")])
def test_the_dev_set_decides(tmp_path, monkeypatch, refinements, gain, chosen):
    scores = {"none": 50.0, "network": 50.0 + gain}
    monkeypatch.setattr(quick_model, "_quick_score", lambda _, __, refine, dev: scores[refine])
    assert smt.train(write_config(tmp_path))["chosen"]["refine"]["chosen"] == chosen
    assert refinements == ["network"] * (chosen == "network")


def test_the_trial_tries_both_and_prefers_plain_links(tmp_path, refinements):
    trial = smt.train(write_config(tmp_path))["chosen"]["refine"]
    assert trial["scores"]["none"] == trial["scores"]["network"] > 50
    assert (trial["chosen"], refinements) == ("none", ["network"])


@pytest.mark.parametrize(
    ("large", "keys", "expected"),
    [
        (10**6, {}, ["network"]),
        (1000, {}, []),
        (10**6, {"align": {"refine": "none"}}, []),
        (10**6, {"align": {"model": "ibm2"}}, []),
        (10**6, {"preset": "baseline"}, []),
    ],
)
def test_a_corpus_too_big_for_the_trial(tmp_path, monkeypatch, refinements, large, keys, expected):
    monkeypatch.setattr(refinement, "MOST_PAIRS", 100)
    monkeypatch.setattr(corpus, "LARGE", large)
    smt.train(write_config(tmp_path, tune={"method": "none"}, **keys))
    assert refinements == expected
