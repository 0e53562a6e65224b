"""Several test sets, and what becomes of a set that is replaced."""

import json
import shutil

import pytest
from sacrebleu import corpus_bleu

import smt
from smt.pipeline.config_file import load_config
from smt.pipeline.run import run
from tests.pipeline.runs import lines, model_bytes, redone
from tests.toy_corpus import pairs, write_config, write_pairs

FIRST = "{name: news, source: test.fr, target: test.en}"
SECOND = "{name: talks, source: talks.fr, target: talks.en}"


@pytest.fixture
def out(toy_run, tmp_path, monkeypatch):
    """A copy of the toy run, beside a second set whose references are a little off."""
    shutil.copytree(toy_run.parent, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    talks = [(source, target.replace("cat", "cow")) for source, target in pairs(30, seed=2)]
    write_pairs(tmp_path, "talks", talks)
    return tmp_path / "run"


def train_with(*sets):
    return run(load_config("run.yaml", [f"data.test=[{', '.join(sets)}]"]))


def test_an_added_set_is_only_read_and_translated(out, caplog):
    before = json.loads((out / "results.json").read_text())
    results = train_with(FIRST, SECOND)
    assert redone(results) == {"prepare", "test"}
    assert results["test"] == results["tests"]["news"] == before["tests"]["test"]
    folder = out / "tests/talks"
    assert lines(folder / "test.ref") == lines(out.parent / "talks.en")
    bleu = corpus_bleu(lines(folder / "test.hyp"), [lines(folder / "test.ref")]).score
    assert results["tests"]["talks"]["bleu"] == pytest.approx(bleu) != results["test"]["bleu"]
    assert "The dev set holds 30 of the 30 'talks' test sentences" in caplog.text
    assert not (out / "earlier-tests").exists()


def test_a_set_that_is_replaced_or_dropped_is_kept_with_its_scores(out):
    both = train_with(FIRST, SECOND)
    translations = lines(out / "test.hyp")
    train_with(SECOND, FIRST)
    assert lines(out / "tests/news/test.hyp") == translations
    assert not (out / "tests/talks").exists() and not (out / "earlier-tests").exists()
    train_with(FIRST)
    scores = json.loads((out / "earlier-tests/talks-1/scores.json").read_text())
    assert scores["bleu"] == both["tests"]["talks"]["bleu"]
    assert lines(out / "earlier-tests/talks-1/test.src") == lines(out.parent / "talks.fr")
    assert lines(out / "test.hyp") == translations and not (out / "tests").exists()


def test_files_where_a_set_goes_are_not_lost(out):
    (out / "tests/talks").mkdir(parents=True)
    (out / "tests/talks/test.src").write_text("mine")
    train_with(FIRST, SECOND)
    assert (out / "earlier-tests/talks-1/test.src").read_text() == "mine"
    in_place = "{name: talks, source: run/tests/talks/test.src, target: run/tests/talks/test.ref}"
    assert train_with(FIRST, in_place)["tests"]["talks"]["lines"] == 30
    with pytest.raises(smt.SmtError, match="would overwrite"):
        train_with(in_place)


def test_a_set_joins_one_that_is_held_out(tmp_path, monkeypatch, caplog):
    monkeypatch.chdir(tmp_path)
    write_config(tmp_path, data={"dev": None, "test": None}, preset="baseline")
    before = smt.train("run.yaml")
    model = model_bytes(tmp_path / "run")
    write_pairs(tmp_path, "talks", pairs(100))  # of the training text
    results = train_with("{held_out: true}", SECOND)
    assert redone(results) == {"prepare", "test"} and model_bytes(tmp_path / "run") == model
    assert results["tests"]["test"] == before["test"]
    seen = results["data"]["tests"]["talks"]["in_training"]
    assert seen > 80 and f"holds {seen} of the 100 'talks' test sentences" in caplog.text


def test_a_report_says_when_its_scores_are_of_earlier_weights(out, cli):
    path = out / "model/weights.json"
    poor = {name: -weight for name, weight in json.loads(path.read_text()).items()}
    path.write_text(json.dumps(poor))
    train_with(FIRST, SECOND)
    note = "weights have changed since it was tested"
    assert note not in cli("report", out, "-o", "-").stdout
    tuned = cli("tune", out, "dev.fr", "dev.en", "--iterations", 1)
    assert note in tuned.stderr and "30 of the run's 30 'talks' test sentences" in tuned.stderr
    assert note in (out / "report.html").read_text("utf-8")
    assert note in cli("report", out, "-o", "-").stdout
    assert redone(train_with(FIRST, SECOND)) == {"test"}
    assert note not in (out / "report.html").read_text("utf-8")


def test_nothing_is_held_out_of_a_toy_corpus(tmp_path, caplog):
    data = {"dev": None, "test": None}
    results = smt.train(write_config(tmp_path, pairs(20), data, preset="baseline"))
    assert results["data"]["pairs"] == 20 and results["test"]["bleu"] is None
    assert "nothing is held out of a corpus of under 200 different pairs" in caplog.text


def test_a_score_is_printed_though_the_first_set_is_empty(cli, tmp_path):
    sets = [
        {"name": "own", "held_out": True},
        {"name": "news", "source": "test.fr", "target": "test.en"},
    ]
    config = write_config(tmp_path, pairs(100), {"test": sets}, tune={"method": "none"})
    printed = cli("train", config).stdout
    assert "Test set news\nBLEU" in printed and "no score" not in printed
