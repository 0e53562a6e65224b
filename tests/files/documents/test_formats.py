"""Only the text of a document changes. The samples are model-written; `«…»` marks their text."""

import io
import re
import zipfile

import docx
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from smt import SmtError
from smt.files.documents.registry import format_of
from smt.files.parallel import CorpusFiles, ParallelReader, read_glossary
from tests.files.documents.oracles import PARSERS, shout, translated
from tests.files.samples import write

SAMPLES = {
    "a.json": """{"$schema": "some words", "a": {"b": ["«café open»", 1.50, true, null]},
 "id": "save_button",
 "day": ["%Y-%m-%d", "MMM d, yyyy", "yyyy-MM-dd'T'HH:mm:ssXXX"],
 "@a": {"description": "a note"}, "c" : "«Say \\"hi\\"»",
 "d": {"message": "«Go on»", "description": "a note"}, "description": "«Our app»"}
""",
    "a.yml": """# a comment
en:
  plain: «Open the café»  # why
  quoted: &name '«It''s here»'
  again: *name
  others: [«One thing», "«two»", 3, yes, ~, :day, 2020-01-01]
  block: |
    «First line
      second line»
  folded: >-
    «Only one»

  colour: "#ff00aa"
""",
    "a.properties": "# a note\nfile.save=«The café»\na\\ b : «It''s {0}»\nc '{a}' «or {0}»",
    "a.strings": '/* a "comment" */\n"Open it" = "«Open \\"café\\"»";\n// more\nkey = "«Two»";\n',
    "strings.xml": """<resources xmlns:xliff="urn:oasis:names:tc:xliff:document:1.2">
  <string name="a">«Don\\'t <b>go</b> to the café» <xliff:g id="n">our name</xliff:g></string>
  <string name="b" translatable="false">table</string><string name="c">@string/a</string>
  <plurals name="d"><item quantity="one">«One file»</item></plurals>
  <string name="e"><![CDATA[«Go <i>on</i>»]]></string><color name="f">red</color>
</resources>
""",
    "a.html": """<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><title>«The café»</title>
<style>p { color: red }</style><script>if (a<b) say("<p>hello")</script></head>
<body><p>«Pick <b>this</b>» <a href="a.html" title="«Its name»">«one»</a>«, or» <code>that</code>
<p translate="no">Page style <i translate="yes">«but this»</i><p>«Next» <img alt='«A cat»' src=x>
<div class="notranslate"><div>Not</div> this</div><!-- nor this -->
<p>«Is» <math><mi>sin</mi></math> <span translate="no"><span>a</span> link</span> «fine»?</p>
<pre>some code</pre><input type=submit value="«Send»"><input name=user value="a name">
""",
    "a.md": """---
title: «The café»
layout: some page
---
# «A heading» {#anchor}

- [ ] «Pick **this** and» [«that»](a/page.md "a title")«, or» `some code`.
    1. «See» ![«a cat»](cat.png) <https://example.org/a> [«there»][name]«.»[^note]

> «One line»\\
> «and ~~no~~ more»

| «a» | «a» \\| «b» |
|---|:-:|
| `a` | «a» |

```python
print("some code")
```

«A term»
: «Its meaning, see» [[Main page]] «too»

<p align="center">«In the middle»</p>

[name]: https://example.org/page
[^note]: «A note here»
""",
    "a.srt": """1
00:00:01,000 --> 00:00:03,500
{\\an8}«To the café.»

2
00:00:04,000 --> 00:00:06,000 X1:40
- <i>«Open it.»</i>
- «No.»
""",
    "a.vtt": """WEBVTT - a title

NOTE a remark

STYLE
::cue { color: red }

intro
00:01.000 --> 00:03.500 align:left
<v Ann>«To the <c.loud>café</c>» &amp; «back.»
""",
}


def before_and_after(name):
    after = re.sub("«(.*?)»", lambda match: shout(match[1]), SAMPLES[name], flags=re.S)
    return re.sub("[«»]", "", SAMPLES[name]), after


def seen_by_translator(path):
    lines = []
    translated(path, lambda line: lines.append(line) or line)
    return lines


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
@pytest.mark.parametrize("name", SAMPLES)
def test_only_the_text_changes(tmp_path, name, newline, encoding):
    texts = before_and_after(name)
    before, after = (text.replace("\n", newline).encode(encoding) for text in texts)
    path = write(tmp_path / name, before)
    assert translated(path, str) == before
    assert translated(path, shout).decode(encoding) == after.decode(encoding)


