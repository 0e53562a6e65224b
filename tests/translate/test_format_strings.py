"""The programs that read format strings accept their translations: gettext, Java and ICU."""

import json
import re
import shutil
import subprocess

import javaproperties
import pytest
from pyicumessageformat import Parser

import smt
from smt.core.segments import Answer
from smt.files.documents import translate_document
from smt.text.directives import keeps_directives
from smt.translate.documents import answer_for
from smt.translate.request import Request

HEADER = 'msgid ""\nmsgstr ""\n"Content-Type: text/plain; charset=UTF-8\\n"\n\n'
# Two directives for each of gettext's flags.
DIRECTIVES = {
    "awk": ("%5s", "%+d"),
    "boost": ("%1%", "%|2$5d|"),
    "c": ("%-10s", "%<PRIu64>"),
    "c++": ("{:>8}", "{:#x}"),
    "csharp": ("{0,-10}", "{1,5:N0}"),
    "d": ("%,3d", "%(%s, %)"),
    "elisp": ("%S", "%d"),
    "gcc-internal": ("%qs", "%<-f%d%>"),
    "gfc-internal": ("%L", "%ld"),
    "go": ("%[2]q", "%+[1]v"),
    "java": ("{0}", "{1,number,#,##0}"),
    "java-printf": ("%,d", "%tB"),
    "javascript": ("%j", "%d"),
    "kde": ("%1", "%2%"),
    "kde-kuit": ("<filename>%1</filename>", "%2"),
    "librep": ("%S", "%^d"),
    "lisp": ("~A", "~:D"),
    "lua": ("%q", "%d"),
    "modula2": ("%-5s", "%u"),
    "objc": ("%@", "%lld"),
    "object-pascal": ("%1:s", "%0:8.2f"),
    "ocaml": ("%S", "%Ld"),
    "perl": ("%vd", "%s"),
    "perl-brace": ("{name}", "{count}"),
    "php": ("%'.10d", "%s"),
    "python": ("%(two words)d", "%(name)r"),
    "python-brace": ("{{{name}}}", "{size:>10}"),
    "qt": ("%10", "%L1"),
    "qt-plural": ("%n", "%Ln"),
    "ruby": ("%<size>5.2f", "%{name}"),
    "rust": ("{:?}", "{:>5}"),
    "scheme": ("~a", "~{~d~}"),
    "sh": ("$name", "${page}"),
    "sh-printf": ("%b", "%d"),
    "smalltalk": ("%1", "%2"),
    "tcl": ("%s", "%hd"),
    "ycp": ("%2", "%1"),
}
MESSAGES = ["{} of {}", "Delete the {} file in {}.", 'Save "{}" of <a href="{}">the page</a>']


def needs(program):
    return pytest.mark.skipif(not shutil.which(program), reason=f"{program} is not installed")


def catalogue(entries):
    written = (
        f"#, {flag}-format\nmsgid {json.dumps(source)}\nmsgstr {json.dumps(target)}\n\n"
        for flag, source, target in entries
    )
    return HEADER + "".join(written)


def translated(path, content, translate):
    path.write_text(content, encoding="utf-8")
    content, _ = translate_document(path, lambda lines: [*map(translate, lines)], "en", None)
    return content.decode()


def msgfmt(content):
    """What gettext has against a catalogue's format strings."""
    command = ["msgfmt", "--check-format", "--use-fuzzy", "-o", "-", "-"]
    return subprocess.run(command, input=content.encode(), capture_output=True, check=False).stderr


@pytest.fixture(scope="module")
def japanese(memory_run):
    """A model that reorders arguments."""
    return smt.Translator.load(memory_run("en", "ja"))._pipeline


@needs("msgfmt")
@pytest.mark.parametrize("flag", DIRECTIVES)
def test_gettext_accepts_every_format(japanese, tmp_path, flag):
    sources = [message.format(*DIRECTIVES[flag]) for message in MESSAGES]
    if not msgfmt(catalogue([(flag, sources[0], "nothing")])):
        pytest.skip(f"this msgfmt does not know {flag}-format")
    content = catalogue((flag, source, "") for source in sources)
    output = translated(tmp_path / "a.po", content, lambda line: answer_for("po", japanese, line))
    assert not msgfmt(output)
    assert "削除" in output and "untranslated" not in output


@pytest.mark.parametrize(
    ("syntax", "line", "expected"),
    [
        ("java-printf", "%,d of %tB", "%2$tBの%1$,d"),
        ("java-printf", "%s of %s%n", "%2$sの%1$s%n"),
        ("qt", "%10 of %1", "%1の%10"),
    ],
)
def test_arguments_move_where_the_syntax_allows(japanese, syntax, line, expected):
    assert japanese.translate(Request(line, syntax)).answer.text == expected


@pytest.mark.parametrize(
    ("syntax", "source", "translation", "is_kept"),
    [
        ("c", "%s of %d%%", "%2$d de %1$s", True),
        ("c", "%s of %d", "%d de %s", False),
        ("c", "%s at http://a.org/%d", "http://a.org/%d : %s", False),
        ("c", "%d%%", "%d %", False),
        ("sh", "$name file", "$names", False),
        ("brace", "{0} {{", "{0} {", False),
        ("lisp", "~a of ~d", "~d de ~a", False),
    ],
)
def test_directives_are_compared_as_the_program_reads_them(syntax, source, translation, is_kept):
    assert keeps_directives(source, translation, syntax) == is_kept


