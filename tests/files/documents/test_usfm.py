"""Translating USFM. The samples are model-written."""

import random
import re

import pytest

from smt.core.errors import SmtError
from smt.files.documents.registry import format_of
from tests.files.documents.oracles import seen_and_reported, shout, translated
from tests.files.samples import write

HEAD = "\\id MRK A sample\n\\c 1\n\\p\n"
BOOK = r"""\id MRK A sample
\ide UTF-8
\rem Check the names
\h «Mark»
\mt1 «The book of» \bk «Mark»\bk*
\io1 «The start» \ior 1.1-8 and on\ior*
\periph «Preface»|id="preface"
\c 1
\ca 2\ca*
\s1 «The well»\x - \xo 1.0 \xta «See» \xt Luke 3.1\x*
\r (John 4.1)
\p
\v 1 \vp 1b\vp* «They dug» \w «a well»|lemma="pit"\w*.\f + \fr 1.1 \fq «well» \ft «Or a pit»\f*
\v2 «It was» \qt-s |who="Ada"\*«deep»\qt-e\* \rq Isa 4.2\rq*
\v 3-4 «She said» \tl kumi\tl*\fig «A rope»|src="rope.png" alt="It is \"long\""\fig*
\v 5 «Water» // «rose»\fig An old form|a.tif|col||me|«A jar»|1.5\fig*
\tr \th1 «Day» \tc2-3 «Depth»
\esb \cat People\cat*
\p «Wells were rare.»
\esbe
"""


def usfm(tmp_path, body):
    return write(tmp_path / "a.usfm", HEAD + body)


def result(tmp_path, body, change):
    return translated(usfm(tmp_path, body), change).decode().removeprefix(HEAD)


@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_text_is_translated_and_all_else_stays(tmp_path, newline):
    book = BOOK.replace("\n", newline)
    path = tmp_path / "a.usfm"
    path.write_bytes(re.sub("[«»]", "", book).encode())
    assert translated(path, str) == path.read_bytes()
    assert translated(path, shout).decode() == re.sub("«(.*?)»", lambda m: m[1].upper(), book)
    assert seen_and_reported(path)[1] == []


@pytest.mark.parametrize("name", ["41MAT.SFM", "mark.txt", "mark"])
def test_it_is_told_by_suffix_or_content(tmp_path, name):
    assert format_of(write(tmp_path / name, HEAD)) == "usfm"


@pytest.mark.parametrize(
    ("body", "lines"),
    [
        ("\\v 1 Dig\nthe  well,\n\\q1 and\n\\b\n\\q2 drink.", ["Dig the well, and drink."]),
        ("\\v 1 Dig\n\\s5\n\\m here", ["Dig here"]),
        ("\\v 1 \\wj Dig\\wj*\n\\q2 \\wj here\\wj*", ["Dig here"]),
        ("\\v 1 \\wj Dig \\v 2 here\\wj*", ["Dig", "here"]),
        ("\\v 1 Dig\n\\s Noon\n\\p Drink", ["Dig", "Noon", "Drink"]),
        ("\\v 1 Bring:\n\\li a rope\n\\li a jar\n\\m Go", ["Bring:", "a rope", "a jar", "Go"]),
        ("One\n\\p Two", ["One", "Two"]),
        ("\\v 1 Dig\\f + Or cut\\f* it.\\f + \\ft Now\\f*", ["Dig<x1/> it.", "Or cut", "Now"]),
        ("\\v 1 Say \\tl kumi\\f + \\ft Rise\\f*\\tl*", ["Say <x1/>", "Rise"]),
        ("\\v 1 The \\add big \\+nd well\\+nd*\\add*", ["The <g1>big <g2>well</g2></g1>"]),
        ("\\v 1 \\wj Go| Dig|\\wj*", ["Go| Dig|"]),
        ("\\v 1 Well~one, at http://a.org/b.", ["Well\u00a0one, at <x1/>."]),
    ],
)
def test_what_the_translator_is_given(tmp_path, body, lines):
    assert seen_and_reported(usfm(tmp_path, body)) == (lines, [])


