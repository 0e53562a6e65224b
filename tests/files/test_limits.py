"""Oversized input is refused with little memory, and what people really bring is not."""

import bz2
import gzip
import io
import lzma
import struct
import tracemalloc
import zipfile
import zlib

import pytest

from smt.core.errors import SmtError
from smt.files import unpacking
from smt.files.documents import limits
from smt.files.formats import package, xmlstream
from smt.files.textfile import MAX_LINE, read_lines
from tests.files.documents.oracles import translated
from tests.files.samples import PAIRS, read, tmx, tu, workbook, write

MEGABYTE = 1 << 20


def repeated(head, filler, megabytes):
    """Gzip members can be joined, so a huge file costs nothing to make."""
    block = gzip.compress(filler * (MEGABYTE // len(filler)))
    return gzip.compress(head) + block * megabytes


def changed_sheet(old, new):
    content = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(workbook(PAIRS))) as book,
        zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as copy,
    ):
        for name in book.namelist():
            copy.writestr(name, book.read(name).replace(old, new))
    return content.getvalue()


def entities(declarations, text):
    return tmx(tu(text, "x"), f"<!DOCTYPE tmx [{declarations}]>")


def zipped(name, blocks, method=zipfile.ZIP_DEFLATED):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", method) as archive, archive.open(name, "w") as member:
        member.writelines(blocks)
    return content.getvalue()


def understated(archive):
    """The archive with a directory that declares its last member to have 10 bytes."""
    size = archive.rindex(b"PK\1\2") + 24
    return archive[:size] + struct.pack("<I", 10) + archive[size + 4 :]


def xz_with_dictionary_of_4_gb():
    content = bytearray(lzma.compress(b"a ||| b\n", preset=0))
    content[16] = 40
    content[20:24] = struct.pack("<I", zlib.crc32(content[12:20]))
    return bytes(content)


OVERSIZED = {
    "dictionary.xz": xz_with_dictionary_of_4_gb,
    "window.zst": lambda: b"\x28\xb5\x2f\xfd\0\xa8\x41\0\0a ||| b\n",
    "line.zip": lambda: understated(zipped("a", [b"a" * MEGABYTE] * 11, zipfile.ZIP_BZIP2)),
    "names.tmx": lambda: tmx("".join(f"<tu><n{number:099}/></tu>" for number in range(3000))),
    "line.txt": lambda: repeated(b"a ||| b\n", b"word ", 1000),
    "cells.csv": lambda: "fr,en\n" + "," * MEGABYTE,
    "entry.po": lambda: repeated(b'msgid "a"\nmsgstr ""\n', b'"' + b"x" * 1000 + b'"\n', 1000),
    "segment.tmx": lambda: repeated(b"<tmx><tu><tuv><seg>", b"word ", 1000),
    "attribute.tmx": lambda: repeated(b'<tmx><tu id="', b"a", 1000),
    "spaces.tmx": lambda: repeated(b"<tmx>", b" ", 1000),
    "codes.tmx": lambda: repeated(b"<tmx><tu><tuv><seg>", b"<ph/>", 1000),
    "nesting.xlf": lambda: repeated(b"<xliff>", b"<group>", 1000),
    "entity.tmx": lambda: entities(f'<!ENTITY a "{"a" * 9999}">', "&a;" * 9999),
    "spaces.xlsx": lambda: changed_sheet(b"<sheetData>", b"<sheetData>" + b" " * 20 * MEGABYTE),
    "rows.xlsx": lambda: changed_sheet(b'<row r="6"', b'<row r="2000000000"'),
    "nesting.xlsx": lambda: changed_sheet(b"<sheetData>", b"<a>" * 999),
}


@pytest.mark.parametrize("name", OVERSIZED)
def test_oversized_input_is_refused_in_little_memory(tmp_path, monkeypatch, name):
    path = write(tmp_path / name, OVERSIZED[name]())
    monkeypatch.setattr(xmlstream, "MAX_ELEMENTS", 20_000)  # tracing makes each one slow
    tracemalloc.start()
    try:
        with pytest.raises(SmtError, match="limit"):
            read(path)
        assert tracemalloc.get_traced_memory()[1] < 150 * MEGABYTE
    finally:
        tracemalloc.stop()


