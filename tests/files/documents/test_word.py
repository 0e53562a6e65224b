"""What Word keeps in and around a paragraph's words. The samples are model-written."""

import io
import zipfile

import docx
import pytest
from lxml import etree

from tests.files.documents.oracles import W, seen_and_reported, shout, translated

RELATIONSHIPS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
BOLD = "<w:rPr><w:b/></w:rPr>"
DELETED = '<w:del w:id="1"><w:r><w:delText>x</w:delText></w:r></w:del>'


def run(text, properties=""):
    return f'<w:r>{properties}<w:t xml:space="preserve">{text}</w:t></w:r>'


def paragraph(*content):
    return f"<w:p>{''.join(content)}</w:p>"


def inserted(text):
    return f'<w:ins w:id="2">{run(text)}</w:ins>'


def mark(kind):
    return f'<w:fldChar w:fldCharType="{kind}"/>'


def begin(instruction):
    parts = (mark("begin"), f"<w:instrText>{instruction}</w:instrText>", mark("separate"))
    return "".join(f"<w:r>{part}</w:r>" for part in parts)


END = f"<w:r>{mark('end')}</w:r>"


def control(properties, content):
    return f"<w:sdt><w:sdtPr>{properties}</w:sdtPr><w:sdtContent>{content}</w:sdtContent></w:sdt>"


def links(**targets):
    items = (
        f'<Relationship Id="{kind}" Type="{RELATIONSHIPS}/{kind}" Target="{target}"/>'
        for kind, target in targets.items()
    )
    namespace = "http://schemas.openxmlformats.org/package/2006/relationships"
    return f'<Relationships xmlns="{namespace}">{"".join(items)}</Relationships>'


