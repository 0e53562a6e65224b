"""HTML is read as a browser reads it."""

import random

import html5lib
import pytest
from lxml import etree

from smt.core.segments import Answer
from smt.files.documents import translate_document
from tests.files.documents.oracles import translated
from tests.files.samples import write

KEPT = {"script", "style", "textarea", "xmp", "iframe", "noembed", "noframes", "plaintext"}
# The only word is `cat`, so that a translation shows just which text was taken for words.
SOUP = [
    *["cat ", " cat", " cat. ", "\n", "<", ">", "/", "=", '"', "'", "-", "!", " ", "&", "]]>"],
    *["<p>", "</p>", "<div>", "</div>", "<span>", "</span >", "<br/>", "<my-tag>", "</my-tag>"],
    *["<span ", "<img ", " alt=", " title='cat'", ' alt="cat&copy=2&reg"', " href=/cat/", "/>"],
    *["<!--", "-->", "--!>", "<!-->", "<!--->", "<!", "<?", "</", "</>", "<![CDATA[", "\v"],
    *["&amp;", "&copy", "&notit;", "&#38;", "&#x9d;", "&lt", "<title>", "</title>", "<plaintext>"],
    *["<script>", "<script/>", "</script>", "</SCRIPT\n>", "</scriptx>", "<!--<script>"],
    *[tag for name in sorted(KEPT - {"plaintext"}) for tag in (f"<{name}>", f"</{name}>")],
]


def dog(text):
    return text.replace("cat", "dog")


def as_browser_reads(page, change=str):
    """The tokens of html5lib's tree, with `change` made to the text that people read."""
    tokens = []
    opened = []
    tree = html5lib.parse(page, namespaceHTMLElements=False)
    for token in html5lib.getTreeWalker("etree")(tree):
        kind = token["type"]
        if kind in ("StartTag", "EmptyTag"):
            attributes = {
                name: change(value) if name in ("alt", "title") else value
                for (_, name), value in token["data"].items()
            }
            tokens.append((token["name"], attributes))
            opened += [token["name"]] if kind == "StartTag" else []
        elif kind == "EndTag":
            tokens.append(("end", opened.pop()))
        elif kind == "Characters" and not KEPT.intersection(opened):
            tokens += change(token["data"]).split()
        elif kind != "SpaceCharacters":
            tokens.append((kind, token.get("data")))
    return tokens


def test_tag_soup_is_read_as_html5lib_reads_it(tmp_path):
    rng = random.Random(1)
    changed = 0
    for _ in range(1500):
        page = "<body>" + "".join(rng.choices(SOUP, k=rng.randrange(1, 25)))
        path = write(tmp_path / "a.html", page)
        result = translated(path, dog).decode()
        assert as_browser_reads(result) == as_browser_reads(page, dog), page
        changed += result != page
    assert changed > 300


def read(tmp_path, page, name="a.html"):
    """The lines that the translator is given, the page that results, and what is reported."""
    lines = []

    def translate(queries):
        lines.extend(query.line for query in queries)
        return [Answer(dog(query.line)) for query in queries]

    content, summary = translate_document(write(tmp_path / name, page), translate, "en", "de")
    return lines, content.decode(), summary["to_check"]


@pytest.mark.parametrize(
    ("page", "lines"),
    [
        ("Open <router-link to=a>the file</router-link> now", ["Open <g1>the file</g1> now"]),
        ("<x-app>Open <x-b>it</x-b> now</x-app>", ["<g1>Open <g2>it</g2> now</g1>"]),
        ("<x-tab>Home</x-tab> <x-tab>News</x-tab>", ["<g1>Home</g1>", "<g1>News</g1>"]),
        ("Press <my-icon/> to go", ["Press <x1/> to go"]),
        ("The <ruby>word<rt>sound</rt></ruby> is", ["The <g1>word<x2/></g1> is"]),
        ("Go <a translate=no href=/a/>Name</a> now", ["Go <x1/> now"]),
        ("Use <code class=x/>a b</code> now", ["Use <x1/> now"]),
        ("<p translate=no>Name <span>it<article>Text</article>", ["Text"]),
        ("<ul><li translate=no>Name<ul><li>Part</ul><li>Text</ul>", ["Text"]),
        ("<table><tr translate=no><td>Name<tr><th abbr=Short>Text</table>", ["Short", "Text"]),
        ("<div translate=no><span translate=maybe>Name</span></div>", []),
        ("<textarea placeholder='Type here'>kept</textarea>", ["Type here"]),
        ("<svg><style/><path/><title>Kept</title></svg><p>Text", ["Text"]),
        ("<svg><path><p>Text", ["Text"]),
        ("<p style='white-space: pre'>One  two\nthree", ["One  two\nthree"]),
        ("<title>Home <?php echo $a > 1 ?></title><img alt='<?= a ?>'>", ["Home <x1/>"]),
    ],
)
def test_what_the_translator_is_given(tmp_path, page, lines):
    assert read(tmp_path, page) == (lines, page, [])


