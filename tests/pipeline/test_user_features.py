"""A config names a feature of the user's own. The two that work are those of the manual."""

import json
import pickle
import re
import shutil
import sys

import pytest

import smt
from smt.decode.features.class_path import ClassPath
from smt.decode.features.user_code import UserCode
from tests.conftest import ROOT
from tests.pipeline.runs import model_bytes, redone
from tests.toy_corpus import pairs, write_config

RARE, REPEATS = re.findall(
    r"```python\n(.*?)```", (ROOT / "docs/extending.md").read_text(), re.DOTALL
)[:2]
FEATURES = {"rare_words": "rare:RareWords", "repeats": "stutter:Repeats"}
FLAGS = ["--feature", "rare:RareWords", "--feature", "stutter:Repeats"]
LINE = "Le zèbre voit très très"
SETS = ["test", "dev"]


@pytest.fixture(scope="module")
def trained(tmp_path_factory):
    folder = tmp_path_factory.mktemp("own")
    corpus = [*pairs(300), ("Le zèbre voit un chat.", "The zebra sees a cat.")]
    config = write_config(
        folder, corpus, preset="baseline", features=FEATURES, tune={"iterations": 2}
    )
    (folder / "rare.py").write_text(RARE)
    (folder / "stutter.py").write_text(REPEATS)
    smt.train(config)
    return folder


@pytest.fixture
def copy(trained, tmp_path):
    shutil.copytree(trained, tmp_path, dirs_exist_ok=True)
    return tmp_path


def load(folder):
    return smt.Translator.load(
        folder / "run", features=[f"{folder}/{c}" for c in FEATURES.values()]
    )


def test_they_are_trained_tuned_and_listed(cli, trained):
    results = json.loads((trained / "run/results.json").read_text())
    assert results["tune"]["weights"].keys() >= FEATURES.keys()
    listed = cli("decode", "run", "--nbest", 1, *FLAGS, stdin=LINE, cwd=trained).stdout
    assert "zebra" in listed
    assert "RareWords0= 1 Repeats0= -1 |||" in listed
    manifest = (trained / "run/model/manifest.json").read_text()
    assert json.loads(manifest)["features"] == {"lm": "words", **FEATURES}


def test_a_pipeline_takes_them_along_to_a_worker(trained):
    pipeline = pickle.loads(pickle.dumps(load(trained)._pipeline))
    assert smt.Translator(pipeline).nbest(LINE, 1)[0]["features"]["repeats"] == -1


@pytest.mark.parametrize(
    "command",
    [
        "decode run",
        "tune run dev.fr dev.en",
        "check run dev.fr dev.en",
        "learn run dev.fr dev.en",
        "export run -o moses",
        "triangulate run run -o pivoted",
    ],
)
def test_no_command_imports_them_unasked(cli, copy, command):
    (copy / "rare.py").write_text("open('imported', 'w')\n" + RARE)
    code = 2 if command.startswith("check") else 1
    error = cli(*command.split(), *FLAGS[:2], cwd=copy, code=code).stderr
    assert " ".join(FLAGS) in error
    assert not (copy / "imported").exists()


def test_python_must_name_them_too_though_it_has_trained_them(trained):
    with pytest.raises(smt.SmtError, match=re.escape(f"features={[*FEATURES.values()]}")):
        smt.Translator.load(trained / "run")


