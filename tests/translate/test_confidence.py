import json
import re

import numpy as np
import pytest

import smt
from smt.model.calibration import Calibration
from smt.translate.calibrating import _fit


@pytest.fixture(scope="module")
def translator(toy_run):
    return smt.Translator.load(toy_run, exact_matches=False)


def test_an_unknown_word_is_the_doubtful_one(translator):
    known, unknown = (
        translator.explain(f"Le chat voit un {word}.") for word in ("cheval", "zorglub")
    )
    assert 0 < unknown["confidence"] < known["confidence"] - 0.05 < 0.95
    assert [word["text"] for word in unknown["words"]] == [
        "The",
        "cat",
        "sees",
        "a",
        "zorglub",
        ".",
    ]
    assert min(unknown["words"], key=lambda word: word["confidence"])["text"] == "zorglub"


def test_training_calibrates_it(toy_run, translator):
    """The toy model is always right, which no usual weights would expect."""
    assert Calibration.load(toy_run / "model/confidence.json") != Calibration.shipped()
    assert translator.explain("Un chien lent suit le garçon.")["confidence"] > 0.85


def test_the_fit_finds_the_weights_that_made_the_data():
    random = np.random.default_rng(0)
    values = random.standard_normal(20_000)
    targets = random.random(len(values)) < 1 / (1 + np.exp(-(0.5 - 1.5 * values)))
    found = _fit([{"x": values}], targets.astype(float), {"x": 3.0}, 1.0)
    assert found == pytest.approx({"bias": 0.5, "x": -1.5}, abs=0.06)


def test_it_is_in_json_lines_and_filled_files(cli, toy_run):
    line = "Le chat voit un zorglub."
    confidence = json.loads(cli("decode", toy_run, "--json", stdin=line).stdout)["confidence"]
    files = {
        "po": f'msgid "{line}"\nmsgstr ""\n',
        "xliff": f'<xliff version="1.2"><file><body><trans-unit id="1"><source>{line}</source>'
        "</trans-unit></body></file></xliff>",
    }
    for kind, content in files.items():
        filled = cli("decode", toy_run, "--format", kind, stdin=content).stdout
        assert re.findall(r"confidence ([\d.]+)", filled) == [f"{confidence:.2f}"]
