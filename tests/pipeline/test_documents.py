"""Training and learning from folders of documents."""

import json
import shutil

import docx
import pytest

import smt
from smt.memory.history import History
from smt.memory.trained import open_trained
from smt.pipeline.config_file import load_config
from smt.pipeline.plan import plan_runs
from tests.pipeline.runs import lines, redone
from tests.toy_corpus import pairs, write_pairs

SENTENCES = list(dict(pairs(900)).items())
QUICK = {"preset": "baseline", "tune": {"method": "none"}, "extras": {"translation_memory": True}}


def page(sentences, side):
    """A heading, and then paragraphs of three sentences, each with a link."""
    blocks = ["# " + ("Le jardin", "The garden")[side] + " {#top}"]
    for start in range(0, len(sentences), 3):
        first, *others = (pair[side] for pair in sentences[start : start + 3])
        blocks.append(" ".join([f"[{first}](https://example.org/{side})", *others]))
    return "\n\n".join(blocks) + "\n"


def write_site(folder, pages, first=0):
    for side, language in enumerate(("fr", "en")):
        (folder / language).mkdir(parents=True)
        for number in range(first, first + pages):
            text = page(SENTENCES[15 * number : 15 * number + 15], side)
            (folder / language / f"{number}.md").write_text(text, "utf-8")
    return {"source": str(folder / "fr"), "target": str(folder / "en")}


def config_of(folder, **data):
    data = {"train": {"source": str(folder / "fr"), "target": str(folder / "en")}} | data
    return {"source": "fr", "target": "en", "out": str(folder / "run"), "data": data} | QUICK


def planned(config):
    checked = load_config(config)
    return set(plan_runs([checked], [checked.out])[0].run)


