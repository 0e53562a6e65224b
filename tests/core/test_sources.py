import importlib
import sys

import pytest

from smt.core import sources


@pytest.mark.parametrize(
    "statement",
    [
        "from keyed.words import WORDS",
        "from keyed import words",
        "import keyed.words",
        "from .words import WORDS",
        "from . import words",
        "def later():\n    from keyed.words import (\n        WORDS,\n    )",
    ],
)
def test_every_way_to_import_is_followed(tmp_path, monkeypatch, statement):
    package = tmp_path / "keyed"
    package.mkdir()
    for name, code in {"__init__": "", "top": statement, "words": "", "other": ""}.items():
        (package / f"{name}.py").write_text(code)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "keyed", raising=False)
    importlib.import_module("keyed")

    def digest_after_editing(name):
        with (package / f"{name}.py").open("a") as file:
            file.write("\nWORDS = 1")
        sources._read.cache_clear()
        sources._locate.cache_clear()
        return sources.code_digest(["keyed.top"])

    assert digest_after_editing("other") == digest_after_editing("other")
    assert digest_after_editing("other") != digest_after_editing("words")
