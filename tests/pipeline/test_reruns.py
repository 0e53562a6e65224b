"""What a rerun keeps, what it redoes, and what it warns of."""

import json
import logging
import os
import shutil
from pathlib import Path

import pytest

import smt
from smt.files.context import NO_CONTEXT
from smt.memory.trained import StoredContexts, open_trained
from smt.pipeline import resume
from smt.pipeline.config_file import load_config
from smt.pipeline.run import run
from tests.pipeline.runs import model_bytes, redone
from tests.toy_corpus import pairs, write_config, write_pairs

UNTUNED = {"tune": {"method": "none"}}


@pytest.fixture
def config(toy_run, tmp_path):
    """Of a copy of the toy run."""
    shutil.copytree(toy_run.parent, tmp_path, dirs_exist_ok=True)
    return tmp_path / "run.yaml"


def weights(config, name="weights"):
    return json.loads((config.parent / f"run/model/{name}.json").read_text())


def set_own_weights(config):
    own = weights(config) | {"lm": 0.123}
    (config.parent / "run/model/weights.json").write_text(json.dumps(own))
    return own


@pytest.mark.parametrize("change", ["stages", "test set", "code", "beam"])
def test_own_weights_stay_while_the_model_is_the_same(config, change, monkeypatch):
    own = set_own_weights(config)
    if change == "stages":
        shutil.rmtree(config.parent / "run/stages")
    elif change == "test set":
        write_pairs(config.parent, "test", pairs(30, seed=9))
    elif change == "code":
        monkeypatch.setattr(resume, "code_digest", lambda *_: "another release")
    results = run(load_config(config, ["decoder.beam=50"] * (change == "beam")))
    assert weights(config) == own != weights(config, "weights.trained")
    assert change != "code" or redone(results) == set(results["stages"])
    assert not list(config.parent.glob("run/weights-backup*"))


def test_own_weights_are_backed_up_when_the_model_changes(config, caplog):
    for number, order in ((1, 3), (2, 4)):
        own = set_own_weights(config)
        run(load_config(config, [f"lm.order={order}"]))
        assert json.loads((config.parent / f"run/weights-backup-{number}.json").read_text()) == own
        assert weights(config) == weights(config, "weights.trained") != own
        assert f"weights-backup-{number}.json" in caplog.text


def test_weights_of_training_are_replaced_without_a_backup(config):
    (config.parent / "run/results.json").unlink()
    run(load_config(config, ["tune.method=none", "tune.weights.lm=0.7"]))
    assert weights(config)["lm"] == 0.7 and not list(config.parent.glob("run/weights-backup*"))


def test_the_untuned_weights_of_a_first_release_run_are_not_the_users(config):
    run(load_config(config, ["tune.method=none", "tune.prior=false"]))
    (config.parent / "run/model/weights.trained.json").unlink()
    run(load_config(config, ["tune.method=none", "tune.weights.lm=0.7"]))
    assert weights(config) == weights(config, "weights.trained")


def test_a_stray_reference_is_moved_aside(config):
    (config.parent / "run/test.ref2").write_text("mine")
    smt.train(config)
    assert (config.parent / "run/test.ref2.kept").read_text() == "mine"


def test_tune_ignores_results_that_are_not_a_runs(config, cli):
    (config.parent / "run/results.json").write_text("[1]")
    result = cli("tune", "run/model", "dev.fr", "dev.en", "--json", cwd=config.parent)
    assert json.loads(result.stdout)["runs"] == 3


def test_files_of_the_user_outlive_the_model(config):
    out = config.parent / "run"
    mine = [
        "model/notes.txt",
        "model/.hidden",
        "model/table/a.txt",
        "model/class_lm/b",
        "model/c/d.npy",
    ]
    for name in [*mine, "test.ref2.bak"]:
        (out / name).parent.mkdir(exist_ok=True)
        (out / name).write_text(name)
    (out / "model/link").symlink_to("notes.txt")
    assert redone(smt.train(config)) == set()
    run(load_config(config, ["preset=baseline"]))
    assert all((out / name).read_text() == name for name in [*mine, "test.ref2.bak"])
    assert (out / "model/link").readlink() == Path("notes.txt")
    assert os.listdir(out / "model/class_lm") == ["b"] and not (out / "model/operations").exists()


def test_a_new_test_set_is_only_read_and_translated(config):
    write_pairs(config.parent, "test", pairs(30, seed=9))
    results = smt.train(config)
    assert redone(results) == {"prepare", "test"} and results["test"]["lines"] == 30


def test_a_new_dev_set_is_tuned_on(config):
    write_pairs(config.parent, "dev", pairs(110, seed=9))
    assert (
        {"prepare", "tune"}
        <= redone(smt.train(config))
        <= {"prepare", "distortion", "tune", "beam", "trust", "confidence", "model", "test"}
    )


