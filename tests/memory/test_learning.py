"""A run gives its translators' work back, and learns from them. The text is model-written."""

import shutil
import zipfile

import pytest

import smt
from smt.memory.names import JOURNAL
from tests import toy_corpus, toy_memories
from tests.model.test_stored import STORED


@pytest.fixture
def load(memory_run, tmp_path):
    def copied(target="de"):
        return smt.Translator.load(shutil.copytree(memory_run("en", target), tmp_path / "run"))

    return copied


def one(translator, line):
    return translator.translate([line])[0]


def train(folder, pairs, **keys):
    data = {"dev": "none", "test": "none"} | keys.pop("data", {})
    smt.train(toy_corpus.write_config(folder, pairs, data, tune={"method": "none"}, **keys))
    return smt.Translator.load(folder / "run")


@pytest.mark.parametrize("target", ["de", "fr", "ja", "th"])
def test_every_segment_of_the_memory_comes_back_as_written(memory_run, target):
    sources, targets = zip(*dict(toy_memories.memory("en", target)).items(), strict=True)
    assert smt.Translator.load(memory_run("en", target)).translate(sources) == list(targets)


@pytest.mark.parametrize(
    ("pair", "line", "expected"),
    [
        (("Wait 5 days for %s", "%s: 5 Tage!"), "Wait 12 days for %d", "%d: 12 Tage!"),
        (("From 1 to 2", "Bis 2 ab 1"), "From 7 to 1", "Bis 1 ab 7"),
        (("{a} before {b}", "{b} nach {a}"), "{x} before {y}", "{y} nach {x}"),
        (("%s under %s", "%2$s über %1$s"), "%d under %s", "%2$s über %1$d"),
        (("Gap of 0.5 cm", "Lücke: 0,5 cm"), "Gap of 2.75 cm", "Lücke: 2,75 cm"),
        (("Odd  spacing", "so , ist's  RECHT"), "  Odd spacing ", "  so , ist's  RECHT "),
    ],
)
def test_an_exact_match_takes_the_new_codes(load, pair, line, expected):
    translator = load()
    translator.learn(*pair)
    assert one(translator, line) == expected
    assert translator.explain(line)["origin"] == "exact"


def test_equal_numbers_that_become_unequal_are_no_exact_match(load):
    translator = load()
    translator.learn("Copy 2 files to 2 disks", "Auf 2 Platten 2 Einträge")
    assert translator.explain("Copy 9 files to 3 disks")["origin"] != "exact"
    assert one(translator, "Copy 5 files to 5 disks") == "Auf 5 Platten 5 Einträge"


def test_one_line_gives_one_line(load):
    translator = load()
    translator.learn("A long option", "Eine lange\n    Option")
    assert one(translator, "A long option") == "Eine lange Option"


def test_a_near_match_does_not_lend_its_negation(load):
    translator = load("fr")
    translator.learn("Do not export the old object.", "Ne pas exporter le vieil objet.")
    assert "pas" not in one(translator, "Export the old object.").lower()


@pytest.mark.parametrize(("source", "line"), [("???", "`"), ("???", "?????"), ("%d?", "[7]")])
def test_a_segment_without_words_has_no_near_match(load, source, line):
    translator = load()
    translator.learn(source, source.strip("?") + " (unbekannt)")
    assert (one(translator, line), translator.explain(line)["origin"]) == (line, "machine")


def test_a_term_may_be_corrected_to_several_words(load):
    translator = load("fr")
    translator.learn("Delete the report.", "Supprimer le compte rendu.")
    assert "compte rendu" in one(translator, "Print the report and the page.")


def test_a_number_written_in_words_is_not_given_for_another(load):
    translator = load()
    translator.learn("Delete 2 zebras", "Zwei Zebras löschen")
    assert "3" in one(translator, "Delete 3 zebras")


def test_learned_beats_trained_and_the_latest_wins(load):
    translator = load()
    for target in ("Weg damit!", "Fort damit!", "Weg damit!"):
        translator.learn("Delete the file.", target)
        assert one(translator, "Delete the file.") == target


def test_a_learned_pair_also_wins_with_other_numbers(load):
    translator = load()
    source = next(s for s, _ in toy_memories.memory("en", "de") if s.startswith("Save 3"))
    translator.learn("Save 1234 " + source.split(" ", 2)[2], "Sichere 1234 Stück")
    assert one(translator, "Save 99 " + source.split(" ", 2)[2]) == "Sichere 99 Stück"