def save(folder, body, main="word/document.xml", others=None):
    kind = "application/vnd.openxmlformats-officedocument.wordprocessingml.document.main+xml"
    parts = {
        "[Content_Types].xml": (
            '<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types">'
            f'<Override PartName="/{main}" ContentType="{kind}"/></Types>'
        ),
        "_rels/.rels": links(officeDocument=f"/{main}"),
        main: f'<w:document xmlns:w="{W[1:-1]}"><w:body>{body}</w:body></w:document>',
        **(others or {}),
    }
    with zipfile.ZipFile(folder / "a.docx", "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return folder / "a.docx"


def body_of(content):
    return docx.Document(io.BytesIO(content)).element.body


def shown(content):
    paragraphs = body_of(content).iter(f"{W}p")
    return ["".join(t.text or "" for t in element.iter(f"{W}t")) for element in paragraphs]


ONE_RUN_LINK = (
    f"<w:r><w:t>See </w:t>{mark('begin')}<w:instrText>hyperlink x</w:instrText>"
    f"{mark('separate')}<w:t>this</w:t>{mark('end')}<w:t> now</w:t></w:r>"
)
ENTRY = f"<w:r>{mark('begin')}<w:instrText>XE a</w:instrText>{mark('end')}</w:r>"
WINGDINGS = '<w:rPr><w:rFonts w:ascii="Wingdings 2"/></w:rPr>'
# A paragraph, the line that is translated, and what is then shown.
PARAGRAPHS = {
    "deletion": (run("A win") + DELETED + run("dow."), "A window<x1/>.", "A WINDOW."),
    "correction": (
        run("A win") + DELETED + inserted("d") + run("ow is"),
        "A window<x1/><x2/> is",
        "A WINDOW IS",
    ),
    "insertion": (inserted("A win") + run("dow is"), "<g1>A window</g1> is", "A WINDOW IS"),
    "apostrophe": (run("It") + DELETED + run("'s on"), "It's<x1/> on", "IT'S ON"),
    "bold deletion": (
        run("Look at a ") + run("big", BOLD) + DELETED + run(" cat", BOLD),
        "Look at a <g1>big<x2/> cat</g1>",
        "LOOK AT A BIG CAT",
    ),
    "index entry": (run("A win") + ENTRY + run("dow"), "A window<x1/>", "A WINDOW"),
    "simple link": (
        f'<w:fldSimple w:instr=" HYPERLINK x">{run("Go")}</w:fldSimple>' + run(" on"),
        "<g1>Go</g1> on",
        "GO ON",
    ),
    "simple field": (
        run("By ") + f'<w:fldSimple w:instr="AUTHOR">{run("Brown")}</w:fldSimple>',
        "By <x1/>",
        "BY Brown",
    ),
    "link in one run": (ONE_RUN_LINK, "See <g1>this</g1> now", "SEE THIS NOW"),
    "field in a link": (
        begin("HYPERLINK x") + run("Page ") + begin("PAGEREF a") + run("iv") + END + END,
        "<g1>Page <x2/></g1>",
        "PAGE iv",
    ),
    "no link": (run("To ") + begin("REF HYPERLINK") + run("here") + END, "To <x1/>", "TO here"),
    "citation": (run("See ") + control("<w:citation/>", run("Brown")), "See <x1/>", "SEE Brown"),
    "symbol font": (run("Done ") + run("j", WINGDINGS), "Done <x1/>", "DONE j"),
}


@pytest.mark.parametrize("name", PARAGRAPHS)
def test_words_are_whole_and_fields_and_symbols_stay(tmp_path, name):
    content, line, result = PARAGRAPHS[name]
    path = save(tmp_path, paragraph(content))
    assert seen_and_reported(path) == ([line], [])
    assert translated(path, str) == path.read_bytes()
    written = translated(path, shout)
    assert shown(written) == [result]
    for tag in ("del", "ins", "fldChar", "instrText", "fldSimple", "sdt"):
        before = body_of(path.read_bytes()).findall(f".//{W}{tag}")
        assert len(body_of(written).findall(f".//{W}{tag}")) == len(before)


@pytest.mark.parametrize(
    ("translation", "paragraphs"),
    [("Wähle es", ["W", "ähle es"]), ("„Ja“ hier", ["„J", "a“ hier"])],
)
def test_a_drop_cap_takes_the_first_letter_of_the_translation(tmp_path, translation, paragraphs):
    frame = '<w:pPr><w:framePr w:dropCap="drop"/></w:pPr>'
    path = save(tmp_path, paragraph(frame, run("S", BOLD)) + paragraph(run("elect it")))
    written = translated(path, {"Select it": translation}.get)
    assert shown(written) == paragraphs
    assert len(body_of(written).findall(f".//{W}b")) == 1


ENTRIES = paragraph(run("Brown, A.")) + paragraph(run("Green, B."))


@pytest.mark.parametrize(
    "references",
    [
        paragraph(begin("ADDIN EN.REFLIST"), run("Black, C.")) + ENTRIES + paragraph(END),
        control("<w:bibliography/>", ENTRIES),
        paragraph('<w:pPr><w:pStyle w:val="Bibliography"/></w:pPr>', run("Brown, A.")),
    ],
    ids=["field", "control", "style"],
)
def test_a_bibliography_stays(tmp_path, references):
    path = save(tmp_path, paragraph(run("Before")) + references + paragraph(run("After")))
    assert seen_and_reported(path) == (["Before", "After"], [])


def test_a_table_of_contents_is_translated_and_another_long_field_is_reported(tmp_path):
    contents = paragraph(begin("TOC"), run("One")) + paragraph(run("Two"), END)
    included = paragraph(begin("INCLUDETEXT a"), run("Three")) + paragraph(END, run("Four"))
    lines, findings = seen_and_reported(save(tmp_path, contents + included))
    assert lines == ["One", "Two", "Four"]
    assert [finding.text for finding in findings] == ["Three"]


def test_text_that_word_would_overwrite_is_reported(tmp_path):
    bound = '<w:dataBinding w:xpath="/title"/>'
    body = control(bound, paragraph(run("One"))) + paragraph(run("Of "), control(bound, run("Two")))
    lines, findings = seen_and_reported(save(tmp_path, body))
    assert lines == ["Of <x1/>"]
    assert [finding.text for finding in findings] == ["One", "Two"]


def test_alt_text_is_translated_and_stays_text(tmp_path):
    picture = (
        "<w:r><w:drawing><docPr name='One' descr='A cat' title='my cat.png'/></w:drawing></w:r>"
    )
    path = save(tmp_path, paragraph(picture) + paragraph(run("See "), picture))
    text = "<\"A'\n&>"
    body = body_of(translated(path, lambda line: text if line == "A cat" else shout(line)))
    expected = {"name": "One", "descr": text, "title": "my cat.png"}
    assert [element.attrib for element in body.iter("docPr")] == [expected, expected]


def test_the_base_of_ruby_is_part_of_its_word(tmp_path):
    ruby = (
        f"<w:r><w:ruby><w:rt>{run('た')}</w:rt><w:rubyBase>{run('食')}</w:rubyBase></w:ruby></w:r>"
    )
    path = save(tmp_path, paragraph(ruby, run("べる")))
    lines, (finding,) = seen_and_reported(path)
    assert lines == ["食べる"] and "ruby" in finding.warnings[0]
    assert shown(translated(path, lambda _: "Eat")) == ["Eat"]


def test_parts_are_found_by_their_relationships(tmp_path):
    style = f'<w:style w:styleId="Tick">{WINGDINGS}</w:style>'
    tick = run("a", '<w:rPr><w:rStyle w:val="Tick"/></w:rPr>')
    others = {
        "text/_rels/main.xml.rels": links(header="../On%20Top.xml", styles="looks.xml"),
        "on top.xml": f'<w:hdr xmlns:w="{W[1:-1]}">{paragraph(run("Top"))}</w:hdr>',
        "text/looks.xml": f"<w:styles>{style}</w:styles>",
    }
    path = save(tmp_path, paragraph(run("Body "), tick), "text/main.xml", others)
    assert seen_and_reported(path) == (["Body <x1/>", "Top"], [])
    header = zipfile.ZipFile(io.BytesIO(translated(path, shout))).read("on top.xml")
    assert etree.fromstring(header).findtext(f".//{W}t") == "TOP"
