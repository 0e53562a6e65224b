import zipfile

import kenlm
import pytest

import smt
from smt.decode.features import symbols
from smt.model.manifest import replacing_model
from smt.pipeline import corpus
from smt.pipeline.config_file import load_config
from smt.pipeline.stages import language_models
from tests.model.test_stored import STORED
from tests.toy_corpus import write_config


def size(folder):
    return sum(path.stat().st_size for path in folder.rglob("*.*"))


def test_compact_and_pruned_models_are_smaller_and_translate_alike(tmp_path, monkeypatch):
    untuned = {"method": "none", "weights": {"context_unlinked": 0.2}}
    smt.train(write_config(tmp_path / "exact", tune=untuned, extras={"compact": False}))
    smt.train(write_config(tmp_path / "compact", tune=untuned))
    for module in (corpus, symbols, language_models):
        monkeypatch.setattr(module, "LARGE", 1000)
    smt.train(write_config(tmp_path / "pruned", tune=untuned))
    runs = [tmp_path / name / "run" for name in ("exact", "compact", "pruned")]
    for part in ("table", "operations", "class_lm"):
        exact, compact, pruned = (size(run / "model" / part) for run in runs)
        assert pruned < compact < 0.8 * exact
    assert len({(run / "test.hyp").read_bytes() for run in runs}) == 1
    exact, compact, pruned = (run / "model/lm/model.kenlm" for run in runs)
    assert exact.read_bytes() == compact.read_bytes()
    assert pruned.stat().st_size < compact.stat().st_size
    assert kenlm.Model(str(pruned)).order == 5

    smt.train(write_config(tmp_path / "asked", tune=untuned, lm={"prune": [0]}))
    assert (tmp_path / "asked/run/model/lm/model.kenlm").read_bytes() == exact.read_bytes()


def files(run):
    return {path.relative_to(run): path.read_bytes() for path in run.glob("model/*/*.*")}


@pytest.mark.parametrize("compact", [True, False])
def test_retraining_keeps_no_file_of_another_format(tmp_path, compact):
    keys = {"tune": {"method": "none"}, "extras": {"compact": compact}}
    smt.train(write_config(tmp_path / "fresh", **keys))
    with zipfile.ZipFile(STORED / f"format-{2 if compact else 3}.zip") as archive:
        archive.extractall(run := tmp_path / "old/run")
    (run / "model/context/mine.npy").write_bytes(b"mine")
    smt.train(write_config(tmp_path / "old", **keys))
    assert (run / "model/context/mine.npy").read_bytes() == b"mine"
    (run / "model/context/mine.npy").unlink()
    assert files(run) == files(tmp_path / "fresh/run")


def test_retraining_with_less_keeps_nothing_of_the_richer_model(tmp_path):
    untuned = {"tune": {"method": "none"}}
    (tmp_path / "words.tsv").write_text("zèbre\tzebra\n", encoding="utf-8")
    data = {"dictionary": str(tmp_path / "words.tsv"), "keep_text": True}
    smt.train(write_config(tmp_path / "old", data=data, **untuned))
    for name in ("old", "fresh"):
        smt.train(write_config(tmp_path / name, preset="baseline", **untuned))
    assert files(tmp_path / "old/run") == files(tmp_path / "fresh/run")


def test_a_model_drops_whatever_its_forerunner_was_written_with(tmp_path):
    with replacing_model(tmp_path / "model") as folder:
        (folder / "table").mkdir()
        for name in ("manifest.json", "table/entries.npy", "table/optional[1].bin"):
            (folder / name).write_text("old")
    (tmp_path / "model/table/mine.npy").write_text("mine")
    with replacing_model(tmp_path / "model") as folder:
        (folder / "table").mkdir()
        for name in ("manifest.json", "table/entries.npy"):
            (folder / name).write_text("new")
    assert {path.name: text.decode() for path, text in files(tmp_path).items()} == {
        "entries.npy": "new",
        "mine.npy": "mine",
    }


def test_an_export_that_lacks_features_searches_as_widely_as_moses(cli, toy_run, tmp_path):
    cli("export", toy_run, "-o", tmp_path / "moses")
    ini = (tmp_path / "moses/moses.ini").read_text()
    assert "table-limit=20" in ini and "pop-limit]\n400" in ini


def test_a_wrong_beam_is_told_of_auto(tmp_path):
    with pytest.raises(smt.SmtError, match="auto or a whole number"):
        smt.train(write_config(tmp_path, decoder={"beam": "wide"}))


@pytest.mark.parametrize("written", [400, 400.0, "400", "+400", "400.0", " 400 "])
def test_a_beam_may_be_written_as_any_whole_number(tmp_path, written):
    assert load_config(write_config(tmp_path, decoder={"beam": written})).decoder.beam == 400