def test_an_edit_redoes_the_stages_that_use_the_feature(copy):
    (copy / "rare.py").write_text("from limits import MOST\n" + RARE.replace("== 1", "<= MOST"))
    (copy / "limits.py").write_text("MOST = 1\n")
    assert redone(smt.train(copy / "run.yaml")) == {"feature_rare_words", "tune", "model", "test"}
    assert redone(smt.train(copy / "run.yaml")) == set()
    (copy / "limits.py").write_text("MOST = 10_000\n")
    assert redone(smt.train(copy / "run.yaml")) == {"feature_rare_words", "tune", "model", "test"}
    assert load(copy).nbest("Le chat voit", 1)[0]["features"]["rare_words"] == 3


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("rare", "import json", "import jsn", r"rare.py, line 1: .* on import \(ModuleNotFound"),
        ("rare", "weight = -0.1", "weight = = 1", r"SyntaxError: .*rare.py, line 12"),
        ("rare", "class RareWords", "class Rare", "has no class 'RareWords'"),
        ("rare", "(PhraseFeature)", "", "is not a feature"),
        ("rare", "target.ids[word]", "source.ids[word]", r"line 22: .* __init__ \(KeyError"),
        ("rare", "weight = -0.1", "names = ['lm']", "two features have a weight called 'lm'"),
        ("rare", "np.diff(running", "(running", "returns values of shape"),
        ("rare", "return np", "return np.nan * np", "not a finite number"),
        ("rare", "return np", "np", "not a finite number"),
        ("stutter", "values[0]", "values[1]", r"line 18: .* in step \(IndexError"),
        ("stutter", "values[0] -= 1", "json.loads(1)", r"cannot compile \(.*json"),
    ],
)
def test_a_fault_in_the_code_is_a_short_error(copy, file, old, new, message):
    path = copy / f"{file}.py"
    code = path.read_text().replace(old, new)
    path.write_text(code.replace("+ 1 == state", ">= 0"))  # so that every step scores
    with pytest.raises(smt.SmtError, match=message) as error:
        load(copy).translate([LINE])
    assert "\n" not in str(error.value)


@pytest.mark.parametrize(
    ("features", "message"),
    [
        ({"mine": "rare"}, "Give module:Class"),
        (["rare:RareWords"], "Give each feature a name"),
        ({"table": "rare:RareWords"}, "Choose another"),
        ({"../up": "rare:RareWords"}, "small letters"),
        ({"mine": "absent:Feature"}, "module 'absent' is not in"),
        ({"mine": "json:Feature"}, "has the name of another module"),
    ],
)
def test_a_wrong_name_is_refused_before_training(tmp_path, features, message):
    (tmp_path / "json.py").write_text("")
    with pytest.raises(smt.SmtError, match=message):
        smt.train(write_config(tmp_path, features=features))
    assert not (tmp_path / "run").exists()


def test_a_package_on_the_path_is_found_with_its_modules(tmp_path, monkeypatch):
    package = tmp_path / "lab_features"
    package.mkdir()
    (package / "__init__.py").write_text("")
    (package / "shared.py").write_text("")
    (package / "rare.py").write_text("from . import shared\n" + RARE)
    monkeypatch.syspath_prepend(tmp_path)
    path_before = sys.path.copy()
    code = UserCode(ClassPath.parse("lab_features.rare:RareWords"))
    assert set(code.digests) == {"lab_features", "lab_features.rare", "lab_features.shared"}
    assert sys.path == path_before


def test_in_an_experiment_with_named_sets_and_a_file_of_weights(cli, copy):
    sets = [{"name": name, "source": f"{name}.fr", "target": f"{name}.en"} for name in SETS]
    paper = {
        "extends": "run.yaml",
        "out": "paper",
        "data": {"test": sets},
        "variants": {"given": {"tune": {"method": "none", "weights": "run/model/weights.json"}}},
    }
    (copy / "paper.yaml").write_text(json.dumps(paper))
    plans = json.loads(cli("train", "paper.yaml", "--dry-run", "--json", cwd=copy).stdout)
    results = smt.train(copy / "paper.yaml")
    assert [set(plan["run"]) for plan in plans] == [
        redone(run) for [run] in results["runs"].values()
    ]
    assert [row["test"] for row in results["comparison"]] == [*SETS, *SETS]

    again = cli("train", "paper/given/config.yaml", "--out", "again", cwd=copy).stdout
    assert re.findall("Test set (.*)", again) == SETS
    assert model_bytes(copy / "again") == model_bytes(copy / "paper/given")


def test_a_bad_file_of_weights_is_refused_before_any_stage(cli, copy):
    (copy / "bad.json").write_text("{")
    settings = {"extends": "run.yaml", "out": "other", "tune": {"weights": "bad.json"}}
    (copy / "other.yaml").write_text(json.dumps(settings))
    said = cli("train", "other.yaml", cwd=copy, code=1).stderr
    assert "bad.json" in said and "started" not in said
