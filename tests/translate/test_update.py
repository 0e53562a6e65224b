"""Updating a translation. The samples are model-written. The model writes in capitals."""

import io
import logging
import textwrap
from types import SimpleNamespace

import docx
import pytest
import yaml

from smt.core.segments import INLINE_TAG, Answer
from smt.core.workers import Workers
from smt.files.documents import OpenDocument
from smt.files.documents.source import Source
from smt.model.folder import Model
from smt.translate.pipeline import Pipeline
from smt.translate.request import PipelineSettings
from smt.translate.update.previous import InputOptions, Update
from tests import toy_corpus

SENTENCES = {
    "A": ("Le chat noir voit un livre.", "That black cat sees a book."),
    "B": ("Un chien cherche le jardin à Paris.", "A dog seeks that garden in Paris."),
    "C": ("Le médecin aime un bateau rouge aujourd'hui.", "That doctor likes a red boat today."),
    "D": ("Un garçon lent suit le cheval vert.", "A slow boy follows that green horse."),
    "E": ("Le château étrange trouve un fichier.", "That strange castle finds a file."),
    "X": ("Rien ne va plus.", "RIEN NE VA PLUS."),
    "a": ("Le chat noir voit un bateau.", "LE CHAT NOIR VOIT UN BATEAU."),
}


def spelled(template, side):
    for name, pair in SENTENCES.items():
        template = template.replace(f"@{name}", pair[side])
    return template


def shout(queries):
    lines = (INLINE_TAG.split(query.line) for query in queries)
    return [
        Answer("".join(part if n % 2 else part.upper() for n, part in enumerate(parts)))
        for parts in lines
    ]


@pytest.fixture(scope="module")
def pipeline(toy_run):
    return Pipeline(Model(toy_run), PipelineSettings(run=toy_run))


@pytest.fixture
def update(pipeline, tmp_path):
    """Updates one file. A text is given as a template, and a Word file as its bytes."""

    def run(suffix, old, translation, new):
        paths = [tmp_path / f"{name}.{suffix}" for name in ("new", "old", "translation")]
        for path, content, side in zip(paths, (new, old, translation), (0, 0, 1), strict=True):
            is_text = isinstance(content, str)
            path.write_bytes(spelled(content, side).encode() if is_text else content)
        workers = Workers(1)
        with workers.scratch() as scratch:
            updating = Update(pipeline, *paths, InputOptions(), workers, scratch)
            opened = OpenDocument(Source(paths[0], paths[0].name, None, "fr", "en"))
            content, summary = updating.translated(opened, shout)
        changes = [(change.kind, change.line) for change in updating.changes()]
        return SimpleNamespace(content=content, changes=changes, to_check=summary["to_check"])

    return run


def srt(*cues):
    blocks = (f"00:00:{start:02},000 --> 00:00:{end:02},000\n{text}" for start, end, text in cues)
    return "".join(f"{number}\n{block}\n\n" for number, block in enumerate(blocks, 1))


