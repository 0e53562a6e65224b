"""`smt corpus --to`: a run's memory, or any corpus, as one TMX or TSV file."""

import csv
import json
import shutil
import zipfile
from pathlib import Path

import pytest

import smt
from smt.files.context import NO_CONTEXT, Context, PairInContext
from smt.files.parallel import CorpusFiles, ParallelReader
from smt.memory import journal
from smt.memory.journal import Record
from smt.model.folder import Model
from smt.translate.pipeline import Pipeline
from smt.translate.request import PipelineSettings, Request
from tests import toy_corpus
from tests.files.samples import tmx, tu, write

CATALOGUE = r"""
msgid ""
msgstr "Language: en\nX-Source-Language: fr\n"
"Plural-Forms: nplurals=3; plural=(n==1 ? 0 : n<5 ? 1 : 2);\n"

msgctxt "verb"
msgid "Archive"
msgstr "Store it"

msgctxt "noun"
msgid "Archive"
msgstr "The store"

msgid "%d chat"
msgid_plural "%d chats"
msgstr[0] "%d cat"
msgstr[1] "%d cats"
msgstr[2] "%d catses"
"""
BOLD = '<bpt i="1">&lt;b&gt;</bpt>{}<ept i="1">&lt;/b&gt;</ept>'
UNTRANSLATED = "Le garçon cherche un cheval rouge et un bateau vert."
UNITS = [
    tu("Le bateau", "The ship"),
    *2 * [tu("Le bateau", "The boat")],
    *3 * [tu("Le jardin", "The garden")],
    *2 * [tu(f"Le {BOLD.format('cheval')}", f"The {BOLD.format('horse')}")],
    *2 * [tu("Voir 5 chiens", "See 5 dogs")],
    tu("Voir 3 chiens", "See 3 dogs"),
    tu("Un **chat**\nnoir", "A black\n**cat**"),
    tu("Le médecin", "The doctor"),
    tu(UNTRANSLATED, UNTRANSLATED),
]
COPY = "Le chat noir voit un chien."
LEARNED = [
    Record("Le jardin", "The park"),
    Record("Le jardin", "The yard"),
    Record("Le cheval", "The pony"),
    Record("Voir 3 chiens", "See 3 hounds"),
    Record("Archive", "Keep it", context=Context("verb")),
    Record("%d chats", "%d kittens", context=Context("", 1)),
    Record("Le médecin", "The secret"),
    Record("Le médecin", "The secret", forget=True),
    Record(COPY, COPY),
]
ANSWERS = {
    ("Le bateau", NO_CONTEXT): "The boat",
    ("Le jardin", NO_CONTEXT): "The yard",
    ("Le cheval", NO_CONTEXT): "The pony",
    ("Le <g1>cheval</g1>", NO_CONTEXT): "The <g1>horse</g1>",
    ("Voir 5 chiens", NO_CONTEXT): "See 5 dogs",
    ("Voir 7 chiens", NO_CONTEXT): "See 7 hounds",
    ("Un **chat**\nnoir", NO_CONTEXT): "A black\n**cat**",
    ("Le médecin", NO_CONTEXT): "The doctor",
    ("Archive", Context("verb")): "Keep it",
    ("Archive", Context("noun")): "The store",
    ("Archive", NO_CONTEXT): "Keep it",
    ("%d chat", NO_CONTEXT): "%d cat",
    ("%d chats", Context("", 1)): "%d kittens",
    ("%d chats", Context("", 2)): "%d catses",
    (COPY, NO_CONTEXT): COPY,
    (UNTRANSLATED, NO_CONTEXT): UNTRANSLATED,
}


def train(out, *corpora, **keys):
    config = {"source": "fr", "target": "en", "out": out, "tune": {"method": "none"}}
    smt.train(config | {"data": {"train": list(corpora)}} | keys)
    return out


def answers(run, queries):
    pipeline = Pipeline(Model(run), PipelineSettings(run=run))
    requests = {query: Request(query[0], context=query[1]) for query in queries}
    return {query: pipeline.translate(request).answer for query, request in requests.items()}


def read_back(path):
    return list(ParallelReader(CorpusFiles(path, keeps_codes=True)).in_context())


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("export")
    corpus = write(folder / "a.tmx", tmx("".join(tu(*pair) for pair in toy_corpus.pairs(600))))
    others = write(folder / "b.tmx", tmx("".join(UNITS))), write(folder / "c.po", CATALOGUE)
    train(folder / "run", corpus, *others)
    journal.append(folder / "run" / "learned.jsonl", LEARNED)
    return folder / "run"


