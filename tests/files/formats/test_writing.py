"""Corpora that we write: what other tools see in them, and what we read back."""

import csv
import os
from pathlib import Path
from unicodedata import normalize

import pytest
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree
from translate.storage.tmx import tmxfile

from smt.core.errors import SmtError, UsageError
from smt.files.context import Context, PairInContext
from smt.files.formats.writing import Unit, write_corpus
from smt.files.parallel import CorpusFiles, ParallelReader
from tests.files.samples import tmx, tu, write

TAGGED = PairInContext("Ouvrir <g1>le <g2>lien</g2></g1><x3/>", "<x3/>Open <g1><g2>it</g2></g1>")
PAIRS = [
    TAGGED,
    PairInContext("  deux\nlignes\r\n", "\ttwo\rlines "),
    PairInContext("**Un** <b>mot</b> &amp; `%s` ]]>", '"A" <a href="x">word</a> {0} ||| \\n'),
    PairInContext("%d fichiers", "%d files", Context("menu\x04\\u0041\n", 0)),
    PairInContext("%d fichiers", "%d more files", Context("", 2), is_further_form=True),
    PairInContext("\x1b[1mGras\0", "\x0cBold\uffff \\u001B"),
    PairInContext("</g1>seul<g2> <g3>a<g4>b</g3></g4>", "<g3>a</g3><g3>b</g3> <x1>"),
    PairInContext("<x1/>", "<x1/>"),
    PairInContext("=1+1", "'=1+1", Context("@a")),
    PairInContext("- un", "'tis"),
]
SUFFIXES = ["tmx", "tsv"]


def written(path, pairs=PAIRS, languages=("fr", "en"), **notes):
    assert write_corpus(path, (Unit(pair, notes) for pair in pairs), *languages) == len(pairs)
    return path


def read_back(path, *languages, **options):
    reader = ParallelReader(CorpusFiles(path, keeps_codes=True, **options), *languages)
    return list(reader.in_context())


@pytest.mark.parametrize("suffix", [*SUFFIXES, "TMX.gz", "tsv.xz", "tmx.bz2"])
def test_pairs_come_back_as_they_were(tmp_path, suffix):
    path = written(tmp_path / f"a.{suffix}", confidence="0.98", file="a\tb.md")
    assert read_back(path) == PAIRS
    assert (b"fichiers" in path.read_bytes()) == (suffix in SUFFIXES)


PIECES = [*"a é\t\n\r\"'=-,;\\<&\0\x1a\x85\ufeff\u2028", "<g1>", "</g1>", "<x2/>", "\\u0000", "|||"]
TEXTS = st.lists(st.sampled_from(PIECES) | st.characters(codec="utf-8"), max_size=8).map(
    lambda pieces: normalize("NFC", "".join(pieces))
)
CONTEXTS = st.builds(Context, TEXTS, st.none() | st.integers(0, 5))
SIDES = TEXTS.filter(str.strip)


@pytest.mark.parametrize("suffix", SUFFIXES)
@given(st.lists(st.builds(PairInContext, SIDES, SIDES, CONTEXTS, st.booleans()), max_size=6))
def test_any_pairs_come_back(tmp_path_factory, suffix, pairs):
    path = written(tmp_path_factory.mktemp("any") / f"a.{suffix}", pairs)
    assert read_back(path) == pairs


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_the_models_get_neither_tags_nor_further_forms(tmp_path, suffix):
    path = written(tmp_path / f"a.{suffix}")
    plain = list(ParallelReader(CorpusFiles(path)))
    assert plain[0] == ("Ouvrir le lien", "Open it")
    assert len(plain) == len(PAIRS) - 1  # the memory counts on one for each of its other pairs


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize(
    ("languages", "asked"),
    [
        ((None, None), (None, None)),
        ((None, None), ("fr", "en")),
        (("fr", None), ("fr", "en")),
        ((None, "en"), ("fr", "en")),
        (("French", "en_GB"), ("fr", "en")),
        (("amo", "hch"), (None, None)),
        (("en", "en"), (None, None)),
    ],
)
def test_languages_need_not_be_known(tmp_path, caplog, suffix, languages, asked):
    assert read_back(written(tmp_path / f"a.{suffix}", PAIRS, languages, line="3"), *asked) == PAIRS
    assert not caplog.records


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("target", ["en", None])
def test_languages_set_the_direction(tmp_path, suffix, target):
    path = written(tmp_path / f"a.{suffix}", [TAGGED], ("fr", target))
    assert read_back(path, "en", "fr") == [PairInContext(TAGGED.target, TAGGED.source)]
    with pytest.raises(SmtError, match="holds no pair in de and it"):
        read_back(path, "de", "it")