@pytest.mark.parametrize(
    ("body", "translation", "expected"),
    [
        ("Dig the deep well,\n\\q2 sing.", "Grab, sing ein Lied.", "Grab,\n\\q2 sing ein Lied."),
        ("He said,\n\\q2 “Dig.”", "Da sagte er uns »Grab.«", "Da sagte er uns\n\\q2 »Grab.«"),
        ("aa bb\n\\q2 cc dd", "ww xx yy zz", "ww xx\n\\q2 yy zz"),
        ("Dig,\n\\q2 sing.", "掘れ、歌を歌え。", "掘れ、\n\\q2 歌を歌え。"),
        ("Dig\n\\q2 and\n\\q3 sing", "Los", "Los\n\\q2 \n\\q3 "),
        ("\\nd a\\nd* b\n\\q2 c d", "<g1>w x y</g1> z", "\\nd w x y\\nd*\n\\q2 z"),
        ("a, \\x - \\xt J\\x*\n\\q2 b", "y, <x1/> z", "y, \\x - \\xt J\\x*\n\\q2 z"),
        ("\\wj a\\wj*\n\\q2 \\wj b\\wj*", "y z", "\\wj y\\wj*\n\\q2 \\wj z\\wj*"),
        ("a\n\\q“b”", "y z", "y\n\\q z"),
    ],
)
def test_the_lines_of_a_verse_are_put_back(tmp_path, body, translation, expected):
    assert result(tmp_path, "\\v 1 " + body, lambda _: translation) == "\\v 1 " + expected


def aligned(word):
    return f'\\zaln-s |x-content="α"\\*\\w {word}|x-occurrence="1"\\w*\\zaln-e\\*'


def test_aligned_text_is_translated_as_sentences_and_its_tags_are_reported_once(tmp_path):
    body = f"\\v 1 {aligned('Dig')}\n{aligned('it')},\n\\q{aligned('now')}.\n\\v 2 {aligned('Go')}"
    lines, (finding,) = seen_and_reported(usfm(tmp_path, body))
    assert lines == ["Dig it, now.", "Go"]
    assert finding.line == 4 and "zaln" in finding.warnings[0]
    assert result(tmp_path, body, str) == body
    assert result(tmp_path, body, shout) == "\\v 1 DIG IT,\n\\q NOW.\n\\v 2 GO"


def test_tags_on_most_words_are_left_out_but_links_to_a_glossary_stay(tmp_path):
    tagged = " ".join(f'\\w {word}|strong="G1"\\w*' for word in ("dig", "a", "well"))
    assert result(tmp_path, f"\\v 1 {tagged} now", shout) == "\\v 1 DIG A WELL NOW"
    assert result(tmp_path, f"\\v 1 {tagged} by the old tree", shout).count("strong") == 3


def test_a_translation_never_becomes_syntax(tmp_path):
    written = result(tmp_path, "\\v 1“Dig”", lambda _: "2 \\v 3 a|b ~ ///\nc")
    assert written == "\\v 1 2 ⧵v 3 a∣b ∼ /\u2060/\u2060/ c"


def test_a_file_that_has_to_become_utf8_says_so(tmp_path):
    path = tmp_path / "a.usfm"
    path.write_bytes("\\id MRK\n\\ide CP-1252\n\\h Café".encode("cp1252"))
    written = translated(path, lambda _: "Марк", encoding="cp1252")
    assert written.decode() == "\\id MRK\n\\ide UTF-8\n\\h Марк"


@pytest.mark.parametrize(
    ("body", "lines", "warning"),
    [
        ("\\v 1 Dig \\f + \\ft Or cut\n\\v 2 Go", ["Dig", "Or cut", "Go"], "\\f is not closed"),
        ("\\v 1 Dig \\nd here\n\\q2 now", ["Dig", "here now"], "\\nd is unknown or has no partner"),
        ("\\v Dig", ["Dig"], "this verse has no number"),
        ("\\v 1 Dig \\ here", ["Dig <x1/> here"], "this backslash begins no marker"),
    ],
)
def test_slips_are_kept_and_reported(tmp_path, body, lines, warning):
    seen, (finding,) = seen_and_reported(usfm(tmp_path, body))
    assert seen == lines
    assert finding.line == 4 and finding.warnings[0].startswith(warning)


def test_a_file_without_markers_is_refused(tmp_path):
    with pytest.raises(SmtError, match="line 1: there is no marker"):
        translated(write(tmp_path / "a.usfm", "Plain words"), str)


def test_damaged_files_keep_their_markers(tmp_path):
    rng = random.Random(1)
    parts = re.findall(r'\\[\w+*"-]+ ?|[^\\]+', re.sub("[«»]", "", BOOK))
    for _ in range(200):
        body = "".join(rng.choices(parts, k=30))
        assert result(tmp_path, body, str) == body
        markers = re.findall(r"\\\+?[a-z]+\*?", result(tmp_path, body, shout))
        assert markers == re.findall(r"\\\+?[a-z]+\*?", body)
