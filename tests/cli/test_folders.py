"""`smt decode` on a folder, and what it says of places and names."""

import gzip
import json
import os
import shutil

import pytest

from smt.core.errors import SmtError
from smt.core.output import atomic_file
from smt.core.segments import LONGEST_LINE
from smt.core.workers import Workers
from smt.model.folder import Model
from smt.translate import documents
from smt.translate.folder_record import RECORD
from smt.translate.folders import FolderTranslation
from smt.translate.pipeline import Pipeline
from smt.translate.request import PipelineSettings
from tests import toy_corpus

CAT, CAT_EN = "Le chat noir voit un livre.", "The black cat sees a book."
DOUBTFUL = "Le chat voit 1,250 livres."  # a number that can be read in two ways


def write_files(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder


def read_files(folder):
    paths = (path for path in folder.rglob("*") if path.is_file() and path.name != RECORD)
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}


def test_documents_are_translated_and_the_rest_is_copied(cli, toy_run, tmp_path):
    texts = {
        "index.md": "- @\n",
        "a b/page.html": "<p>@</p>",
        "notes.txt": "@\r\n\r\n@\r\n",
        "locales/fr.json": '{"cat": "@"}',
        "res/strings.xml": '<resources><string name="a">@</string></resources>',
    }
    others = {
        "logo.png": b"\x89PNG\0",
        "sitemap.xml": f"<?xml version='1.0'?><urlset>{CAT}</urlset>".encode(),
        "data.csv": b"1,2,3\n",
        "main.ts": b"let chat = 1;\n",
        ".hidden/a.md": CAT.encode(),
        "package.json": json.dumps({"description": CAT}).encode(),
        "theme.yml": f"title: {CAT}\nanimal: chat\ncolour: noir\n".encode(),
    }
    site = write_files(tmp_path / "site", {".git/HEAD": "x", **others})
    write_files(site, {name: text.replace("@", CAT) for name, text in texts.items()})
    write_files(site, {"old.md.gz": gzip.compress(CAT.encode())})

    said = cli("decode", toy_run, "-i", site, "-o", tmp_path / "out").stderr
    written = read_files(tmp_path / "out")
    assert gzip.decompress(written.pop("old.md.gz")).decode() == CAT_EN
    assert written == others | {name: t.replace("@", CAT_EN).encode() for name, t in texts.items()}
    assert "package.json: copied" in said and "theme.yml: copied" in said
    assert CAT_EN not in (tmp_path / "out" / RECORD).read_text()


def test_the_list_to_check_names_file_and_line_and_a_bad_file_stops_nothing(cli, toy_run, tmp_path):
    files = {"a.json": '{\n"a": "b" "c"}', "b.md": f"{CAT}\n\n{DOUBTFUL}\n"}
    files["c.po"] = f'\nmsgid "{DOUBTFUL}"\nmsgstr ""\n'
    write_files(tmp_path / "in", files)
    (tmp_path / "in" / "gone.md").symlink_to("nowhere")
    said = cli("decode", toy_run, "-i", "in", "-o", "out", cwd=tmp_path, code=1).stderr
    assert f"b.md, line 3, '{DOUBTFUL}'" in said and "c.po, line 3" in said
    assert "2 files were not translated" in said and "a.json, line 2" in said
    assert (tmp_path / "out/b.md").read_text().startswith(CAT_EN)
    assert (tmp_path / "out/a.json").read_text() == files["a.json"]

    write_files(tmp_path / "in", {"a.json": json.dumps({"a": CAT}), "nowhere": CAT})
    assert "Going on" in cli("decode", toy_run, "-i", "in", "-o", "out", cwd=tmp_path).stderr
    assert json.loads((tmp_path / "out/a.json").read_text()) == {"a": CAT_EN}


def test_a_persons_file_is_never_overwritten(cli, toy_run, tmp_path):
    site = write_files(tmp_path, {"a.md": CAT, "b.md": CAT, "c.md": CAT, "en/c.md": "Theirs."})
    cli("decode", toy_run, "-i", site, "-o", site / "en")
    write_files(site, {"en/a.md": "Corrected.", "b.md": f"- {CAT}"})
    said = cli("decode", toy_run, "-i", site, "-o", site / "en").stderr
    expected = {"a.md": b"Corrected.", "b.md": f"- {CAT_EN}".encode(), "c.md": b"Theirs."}
    assert read_files(site / "en") == expected
    assert "a.md: left as it is" in said and "c.md: left as it is" in said


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ((), "Name a folder"),
        (("-o", "in"), "would overwrite"),
        (("-o", "."), "would overwrite"),
        (("-o", "out", "--nbest", "2"), "plain translations only"),
    ],
)
def test_a_wrong_call_writes_nothing(cli, toy_run, tmp_path, options, said):
    write_files(tmp_path, {"in/a.md": CAT})
    assert said in cli("decode", toy_run, "-i", "in", *options, cwd=tmp_path, code=2).stderr
    assert read_files(tmp_path) == {"in/a.md": CAT.encode()}


