"""What must not change comes out of a translation as it went in."""

import random
import re
import zipfile
from dataclasses import replace
from functools import cache
from xml.etree import ElementTree

import pytest

import smt
from smt.text.check import broken_codes
from smt.translate.request import Request
from tests import toy_memories
from tests.model.test_stored import STORED


@pytest.fixture(scope="module")
def translator(memory_run):
    return cache(
        lambda pair, memory=True: smt.Translator.load(memory_run(*pair.split("-")), memory=memory)
    )


@pytest.mark.parametrize(
    ("pair", "line", "expected"),
    [
        ("fr-en", "Un budget annuel de 25 300 euros", "An annual budget of 25,300 euros"),
        ("fr-en", "Supprimer 2 fichiers", "Delete 2 files"),
        ("fr-en", "2 fichiers", "2 files"),
        ("fr-en", "1,250 kg", "1.250 kg"),
        ("fr-en", "1.234,56", "1,234.56"),
        ("fr-en", "Pages 3,4 et 5", "Pages 3,4 and 5"),
        ("en-de", "1,000.50 cm", "1.000,50 cm"),
        (
            "fr-en",
            "{n, plural, one {# fichier} other {# fichiers}}",
            "{n, plural, one {# file} other {# files}}",
        ),
        ("en-de", "Modif_y", "_Ändern"),
        ("en-de", "Print the text in colo~r.", "Den Text in Fa~rbe drucken."),
        ("en-fr", "&Save", "Enregi&strer"),
        ("en-zh", "_Text", "文本(_T)"),
        ("en-zh", "Options", "选项"),
        ("en-fr", "(none)", "(aucun)"),
        ("fr-en", "Supprimer « %s » ?", 'Delete "%s"?'),
        ("fr-en", "Supprimer « la page » ?", 'Delete "the page"?'),
        ("en-ja", "Export the file in color.", "ファイルを色でエクスポートします。"),
        ("en-zh", "OLE object", "OLE 对象"),
        ("en-th", "Delete the file. Save the report.", "ลบแฟ้ม บันทึกรายงาน"),
        ("en-de", 'Delete "page"?', "„Seite“ löschen?"),
        ("fr-en", "Le rapport<sup>1</sup>", "The report<sup>1</sup>"),
        ("fr-en", "sup<wbr>primé", "deleted"),
        ("fr-en", "<a %s>la page</a>", "<a %s>the page</a>"),
        ("fr-en", '<x id="1"/> fichiers', '<x id="1"/> files'),
        ("en-ja", "Delete the <b>database</b>.", "<b>データベース</b>を削除します。"),
        ("fr-en", "Le **mot de passe**", "The **password**"),
        ("fr-en", "[la page](aide/page.md)", "[the page](aide/page.md)"),
        ("fr-en", "Supprimer `le fichier`", "Delete `le fichier`"),
        ("fr-en", "  - Nom\tPage", "  - Name\tPage"),
        ("fr-en", "Ne supprimer PAS la page.", "Do NOT delete the page."),
        ("en-de", "PDF 3.10 and 3.11", "PDF 3.10 und 3.11"),
        ("en-de", "(255,128,100)", "(255,128,100)"),
        ("en-fr", "Delete .5 cm", "Supprimer .5 cm"),
        ("en-fr", 'Delete 5"', 'Supprimer 5"'),
        ("en-fr", "Save && Print", "Enregistrer && Imprimer"),
        ("en-de", "<Group name>", "<Name des Bereichs>"),
        ("fr-en", "[la page][aide]", "[the page][aide]"),
        ("fr-en", "1. Supprimer le fichier.", "1. Delete the file."),
        ("fr-en", "{0,choice,0#nom|1#la page}", "{0,choice,0#name|1#the page}"),
        ("ja-en", "%PRODUCTNAME 拡張機能", "%PRODUCTNAME extension"),
    ],
)
def test_the_right_value(translator, pair, line, expected):
    assert translator(pair, False).translate([line]) == [expected]


PLACEHOLDERS = [
    *("%'d", "{nom: >10}", "$(FILE)", "%NAME", "%name%", ":nom", "[X21X]", "-s", "--page"),
    *("%(nom)s", "%3$d", "{{ page.nom }}", "${page}", "$1", "&nbsp;", "`le nom`", "*.txt"),
    *("https://example.org/page?nom=1", "nom@example.org", "/usr/page/nom"),
    *("aide/page/nom.md", "C:\\Mes fichiers\\nom", "\\\\nom\\texte", "__nom__"),
    *("%#@nom@", "@:page.nom", "[1,*]"),
]


@pytest.mark.parametrize(
    "code", [*PLACEHOLDERS, "\x1b[1m", "nom()", "%<nom>s", "<%= nom %>", "<code>le nom</code>"]
)
def test_a_placeholder_is_unchanged(translator, code):
    assert translator("fr-en").translate([f"Supprimer {code}"]) == [f"Delete {code}"]


@pytest.mark.parametrize("name", ["file_name", "LC_ALL", "~10"])
def test_a_name_in_a_sentence_is_no_accelerator(translator, name):
    language = replace(translator("en-de")._pipeline.text.source, accelerators="_~")
    assert not language.parse(f"Delete the {name} text").accelerator
    assert language.parse("Delete the _file text").accelerator