@pytest.mark.parametrize("name", ["memory.tmx", "memory.tsv.gz"])
def test_training_from_an_export_gives_the_same_answers(cli, run, tmp_path, name):
    cli("corpus", run, "--to", tmp_path / name)
    queries = [*ANSWERS, *((source, NO_CONTEXT) for source, _ in toy_corpus.pairs(600))]
    before = answers(run, queries)
    assert {query: before[query].text for query in ANSWERS} == ANSWERS
    after = answers(train(tmp_path / "again", tmp_path / name), queries)
    for query in queries:
        assert (after[query].text, after[query].match) == (before[query].text, before[query].match)

    cli("corpus", tmp_path / "again", "--to", tmp_path / "twice.tmx")
    assert read_back(tmp_path / "twice.tmx") == read_back(tmp_path / name)


def test_what_an_export_holds(cli, run):
    result = cli("corpus", run, "--to", "-")
    rows = list(csv.DictReader(result.stdout.splitlines(keepends=True), delimiter="\t"))
    by_target = {row["en"]: row for row in rows}
    assert not {"The garden", "The park", "The secret", "Store it", "%d cats"} & set(by_target)
    assert "6 (replaced by a learned pair)" in result.stderr
    assert {row["origin"] for row in rows} == {"learned", "repeated", "trained", "held out"}
    assert [row["en"] for row in rows].count("The yard") == 1
    assert by_target["%d catses"]["smt-memory-only"] == by_target[COPY]["smt-memory-only"] == "yes"
    assert by_target[COPY]["doubtful"] == by_target[UNTRANSLATED]["doubtful"] == "yes"
    assert by_target["The yard"]["doubtful"] == by_target["The yard"]["smt-memory-only"] == ""


def test_an_export_replaces_nothing_that_is_needed(cli, run, tmp_path):
    (tmp_path / "link.tsv").symlink_to(run / "learned.jsonl")
    for path in (run.parent / "a.tmx", tmp_path / "link.tsv"):
        assert "still needed" in cli("corpus", run, "--to", path, code=2).stderr
    corpus = run.parent / "b.tmx"
    assert "still needed" in cli("corpus", corpus, "--to", corpus, code=2).stderr


def test_a_run_without_a_trained_memory(cli, run, tmp_path):
    bare = shutil.copytree(run, tmp_path / "run", ignore=shutil.ignore_patterns("trained-pairs"))
    result = cli("corpus", bare, "--to", tmp_path / "a.tmx", "--json")
    assert json.loads(result.stdout)["origins"] == {"learned": 6}
    assert "only the learned ones" in result.stderr
    (bare / "learned.jsonl").unlink()
    assert "has learned none" in cli("corpus", bare, "--to", tmp_path / "b.tmx", code=1).stderr
    assert not (tmp_path / "b.tmx").exists()


def test_an_earlier_release_gives_the_text_that_its_model_kept(cli, tmp_path):
    with zipfile.ZipFile(Path(__file__).parents[1] / "model/stored/format-2.zip") as archive:
        archive.extractall(tmp_path / "run")
    cli("corpus", tmp_path / "run", "--to", tmp_path / "a.tmx")
    first, *_ = pairs = read_back(tmp_path / "a.tmx")
    record = Record(first.source, first.target)
    journal.append(tmp_path / "run" / "learned.jsonl", [record, record._replace(forget=True)])
    cli("corpus", tmp_path / "run", "--to", tmp_path / "a.tmx")
    assert read_back(tmp_path / "a.tmx") == [pair for pair in pairs if pair != first]


def test_any_corpus_is_converted(cli, run, tmp_path):
    files = [run.parent / "b.tmx", run.parent / "c.po"]
    lines = [write(tmp_path / "d.fr", "un\n\n"), write(tmp_path / "d.en", "one\ntwo\n")]
    assert "wrote" in cli("corpus", *files, *lines, "--to", tmp_path / "all.tmx").stdout
    expected = [*read_back(files[0]), *read_back(files[1]), PairInContext("un", "one")]
    assert read_back(tmp_path / "all.tmx") == expected


def test_a_failed_conversion_leaves_the_old_file(cli, tmp_path):
    old = write(tmp_path / "all.tsv", "old")
    cli("corpus", write(tmp_path / "bad.txt", "a ||| b\n" * 20 + "c\n"), "--to", old, code=1)
    assert old.read_text() == "old"


def test_misused_options(cli, run, tmp_path):
    assert "use --to" in cli("corpus", run.parent / "b.tmx", "-o", tmp_path / "a.tmx").stderr
    assert ".tmx or .tsv" in cli("corpus", run, "--to", "a.csv", code=2).stderr
    assert "Choose one" in cli("corpus", run, "--to", "-", "--json", code=2).stderr
    assert "Choose one" in cli("corpus", run, "--to", "-", "-o", tmp_path / "a", code=2).stderr
    assert "Name the run" in cli("corpus", run / "model", "--to", "-", code=2).stderr