class Counting:
    """Stands in for `answer_for`: notes each line, and is interrupted after a number of them."""

    def __init__(self, monkeypatch):
        self.lines = []
        self.limit = None
        self._answer_for = documents.answer_for
        monkeypatch.setattr(documents, "answer_for", self)

    def __call__(self, kind, pipeline, query):
        if len(self.lines) == self.limit:
            raise KeyboardInterrupt
        self.lines.append(query.line)
        return self._answer_for(kind, pipeline, query)


def translate(run, source, output):
    pipeline = Pipeline(Model(run), PipelineSettings(run=run))
    return FolderTranslation(pipeline, source, output, Workers(1)).run()


def test_a_repeated_segment_is_translated_once(toy_run, tmp_path, monkeypatch):
    line = "Le chat zorble un livre."
    keys = json.dumps({"a": line, "b": line})
    write_files(tmp_path / "in", {"a.md": f"{line}\n\n{line}", "b.html": line, "c.json": keys})
    counting = Counting(monkeypatch)
    assert translate(toy_run, tmp_path / "in", tmp_path / "out").segments["filled"] == 5
    assert counting.lines == [line]


def test_it_goes_on_where_it_stopped_unless_it_has_learned(cli, toy_run, tmp_path, monkeypatch):
    run = shutil.copytree(toy_run, tmp_path / "run")
    lines = list(dict.fromkeys(source for source, _ in toy_corpus.pairs(200, seed=5)))[:80]
    files = {"a.txt": "\n".join([DOUBTFUL, *lines[:9]]), "b.txt": "\n".join(lines[9:])}
    source = write_files(tmp_path / "in", files)
    whole = translate(run, source, tmp_path / "whole")

    counting = Counting(monkeypatch)
    counting.limit = 60  # two batches into the second file
    with pytest.raises(KeyboardInterrupt):
        translate(run, source, tmp_path / "out")
    assert [*read_files(tmp_path / "out")] == ["a.txt"]
    shutil.copytree(tmp_path / "out", tmp_path / "later")
    with (tmp_path / "out" / RECORD).open("a") as record:
        record.write('{"state": "cut sho')
    counting.limit = None
    assert translate(run, source, tmp_path / "out") == whole
    assert sorted(counting.lines) == sorted([DOUBTFUL, *lines])
    assert read_files(tmp_path / "out") == read_files(tmp_path / "whole")

    Pipeline(Model(run), PipelineSettings(run=run)).learn([(DOUBTFUL, "Cats see 1,250 books.")])
    translate(run, source, tmp_path / "later")
    assert (tmp_path / "later/a.txt").read_text().startswith("Cats see")


@pytest.mark.parametrize(("name", "end"), [("a.txt", "\r\n"), ("a.fr", "\n")])
def test_a_txt_file_keeps_its_line_ends(cli, toy_run, tmp_path, name, end):
    write_files(tmp_path, {name: f"{CAT}\r\n" * 2})
    assert cli("decode", toy_run, "-i", tmp_path / name).stdout == f"{CAT_EN}{end}" * 2


@pytest.mark.parametrize("name", ["a.txt", "a.html"])
def test_a_paragraph_over_the_limit_is_refused_first(cli, toy_run, tmp_path, name):
    write_files(tmp_path, {name: f"<p>{DOUBTFUL}\n<p>{'chat ' * (LONGEST_LINE // 4)}"})
    said = cli("decode", toy_run, "-i", name, "-o", "out", cwd=tmp_path, code=1).stderr
    assert said.startswith(f"error: {name}, line 2") and "over the limit" in said


@pytest.mark.parametrize(("output", "warns"), [("b.xlf", True), ("b.pdf", True), ("b.en", False)])
def test_an_output_named_as_another_format(cli, toy_run, tmp_path, output, warns):
    write_files(tmp_path, {"a.md": CAT})
    said = cli("decode", toy_run, "-i", "a.md", "-o", output, cwd=tmp_path).stderr
    assert ("is written as markdown" in said) == warns


def test_a_corpus_prefix_named_as_a_format(cli, tmp_path):
    write_files(tmp_path, {"a.fr": CAT, "a.en": CAT_EN})
    said = cli("corpus", "a.fr", "a.en", "-o", "memory.tmx", cwd=tmp_path).stderr
    assert "-o writes plain text" in said and "TMX" in said


def test_a_result_is_kept_when_another_program_holds_its_file(tmp_path, monkeypatch):
    held = write_files(tmp_path, {"a.docx": "old"}) / "a.docx"
    replace = os.replace

    def as_on_windows(source, target):
        if target == held:
            raise PermissionError(13, "Access is denied")
        replace(source, target)

    monkeypatch.setattr(os, "replace", as_on_windows)
    with pytest.raises(SmtError, match=r"is in .*a \(2\)\.docx"), atomic_file(held) as partial:
        partial.write_text("new")
    assert read_files(tmp_path) == {"a.docx": b"old", "a (2).docx": b"new"}