@pytest.mark.parametrize("name", SAMPLES)
def test_a_code_page_that_cannot_hold_the_translation_loses_nothing(tmp_path, name):
    before = before_and_after(name)[0].replace("utf-8", "cp1252")
    if name == "strings.xml":
        before = '<?xml version="1.0" encoding="windows-1252"?>' + before
    path = write(tmp_path / name, before.encode("cp1252"))
    _, texts = PARSERS[format_of(path)](translated(path, lambda line: line.replace("café", "茶")))
    assert "茶" in "".join(texts) or name == "a.md"


ONE_TEXT = {
    "a.json": '{"a": "Word"}',
    "plain.yaml": "a: Word\nb: 1",
    "flow.yaml": "a: [Word, 1]",
    "single.yaml": "a: 'Word'",
    "block.yaml": "a: |-\n  Word\nb: 1",
    "folded.yaml": "a: >-\n  Word\nb: 1",
    "a.properties": "a Word\n",
    "a.html": "<p>Word</p>",
    "a.md": "- Word\n",
    "cell.md": "|1|\n|-|\n|Word|",
    "heading.md": '# Word<a id="word"></a>',
    "a.ts": "<TS><message><source>Word</source><translation/></message></TS>",
}
AWKWARD = [*"<>&\"'\\#:*_`[]{}|-=!%@,.~ 1é語😀", "null", "&amp;", "\\n", "<b>", "1.", "[a]: b"]


@pytest.mark.parametrize("name", ONE_TEXT)
@given(st.lists(st.sampled_from(AWKWARD), min_size=1, max_size=6).map("".join).filter(str.strip))
def test_any_translation_stays_text(tmp_path_factory, name, text):
    path = write(tmp_path_factory.getbasetemp() / name, ONE_TEXT[name])
    parse = PARSERS[format_of(path)]
    structure, texts = parse(translated(path, lambda _: text))
    assert structure == parse(path.read_bytes())[0]
    assert "".join(texts[-1].split()).removeprefix("1" * (name == "cell.md")) == text.replace(
        " ", ""
    )


def test_android_escapes(tmp_path):
    path = write(
        tmp_path / "a.xml",
        '<resources><string name="a">"It\'s  so"\n  \\u00e9\\n</string></resources>',
    )
    assert seen_by_translator(path) == ["It's  so é"]
    written = translated(path, lambda _: "@a  'b' \"<&\\").decode()
    assert r""">\@a \u0020\'b\' \"&lt;&amp;\\\n<""" in written


def test_markdown_keeps_emphasis_and_named_links_where_a_translation_would_break_them(tmp_path):
    path = write(tmp_path / "a.md", "See **this** in\nthe [manual].\n\n[manual]: a.md\n")
    assert seen_by_translator(path) == ["See <g1>this</g1> in the <g2>manual</g2>."]
    written = translated(path, lambda _: "<g2>本</g2>の<g1>「これ」</g1>を").decode()
    assert written.startswith("[本][manual]の<strong>「これ」</strong>を\n")


def test_the_links_of_a_menu_are_translated_apart(tmp_path):
    page = "<nav><a href=a>Home</a> | <a href=b>News</a></nav>See <a href=c>this</a>\n now"
    lines = ["<g1>Home</g1> |", "<g1>News</g1>", "See <g1>this</g1> now"]
    assert seen_by_translator(write(tmp_path / "a.html", page)) == lines


def test_a_sentence_is_translated_whole_across_lines_and_cues(tmp_path):
    cues = "1\n00:00:01,000 --> 00:00:02,000\n{}\n\n2\n00:00:02,500 --> 00:00:03,000\n{}\n"
    path = write(tmp_path / "a.srt", cues.format("I think that\nwe should", "go home now.\nYes."))
    assert seen_by_translator(path) == ["I think that we should go home now.", "Yes."]
    for translation, first, second in [
        ("Ich denke, wir sollten jetzt heimgehen.", "Ich denke,\nwir sollten", "jetzt heimgehen."),
        ("もう家に帰ろうと思う。", "もう家に\n帰ろう", "と思う。"),
        ("Heim.", "Heim.", "Heim."),
    ]:
        written = translated(path, {"Yes.": "Ja.", seen_by_translator(path)[0]: translation}.get)
        assert written.decode() == cues.format(first, second + "\nJa.")


def test_a_cue_is_not_cut_at_a_title_or_a_number(tmp_path):
    path = write(tmp_path / "a.srt", "1\n00:00:01,000 --> 00:00:02,000\nAsk Mr.\nSmith for\n42\n")
    assert seen_by_translator(path) == ["Ask Mr. Smith for 42"]


def test_word_keeps_blanks_to_write_on_and_turns_for_arabic(tmp_path):
    document = docx.Document()
    paragraph = document.add_paragraph()
    paragraph.add_run("Name").bold = paragraph.add_run("     ").underline = True
    document.save(tmp_path / "a.docx")
    content = translated(tmp_path / "a.docx", lambda _: "الاسم")
    (paragraph,) = docx.Document(io.BytesIO(content)).paragraphs
    name, blank = paragraph.runs
    assert name.font.rtl and name.font.cs_bold and blank.underline
    assert "<w:bidi/>" in paragraph._p.xml