def french(query):
    """A stand-in for a model, whose words elide before whatever follows them."""
    assert "''" not in query.line
    return Answer(query.line.replace("of ", "d'").replace("the ", "l'").replace('"', "'"))


# Each with what its translation shows when the arguments are 2 and "X".
JAVA = {
    "Name of {1}": "Name d'X",
    "It''s the item of {1}": "It's l'item d'X",
    "Open \"{1}\" and ''{1}''": "Open 'X' and 'X'",
    "Close the '{' of {1}": "Close l'{ d'X",
    "Write '{0}' of {1}": "Write {0} d'X",
    "{0,choice,0#none|2#the item} of {1}": "l'item d'X",
    "{0,choice,0#none|1<{0} of {1} aren''''t}": "2 d'X aren't",
    "{0,number,0'#'} of {1}": "2# d'X",
    "Name of {1} isn't set": "Name d’X isn’t set",
}
SHOW = """
public class Show {
    public static void main(String[] arguments) throws Exception {
        var values = new java.util.Properties();
        values.load(System.in);
        var out = new java.io.PrintStream(System.out, true, "UTF-8");
        for (int n = 0; n < values.size(); n++)
            out.println(java.text.MessageFormat.format(values.getProperty("k" + n), 2, "X"));
    }
}
"""


@needs("javac")
def test_java_shows_what_was_translated(tmp_path):
    content = "".join(f"k{number}={source}\n" for number, source in enumerate(JAVA))
    output = translated(tmp_path / "a.properties", content, french)
    (tmp_path / "Show.java").write_text(SHOW)
    command = ["java", tmp_path / "Show.java"]
    shown = subprocess.run(command, input=output, capture_output=True, encoding="utf-8", check=True)
    assert shown.stdout.splitlines() == [*JAVA.values()]


@needs("msgfmt")
def test_gettext_accepts_apostrophes_in_java(tmp_path):
    content = catalogue(("java", source, "") for source in JAVA)
    output = translated(tmp_path / "a.po", content, french)
    assert "msgstr \"Name d''{1}\"" in output
    assert not msgfmt(output)


def test_a_value_without_arguments_is_not_doubled(tmp_path):
    output = translated(tmp_path / "a.properties", "a=Open the item\nb=It''s the item\n", french)
    assert javaproperties.loads(output) == {"a": "Open l'item", "b": "It''s l''item"}


def shown_by_icu(nodes):
    """A parsed message as text, with each argument in capitals and the branch `other` chosen."""
    pieces = []
    for node in nodes:
        if isinstance(node, str):
            pieces.append(node)
        elif "options" in node:
            pieces.append(shown_by_icu(node["options"]["other"]))
        else:
            pieces.append(node["name"].upper())
    return "".join(pieces)


@pytest.mark.parametrize(
    ("source", "shown"),
    [
        ("Name of {user}", "Name d'USER"),
        ('Open "{user}"', "Open 'USER'"),
        ("It''s the item of {user}", "It's l'item d'USER"),
        ("Close the '{' of {user}", "Close l'{ d'USER"),
        ("{n, plural, one {the item} other {all of #}}", "all d'N"),
        ("Most of {n, plural, other {the item}}", "Most d'l'item"),
    ],
)
def test_icu_shows_what_was_translated(tmp_path, source, shown):
    output = translated(tmp_path / "a.arb", json.dumps({"a": source}), french)
    assert shown_by_icu(Parser().parse(json.loads(output)["a"])) == shown


@pytest.mark.parametrize(
    ("name", "source", "expected"),
    [
        ("a.arb", "Open the item {n}", "Open l'item {n}"),
        ("a.json", "Name of {user}", "Name d’{user}"),
        ("a.json", 'Open "{user}"', "Open ‘{user}’"),
        ("a.json", "Name of {{user}}", "Name d'{{user}}"),
        ("a.json", "Size of {n, number}", "Size d''{n, number}"),
    ],
)
def test_an_apostrophe_is_safe_for_a_program_that_may_not_quote(tmp_path, name, source, expected):
    output = translated(tmp_path / name, json.dumps({"a": source}), french)
    assert json.loads(output)["a"] == expected


def test_xliff_declares_java_by_its_datatype(tmp_path):
    content = (
        '<xliff version="1.2"><file datatype="javapropertyresourcebundle"><body>'
        '<trans-unit id="1"><source>Name of <ph id="1">{0}</ph></source></trans-unit>'
        "</body></file></xliff>"
    )
    assert "Name d''<ph" in translated(tmp_path / "a.xlf", content, french)


def test_a_learned_message_is_quoted_once_and_only_where_it_must_be(memory_run, tmp_path, cli):
    run = shutil.copytree(memory_run("en", "fr"), tmp_path / "run")
    learned = tmp_path / "learned.po"
    learned.write_text(catalogue([("java", "It''s {0}", "C''est l''objet {0}")]))
    cli("learn", run, learned)
    translator = smt.Translator.load(run)
    translator.learn("Open {0}", "Ouvrir l''objet {0}")  # as an older journal may have it
    translator.learn("Don''t feed {0}", "N''alimentez pas {0}")
    assert translator.translate(["It's {0}"]) == ["C'est l'objet {0}"]
    values = tmp_path / "a.properties"
    values.write_text("a=It''s {0}\nb=Open {0}\nc=Don''t feed {0}\n")
    output = cli("decode", run, "-i", values).stdout
    assert re.findall("=(.*)", output) == [
        "C''est l''objet {0}",
        "Ouvrir l''objet {0}",
        "N''alimentez pas {0}",
    ]
