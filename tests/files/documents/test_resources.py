"""Resource files, Qt and Excel, each by its own rules. The samples are model-written."""

import io

import openpyxl
import pytest
from lxml import etree
from openpyxl.styles import Font

from smt.text.markup import layout
from tests.files.documents.oracles import seen_and_reported, shout, translated
from tests.files.samples import read, write

RAILS = """en:
  date: {order: [year, month, day]}
  number:
    format: {round_mode: default}
    currency: {format: {unit: kr, format: "%n %u"}}
    human: {decimal_units: {units: {million: Million}}}
  i18n: {plural: {keys: [one, other]}, dir: ltr}
  locale: it
  units: [year]
  sort: {order: Newest first}
"""


@pytest.mark.parametrize(
    ("name", "content", "lines"),
    [
        ("a.yml", RAILS, ["Million", "year", "Newest first"]),
        ("a.json", '{"dateOrder": ["day", "month"], "dir": "rtl", "a": "day"}', ["day"]),
        ("a.yml", "a: Yes\nb: Off\nc: true\nd: 1e3\ne: !!bool No", ["Yes", "Off"]),
        ("a.json", '{"a": ["One, ]", /* x */ ], // y\n}', ["One, ]"]),
        ("a.strings", r'"a" = "One\012two\U41\0411";', ["One\ntwoA!1"]),
        ("a.xml", '<resources><item name="a" type="string">One</item></resources>', ["One"]),
    ],
)
def test_the_values_that_are_text(tmp_path, name, content, lines):
    assert seen_and_reported(write(tmp_path / name, content)) == (lines, [])


@pytest.mark.parametrize(
    ("name", "content"), [("a.yml", "a: 1\nb: yes"), ("a.strings", '\n"a" = "Caf\\335";')]
)
def test_a_doubtful_value_is_kept_and_reported(tmp_path, name, content):
    lines, (finding,) = seen_and_reported(write(tmp_path / name, content))
    assert not lines and finding.line == 2


def test_apple_keeps_control_characters_and_gives_a_lone_key_its_value(tmp_path):
    path = write(tmp_path / "a.strings", r""""Open"; a = 'Ring\a';""")
    assert translated(path, shout).decode() == r""""Open" = "OPEN"; a = "RING\U0007";"""


def qt(language, message):
    return f'<TS language="{language}"><context><name>A</name>{message}</context></TS>'


def test_qt_bytes_are_characters(tmp_path):
    source = '<source>Go<byte value="x9"/>on<byte value="27"/></source>'
    path = write(tmp_path / "a.ts", qt("de", f"<message>{source}<translation/></message>"))
    filled = translated(path, shout).decode()
    assert '>GO\tON<byte value="x1b"/></translation>' in filled
    write(path, filled.replace(' type="unfinished"', ""))
    assert read(path, "en", "de") == [("Go\ton\x1b", "GO\tON\x1b")]


@pytest.mark.parametrize("translation", ["", "<translation/>", "<translation> </translation>"])
@pytest.mark.parametrize(("language", "forms"), [("ja", 1), ("de_DE", 2), ("ru", 3), ("ar", 6)])
def test_qt_plurals_get_the_forms_of_their_language(tmp_path, translation, language, forms):
    message = f'<message numerus="yes"><source>files</source>{translation}</message>'
    path = write(tmp_path / "a.ts", qt(language, message))
    (filled,) = etree.fromstring(translated(path, shout, ("en", language))).iter("translation")
    assert filled.get("type") == "unfinished"
    assert [form.text for form in filled] == ["FILES"] * forms


def test_a_new_cell_has_the_style_of_its_place_and_lies_within_the_dimension(tmp_path):
    book = openpyxl.Workbook()
    for text in ("One", "Two"):
        book.active.append([text])
    book.active.column_dimensions["B"].font = Font(bold=True)
    book.active.row_dimensions[2].font = Font(italic=True)
    book.save(tmp_path / "a.xlsx")
    content = translated(tmp_path / "a.xlsx", shout, columns=(1, 2))
    sheet = openpyxl.load_workbook(io.BytesIO(content), read_only=True).active
    cells = [(cell.value, cell.font.b, cell.font.i) for _, cell in sheet.iter_rows()]
    assert cells == [("ONE", True, False), ("TWO", False, True)]


@pytest.mark.parametrize(
    ("text", "signs"), [(", and ", [", "]), (" : none", [": "]), (":name", []), ("a, b", [])]
)
def test_the_sign_that_begins_a_fragment_stays_in_place(text, signs):
    kept = (text[span.start : span.end] for span in layout(text))
    assert [sign for sign in kept if sign.strip()] == signs