def test_merged_cells_and_numbers_are_not_filled(tmp_path):
    book = openpyxl.Workbook()
    for row in (["en", "de"], ["A title"], [12.5], [True], ["Word"]):
        book.active.append(row)
    book.active.merge_cells("A2:B2")
    book.save(tmp_path / "a.xlsx")
    assert seen_by_translator(tmp_path / "a.xlsx") == ["Word"]


def test_qt_fills_only_what_is_empty_and_leaves_it_unfinished(tmp_path):
    body = """<TS language="de"><context><name>Main</name>
<message><source>Save &amp;as</source><translation{}</message>
<message><source>Done</source><translation>Fertig</translation></message>
<message><source>Old</source><translation type="vanished"/></message>
<message numerus="yes"><source>files</source><translation{}>
  <numerusform>{}</numerusform><numerusform>{}</numerusform></translation></message>
</context></TS>"""
    path, mark = write(tmp_path / "a.ts", body.format("/>", "", "", "")), ' type="unfinished"'
    filled = translated(path, shout)
    assert filled.decode() == body.format(
        f"{mark}>SAVE &amp;AS</translation>", mark, "FILES", "FILES"
    )
    assert [*ParallelReader(CorpusFiles(write(path, filled)), "en", "de")] == [("Done", "Fertig")]


@pytest.mark.parametrize("separator", ",;\t")
def test_a_table_gains_only_its_empty_targets(tmp_path, separator):
    table = 'Our strings\r\nkey|en|de|note\r\na|"Say ""it""\nnow"|{}|x\r\nb|Done|Fertig|\r\nc|Add{}'
    before = table.format("", "")
    after = table.format('"SAY ""IT""\nNOW"', "|ADD")
    path = write(tmp_path / "a.csv", before.replace("|", separator).encode())
    assert translated(path, shout).decode() == after.replace("|", separator)


@pytest.mark.parametrize("text", ["=1+A1", "+cmd", "-2+3", "@SUM(A1)", "_x0041_"])
def test_a_translation_never_becomes_a_formula(tmp_path, text):
    cell = PARSERS["csv"](translated(write(tmp_path / "a.csv", "en,de\nWord,\n"), lambda _: text))[
        1
    ][-1]
    assert cell == "'" * (text[0] != "_") + text
    book = openpyxl.Workbook()
    for row in (["en", "de", "size"], ["Word", None, "=LEN(A2)"], ["Done", "Fertig"], ["More"]):
        book.active.append(row)
    book.save(tmp_path / "a.xlsx")
    formulae, texts = PARSERS["xlsx"](translated(tmp_path / "a.xlsx", lambda _: text))
    assert formulae == [("C2", "=LEN(A2)")]
    text = text.replace("_x", "_x005F_x")  # which Excel reads back, and openpyxl does not
    assert texts[3:] == ["Word", text, "Done", "Fertig", "More", text]


def test_word_formatting_follows_its_words(tmp_path):
    document = docx.Document()
    paragraph = document.add_paragraph("The ")
    for text in ("bl", "ack"):  # Word cuts runs wherever the typing paused
        paragraph.add_run(text).bold = True
    paragraph.add_run(" cat sleeps")
    document.add_table(1, 1).cell(0, 0).text = "A\tcell"
    document.sections[0].header.paragraphs[0].text = "On top"
    document.save(path := tmp_path / "a.docx")
    assert translated(path, str) == path.read_bytes()
    answers = {"The <g1>black</g1> cat sleeps": "Le chat <g1>noir</g1> & <dort>"}
    content = translated(path, lambda line: answers.get(line, shout(line)))
    result = docx.Document(io.BytesIO(content))
    runs = [(run.text, run.bold) for run in result.paragraphs[0].runs]
    assert runs == [("Le chat ", None), ("noir", True), (" & <dort>", None)]
    assert result.tables[0].cell(0, 0).text == "A\tCELL"
    assert result.sections[0].header.paragraphs[0].text == "ON TOP"
    assert PARSERS["docx"](content)[0] == PARSERS["docx"](path.read_bytes())[0]