def test_new_text_for_the_language_model_leaves_the_pairs_alone(config, tmp_path_factory):
    (config.parent / "more.en").write_text("We saw The Who and The Cure in zebra suits.\n" * 2000)
    settings = [f"lm.text={config.parent}/more.en"]
    again = redone(run(load_config(config, settings)))
    assert again.isdisjoint({"align", "phrases", "operations"}) and {"lm", "class_lm"} <= again
    fresh = tmp_path_factory.mktemp("fresh")
    run(load_config(config, [*settings, f"out={fresh}"]))
    assert model_bytes(fresh) == model_bytes(config.parent / "run")


def test_test_references_in_the_text_of_the_language_model_are_counted(tmp_path, caplog):
    test = {"source": "test.fr", "target": ["test.en", "other.en"]}
    config = write_config(tmp_path, data={"test": test}, lm={"text": "more.en"}, **UNTUNED)
    (tmp_path / "other.en").write_text("".join(f"Reference {n}.\n" for n in range(40)))
    (tmp_path / "more.en").write_text("".join(f"reference {n} .\n" for n in range(25)))
    smt.train(config)
    assert "lm.text holds the references of 25 of the 40 test sentences" in caplog.text


def test_the_test_set_as_dev_is_counted(config, caplog):
    write_pairs(config.parent, "test", pairs(100, seed=2))
    smt.train(config)
    assert "The dev set holds 100 of the 100 test sentences" in caplog.text


def test_a_run_may_read_its_own_test_set_but_no_other_output(config):
    out = config.parent / "run"
    before = (out / "test.ref").read_text()
    run(load_config(config, [f"data.test={{source: {out}/test.src, target: {out}/test.ref}}"]))
    assert (out / "test.ref").read_text() == before
    with pytest.raises(smt.SmtError, match="would overwrite"):
        run(load_config(config, [f"lm.text={out}/test.hyp"]))


def test_tune_follows_the_rule_and_the_settings_of_train(config, cli):
    home, before = config.parent, weights(config)
    write_pairs(home, "few", pairs(3) + 100 * [("", "")])
    assert "has 3 sentences" in cli("tune", "run", "few.fr", "few.en", cwd=home, code=1).stderr
    assert weights(config) == before
    call = "tune", "run", "dev.fr", "dev.en", "--json"
    assert json.loads(cli(*call, cwd=home).stdout)["runs"] == 3
    run(load_config(config, ["tune.runs=2", "tune.metric=chrf"]))
    settings = json.loads(cli(*call, "--iterations", 1, cwd=home).stdout)
    assert [settings[key] for key in ("runs", "metric", "iterations")] == [2, "chrf", 1]
    write_pairs(home, "dev", pairs(100, seed=3))
    assert "holds 40 of the run's 40 test sentences" in cli(*call, cwd=home).stderr


@pytest.fixture
def windows(monkeypatch):
    """As on Windows, a mapped file, or a folder that holds one, cannot be deleted or renamed."""
    if not Path("/proc/self/maps").exists():
        pytest.skip("needs /proc to see what is mapped")

    def guarded(action):
        def refuse_if_mapped(path, *others, dir_fd=None, **options):
            folder = os.readlink(f"/proc/self/fd/{dir_fd}") if dir_fd else os.getcwd()
            whole, maps = os.path.join(folder, path), Path("/proc/self/maps").read_text()
            if f"{whole}\n" in maps or f"{whole}/" in maps:
                raise PermissionError(13, "in use", whole)
            return action(path, *others, **options, **({"dir_fd": dir_fd} if dir_fd else {}))

        return refuse_if_mapped

    for name in ("unlink", "rename", "replace"):
        monkeypatch.setattr(os, name, guarded(getattr(os, name)))


def test_where_mapped_files_are_locked(windows, tmp_path, caplog):
    config = write_config(tmp_path, temp="scratch", memory="64M")
    with caplog.at_level(logging.INFO):
        smt.train(config)
    assert list((tmp_path / "scratch").iterdir()) == []
    served = smt.Translator.load(tmp_path / "run")
    with pytest.raises(smt.SmtError, match=r"model is in use.*smt serve"):
        run(load_config(config, ["lm.order=3"]))
    assert served.translate(["Le chat voit un chien."]) == ["The cat sees a dog."]


def test_the_contexts_of_an_earlier_corpus_do_not_stay(config):
    memory = config.parent / "run" / "trained-pairs"
    StoredContexts(rows=[0], names=["verb"], forms=[1]).save(memory / "contexts.json")
    smt.train(config)
    assert open_trained(memory).context(0) == NO_CONTEXT