WRAPPED = "That black cat\nsees a book."
CASES = {  # the suffix, the old source, its translation, the new source, and the update
    "wrapping, markup and anchors": (
        "md",
        "# @C\n\n@A\n\n[@B](/fr)\n",
        f"# @C {{#own}}\n\n{WRAPPED}\n\n[_@B_](/en)\n",
        "## @C\n\nLe chat noir\nvoit un livre.\n\n@X\n\n[@B](/fr)\n",
        f"## @C {{#own}}\n\n{WRAPPED}\n\n@X\n\n[_@B_](/en)\n",
    ),
    "left untranslated": (
        "md",
        "@A\n\n@B\n\n@C\n",
        f"@A\n\n{SENTENCES['B'][0]}\n\n@C\n",
        "@X\n\n@B\n\n@C\n",
        f"@X\n\n{SENTENCES['B'][0]}\n\n@C\n",
    ),
    "merged and split": (
        "md",
        "@A\n\n@B\n\n@C @D\n\n@E\n",
        "@A  @B\n\n@C\n\n@D\n\n@E\n",
        "@C @D\n\n@X\n\n@A\n\n@B\n",
        "@C\n\n@D\n\n@X\n\n@A  @B\n",
    ),
    "one of two merged paragraphs changes": (
        "md",
        "@A\n\n@B\n\n@C\n",
        "@A @B\n\n@C\n",
        "@a\n\n@B\n\n@C\n",
        "@a\n\n@B\n\n@C\n",
    ),
    "two translations of one paragraph": (
        "md",
        "@B\n\n@A\n\n@C\n\n@A\n\n@D\n",
        "@B\n\n@A\n\n@C\n\nThe dark cat sees a book.\n\n@D\n",
        "@C\n\n@A\n\n@X\n\n@B\n\n@A\n",
        "@C\n\nThe dark cat sees a book.\n\n@X\n\n@B\n\n@A\n",
    ),
    "comments in code, and keys of front matter": (
        "md",
        "---\nlang: fr\n---\n@A\n\n```\n// un\nx = 1\n// deux\n```\n",
        "---\nlang: en\n---\n@A\n\n```\n// one\nx = 1\n// two\n// (2)\n```\n",
        "---\nlang: fr\n---\n@a\n\n```\n// un\nx = 2\n// deux\n```\n",
        "---\nlang: en\n---\n@a\n\n```\n// one\nx = 2\n// two\n// (2)\n```\n",
    ),
    "a translator's note": (
        "md",
        "@A\n\n@B\n\n@C\n\n@D\n",
        "@A\n\n@B\n\n> Translator's note: mind what you read here, please.\n\n@C\n\n@D\n",
        "@a\n\n@B\n\n@X\n\n@C\n\n@D\n",
        "@a\n\n@B\n\n> Translator's note: mind what you read here, please.\n\n@X\n\n@C\n\n@D\n",
    ),
    "line ends, and none at the end": (
        "md",
        "@A\n\n@B\n",
        "\ufeff@A\r\n\r\n@B",
        "@A\n\n@B\n\n@X\n",
        "\ufeff@A\r\n\r\n@B\r\n\r\n@X\r\n",
    ),
    "sentences of a changed paragraph": (
        "md",
        "[@B](/fr) @A [@C](/one)\n\n@D\n",
        "[@B](/en) @A [@C](/one)\n\n@D\n",
        "[@B](/fr) @a [@C](/two)\n\n@D\n",
        "[@B](/en) @a [@C](/two)\n\n@D\n",
    ),
    "a paragraph that the source splits": (
        "md",
        "@A @B @C\n\n@D\n",
        "@A @B @C\n\n@D\n",
        "@A\n\n- @B @C\n\n@D\n",
        "@A\n\n- @B @C\n\n@D\n",
    ),
    "a page on one line": (
        "html",
        '<html lang="fr"><p>@A</p><p>@B <img alt="@C"></p><pre>un</pre></html>',
        '<html lang="en"><p id=a>@A</p><p>@B <img alt="@C"></p><pre>one</pre></html>',
        '<html lang="fr"><p>@X</p><p>@A</p><p>@D <img alt="@C"></p><pre>un</pre></html>',
        '<html lang="en"><p>@X</p><p id=a>@A</p><p>UN GARÇON LENT SUIT LE CHEVAL VERT. '
        '<img alt="@C"></p><pre>one</pre></html>',
    ),
    "lines": ("txt", "@A\n@B @C\n", "@A \n@B @C\n", "@X\n@A\n@B @a\n", "@X\n@A \n@B @a\n"),
    "a cue is added": (
        "srt",
        srt((1, 2, "@A"), (5, 6, "@B"), (8, 9, "@C")),
        srt((1, 3, WRAPPED), (5, 6, "@B"), (8, 9, "@C")),
        srt((0, 1, "@X"), (1, 2, "@A"), (5, 7, "@B"), (8, 9, "@C")),
        srt((0, 1, "@X"), (1, 3, WRAPPED), (5, 7, "@B"), (8, 9, "@C")),
    ),
    "a cue that the translator split is changed": (
        "srt",
        srt((1, 4, "@A"), (5, 6, "@B"), (8, 9, "@C")),
        srt((1, 2, "That black cat"), (2, 4, "sees a book."), (5, 6, "@B"), (8, 9, "@C")),
        srt((1, 4, "@a"), (5, 6, "@B"), (8, 9, "@C")),
        srt((1, 4, "@a"), (5, 6, "@B"), (8, 9, "@C")),
    ),
    "verses, a bridge and a note": (
        "usfm",
        "\\id MRK\n\\c 1\n\\p\n\\v 1 @A\\f + \\ft @E\\f*\n\\v 2 @B\n\\v 3 @C\n\\v 4 @D\n",
        "\\id MRK own\n\\c 1\n\\p\n\\v 1 @A\\f + \\ft @E\\f*\n\\v 2-3 @B @C\n\\v 4 @D\n",
        "\\id MRK\n\\c 1\n\\p\n\\v 1 @a\\f + \\ft @E\\f*\n\\v 2 @B\n\\v 3 @C\n\\v 4 @D\n",
        "\\id MRK own\n\\c 1\n\\p\n\\v 1 @a\\f + \\ft @E\\f*\n\\v 2-3 @B @C\n\\v 4 @D\n",
    ),
    "a verse of a bridge changes": (
        "usfm",
        "\\id MRK\n\\c 1\n\\p\n\\v 1 @D\n\\v 2 @B\n\\v 3 @A\n",
        "\\id MRK\n\\c 1\n\\p\n\\v 1 @D\n\\v 2-3 @B @A\n",
        "\\id MRK\n\\c 1\n\\p\n\\v 1 @D\n\\v 2 @B\n\\v 3 @a\n",
        "\\id MRK\n\\c 1\n\\p\n\\v 1 @D\n\\v 2 @B\n\\v 3 @a\n",
    ),
    "sentences that end elsewhere are not paired": (
        "json",
        '{"a": "Non. @A"}',
        '{"a": "No, that black cat sees it. A book."}',
        '{"a": "Oui. @A"}',
        '{"a": "OUI. LE CHAT NOIR VOIT UN LIVRE."}',
    ),
    "times within a cue that the source lacks": (
        "vtt",
        "WEBVTT\n\n00:01.000 --> 00:04.000\n@A\n",
        "WEBVTT\n\n00:01.000 --> 00:04.000\nThat black cat <00:02.000>sees a book.\n",
        "WEBVTT\n\n00:01.000 --> 00:04.000\n@A @X\n",
        "WEBVTT\n\n00:01.000 --> 00:04.000\n@A @X\n",
    ),
    "a root, a comment and a plural form": (
        "yml",
        "fr:\n  a: @A\n  n:\n    one: @B\n  c: @C\n",
        "en:\n  a: '@A' # sic\n  n:\n    one: @B\n    few: @E\n  c: @C\n",
        "fr:\n  a: @A\n  n:\n    one: @B\n  x: @X\n",
        "en:\n  a: '@A' # sic\n  n:\n    one: @B\n    few: @E\n  x: @X\n",
    ),
    "keys in another order, missing and renamed": (
        "json",
        '{"a": "@A", "b": "@B", "c": "@C", "x": "@X"}',
        '{"c": "@C", "b": "@B", "a": "\\u0054hat cat."}',
        '{"a": "@A", "b2": "@B", "c": "@C @a", "x": "@X"}',
        '{"a": "\\u0054hat cat.", "b2": "@B", "c": "@C @a", "x": "@X"}',
    ),
    "properties": (
        "properties",
        "a=@A\nb=@D\n",
        "a = @A\nb=@D\n",
        "x=@X\na=@A\n",
        "x=@X\na = @A\n",
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_what_did_not_change_stays_as_the_translator_left_it(update, name):
    *files, expected = CASES[name]
    assert update(*files).content.decode() == spelled(expected, 1)


@pytest.mark.parametrize("name", CASES)
def test_an_unchanged_file_is_its_old_translation(update, name):
    suffix, old, translation, *_ = CASES[name]
    result = update(suffix, old, translation, old)
    assert result.content.decode() == spelled(translation, 1)
    assert not result.changes


def test_the_changes_are_listed_and_a_move_is_none(update):
    old = "@A\n\n@B\n\n@C\n\n```\n// un\n```\n\n@D\n"
    new = "@D\n\n@a\n\n@C\n\n```\n// deux\n```\n\n- @X\n"
    changes = update("md", old, old.replace("// un", "// one"), new).changes
    assert changes == [("changed", 3), ("new", 11), ("removed", 3), ("dropped", 8)]


def test_what_the_translator_left_out_stays_out_and_is_reported(update):
    result = update("md", "@A\n\n@B\n\n@C\n\n@D\n", "@A\n\n@C\n\n@D\n", "@A\n\n@B\n\n@C\n\n@X\n")
    assert result.content.decode() == spelled("@A\n\n@C\n\n@X\n", 1)
    assert [finding.line for finding in result.to_check] == [3]


def test_wrapped_text_is_updated_by_paragraphs(update):
    def wrapped(template, side):
        paragraphs = spelled(template, side).split("|")
        return "\n\n".join(textwrap.fill(text, 50 - 5 * side) for text in paragraphs) + "\n"

    old = "@B @C @D @E|@C @A @B @D"
    result = update("txt", wrapped(old, 0), wrapped(old, 1), wrapped(old.replace("@A", "@a"), 0))
    kept, changed = result.content.decode().split("\n\n")
    assert kept == wrapped(old, 1).split("\n\n")[0]
    assert changed.split() == spelled("@C @a @B @D", 1).split()
    assert max(map(len, changed.splitlines())) <= 50


def test_a_resource_that_is_indented_otherwise_stays_valid(update):
    old = "top:\n  a: @A\n  b: @B\n"
    result = update("yml", old, old.replace("  ", "    "), f"{old}  x: @X\n")
    assert yaml.safe_load(result.content) == yaml.safe_load(spelled(f"{old}  x: @X\n", 1))


def test_a_translation_of_something_else_is_not_used(update, caplog):
    old = [source for source, _ in toy_corpus.pairs(40, seed=7)]
    other = [target for _, target in toy_corpus.pairs(40, seed=8)]
    with caplog.at_level(logging.WARNING):
        result = update("txt", "\n".join(old), "\n".join(other), "\n".join(old))
    assert "does not seem to be a translation" in caplog.text
    assert result.content.decode() == "\n".join(old).upper()


def test_a_catalogue_lists_its_new_messages(update):
    old = 'msgid "Le chat noir voit un livre."\nmsgstr "{}"\n'
    new = old.format("") + '\nmsgid "@X"\nmsgstr ""\n'
    assert update("po", old.format(""), old.format("@A"), new).changes == [("new", 5)]


def word_file(side, *paragraphs, unused_links=0):
    """A paragraph that begins with `*` is bold, and one with `>` links to its own text."""
    document = docx.Document()
    for number in range(unused_links):
        document.part.relate_to(f"https://example.org/{number}", LINK, is_external=True)
    for template in paragraphs:
        paragraph = document.add_paragraph()
        run = paragraph.add_run(spelled(template.lstrip("*>"), side))
        if template[0] == "*":
            run.bold = True
            paragraph.alignment = 1
        if template[0] == ">":
            link = docx.oxml.OxmlElement("w:hyperlink")
            name = document.part.relate_to("https://example.org/right", LINK, is_external=True)
            link.set(docx.oxml.ns.qn("r:id"), name)
            paragraph._p.append(link)
            link.append(run._r)
    content = io.BytesIO()
    document.save(content)
    return content.getvalue()


LINK = docx.opc.constants.RELATIONSHIP_TYPE.HYPERLINK


def test_word_keeps_formatting_and_split_paragraphs_and_has_the_new_links(update):
    old = word_file(0, "@B", "@C @D", ">@E", "@A @B")
    translation = word_file(1, "*@B", "@C", "@D", ">@E", "@A @B")
    new = word_file(0, "@X", "@B", "@C @D", ">@E", "@a @B", unused_links=2)
    paragraphs = docx.Document(io.BytesIO(update("docx", old, translation, new).content)).paragraphs
    expected = ["@X", "@B", "@C", "@D", "@E", "@a @B"]
    assert [paragraph.text for paragraph in paragraphs] == [spelled(text, 1) for text in expected]
    assert paragraphs[1].runs[0].bold and paragraphs[1].alignment == 1
    assert paragraphs[4].hyperlinks[0].address == "https://example.org/right"
    assert update("docx", old, translation, old).content == translation
