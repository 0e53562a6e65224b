"""Only others' trie and quantized files need the `kenlm` module."""

import sys
from pathlib import Path
from types import ModuleType

import pytest

import smt
from smt.lm.model import LanguageModel

DATA = Path(__file__).with_name("data")


@pytest.mark.parametrize("module", [None, ModuleType("kenlm")], ids=["missing", "emptied"])
def test_what_needs_the_library_says_so(monkeypatch, toy_run, module):
    monkeypatch.setitem(sys.modules, "kenlm", module)
    with pytest.raises(smt.SmtError, match=r"trie\.bin.*pip install"):
        LanguageModel(DATA / "trie.bin")
    assert smt.Translator.load(toy_run).translate(["Le chat noir."]) == ["The black cat."]
