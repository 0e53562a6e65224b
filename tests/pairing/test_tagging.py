import docx
import pytest
from docx.oxml import OxmlElement

from smt.files.documents.source import Source
from smt.pairing.pages import read_page
from smt.pairing.tagging import tagged_pair


def block_of(path, kind):
    return read_page(Source(path, path.name, None, None), kind).blocks[0]


@pytest.mark.parametrize(
    ("translation", "tagged"),
    [
        ("Avant <code>b</code>, <code>a</code>", "Avant <x2/>, <x1/>"),
        ("Avant <code>b</code>, <code>a()</code>", "Avant <x2/>, <x1/>"),
        ("Par <code>c</code>, <code>a</code> puis <code>b</code>", "Par c, <x1/> puis <x2/>"),
    ],
)
def test_inline_code_keeps_its_meaning(tmp_path, translation, tagged):
    blocks = []
    for name, text in (("en", "Call <code>a</code> before <code>b</code>"), ("fr", translation)):
        (tmp_path / name).write_text(f"<p>{text} vite.</p>")
        blocks.append(block_of(tmp_path / name, "html"))
    assert tagged_pair(*blocks)[1] == f"{tagged} vite."


def test_the_links_of_two_word_files_match(tmp_path):
    blocks = []
    for before, linked in (("Read the ", "guide"), ("Lisez donc le ", "manuel")):
        document = docx.Document()
        paragraph = document.add_paragraph(before)
        link = OxmlElement("w:hyperlink")
        link.append(paragraph.add_run(linked)._r)
        paragraph._p.append(link)
        document.save(tmp_path / "page.docx")
        blocks.append(block_of(tmp_path / "page.docx", "docx"))
    assert tagged_pair(*blocks) == ("Read the <g1>guide</g1>", "Lisez donc le <g1>manuel</g1>")


@pytest.mark.parametrize(
    "code",
    [
        '<code class="literal">ls -l</code>',
        '<code><span class="pre">ls</span>\n  <span class="pre">-l</span></code>',
        "<samp>ls -l</samp>",
    ],
)
def test_inline_code_stays_in_its_sentence(tmp_path, code):
    (tmp_path / "page").write_text(f"<p>Run {code} first.</p>")
    assert block_of(tmp_path / "page", "html").text == "Run `ls -l` first."
