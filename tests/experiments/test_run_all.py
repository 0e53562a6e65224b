import subprocess
import sys

from tests import toy_corpus
from tests.conftest import ROOT


def run_script(name, folder):
    arguments = ["--data", folder, "--demo", folder, "--out", folder / "out", "--threads", "1"]
    command = [sys.executable, "-m", f"experiments.exercises.{name}", *arguments]
    result = subprocess.run(command, cwd=ROOT, capture_output=True, encoding="utf-8", timeout=600)
    assert "Traceback" not in result.stderr, result.stderr
    return result


def test_an_experiment_writes_its_table_and_plot(tmp_path):
    (europarl := tmp_path / "europarl-fr-en").mkdir()
    for seed, (name, count) in enumerate({"train": 300, "dev": 10, "test": 20}.items()):
        toy_corpus.write_pairs(europarl, name, toy_corpus.pairs(count, seed))

    result = run_script("pruning", tmp_path)
    assert result.returncode == 0, result.stderr
    page = (tmp_path / "out" / "pruning.md").read_text(encoding="utf-8")
    rows = [line.strip("| ").split(" | ") for line in page.splitlines() if line.startswith("|")]
    sizes = {row[1]: int(row[2].replace(",", "")) for row in rows if row[0] == "none"}
    assert sizes["unpruned"] > sizes["a+e"] >= sizes["25"] > 0
    assert float(rows[2][rows[0].index("BLEU")]) > 80
    assert "(pruning-curve.svg)" in page
    assert "phrase pairs" in (tmp_path / "out" / "pruning-curve.svg").read_text(encoding="utf-8")


def test_each_experiment_names_the_data_that_it_lacks(tmp_path):
    result = run_script("run_all", tmp_path)
    assert result.returncode == 1
    assert result.stderr.count("is missing") == 9
    assert "error: alignment: " in result.stderr
    assert "align-es-en" in result.stderr and "demo_corpus.py" in result.stderr
