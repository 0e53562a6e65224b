"""Who decides a word when several could: every pair, and the collisions that users met.

The text is model-written.
"""

import json
import shutil
from itertools import combinations

import pytest

import smt
from smt.memory.names import JOURNAL
from smt.model.folder import Model
from smt.text.paragraph import Forced
from smt.translate.pipeline import Pipeline
from smt.translate.request import FixedPhrase, PipelineSettings, Request
from tests import toy_corpus

# In the order of precedence, each with the word that it wants for `Koch`.
WORDS = {
    "fixed": "baker",
    "tag": "roaster",
    "glossary": "boiler",
    "correction": "chef",
    "name": "Koch",
    "table": "cook",
}


@pytest.fixture(scope="module")
def titled_run(tmp_path_factory):
    """`Herr` is a title, and `Koch` a cook."""
    names = ["Weber", "Braun", "Klein", "Wolf", "Lange", "Roth"]
    pairs = [(f"Da ist Herr {name}", f"There is Mr {name}") for name in names]
    for german, english in (("Koch", "cook"), ("Hund", "dog"), ("Baum", "tree")):
        pairs.append((f"Da ist ein {german}", f"There is a {english}"))
        pairs.append((f"Hier ist ein {german}", f"Here is a {english}"))
        pairs.append((f"Wo ist der {german}", f"Where is the {english}"))
    folder = tmp_path_factory.mktemp("titled")
    data = {"dev": "none", "test": "none"}
    smt.train(
        toy_corpus.write_config(folder, pairs * 9, data, source="de", extras={"titles": True})
    )
    return folder / "run"


def translate_with(run, voices, stored=None):
    """A sentence in which each of the voices has its say about the fourth word."""
    line = "Hier ist Herr Koch" if "name" in voices else "Hier ist der Koch"
    glossary = (("Koch", WORDS["glossary"]),) if "glossary" in voices else ()
    plain = Pipeline(Model(run), PipelineSettings(run=run))
    if stored:
        plain.learn([(line, stored)])
    if "correction" in voices:
        assert plain.translate(Request("Da ist ein Koch")).answer.text == "There is a cook"
        plain.learn([("Da ist ein Koch", "There is a chef")])

    class Tagged(Pipeline):
        """Real tags need tokenized input, which has no memory to collide with."""

        def read(self, *arguments):
            paragraph = super().read(*arguments)
            if "tag" in voices:
                paragraph.sentences[0].given.append(Forced(3, 4, [WORDS["tag"]]))
            return paragraph

    pipeline = Tagged(Model(run), PipelineSettings(run=run, glossary=glossary))
    fixed = [FixedPhrase(0, 3, 4, [WORDS["fixed"]])] if "fixed" in voices else []
    return pipeline.translate(Request(line, fixed=fixed)).answer.text


@pytest.fixture
def run(titled_run, tmp_path):
    return shutil.copytree(titled_run, tmp_path / "run")


@pytest.mark.parametrize(("winner", "loser"), list(combinations(WORDS, 2)))
def test_the_earlier_of_two_voices_wins(run, winner, loser):
    words = translate_with(run, {winner, loser}).split()
    assert WORDS[winner] in words and WORDS[loser] not in words


@pytest.mark.parametrize("voice", ["fixed", "tag", "glossary"])
def test_an_exact_match_must_satisfy_what_the_user_asks_for(run, voice):
    assert WORDS[voice] in translate_with(run, {voice}, "Behold the chief").split()
    agreeing = f"Behold the {WORDS[voice].upper()}!"
    assert (translate_with(run, {voice}, agreeing) == agreeing) == (voice == "glossary")


@pytest.mark.parametrize("voice", ["correction", "name", "table"])
def test_an_exact_match_beats_the_rest(run, voice):
    assert translate_with(run, {voice}, "Behold the chief") == "Behold the chief"


def test_so_does_one_sentence_of_a_longer_segment(run):
    translator = smt.Translator.load(run)
    translator.learn("Hier ist Herr Koch.", "Here is Mr Cook.")
    (output,) = translator.translate(["Hier ist Herr Koch. Wo ist der Hund"])
    assert output.startswith("Here is Mr Cook.")


def test_a_real_tag_beats_the_glossary_only_if_it_is_exclusive(run, cli):
    (run / "terms.tsv").write_text("Koch\tboiler\n")
    line = 'Da ist ein <n translation="roaster">Koch</n>\n'
    for mode, word in (("exclusive", "roaster"), ("inclusive", "boiler")):
        result = cli(
            "decode", run, "--xml-input", mode, "--glossary", run / "terms.tsv", stdin=line
        )
        assert result.stdout.split()[-1] == word


@pytest.fixture
def load(memory_run, tmp_path):
    """Opens one copy of a toy memory, as often as is wanted."""

    def opened(target="de", **options):
        if not (tmp_path / target).exists():
            shutil.copytree(memory_run("en", target), tmp_path / target)
        return smt.Translator.load(tmp_path / target, **options)

    return opened


def one(translator, line):
    return translator.translate([line])[0]


@pytest.mark.parametrize("term", ["page-group", "Page-Group", "group-name"])
def test_a_learned_word_leaves_the_glossary_in_force(load, term):
    translator = load(glossary={term: "Kontoseite"})
    line = f"Print the {term} and the zebra."
    assert "Kontoseite" in one(translator, line)
    translator.learn("Delete the zebra.", "Den Streifling löschen.")
    assert {"Kontoseite", "Streifling"} <= set(one(translator, line).strip(".").split())


NEAR = "Kindly never share the report with strangers."


