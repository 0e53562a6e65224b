"""The models of word order and of context, on made-up languages whose rules are known."""

import math
import random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import smt
from smt.decode.coverage import cover
from smt.decode.decoder import Decoder
from smt.decode.order_costs import order_cost
from smt.decode.settings import SearchSettings
from smt.model.folder import Model
from tests.toy_corpus import write_config, write_linked

NOUNS = [f"n{letter}" for letter in "abcdefgh"]


@given(st.permutations([(0, 2), (2, 3), (3, 4), (4, 7), (7, 8)]))
def test_an_order_costs_the_sum_over_its_pairs_of_words(spans):
    costs = np.random.default_rng(1).random((8, 8))
    sums = np.pad(costs, ((1, 0), (1, 0))).cumsum(0).cumsum(1).astype(np.float32)
    gap = window = 0
    for number, (start, end) in enumerate(spans):
        gap, window = cover(gap, window, start, end)
        later = [word for span in spans[number + 1 :] for word in range(*span)]
        expected = costs[start:end, later].sum()
        assert order_cost(sums, gap, window, start, end) == pytest.approx(expected, abs=1e-4)


def pairs(count):
    """The verb goes last, and `bank` is a shore where a river is spoken of."""
    rng, made = random.Random(1), []
    for _ in range(count):
        subject, *objects = rng.sample(NOUNS, 4)
        place, verb = rng.choice(["river", "money"]), rng.choice(["va", "vb", "vc"])
        source = [subject, verb, "bank", *objects, place]
        target = [subject, "shore" if place == "river" else "till", *objects, place, verb]
        if rng.random() < 0.5:
            del source[2], target[1]
        made.append((" ".join(source), " ".join(f"{word}x" for word in target)))
    return made


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    folder, data = (
        tmp_path_factory.mktemp("rules"),
        {"dev": "none", "test": "none", "tokenized": True},
    )
    data["train"] = write_linked(
        folder, pairs(600), lambda w, t: 1 if w == "bank" else t.index(f"{w}x")
    )
    keys = {"tune": {"method": "none"}, "phrases": {"max_length": 1}}
    smt.train(write_config(folder, data=data, **keys))
    return Model(folder / "run")


def test_the_two_models_alone_get_order_and_sense_right(model):
    weights = {"precedence": 1, "context": 1, "p_target": 1}
    decoder = Decoder(model.parts, weights, SearchSettings(distortion_limit=10))
    for source, target in pairs(620)[600:]:
        assert decoder.decode(source.split()).words(0) == target.split()


def test_the_search_adds_up_what_the_features_say(model):
    weights = model.stored_weights()
    found = Decoder(model.parts, weights, SearchSettings(2000, math.inf, 6)).decode(
        ["na", "va", "bank", "nb"], 30
    )
    assert len(set(found.features[:, [*weights].index("precedence")].round(3))) > 3
    assert found.features @ [*weights.values()] == pytest.approx(found.scores, abs=1e-3)


def test_a_word_after_a_title_is_a_name(tmp_path):
    names = ["Weber", "Braun", "Klein", "Wolf", "Lange", "Roth"]
    made = [(f"Da ist Herr {name}", f"There is Mr {name}") for name in names]
    made += [(f"Da ist ein {a}", f"There is a {b}") for a, b in (("Koch", "cook"), ("Hund", "dog"))]
    made += [("Da ist Herr Ober", "There is the waiter")]
    data = {"dev": "none", "test": "none"}
    assert smt.train(write_config(tmp_path, made * 9, data, source="de", extras={"titles": True}))[
        "titles"
    ] == {"commonest": ["Herr"]}
    sources = ["Da ist Herr Koch", "Da ist ein Koch", "Da ist Herr Ober"]
    found = smt.Translator.load(tmp_path / "run", memory=False).translate(sources)
    assert found == ["There is Mr Koch", "There is a cook", "There is the waiter"]
