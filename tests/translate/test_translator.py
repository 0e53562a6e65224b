import json
import random
import re
import shutil
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import smt
from smt.translate.translation import best_sums
from tests.conftest import ROOT
from tests.toy_corpus import pairs, write_config


@pytest.fixture(scope="module")
def translator(toy_run):
    return smt.Translator.load(toy_run)


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("", ""),
        (
            "Le chat voit un chien. Un livre rouge suit le bateau !",
            "The cat sees a dog. A red book follows the boat!",
        ),
        ("LE CHAT NOIR VOIT UN CHIEN.", "THE BLACK CAT SEES A DOG."),
        ("Le chat voit un chien aujourd’hui.", "The cat sees a dog today."),
        ("Le chat <b>noir</b> voit McDonald.", "The <b>black</b> cat sees McDonald."),
    ],
)
def test_raw_text_to_raw_text(translator, line, expected):
    assert translator.translate([line]) == [expected]


@pytest.mark.parametrize(
    "item",
    [
        "https://example.org/a?b=1",
        "a.b@example.org",
        "%(name)s",
        "%1$d",
        "{count}",
        "${name}",
        "2004",
    ],
)
def test_protected_items_come_out_once_though_training_dropped_them(careless, item):
    (output,) = careless.translate([f"Le chat voit {item} aujourd'hui."])
    assert output.count(item) == 1


@pytest.fixture(scope="module")
def careless(tmp_path_factory):
    """Trained on a translator who left placeholders out, or swapped them."""
    items = ["%(name)s", "%1$d", "{count}", "${name}", "2004", "https://example.org/a?b=1"]
    noise = [(f"Le chat voit {item} aujourd'hui.", "The cat sees {other} today.") for item in items]
    folder = tmp_path_factory.mktemp("careless")
    smt.train(write_config(folder, pairs(300) + 5 * noise, tune={"method": "none"}))
    return smt.Translator.load(folder / "run")


def test_a_long_paragraph_is_one_line_out(translator):
    sources, _ = zip(*pairs(700, seed=9), strict=True)
    assert translator.translate([" ".join(sources)]) == [" ".join(translator.translate(sources))]


def test_threads_share_a_translator(translator):
    lines = [source for source, _ in pairs(200, seed=5)]
    with ThreadPoolExecutor(8) as pool:
        shared = [
            output for (output,) in pool.map(lambda line: translator.translate([line]), lines)
        ]
    assert shared == translator.translate(lines, threads=1)


@pytest.mark.parametrize(
    ("glossary", "expected"),
    [
        ({"chat": "feline"}, "The black feline sees a dog."),
        ({"chat": "feline", "chat noir": "panther", "noir voit": "x"}, "The panther sees a dog."),
        ([("chien", "hound"), ("chien", "dog")], "The black cat sees a dog."),
    ],
)
def test_glossary_terms_are_forced(toy_run, glossary, expected):
    translator = smt.Translator.load(toy_run, glossary=glossary)
    assert translator.translate(["Le chat noir voit un chien."]) == [expected]


def test_a_term_outside_the_table_has_no_advantage_over_one_in_it(tmp_path):
    """`chien` is mostly `hound`, so the table doubts `dog`. The language model prefers it."""
    corpus = [(source, target.replace("dog", "hound")) for source, target in pairs(600)]
    corpus += [("Un chien.", "A dog.")]
    (tmp_path / "more.en").write_text("The cat sees a dog.\n" * 3 + "The cat sees a pup.\n" * 2)
    settings = {"preset": "baseline", "tune": {"method": "none"}, "lm": {"text": "more.en"}}
    smt.train(write_config(tmp_path, corpus, **settings))
    terms = [("chien", "pup"), ("chien", "dog")]
    translator = smt.Translator.load(tmp_path / "run", glossary=terms)
    assert translator.translate(["Le chat voit un chien."]) == ["The cat sees a dog."]


@given(*2 * [st.lists(st.integers(0, 9), min_size=1, max_size=12)], st.integers(1, 30))
def test_best_sums_equal_those_of_trying_every_pair(first, second, count):
    first = np.array(sorted(first, reverse=True), float)
    every = sorted(
        product(range(len(first)), range(len(second))), key=lambda p: -first[p[0]] - second[p[1]]
    )
    assert [*zip(*best_sums(first, np.array(second, float), count), strict=True)] == every[:count]


def test_long_lists_of_two_sentences_are_joined_in_little_memory():
    scores = -np.arange(5000.0)
    tracemalloc.start()
    best_sums(scores, scores, 5000)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 5_000_000  # all sums would take 200 MB