@pytest.mark.parametrize(
    "rest",
    [
        "<script src=a /><p>A cat</p>",
        "<script src=a /><p>A cat</p><script></script>",
        "<!-- <p>A cat</p>",
        "<p class='a>A cat</p>",
    ],
)
def test_markup_that_swallows_text_is_reported(tmp_path, rest):
    _, result, [finding] = read(tmp_path, f"<p>A cat</p>\n{rest}")
    assert result == f"<p>A dog</p>\n{rest}"
    assert finding.line == 2


def test_xhtml_keeps_its_own_entities_and_closes_its_empty_elements(tmp_path):
    page = """<!DOCTYPE html [ <!ENTITY part "Tomcat]>">
    <!ENTITY motto "A cat for all"> <!ENTITY nbsp "&#160;"> ]>
    <html><script src="a"/><p title="A cat of &part;">A&nbsp;cat with &part; &amp; &motto;</p>
    <p><![CDATA[a cat > b]]></p></html>"""
    lines, result, findings = read(tmp_path, page, "a.xhtml")
    assert lines == ["A cat of <x1/>", "A\xa0cat with <x1/> & <x2/>"]
    paragraph = etree.fromstring(result).find("p")
    assert paragraph.get("title") == "A dog of Tomcat]>"
    assert paragraph.text == "A\xa0dog with Tomcat]> & A cat for all"
    assert [finding.line for finding in findings] == [2, 4]


def test_front_matter_is_read_as_settings(tmp_path):
    page = "---\nlayout: cat\ntitle: {0}\n---\n<p>{0}</p>"
    assert read(tmp_path, page.format("A cat"))[1] == page.format("A dog")


@pytest.mark.parametrize(
    ("page", "lines"),
    [
        ("{% if cat > 1 %}\nOne\n{% else %}\nTwo\n{% endif %}", ["One", "Two"]),
        ("{{ range .cat }}One{{end}} {{#cat}}Two{{/cat}}", ["One", "Two"]),
        ('See {{ printf "<b>cat</b>"\n  .cat }} and {{ n }}', ["See <x1/> and {{ n }}"]),
        ("{{/* a cat, as {{ .cat }} */}}{% comment %}A cat{% endcomment %}", []),
        ('<p {% if cat > 1 %}id=a{% endif %} title="See {{ T "cat" }}">One', ["See <x1/>", "One"]),
        ("<p>Type {{ first</p><p>and }} last</p>", ["Type {{ first", "and }} last"]),
        ("{n, plural, other {{n} files}}", ["{n, plural, other {{n} files}}"]),
    ],
)
def test_the_tags_of_a_template_stay_whole(tmp_path, page, lines):
    assert read(tmp_path, page) == (lines, page, [])


@pytest.mark.parametrize(
    ("name", "page"),
    [
        ("a.html", "<a><svg><path/></svg> Press <img src=a> now</a>"),
        ("a.md", "**:mag: Press :bell: now**"),
    ],
)
def test_an_icon_before_a_label_is_no_word(tmp_path, name, page):
    def translate(queries):
        assert [(query.markup.marks, query.markup.words) for query in queries] == [
            ({"<x2/>"}, {"<x3/>"})
        ]
        return [Answer(query.line.replace("now", "it")) for query in queries]

    content, _ = translate_document(write(tmp_path / name, page), translate, "en", "de")
    assert content.decode() == page.replace("now", "it")