@pytest.mark.parametrize(
    ("target", "pair", "line", "word"),
    [
        (
            "de",
            ("Delete the zebra.", "Den Streifling löschen."),
            "Print the zebra in color.",
            "Streifling",
        ),
        (
            "de",
            ("Delete the report.", "Den Rapport löschen."),
            "Print the report and the page.",
            "Rapport",
        ),
        (
            "de",
            ("Delete the report.", "Den Rapport löschen."),
            "His report and my budget",
            "Rapport",
        ),
        (
            "de",
            ("Save the text.", "Den Text sichern."),
            "Do not save the group or the page.",
            "sichern",
        ),
        (
            "fr",
            ("Print the file.", "Imprimer le dossier."),
            "Export 7 objects or a file",
            "dossier",
        ),
        (
            "ja",
            ("Delete the report.", "レポートを削除します。"),
            "Print the report and the page.",
            "レポート",
        ),
        ("th", ("Save the file.", "บันทึกไฟล์"), "Print the file and the page.", "ไฟล์"),
    ],
)
def test_a_term_corrected_once_is_right_next_time(load, target, pair, line, word):
    translator = load(target)
    assert word not in one(translator, line)
    translator.learn(*pair)
    assert word in one(translator, line)


def test_a_near_match_keeps_its_wording_and_translates_what_differs(load):
    translator = load()
    translator.learn(
        "Kindly never share the password with strangers.",
        "Geben Sie den Schlüssel bitte niemals an Fremde weiter.",
    )
    explained = translator.explain("Kindly never share the report with strangers.")
    assert explained["translation"] == "Geben Sie den Bericht bitte niemals an Fremde weiter."
    assert (explained["origin"], explained["match"]) == ("match", 85)


def test_the_memory_can_be_left_out(load, tmp_path):
    load().learn("Delete the file.", "Weg damit!")
    for path, options in (("run", {"memory": False}), ("run/model", {})):
        alone = smt.Translator.load(tmp_path / path, **options)
        assert one(alone, "Delete the file.") == "Den Eintrag löschen."
        with pytest.raises(smt.SmtError, match="cannot learn"):
            alone.learn("a", "b")


@pytest.mark.parametrize("pair", [("", "x"), ("x", " "), ("x" * 2_000_000, "y")], ids=range(3))
def test_what_is_no_pair_is_refused(load, tmp_path, pair):
    with pytest.raises(smt.SmtError, match="empty, or has over"):
        load().learn(*pair)
    assert not (tmp_path / "run" / JOURNAL).exists()


def test_of_trained_targets_the_most_frequent_wins(tmp_path):
    odd = [("Salut !", "Yo!"), ("Salut !", "Hi!"), ("Salut !", "Hi!"), ("Salut !", "Hey!")]
    assert one(train(tmp_path, toy_corpus.pairs(50) + odd), "Salut !") == "Hi!"


def test_held_out_pairs_are_scored_unseen_and_then_join_the_memory(tmp_path):
    pairs = [
        (f"{source} Mot{'x' * (n % 40)}{'y' * (n // 40)}", f"{target} Word{n}z")
        for n, (source, target) in enumerate(toy_corpus.pairs(400))
    ]
    translator = train(tmp_path, pairs, data={"dev": None, "test": None})
    hypotheses = (tmp_path / "run" / "test.hyp").read_text().splitlines()
    references = (tmp_path / "run" / "test.ref").read_text().splitlines()
    assert references and not set(hypotheses) & set(references)
    assert translator.translate(s for s, _ in pairs) == [t for _, t in pairs]


def test_retraining_keeps_the_journal_and_takes_it_in(tmp_path):
    train(tmp_path, toy_corpus.pairs(100)).learn(
        "Le zèbre voit le chat.", "The zebra sees the cat."
    )
    journal = (tmp_path / "run" / JOURNAL).read_bytes()
    translator = train(tmp_path, toy_corpus.pairs(150))
    assert (tmp_path / "run" / JOURNAL).read_bytes() == journal
    assert one(translator, "Le zèbre voit le chat.") == "The zebra sees the cat."
    assert "zebra" in one(
        smt.Translator.load(tmp_path / "run" / "model"), "Un zèbre suit le chien."
    )


def test_the_baseline_keeps_no_memory(tmp_path):
    translator = train(tmp_path, toy_corpus.pairs(100), preset="baseline")
    assert translator.explain(toy_corpus.pairs(1)[0][0])["origin"] == "machine"


def test_a_run_of_format_1_learns(tmp_path):
    with zipfile.ZipFile(STORED / "format-1.zip") as archive:
        archive.extractall(tmp_path)
    smt.Translator.load(tmp_path).learn("Le zèbre voit le chat.", "The zebra sees the cat.")
    translator = smt.Translator.load(tmp_path)
    assert one(translator, "Le zèbre voit le chat.") == "The zebra sees the cat."
    assert "zebra" in one(translator, "Un chien suit le zèbre.")