def test_entities_are_neither_fetched_nor_nested(tmp_path):
    other = write(tmp_path / "other.txt", "elsewhere")
    for declarations in (
        f'<!ENTITY a SYSTEM "{other.as_uri()}">',
        '<!ENTITY b "x"><!ENTITY a "&b;&b;">',
    ):
        with pytest.raises(SmtError, match="external or nested"):
            read(write(tmp_path / "a.tmx", entities(declarations, "&a;")))
    assert read(write(tmp_path / "a.tmx", entities('<!ENTITY a "Café">', "&a;"))) == [("Café", "x")]


def test_input_up_to_the_limits_is_read(tmp_path):
    line = "a" * MAX_LINE
    assert list(read_lines(write(tmp_path / "long", f"b\n{line}\nc"))) == ["b", line, "c"]
    lines = [f"{number:01000}" for number in range(MAX_LINE // 800)]
    assert list(read_lines(write(tmp_path / "mac", "\r".join(lines) + "\r"))) == lines
    depth = xmlstream.MAX_DEPTH - 5
    nested = tmx(tu("<hi>" * depth + "a" + "</hi>" * depth, "b"))
    assert read(write(tmp_path / "a.tmx", nested)) == [("a", "b")]


def test_a_part_that_its_directory_understates_is_refused_at_the_limit(tmp_path):
    blocks = [b" " * MEGABYTE] * (package.MAX_XML // MEGABYTE + 1)
    path = write(tmp_path / "a.docx", understated(zipped("word/document.xml", blocks)))
    with pytest.raises(SmtError, match=r"a\.docx is over the limit of 50 MB"):
        translated(path, str)


def test_a_long_zip_directory_is_refused_before_it_is_read(tmp_path, monkeypatch):
    monkeypatch.setattr(unpacking, "MAX_DIRECTORY", 1000)
    path = write(tmp_path / "a.docx", zipped("word/" + "a" * 1000, []))
    with pytest.raises(SmtError, match="list of files is over the limit"):
        translated(path, str)


@pytest.mark.parametrize(
    "content",
    [
        zipped("a", [b"one\ntwo\n"], zipfile.ZIP_BZIP2),
        zipped("a", [b"one\ntwo\n"], zipfile.ZIP_LZMA),
        lzma.compress(b"one\n") + bytes(4) + lzma.compress(b"two\n"),
        bz2.compress(b"one\n") + bz2.compress(b"two\n"),
    ],
    ids=["zip with bzip2", "zip with LZMA", "padded xz streams", "bzip2 streams"],
)
def test_bounded_unpacking_gives_all_the_content(tmp_path, content):
    assert list(read_lines(write(tmp_path / "a", content))) == ["one", "two"]


@pytest.mark.parametrize(
    ("name", "head", "unit"),
    [
        ("a.yml", "", "- a\n"),
        ("a.po", "", 'msgid "a"\nmsgstr ""\n'),
        ("a.csv", "en,de\n", "a,\n"),
        ("a.html", "", "<p>a"),
    ],
)
def test_too_many_short_texts_are_refused(tmp_path, monkeypatch, name, head, unit):
    monkeypatch.setattr(limits, "MAX_SEGMENTS", 50)
    assert translated(write(tmp_path / name, head + unit * 50), str)
    with pytest.raises(SmtError, match=f"{name} is over the limit of 50 texts"):
        translated(write(tmp_path / name, head + unit * 51), str)


@pytest.mark.parametrize(("name", "unit"), [("a.html", "<b>"), ("a.md", "- 1\n")])
def test_too_much_markup_is_refused_while_it_is_read(tmp_path, monkeypatch, name, unit):
    monkeypatch.setattr(limits, "MAX_PIECES", 50)
    with pytest.raises(SmtError, match=f"{name} is over the limit of 50 pieces"):
        translated(write(tmp_path / name, unit * 60), str)
