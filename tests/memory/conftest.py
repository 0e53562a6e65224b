import shutil

import pytest

import smt
from smt.translate import pipeline
from smt.translate.sources import SOURCES


@pytest.fixture
def translate_with(memory_run, tmp_path, monkeypatch):
    """Learns a pair, and translates a line into German with only some sources of options."""
    run = shutil.copytree(memory_run("en", "de"), tmp_path / "taught")

    def translate(sources, learned, line):
        assert set(sources) <= set(SOURCES)
        monkeypatch.setattr(pipeline, "SOURCES", sources)
        translator = smt.Translator.load(run)
        translator.learn(*learned)
        return translator.translate([line])[0]

    return translate
