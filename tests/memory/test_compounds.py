"""Two nouns are offered as one compound, in German and with a memory."""

import pytest

import smt
from smt.memory.options.compounds import Compounder
from tests.toy_corpus import write_config

FIRSTS = {"file": "Datei", "page": "Seite", "table": "Tabelle", "layer": "Ebene"}
LASTS = {"name": "Name", "size": "Größe", "format": "Format", "title": "Titel", "list": "Liste"}


def compound(first, last):
    return FIRSTS[first] + "n" * (first != "file") + LASTS[last].lower()


def test_a_part_is_spelt_as_in_the_known_compounds():
    compounder = Compounder(["Seite", "Name", "Größe", "Datei", "Seitengröße", "Dateiname"])
    assert compounder.join("Seite", "Name") == ("Seitenname", 1)
    assert compounder.join("Größe", "Name")[1] == 0


@pytest.mark.parametrize(("language", "joins"), [("de", True), ("nl", False)])
def test_an_unseen_compound_needs_no_near_match(tmp_path, language, joins):
    words = [(f"see {source}", f"siehe {target}") for source, target in (FIRSTS | LASTS).items()]
    seen = [
        (first, last) for first in FIRSTS for last in LASTS if (first, last) != ("page", "name")
    ]
    joined = [(f"see {first} {last}", f"siehe {compound(first, last)}") for first, last in seen]
    others = [(word, word + "x") for word in ("now", "here", "then", "soon")]
    keys = {"source": "en", "target": language, "tune": {"method": "none"}}
    smt.train(write_config(tmp_path, 3 * (words + joined + others), **keys))
    line = "now here page name then soon"
    assert ("Seitenname" in smt.Translator.load(tmp_path / "run").translate([line])[0]) == joins
    assert "Seitenname" not in smt.Translator.load(tmp_path / "run/model").translate([line])[0]