def test_word_links_fields_notes_and_text_boxes(tmp_path):
    def run(content):
        return f"<w:r>{content if content[0] == '<' else f'<w:t>{content}</w:t>'}</w:r>"

    def field(*parts):
        marks = (f'<w:fldChar w:fldCharType="{kind}"/>' for kind in ("begin", "separate", "end"))
        code = f"<w:instrText>{parts[0]}</w:instrText>"
        return "".join(map(run, (next(marks), code, next(marks), parts[1], next(marks))))

    body = "".join([
        run("Se"), '<w:bookmarkStart w:id="0"/><w:bookmarkEnd w:id="0"/>', run("e "),
        f"<w:hyperlink>{run('this')}</w:hyperlink>", run(" page "), field("PAGE", "iv"), run(" "),
        field("HYPERLINK x", "here"), run('<w:footnoteReference w:id="2"/>'),
        run(f"<w:pict><w:p>{run('Boxed')}</w:p></w:pict>"),
    ])  # fmt: skip
    with zipfile.ZipFile(path := tmp_path / "a.docx", "w") as archive:
        archive.writestr("word/document.xml", f"<w:document><w:p>{body}</w:p></w:document>")
        archive.writestr(
            "word/footnotes.xml", f"<w:footnotes><w:p>{run('Note')}</w:p></w:footnotes>"
        )
    sentence = "See <g1>this</g1> page <x2/> <g3>here</g3><x4/><x5/>"
    assert seen_by_translator(path) == [sentence, "Boxed", "Note"]
    written = (
        zipfile.ZipFile(io.BytesIO(translated(path, shout))).read("word/document.xml").decode()
    )
    assert re.sub("<[^>]*>", "", written) == "SEE THIS PAGE PAGEiv HYPERLINK xHEREBOXED"


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.tex", "Some words", "is LaTeX.*--format text"),
        ("a.odt", "PK\x03\x04", "is OpenDocument"),
        ("nameless", '<?xml version="1.0"?><book/>', "is XML"),
        ("a.ts", "const a = 1;\n", "is program code"),
        ("a.docx", "Some words", "is no .docx"),
        ("a.json", '{\n"a": "b"\n"c": 1}', "line 3: this is not JSON"),
        ("a.yaml", "a: b\nc: [d", "line 2: this is not YAML"),
        ("a.strings", '"a" = "b";\n"c" = "d"', "line 2"),
        ("a.properties", "a=b\nc=\\u12", "line 2"),
        ("a.properties", "a=b\\\n" * 10**5, "limit of 300 lines"),
        ("a.srt", "Some words", "no cue has times"),
        ("a.csv", "key,text,note\na,b,c", "--columns"),
        ("a.csv", "key,de\nsave,", "--columns"),
        ("a.csv", 'en,de\n"a,\n', "line 2: a quoted cell"),
        ("a.json", "[" * 10**6, "nests deeper"),
        ("a.yaml", "[" * 10**6, "nests deeper"),
        ("a.md", ">" * 1000 + " a", "nests deeper"),
        ("a.xml", "<resources><string>" + "<b>" * 1000, "nest deeper"),
        ("a.html", "a" * 11_000_000, "over the limit"),
    ],
    ids=lambda value: value[:20],
)
def test_what_cannot_be_read_is_refused_by_name(tmp_path, name, content, message):
    with pytest.raises(SmtError, match=f"{name}.*{message}"):
        translated(write(tmp_path / name, content), shout)


@pytest.mark.parametrize(
    ("start", "kind"),
    [('["a", true]', "json"), ('// a\n{"a": 1}', "json"), ('{"a": "b"} is an example\n', "text")],
)
def test_json_is_known_by_its_start(tmp_path, start, kind):
    assert format_of(write(tmp_path / "nameless", start)) == kind


@pytest.mark.parametrize("name", ["train.pl", "train.ts", "train.cs", "notes.txt"])
def test_plain_lines_are_text(tmp_path, name):
    assert format_of(write(tmp_path / name, "<b>Hello</b> {name}\n[1] More\n")) == "text"


@pytest.mark.parametrize("name", ["a.json", "a.yml", "a.properties", "a.strings", "strings.xml"])
def test_two_resource_files_are_a_corpus(tmp_path, name):
    before, after = before_and_after(name)
    paths = (
        write(tmp_path / f"en_{name}", before),
        write(tmp_path / f"de_{name}", after.replace("en:", "de:")),
    )
    pairs = [*ParallelReader(CorpusFiles(*paths), "en", "de")]
    assert len(pairs) > 1 and all(s != t and s.upper() == t.upper() for s, t in pairs)


def test_tbx_is_a_glossary_of_the_terms_that_may_be_used(tmp_path):
    def term(text, status=""):
        note = f'<termNote type="administrativeStatus">{status}</termNote>'
        return f"<tig><term>{text}</term>{note}</tig>"

    german = term("Tafel", "deprecatedTerm-admn-sts") + term("Übersicht")
    entry = (
        f'<langSet xml:lang="de">{german}</langSet><langSet xml:lang="en">{term("table")}</langSet>'
    )
    path = write(tmp_path / "a.tbx", f"<martif><termEntry>{entry}</termEntry></martif>")
    assert read_glossary(path, "en", "de") == [("table", "Übersicht")]