def test_the_tmx_is_valid(tmp_path):
    dtd = Path(os.environ.get("SMT_TMX_DTD", "tmx14.dtd"))
    if not dtd.is_file():
        pytest.skip("set SMT_TMX_DTD to tmx14.dtd, which is in the jar of OmegaT")
    for pairs, languages in [(PAIRS, ("fr", "pt_BR")), (PAIRS, (None, None)), ([], ("fr", "en"))]:
        path = written(tmp_path / "a.tmx", pairs, languages, file="a&b.md")
        etree.DTD(dtd).assertValid(etree.parse(path))


def test_other_tools_read_the_tmx(tmp_path):
    path = written(tmp_path / "a.tmx", PAIRS[:5], ("fr", "pt_BR"), confidence="0.98")
    units = tmxfile.parsefile(str(path)).units
    assert [(unit.source, unit.target) for unit in units] == [pair[:2] for pair in PAIRS[:5]]
    unit = etree.parse(path).find("body/tu")
    assert unit.findtext("prop[@type='x-confidence']") == "0.98"
    assert unit.xpath("tuv/@xml:lang") == ["fr", "pt-BR"]
    assert [(code.tag, code.get("i"), code.get("x")) for code in unit.find("tuv/seg")] == [
        ("bpt", "2", "1"),
        ("bpt", "1", "2"),
        ("ept", "1", None),
        ("ept", "2", None),
        ("ph", None, "3"),
    ]


def test_tags_and_contexts_outlast_another_tool(tmp_path):
    pairs = [TAGGED, *PAIRS[3:5]]
    path = written(tmp_path / "a.tmx", pairs)
    path.write_bytes(path.read_bytes().replace(b'creationtool="smt"', b'creationtool="other"'))
    assert read_back(path) == pairs


def test_codes_that_were_added_to_our_tmx_are_read_as_usual(tmp_path):
    path = written(tmp_path / "a.tmx", [PairInContext("un # deux", "one # two")])
    path.write_bytes(path.read_bytes().replace(b"#", b'<ph x="7">&lt;br&gt;</ph>'))
    assert read_back(path) == [PairInContext("un <x1/> deux", "one <x1/> two")]


def test_no_cell_is_a_formula(tmp_path):
    texts = ["=1+1", " +A1", "-A1", "@A1", "\t=A1", "\n=A1", "＝A1"]
    pairs = [PairInContext(text, f"a\n{text}", Context(text)) for text in texts]
    with written(tmp_path / "a.tsv", pairs, file="=A1").open(encoding="utf-8", newline="") as file:
        header, *rows = csv.reader(file, delimiter="\t")
    assert header[:3] == ["fr", "en", "file"]
    assert rows == [[f"'{text}", f"a\n{text}", "'=A1", f"'{text}", "", ""] for text in texts]


def test_other_peoples_files_keep_their_apostrophes_and_lose_their_spaces(tmp_path):
    table = write(tmp_path / "a.tsv", "fr\ten\n'=un \t'-one\n")
    memory = write(tmp_path / "a.tmx", tmx(tu("'=un ", "'-one")))
    assert read_back(table) == read_back(memory) == [PairInContext("'=un", "'-one")]


def test_a_table_that_a_spreadsheet_has_saved(tmp_path):
    path = written(tmp_path / "a.tsv", PAIRS[:5])
    with path.open(encoding="utf-8", newline="") as file:
        rows = list(csv.reader(file, delimiter="\t"))
    rows[-1][3] = "2.0"
    with path.open("w", encoding="utf-16", newline="") as file:
        csv.writer(file, delimiter="\t", quoting=csv.QUOTE_ALL).writerows(rows)
    assert read_back(path) == PAIRS[:5]
    assert read_back(path, columns=(2, 1))[0].source == TAGGED.target


@pytest.mark.parametrize(
    ("row", "cause"),
    [('"a" b\tc', "closing quote"), ("a\tb\t\t\t\tc", "more cells"), ("a\tb\t\tx", "plural form")],
)
def test_a_damaged_row_is_named(tmp_path, row, cause):
    path = written(tmp_path / "a.tsv", [TAGGED])
    path.write_bytes(path.read_bytes() + row.encode())
    with pytest.raises(SmtError, match=f"line 3: .*{cause}"):
        read_back(path)


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_what_cannot_be_written(tmp_path, suffix):
    units = [Unit(PairInContext(" ", "empty"), {}), Unit(PairInContext("a\ud800", "b"), {})]
    assert write_corpus(tmp_path / f"a.{suffix}", units, "fr", "en") == 1
    assert read_back(tmp_path / f"a.{suffix}") == [PairInContext("a\ufffd", "b")]


@pytest.mark.parametrize("name", ["a.csv", "a", "a.gz", "a.tmx.zip"])
def test_other_suffixes_are_refused(tmp_path, name):
    with pytest.raises(UsageError, match=r"\.tmx or \.tsv"):
        written(tmp_path / name)
