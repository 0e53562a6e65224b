import smt
from smt.decode.features import symbols
from smt.pipeline import training
from tests.toy_corpus import write_config


def size(folder):
    return sum(path.stat().st_size for path in folder.rglob("*.*"))


def test_compact_and_pruned_models_are_smaller_and_translate_alike(tmp_path, monkeypatch):
    untuned = {"method": "none", "weights": {"context_unlinked": 0.2}}
    smt.train(write_config(tmp_path / "exact", tune=untuned, extras={"compact": False}))
    smt.train(write_config(tmp_path / "compact", tune=untuned))
    for module in (training, symbols):
        monkeypatch.setattr(module, "LARGE", 1000)
    smt.train(write_config(tmp_path / "pruned", tune=untuned))
    runs = [tmp_path / name / "run" for name in ("exact", "compact", "pruned")]
    for part in ("table", "operations", "class_lm"):
        exact, compact, pruned = (size(run / "model" / part) for run in runs)
        assert pruned < compact < 0.8 * exact
    assert len({(run / "test.hyp").read_bytes() for run in runs}) == 1
    assert len({(run / "model/lm/model.kenlm").read_bytes() for run in runs}) == 1