@pytest.mark.parametrize(
    ("file", "optional"), [("manifest.json", "neural"), ("text/source.json", "moses")]
)
def test_a_field_more_or_less_is_no_damage(toy_run, tmp_path, file, optional):
    model = shutil.copytree(toy_run / "model", tmp_path / "model")
    content = json.loads((model / file).read_text()) | {"from_a_later_release": [1]}
    del content[optional]
    (model / file).write_text(json.dumps(content))
    assert smt.Translator.load(model).translate(["Le chat noir."]) == ["The black cat."]


def test_a_term_of_unknown_words(toy_run):
    translator = smt.Translator.load(toy_run, glossary={"pomme de terre": "potato"})
    assert translator.translate(["Le chat voit un Pomme de terre."]) == ["The cat sees a potato."]


def test_exact_matches_are_an_option(tmp_path):
    corpus = [*pairs(300), *[("Le chat voit un chien.", "Cat, meet dog")] * 2]
    config = write_config(tmp_path, corpus, {"keep_text": True}, phrases={"max_length": 2})
    smt.train(config)
    on, off = (smt.Translator.load(tmp_path / "run", exact_matches=flag) for flag in (True, False))
    assert on.translate(corpus[-1][:1]) == ["Cat, meet dog"] != off.translate(corpus[-1][:1])
    explained = [translator.explain(corpus[-1][0]) for translator in (on, off)]
    assert [each["origin"] for each in explained] == ["exact", "match"]
    assert explained[0]["translation"] == "Cat, meet dog"
    assert explained[0]["next_best"][0]["translation"] == explained[1]["translation"]


def test_an_explanation_adds_up_and_takes_a_fixed_phrase(toy_run):
    line, translator = "Le chat noir voit Zorglub.", smt.Translator.load(toy_run / "model")
    explanation = translator.explain(line)
    assert [explanation["translation"]] == translator.translate([line])
    assert sum(f["share"] for f in explanation["features"]) == pytest.approx(
        explanation["score"], abs=1e-3
    )
    phrases = explanation["sentences"][0]["phrases"]
    assert [phrase["target"] for phrase in phrases if phrase["origin"] == "unknown"] == [
        ["Zorglub"]
    ]
    assert all(phrase["examples"] for phrase in phrases if phrase["origin"] == "table")
    fixed = {"sentence": 0, "start": 1, "end": 2, "target": ["dog"]}
    assert "black dog" in translator.explain(line, fixed=[fixed])["translation"]
    with pytest.raises(smt.SmtError, match="does not fit"):
        translator.explain(line, fixed=[fixed | {"end": 99}])


def test_a_model_from_a_newer_release_says_so(toy_run, tmp_path):
    model = shutil.copytree(toy_run / "model", tmp_path / "model")
    manifest = json.loads((model / "manifest.json").read_text())
    (model / "manifest.json").write_text(json.dumps(manifest | {"format": 99}))
    with pytest.raises(smt.SmtError, match="newer release"):
        smt.Translator.load(model)


def test_any_truncated_file_is_an_error(toy_run, tmp_path):
    model = shutil.copytree(toy_run / "model", tmp_path / "model")
    only_for_retraining = {"weights.trained.json", ".written"}
    for path in sorted(path for path in model.rglob("*") if path.is_file()):
        if path.name in only_for_retraining:
            continue
        whole = path.read_bytes()
        path.write_bytes(whole[: len(whole) // 2])
        with pytest.raises(smt.SmtError, match=r"truncated|damaged"):
            smt.Translator.load(model, exact_matches=True)
        path.write_bytes(whole)


def test_damaged_bytes_give_an_error_or_a_line(toy_run, tmp_path):
    model, rng = shutil.copytree(toy_run / "model", tmp_path / "model"), random.Random(1)
    files, lines = sorted(p for p in model.rglob("*") if p.is_file()), [s for s, _ in pairs(3)]
    refused = 0
    for path in files * 6:
        whole = path.read_bytes()
        damaged = bytearray(whole)
        for _ in range(rng.choice([1, 10, 1000])):
            damaged[rng.randrange(min(rng.choice([0, 200]), len(whole) - 1), len(whole))] = (
                rng.choice(b"\0\xff\x7f19")
            )
        path.write_bytes(damaged)
        try:
            translator = smt.Translator.load(model)
            assert len(translator.translate(lines, threads=1)) == len(lines)
            translator.explain(lines[0])
        except smt.SmtError:
            refused += 1
        path.write_bytes(whole)
    assert 0 < refused < 6 * len(files)


def test_the_examples_of_the_manual_run(tmp_path, monkeypatch):
    write_config(tmp_path)
    monkeypatch.chdir(tmp_path)
    examples = re.findall(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text(), re.DOTALL)
    assert len(examples) >= 4
    exec("\n".join(examples), {})
