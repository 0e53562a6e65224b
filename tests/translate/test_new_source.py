"""A source of options is one file, and one line of the list."""

from pathlib import Path

import pytest

import smt
from smt.translate.sources import SOURCES
from tests.conftest import ROOT
from tests.translate.dictionary import DictionarySource

LINE = "Le chien voit un zèbre."


@pytest.fixture
def listed():
    SOURCES.append(DictionarySource)
    yield
    SOURCES.remove(DictionarySource)


def test_without_it_the_word_is_unknown(toy_run):
    assert smt.Translator.load(toy_run).translate([LINE]) == ["The dog sees a zèbre."]


@pytest.mark.parametrize("memory", [True, False])
def test_its_phrase_is_in_the_output_and_the_explanation(toy_run, listed, memory):
    translator = smt.Translator.load(toy_run, memory=memory)
    assert translator.translate([LINE]) == ["The dog sees a zebra."]  # `hound` competed, and lost
    explanation = translator.explain(LINE)
    phrases = explanation["sentences"][0]["phrases"]
    assert [p["target"] for p in phrases if p["origin"] == "dictionary"] == [["zebra"]]
    assert "dictionary" in explanation["features"][-1]["name"]
    shares = [feature["share"] for feature in explanation["features"]]
    assert shares[-1] and sum(shares) == pytest.approx(explanation["score"], abs=1e-3)


def test_completion_and_the_glossary_know_it_too(toy_run, listed):
    assert smt.Translator.load(toy_run).complete(LINE, "The dog s") == "The dog sees a zebra."
    with_term = smt.Translator.load(toy_run, glossary={"zèbre": "quagga"})
    assert with_term.translate([LINE]) == ["The dog sees a quagga."]


def test_the_manual_shows_this_source():
    code = Path(__file__).with_name("dictionary.py").read_text("utf-8").partition("\n\n")[2]
    assert code in (ROOT / "docs/extending.md").read_text("utf-8")