def with_near_match(translator):
    translator.learn(
        "Kindly never share the password with strangers.",
        "Geben Sie den Schlüssel bitte niemals an Fremde weiter.",
    )
    return translator


@pytest.mark.parametrize("glossary", [{"strangers": "Fremde"}, {"report": "Bericht"}])
def test_a_term_that_agrees_with_a_near_match_changes_nothing(load, glossary):
    without = with_near_match(load()).explain(NEAR)
    explained = load(glossary=glossary).explain(NEAR)
    assert explained["translation"] == "Geben Sie den Bericht bitte niemals an Fremde weiter."
    assert all(explained[key] == without[key] for key in ("translation", "match", "score"))


@pytest.mark.parametrize("term", ["Akt", "akt_name", "Akt (neu)", "Akt 2", "F&E"])
def test_a_term_comes_out_whole_within_a_near_match(load, term):
    assert term in one(with_near_match(load(glossary={"report": term})), NEAR)


def test_a_match_with_another_term_is_repaired(load):
    translator = load(glossary={"password": "Code"})
    output = one(with_near_match(translator), NEAR.replace("report", "password"))
    assert output == "Geben Sie den Code bitte niemals an Fremde weiter."


@pytest.mark.parametrize("exact_matches", [None, True])
def test_the_glossary_beats_an_exact_match(load, exact_matches):
    translator = load(glossary={"file": "Akt"}, exact_matches=exact_matches)
    assert one(translator, "Delete the file.") == "Den Akt löschen."


def test_an_older_exact_match_serves_if_it_has_the_term(load):
    for target in ("Weg mit dem Akt!", "Weg damit!"):
        load().learn("Delete the file.", target)
    assert one(load(glossary={"file": "Akt"}), "Delete the file.") == "Weg mit dem Akt!"


@pytest.mark.parametrize(
    ("target", "term", "stored", "is_there"),
    [
        ("de", "cat", "Die location.", False),
        ("de", "cat", "Die category.", False),
        ("fr", "zèbre", "Les zèbres.", True),
        ("de", "a cat", "Das Sofa cat.", False),
        ("de", "cat", "Die Cat-Seite (neu).", True),
        ("de", "cat", "Die <b>cat</b>!", True),
        ("de", "Eintrag", "Der _Eintrag", True),
        ("fr", "objet", "Voilà l’objet.", True),
        ("ja", "報告", "この報告です。", True),
        ("ja", "PDF", "このPDFです。", True),
        ("ja", "PDF", "このXPDFです。", False),
    ],
)
def test_a_term_is_present_only_as_whole_words(load, target, term, stored, is_there):
    source = "The <b>zebra</b>!" if "<b>" in stored else "The zebra."
    load(target).learn(source, stored)
    assert (one(load(target, glossary={"zebra": term}), source) == stored) == is_there


def test_a_translator_may_say_a_repeated_term_once_and_the_machine_may_not(load):
    load().learn("Copy the file to the file.", "Den Akt in den Eintrag kopieren.")
    translator = load(glossary={"file": "Akt"})
    assert one(translator, "Copy the file to the file.") == "Den Akt in den Eintrag kopieren."
    assert one(translator, "Print the file to the file.").count("Akt") == 2


def test_fixed_phrases_may_swap_the_words_of_an_exact_match(load):
    translator = load()
    translator.learn("file group", "Eintrag Bereich")
    fixed = [
        {"sentence": 0, "start": start, "end": start + 1, "target": [word]}
        for start, word in enumerate(["Bereich", "Eintrag"])
    ]
    assert translator.explain("file group", fixed=fixed)["origin"] != "exact"


def test_a_models_own_text_answers_as_the_memory_does(tmp_path):
    pairs = [*toy_corpus.pairs(50), ("Le chat voit %s.", "The cat sees %d."), ("Oui non", "Y N")]
    data = {"dev": "none", "test": "none", "keep_text": True}
    smt.train(toy_corpus.write_config(tmp_path, pairs, data))
    lines = ["\t  Oui non ", "Oui\tnon", "Le chat voit %s."]
    run = smt.Translator.load(tmp_path / "run")
    alone = smt.Translator.load(tmp_path / "run/model", exact_matches=True)
    for translator in (run, alone):
        indented, tabbed, crashing = translator.translate(lines)
        assert indented == "\t  Y N " and "\t" in tabbed and "%d" not in crashing
    glossary = {"Oui": "Aye"}
    alone = smt.Translator.load(tmp_path / "run/model", exact_matches=True, glossary=glossary)
    assert "Aye" in one(alone, "Oui non")


@pytest.mark.parametrize("show", ["translate", "explain", "complete"])
def test_the_journals_draft_is_what_was_shown(load, tmp_path, show):
    translator = load()
    line = "Print the report and the page."
    shown = []
    for target in ("Den Rapport und die Seite drucken.", "Den Report und die Seite drucken."):
        if show == "translate":
            shown.append(one(translator, line))
        elif show == "explain":
            shown.append(translator.explain(line)["translation"])
        else:
            shown.append(translator.complete(line, ""))
        translator.learn(line, target)
    records = map(json.loads, (tmp_path / "de" / JOURNAL).read_text("utf-8").splitlines())
    assert [record["draft"] for record in records] == shown
    assert shown[1] == "Den Rapport und die Seite drucken."


def test_a_fixed_phrase_far_outside_an_exact_match_is_refused(load):
    fixed = {"sentence": 0, "start": 0, "end": 10**15, "target": ["Den"]}
    with pytest.raises(smt.SmtError, match="does not fit"):
        load().explain("Delete the file.", fixed=[fixed])