def test_two_numbers_never_lose_the_word_between_them(translator):
    paragraph = translator("en-de")._pipeline.read("Page 3 of 12")
    assert broken_codes(paragraph, "Seite 3 12", ()) == {"neighbours"}
    assert not broken_codes(paragraph, "Seite 3 von 12", ())


def test_a_bracket_of_the_memory_is_not_invented(translator):
    assert translator("en-zh").translate(["UNO report"]) == ["UNO 报告"]


def test_arguments_keep_their_order_unless_they_can_be_numbered(translator):
    assert re.findall("%.", translator("fr-en").translate(["Nom %s du groupe %d"])[0]) == [
        "%s",
        "%d",
    ]
    pipeline = translator("en-ja")._pipeline
    assert pipeline.translate(Request("%s of %s", "c")).answer.text == "%2$sの%1$s"
    assert re.findall("%.", pipeline.translate(Request("%s of %r", "python")).answer.text) == [
        "%s",
        "%r",
    ]


def test_glossary_terms_see_through_marks_and_respect_acronyms(memory_run):
    french = smt.Translator.load(memory_run("fr", "en"), glossary={"SON": "SONET"})
    assert french.translate(["Son fichier", "Supprimer SON"]) == ["His file", "Delete SONET"]
    english = smt.Translator.load(memory_run("en", "de"), glossary={"Item": "Element"})
    assert english.translate(["_Item"]) == ["_Element"]


@pytest.mark.parametrize(
    "prose", ["50 % de", "R&D", "snake_case", "3 * 4", "2*3*4", "a < b", "~5 min", "AT&T", "5%"]
)
def test_prose_is_not_taken_for_codes(translator, prose):
    segment = translator("en-de")._pipeline.read(f"Save {prose} now").segment
    assert all(code.is_number for code in segment.codes)
    assert not segment.tags and not segment.accelerator


@pytest.mark.parametrize(
    ("line", "expected"), [("a) Nom", "a) Name"), ("Supprimer le texte :)", "Delete the text :)")]
)
def test_a_bracket_that_pairs_with_nothing_stays_alone(translator, line, expected):
    explanation = translator("fr-en").explain(line)
    assert (explanation["translation"], explanation["warnings"]) == (expected, [])


def test_a_number_that_can_be_read_in_two_ways_is_marked(translator, memory_run, cli):
    (warning,) = translator("fr-en").explain("1,250 kg")["warnings"]
    assert "1,250" in warning
    result = cli("decode", memory_run("fr", "en"), stdin="0,5 cm\n1,250 kg\nNom\n")
    assert result.stdout == "0.5 cm\n1.250 kg\nName\n"
    assert "1 line to check" in result.stderr and f"line 2: {warning}" in result.stderr


@pytest.fixture(scope="module", params=["en-ja", "en-de", "baseline", "format 1"])
def any_model(request, translator, tmp_path_factory):
    folder = tmp_path_factory.mktemp("any")
    if request.param == "baseline":
        return smt.Translator.load(toy_memories.train(folder, "en", "zh", preset="baseline"))
    if request.param == "format 1":
        with zipfile.ZipFile(STORED / "format-1.zip") as archive:
            archive.extractall(folder)
        return smt.Translator.load(folder)
    return translator(request.param)


def test_codes_of_every_kind_come_out_once_unchanged_and_nested(any_model):
    rng = random.Random(1)
    words = ["delete", "the", "file", "in", "color", "of", "le", "chat", "noir", "voit", "Zorglub"]
    lone = [code for code in PLACEHOLDERS if code != "&nbsp;"] + ["4711", "10:45", "%s", "%d"]

    def sentence(unused, depth):
        parts = rng.choices(words, k=rng.randint(1, 4))
        parts += [unused.pop() for _ in range(rng.randrange(3))]
        if depth and rng.random() < 0.8:
            frame = rng.choice(["<g{0}>{1}</g{0}>", "({1})", "<x{0}/> {1}"])
            parts.append(frame.format(depth, sentence(unused, depth - 1)))
        return " ".join(rng.sample(parts, len(parts)))

    def tree(text):
        """Parsing fails unless tags and brackets nest. Each tag is listed with those it holds."""
        text = re.sub("[(（]", "<round>", re.sub("[)）]", "</round>", text))
        root = ElementTree.fromstring(f"<p>{text}</p>")
        return sorted(
            (each.tag, sorted(e.tag for e in each.iter() if e.tag != "round"))
            for each in root.iter()
            if each.tag != "round"
        )

    lines = [sentence(rng.sample(lone, len(lone)), 3) + rng.choice(["", "."]) for _ in range(250)]
    outputs = any_model.translate(lines)
    assert sum(map(str.__ne__, lines, outputs)) > 200  # copying the source would keep codes too
    for line, output in zip(lines, outputs, strict=True):
        assert [output.count(code) for code in lone] == [line.count(code) for code in lone], line
        assert re.findall("%[sd]", output) == re.findall("%[sd]", line), line
        assert tree(output) == tree(line), line
