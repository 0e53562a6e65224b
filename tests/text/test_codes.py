"""What counts as a code: placeholders, the frames of plurals, and what only looks like code."""

import random
from itertools import product

import pytest

from smt.text.check import broken_codes
from smt.text.codes import code_pattern
from smt.text.language import Language
from smt.text.reader import Reader
from smt.text.segment import _parse_fully, _parse_plain, parse
from smt.text.text_model import TextModel
from tests.text.copying import sentences, translate

MODEL = TextModel.untrained("en", "en")
READER = Reader(MODEL)

UNDERSTOOD = [
    *("%,d", "%1$,.2f", "%10", "^1", "%2%", "%|3$5d|", "~a", "%<a name%>", "%(two words)d"),
    *("%[1]d", "%0:s", "%<tY", "$t(key)", '$t(key, {"count": {{n}} })', "{ -brand }"),
    *("{n, number, ::compact-short}", "{d, date, d MMMM 'at' HH:mm}", "{0,number,#,##0.00}"),
    *(
        "{ NUMBER($size, style: 2) }",
        '[gallery type="a list" size=large]',
        "--max_size",
        "--[no-]watch",
    ),
]
UNKNOWN = [
    *("this.$panel", "this.$refs.list.open(file, true)", "std::string", "node->next", "user?.name"),
    *('name="the user"', "size=%d", "print(value)", "list.add(x)", "items[0]", 'user["name"]'),
    *("\\alpha", "\\textbf{file}", "$(shell ls files)", "{user name}", "[[a page]]"),
    *("<?php echo $file ?>", "<!-- a note -->", "{n, plural, one {# file} other {# files}"),
]


@pytest.mark.parametrize("code", UNDERSTOOD + UNKNOWN)
def test_a_code_is_whole_and_only_an_unknown_one_is_reported(code):
    paragraph = READER.read(f"Open {code}, please (now).")
    assert [found.text for found in paragraph.segment.codes] == [code]
    assert [code in warning for warning in paragraph.warnings] == [True] * (code in UNKNOWN)


@pytest.mark.parametrize(
    "prose",
    [
        *("file(s)", "Lehrer(innen)", "conducteur(trice)", "Rule 5(2)(a)", "x = y", "C=0", "x^2"),
        *("[sic]", "[an optional file]", "word[1]", "Note:this", "A->B", "and/or", "50 %, de"),
        *("one\\ntwo", "--color=WHEN", "%s=%s", "Create ~all", "保存(~A)", "user.name"),
    ],
)
def test_prose_is_not_reported(prose):
    paragraph = READER.read(f"Save {prose} now")
    assert not paragraph.warnings
    assert all(tag.role == "layout" for tag in paragraph.segment.tags)


def test_a_translator_may_translate_what_looks_like_code_but_not_its_placeholder():
    paragraph = READER.read("Set size=%d now")
    assert not broken_codes(paragraph, "Jetzt Größe = %d setzen", ())
    assert broken_codes(paragraph, "Jetzt size=%s setzen", ()) == {"placeholders"}


def test_a_percent_sign_before_its_number_is_no_argument_in_turkish():
    assert [code.text for code in Language("tr").parse("Yüzde %50 oldu").codes] == ["50"]
    assert not broken_codes(READER.read("It is 50%"), "%50 oldu", ())


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("one file | many files", "file one | files many"),
        ("one file||||many files", "file one||||files many"),
        ("{0} no file|[2,*] :count files", "{0} file no|[2,*] files :count"),
        ("{0}no file|]1,Inf[ old files", "{0}file no|]1,Inf[ files old"),
        ("one: a file|some: old files", "one: file a|some: files old"),
        ("{0} file | {0} files", "file {0} | files {0}"),
        ("see {{ a | b }}", "{{ a | b }} see"),
        (
            "{n, plural, offset: 1 =1.0 {a file} other {# files}}",
            "{n, plural, offset: 1 =1.0 {file a} other {files #}}",
        ),
        ("{0,choice,0#no file|1<{0} files}", "{0,choice,0#file no|1<files {0}}"),
        ("see ^[%lld file](inflect: true)", "^[file %lld](inflect: true) see"),
        ('see [url to="a b"]old file[/url]', '[url to="a b"]file old[/url] see'),
    ],
)
def test_no_word_crosses_a_frame(line, expected):
    assert translate(MODEL, line, order=reversed).lower() == expected.lower()


def test_a_bar_in_quotes_parts_nothing():
    assert len(sentences(READER.read('Type "yes | no" here'))) == 1


@pytest.mark.parametrize("frames", [(), ("! a ", "« a »")])
def test_the_shortcut_for_plain_lines_agrees_with_the_full_search(frames):
    pieces = [*",.;'’\"„“”«»()?!…:–—- ", "a", "s", "D", "é", "語", "ע", "1", "25", "name"]
    words = ["www", "mailto", "value", "addItem", "com", " ", " ", "ก", "한", "٣"]
    rng = random.Random(1)
    lines = ["".join(chosen) for size in (1, 2, 3) for chosen in product(pieces, repeat=size)]
    lines += ["".join(rng.choices(pieces + words, k=rng.randint(4, 9))) for _ in range(40_000)]
    pattern = code_pattern("", frames)
    shortcuts = {line: plain for line in lines if (plain := _parse_plain(line, frames))}
    assert len(shortcuts) > 10_000
    assert [line for line, plain in shortcuts.items() if plain != _parse_fully(line, pattern)] == []


def test_a_learned_frame_counts_in_plain_prose():
    assert [code.text for code in parse("Hello «name» there", frames=("« a »",)).codes] == [
        "«name»"
    ]


def test_a_method_and_the_key_of_a_shortcut_are_codes():
    codes = parse("Avoid .toList() and Ctrl+O, but not A+B or Shift+Enter.").codes
    assert [code.text for code in codes] == [".toList()", "O"]


@pytest.mark.parametrize(
    "line",
    [
        "Open it\r\nClose it",
        '{{ pages | where:"item",\n"old year" }}',
        '<i class="lens"></i> Search',
        "<b>Open</b> <i></i>",
    ],
)
def test_line_ends_templates_and_empty_pairs_keep_their_spaces(line):
    assert translate(MODEL, line) == line
