"""`data.dictionary` advises. The entries are model-written."""

import json
import random
import shutil

import pytest

import smt
from smt.core.errors import SmtError
from smt.phrases.dictionary import Dictionary, write_dictionary
from tests import toy_corpus
from tests.files.formats.test_dictd import write_dictd

WORDS = [
    ("chien", "hound"),
    ("pomme", "apple"),
    ("terre", "earth"),
    ("pomme de terre", "potato"),
    ("navire", "vessel"),
    ("navire", "boat"),
    ("boulanger", "baker"),
    ("Londres", "London"),
    ("jardins", "grounds"),
    ("personnes", "people"),
]


def train(folder, dictionary):
    data = {"dev": "none", "test": "none", "dictionary": dictionary}
    smt.train(toy_corpus.write_config(folder, data=data))
    return folder / "run"


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dictionary")
    rows = [("fr", "en"), *WORDS]
    (folder / "words.csv").write_text("".join(f"{a},{b}\n" for a, b in rows), "utf-8")
    index = write_dictd(folder, ["zèbre /zebr/ <n>\nzebra\n"])
    return train(folder, ["words.csv", index.name])


@pytest.fixture(scope="module")
def translator(run, tmp_path_factory):
    moved = shutil.copytree(run / "model", tmp_path_factory.mktemp("moved") / "model")
    return smt.Translator.load(moved)


@pytest.mark.parametrize(
    ("source", "target"),
    [
        ("un zèbre", "a zebra"),
        ("un chien", "a dog"),  # the corpus knows better
        ("un zèbres", "a zebra"),  # another form
        ("un pomme de terre", "a potato"),
        ("un navire", "a boat"),  # the translation that the corpus has
        ("un jardins", "a grounds"),  # not rewritten as `jardin`
        ("un personne", "a personne"),  # a negation, and no form of `personnes`
        ("Londres", "London"),
        ("Boulanger", "Boulanger"),
        ("un `zèbre`", "a `zèbre`"),
        ("un pomme.txt", "a pomme.txt"),
        ("un POMME", "a POMME"),
    ],
)
def test_what_it_translates(translator, source, target):
    assert translator.translate([f"Le chat voit {source}."]) == [f"The cat sees {target}."]


def test_a_capital_that_begins_a_sentence_marks_no_name(translator):
    lines = ["Boulanger voit un chat.", "Boulanger Dupont voit un chat."]
    assert translator.translate(lines) == ["Baker sees a cat.", "Boulanger Dupont sees a cat."]


def test_an_explanation_names_it(translator):
    phrases = translator.explain("Le chat voit un zèbre.")["sentences"][0]["phrases"]
    assert [p["target"] for p in phrases if p["origin"] == "dictionary"] == [["zebra"]]


def test_the_glossary_beats_it(run):
    translator = smt.Translator.load(run, glossary={"zèbre": "quagga"})
    assert translator.translate(["Le chat voit un zèbre."]) == ["The cat sees a quagga."]


def test_taking_it_out_repeats_no_training(run, tmp_path):
    copy = train(shutil.copytree(run.parent, tmp_path / "copy"), [])
    assert smt.Translator.load(copy).translate(["un zèbre"]) == ["a zèbre"]
    for stage in ("prepare", "phrases"):
        receipts = [(folder / f"stages/{stage}.json").read_text() for folder in (run, copy)]
        assert json.loads(receipts[0])["key"] == json.loads(receipts[1])["key"]


def test_lookups_agree_with_a_scan(tmp_path):
    rng = random.Random(1)
    pairs = [("".join(rng.choices("abÉß", k=rng.randint(1, 4))), str(n)) for n in range(3000)]
    write_dictionary(tmp_path, pairs)
    dictionary = Dictionary(tmp_path, None)
    for word in {"", "z", *dict(pairs)}:
        expected = [pair for pair in pairs if pair[0].casefold() == word.casefold()]
        assert [entry[1:] for entry in dictionary.entries(word)] == expected


def test_damage_is_reported(tmp_path):
    write_dictionary(tmp_path, WORDS)
    blocks = tmp_path / "blocks.npy"
    blocks.write_bytes(blocks.read_bytes()[:-8] + bytes(8))
    with pytest.raises(SmtError, match="damaged"):
        Dictionary(tmp_path, None).has("chien")
