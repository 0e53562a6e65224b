"""The weights that training starts from."""

import json

import pytest

import smt
from smt.model.prior import SHIPPED, PriorWeights, from_prior
from tests.toy_corpus import write_config


def test_a_language_can_be_left_out_on_either_side():
    prior = PriorWeights({"a en de": {"lm": 1}, "b de en": {"lm": 2}, "b fr en": {"lm": 6}})
    assert prior.means() == {"lm": 3} and prior.means(without=["de"]) == {"lm": 6}


def test_the_models_of_domains_share_a_weight_and_new_features_keep_their_own():
    initial = {"lm": 0.25, "lm_1": 0.25, "class_lm": 0.1, "joint": 0.7}
    expected = {"lm": 0.1, "lm_1": 0.1, "class_lm": 0.3, "joint": 0.7}
    assert from_prior(initial, {"lm": 0.2, "class_lm": 0.3, "absent": 1}) == expected


@pytest.mark.parametrize("preset", ["default", "baseline"])
def test_an_untuned_model_has_the_prior_unless_it_is_the_baseline(tmp_path, preset):
    tune = {"method": "none", "weights": {"distortion": 0.123}}
    smt.train(write_config(tmp_path, preset=preset, tune=tune))
    weights = json.loads((tmp_path / "run/model/weights.json").read_text())
    assert weights["distortion"] == 0.123
    if preset == "default":  # so the prior has every feature
        assert weights == PriorWeights.load(SHIPPED).means() | tune["weights"]
    else:
        assert (weights["lm"], weights["p_source"], weights["word_penalty"]) == (0.5, 0.2, -1)
