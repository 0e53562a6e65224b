"""The scripts that make the shipped weights, on a toy memory."""

import shutil
import sys

import pytest

from experiments.fitting import confidence_weights, memory_weights
from smt.memory.fitted import SHIPPED, MemoryWeights
from smt.model.calibration import Calibration
from tests import toy_memories


@pytest.fixture
def run_script(memory_run, tmp_path, monkeypatch):
    """Runs a script on one small job, and returns the file that it wrote."""
    run = shutil.copytree(memory_run("en", "de"), tmp_path / "run")
    pairs = toy_memories.memory("en", "de")[100:400:10]
    job = [(f"{source} Page name", f"{target} Name der Seite") for source, target in pairs]

    def run_main(script, *options):
        jobs = [memory_weights.Job("toy", run, job, True)]
        monkeypatch.setattr(script, "make_jobs", lambda *_: (jobs, jobs))
        paths = ["--data", tmp_path, "--out", tmp_path, "--write", tmp_path / "weights.json"]
        monkeypatch.setattr(sys, "argv", [script.__name__, *map(str, paths), *options])
        script.main()
        return tmp_path / "weights.json"

    return run_main


def test_the_memorys_weights_are_fitted_and_written(run_script):
    fitted = MemoryWeights.load(run_script(memory_weights, "--rounds", "1")).weights
    shipped = MemoryWeights.load(SHIPPED).weights
    assert fitted.keys() == shipped.keys() and fitted != shipped
    assert fitted["memory_same"] == shipped["memory_same"]


def test_the_weights_of_confidence_are_fitted_and_written(run_script):
    fitted = Calibration.load(run_script(confidence_weights))
    shipped = Calibration.shipped()
    assert fitted.words.keys() == shipped.words.keys() and any(fitted.words.values())
    assert fitted.sentences.keys() == shipped.sentences.keys()