@pytest.fixture(scope="module")
def trained(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    write_site(folder, 30)
    (folder / "fr" / "alone.md").write_text("Le chat dort.\n")
    return folder, smt.train(config_of(folder))


@pytest.fixture
def site(trained, tmp_path):
    return shutil.copytree(trained[0], tmp_path / "site")


def test_every_page_comes_back_as_it_was_translated(cli, site):
    (site / "fr" / "alone.md").unlink()
    cli("decode", site / "run", "-i", site / "fr", "-o", site / "out")
    for path in (site / "en").iterdir():
        assert (site / "out" / path.name).read_text() == path.read_text()


def test_the_test_set_is_whole_pages_without_markup(trained):
    folder, results = trained
    numbers = [int(name.removesuffix(".md")) for name in results["data"]["test"]["documents"]]
    held = [pair for number in numbers for pair in SENTENCES[15 * number : 15 * number + 15]]
    assert held
    assert lines(folder / "run" / "test.ref") == [target for _, target in held]
    assert results["data"]["test"]["in_training"] == 0


def test_no_paragraph_gives_a_tested_sentence_away(trained):
    run = trained[0] / "run"
    tested = lines(run / "test.src")
    memory = open_trained(run / "trained-pairs", tested)
    sources = [memory.pair(row)[0] for row in memory.visible(range(memory.size))]
    assert len(sources) > 300
    assert not any(sentence in source for sentence in tested for source in sources)


def test_a_paragraph_is_hidden_when_a_given_set_has_its_first_sentence(trained):
    memory = open_trained(trained[0] / "run" / "trained-pairs", [SENTENCES[0][0]])
    sources = [memory.pair(row)[0] for row in memory.visible(range(memory.size))]
    assert not any(SENTENCES[0][0] in source for source in sources)


def test_what_is_left_out_is_counted_and_listed(trained):
    folder, results = trained
    figures = results["pairing"]["pair"]
    assert (figures["documents"], figures["pairs"], figures["files_alone"]) == (30, 480, 1)
    assert lines(folder / "run" / "unpaired.txt")[1].startswith("fr/alone.md: no file")
    assert str((folder / "en" / "7.md").resolve()) in results["inputs"]


@pytest.mark.parametrize("change", ["edit", "add", "remove"])
def test_pairing_is_redone_only_when_a_document_changes(site, change):
    config = config_of(site)
    assert not redone(smt.train(config))  # though the folder has moved
    assert not planned(config)
    if change == "edit":
        (site / "en" / "3.md").write_text(page(SENTENCES[45:57], 1))
    elif change == "add":
        (site / "en" / "alone.md").write_text("The cat sleeps.\n")
    else:
        (site / "en" / "3.md").unlink()
    assert "pair" in planned(config)
    assert {"pair", "prepare", "memory"} <= redone(smt.train(config))


def test_variants_share_the_pairing(tmp_path):
    write_site(tmp_path, 4)
    results = smt.train(config_of(tmp_path) | {"variants": {"short": {"lm.order": 2}}})
    assert [("pair" in redone(run)) for [run] in results["runs"].values()] == [True, False]


def test_documents_serve_beside_a_corpus_and_as_sets(tmp_path):
    text = {
        key: str(tmp_path / name) for key, name in write_pairs(tmp_path, "a", pairs(50)).items()
    }
    write_site(tmp_path / "test", 1, first=7)
    test = {"source": str(tmp_path / "test/fr/7.md"), "target": str(tmp_path / "test/en/7.md")}
    config = config_of(
        tmp_path,
        train=[text, write_site(tmp_path / "train", 3)],
        dev=write_site(tmp_path / "dev", 2, first=4),
        test=test | {"pair": True},
    )
    assert {"pair_2", "pair_dev", "pair_test"} <= planned(config)
    data = smt.train(config)["data"]
    assert [corpus["read"] for corpus in data["corpora"]] == [50, 48]
    assert (data["dev"]["pairs"], data["test"]["pairs"]) == (32, 16)
    assert not redone(smt.train(tmp_path / "run" / "config.yaml"))


def test_one_command_takes_the_languages_from_the_folders(cli, tmp_path):
    for side, language in enumerate(("fr", "amo")):
        (tmp_path / language).mkdir()
        (tmp_path / language / "book.md").write_text(page(SENTENCES[:300], side), "utf-8")
    (tmp_path / "amo" / "broken.docx").write_text("?")
    (tmp_path / "fr" / "broken.docx").write_text("?")
    files = "--source-file", tmp_path / "fr", "--target-file", tmp_path / "amo"
    output = cli("train", *files, "--out", tmp_path / "run", "--set", "preset=baseline").stdout
    assert "Held out as the test set: stretches of book.md." in output
    assert "Documents that cannot be read: 1." in output
    assert "broken.docx" in (tmp_path / "run" / "unpaired.txt").read_text()
    assert json.loads((tmp_path / "run" / "results.json").read_text())["target"] == "amo"


@pytest.mark.parametrize(
    ("train", "message"),
    [
        ("fr", "is a folder. Give it as the source"),
        ({"source": "fr", "target": "en/0.md"}, "Name two folders, or two files"),
        ({"source": "fr", "target": "en", "alignment": "en/0.md"}, "neither alignment"),
        ({"file": "fr/0.md", "pair": True}, "paired already"),
        ({"source": "fr/0.md", "target": "short.md"}, "'smt pair', or give --pair"),
        ({"source": "a.docx", "target": "a.docx"}, "has no lines.*'smt pair', or give --pair"),
    ],
)
def test_a_mistake_names_its_remedy(tmp_path, monkeypatch, train, message):
    monkeypatch.chdir(tmp_path)
    write_site(tmp_path, 1)
    (tmp_path / "short.md").write_text("The cat.\n")
    docx.Document().save(tmp_path / "a.docx")
    with pytest.raises(smt.SmtError, match=message):
        smt.train(config_of(tmp_path, train=train))


@pytest.mark.parametrize(
    ("names", "to_learn", "to_forget"),
    [
        (("fr", "en"), [], []),
        (("fr/40.md", "en/40.md"), ["--pair"], ["--pair"]),
        (("fr/40.md", "en/40.md"), ["--pair"], []),
    ],
)
def test_documents_are_learned_and_forgotten(cli, site, names, to_learn, to_forget):
    run = site / "run"
    new = site / "new"
    write_site(new, 2, first=40)
    paths = [new / name for name in names]
    cli("learn", run, *paths, *to_learn)
    translation = new / "en" / "40.md"
    assert cli("decode", run, "-i", new / "fr" / "40.md").stdout == translation.read_text()
    trained_on = History(run / "learned.jsonl").last_translations()
    assert set(SENTENCES[600:615]) <= set(trained_on)
    assert not any("example.org" in source for source, _ in trained_on)

    translation.write_text("The page has changed.\n")
    result = cli("learn", run, "--forget", *paths, *to_forget)
    assert "Kept" not in result.stderr
    assert not History(run / "learned.jsonl").pairs


def test_moved_documents_are_paired_again_to_be_forgotten(cli, site):
    write_site(site / "new", 2, first=40)
    cli("learn", site / "run", site / "new/fr", site / "new/en")
    moved = (site / "new").rename(site / "moved")
    cli("learn", site / "run", "--forget", moved / "fr", moved / "en")
    assert not History(site / "run" / "learned.jsonl").pairs


def test_the_missing_flags_are_named(cli, tmp_path):
    result = cli("train", "--source-file", tmp_path / "memory.tmx", "--out", tmp_path, code=2)
    assert "needs --source and --target." in result.stderr
