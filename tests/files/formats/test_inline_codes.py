"""Inline codes and statuses of TMX, XLIFF and TBX, as the tools that write them mean them."""

import html

import pytest
from lxml import etree

from smt.core.segments import Answer
from smt.files.context import NO_CONTEXT
from smt.files.documents import translate_document
from smt.files.parallel import CorpusFiles, ParallelReader, read_glossary
from tests.files.samples import read, summarize, tmx, tu, write, xliff1

MEMOQ = 'xmlns:mq="MQXliff"'
PHRASE = 'xmlns:m="http://www.memsource.com/mxlf/2.0" m:level="2"'


def xliff(tmp_path, source, target="", unit="", root=""):
    body = f"<trans-unit {unit}><source>{source}</source><target>{target}</target></trans-unit>"
    return write(tmp_path / "a.xlf", xliff1(body).replace("<xliff ", f"<xliff {root} "))


def fill(path, change=str, **answer):
    """The lines that the translator is given, the file's unit when filled, and what is reported."""
    lines = []

    def translate(queries):
        lines.extend(query.line for query in queries)
        return [Answer(change(query.line), **answer) for query in queries]

    content, summary = translate_document(path, translate, "fr", "en")
    return lines, etree.fromstring(content).find(".//{*}trans-unit"), summary["to_check"]


def in_memory(path, *more):
    reader = ParallelReader(CorpusFiles(path, *more, keeps_codes=True), "fr", "en")
    return [(pair.source, pair.target) for pair in reader.in_context()]


@pytest.mark.parametrize(
    ("page", "lines"),
    [
        ("<!-- wp:p --><p>Un <b>chat</b>.</p><!-- /wp:p -->", ["Un <g1>chat</g1>."]),
        ("<h1>Un</h1>\n<script>a < b</script><p>Deux &amp; trois</p>", ["Un", "Deux & trois"]),
        ("Un <!-- a note --> chat\n\nDeux", ["Un <x1/> chat\n\nDeux"]),
        ("<p>Tom & Jerry > <code>a b</code></p>", ["Tom & Jerry > <x1/>"]),
        ("Tapez <name> & plus", ["Tapez <name> & plus"]),
        ("Tapez <!-- pour commenter", ["Tapez <!-- pour commenter"]),
    ],
)
@pytest.mark.parametrize("spell", [html.escape, "<![CDATA[{}]]>".format])
def test_html_within_xliff_becomes_codes(tmp_path, page, lines, spell):
    asked, unit, _ = fill(xliff(tmp_path, spell(page), unit='datatype="html"'))
    assert asked == lines
    assert unit.findtext("{*}target") == page


def test_a_translation_stays_text_within_html_and_codes_stay_within_their_tags(tmp_path):
    source = '&lt;p>Un &lt;a href="<x id="1"/>" title="Le titre">chat&lt;/a> <x id="2"/>&lt;/p>'
    lines, unit, [finding] = fill(xliff(tmp_path, source), lambda _: "<x2/> <g1><i> &lt</g1>")
    assert lines == ["Un <g1>chat</g1> <x2/>"]
    target = unit.find("{*}target")
    assert [code.get("id") for code in target] == ["2", "1"]
    assert "".join(target.itertext()).endswith('"Le titre">&lt;i&gt; &amp;lt</a></p>')
    assert finding.text == "Le titre"


def test_html_within_xliff_is_learned_paragraph_by_paragraph(tmp_path):
    pair = "<p>Un <b>chat</b></p><p>Fin</p>", "<p>A <b>cat</b></p><p>End</p>"
    lines = [("Un <g1>chat</g1>", "A <g1>cat</g1>"), ("Fin", "End")]
    assert in_memory(xliff(tmp_path, *map(html.escape, pair))) == [pair, *lines]


def test_angulars_pairs_hold_their_words(tmp_path):
    source = "[START_PARAGRAPH][START_LINK]Un[CLOSE_LINK], [START_LINK_1]deux [PH][CLOSE_LINK]"
    source = source.replace("[", '<x id="').replace("]", '"/>')
    assert fill(xliff(tmp_path, source))[0] == ["<g1>Un</g1>, <g2>deux <x3/></g2>"]


def test_phrases_codes_are_codes_only_in_its_files(tmp_path):
    source = "{1>Un {bi>chat&lt;bi}&lt;1}{2} dort"
    lines, unit, _ = fill(xliff(tmp_path, source, root=PHRASE), lambda s: s.replace("ch", "c"))
    assert lines == ["<g1>Un <g2>chat</g2></g1><x3/> dort"]
    assert unit.findtext("{*}target") == "{1>Un {bi>cat<bi}<1}{2} dort"
    assert fill(xliff(tmp_path, "Un {1}"))[0] == ["Un {1}"]

    path = xliff(tmp_path, "{b>Un&lt;b} {1>chat&lt;1}", "{1>Cat&lt;1} {b>one&lt;b}", root=PHRASE)
    assert in_memory(path) == [("<g1>Un</g1> <g2>chat</g2>", "<g2>Cat</g2> <g1>one</g1>")]
    assert read(path, keeps_placeholders=True) == [("Un chat", "Cat one")]


@pytest.mark.parametrize(
    ("root", "unit", "is_filled"),
    [
        (MEMOQ, 'mq:locked="locked"', False),
        (PHRASE, 'm:locked="true"', False),
        (PHRASE, 'm:locked="false"', True),
        ('xmlns:other="MQXliff"', 'other:locked="locked"', False),
        ('xmlns:m="elsewhere"', 'm:locked="true"', True),
    ],
)
def test_a_locked_segment_is_not_filled(tmp_path, root, unit, is_filled):
    assert bool(fill(xliff(tmp_path, "Un", unit=unit, root=root))[0]) == is_filled


@pytest.mark.parametrize(
    ("unit", "is_read"),
    [
        *[(f'mq:status="{s}"', True) for s in ("Reviewer1Confirmed", "Proofread")],
        *[(f'mq:status="{s}"', False) for s in ("PreTranslated", "PartiallyEdited", "Rejected")],
        ('m:confirmed="0"', False),
        ('m:confirmed="2"', True),
    ],
)
def test_a_tools_draft_is_no_translation(tmp_path, unit, is_read):
    pairs, _ = summarize(xliff(tmp_path, "Un", "One", unit, f"{MEMOQ} {PHRASE}"))
    assert bool(pairs) == is_read


@pytest.mark.parametrize(
    ("root", "answer", "status"),
    [
        (MEMOQ, {}, {"status": "MachineTranslated"}),
        (MEMOQ, {"match": 80}, {"status": "PreTranslated", "percent": "80"}),
        (MEMOQ, {"is_confirmed": True}, {"status": "ManuallyConfirmed"}),
        (PHRASE, {"match": 80}, {"confirmed": "0", "trans-origin": "tm", "score": "0.8"}),
        (PHRASE, {"is_confirmed": True}, {"confirmed": "2"}),
    ],
)
def test_a_filled_segment_gets_its_tools_status(tmp_path, root, answer, status):
    _, unit, _ = fill(xliff(tmp_path, "Un", root=root), **answer)
    assert {etree.QName(name).localname: value for name, value in unit.items()} == status


def pair_of(number, tag, text, more=""):
    return f'<bpt i="{number}" {more}>&lt;{tag}></bpt>{text}<ept i="{number}">&lt;/{tag}></ept>'


@pytest.mark.parametrize(
    ("source", "target", "expected"),
    [
        (  # by `x`, which is meant for this
            pair_of(1, "b", "un", 'x="7"') + " " + pair_of(2, "b", "deux", 'x="8"'),
            pair_of(1, "b", "two", 'x="8"') + " " + pair_of(2, "b", "one", 'x="7"'),
            ("<g1>un</g1> <g2>deux</g2>", "<g2>two</g2> <g1>one</g1>"),
        ),
        (  # or else by `i`
            pair_of(1, "b", "un") + " " + pair_of(2, "b", "deux"),
            pair_of(2, "b", "two") + " " + pair_of(1, "b", "one"),
            ("<g1>un</g1> <g2>deux</g2>", "<g2>two</g2> <g1>one</g1>"),
        ),
        (  # or else by what they hold
            pair_of(1, "b", "un") + " " + pair_of(2, "i", "deux"),
            pair_of(1, "i", "two") + " " + pair_of(2, "b", "one"),
            ("<g1>un</g1> <g2>deux</g2>", "<g2>two</g2> <g1>one</g1>"),
        ),
        ("un<ut>\\tab</ut>deux", "<hi>one</hi><ut>\\tab</ut>two", ("un<x1/>deux", "one<x1/>two")),
        ("<hi>un</hi> deux", "one two", ("un deux", "one two")),
        ('<it pos="begin">b</it>un', '<it pos="begin">b</it>one', ("un", "one")),
        ("<ph>%s</ph> a <ph>{0}</ph>", "<ph>{0}</ph> of <ph>%s</ph>", ("%s a {0}", "{0} of %s")),
        ("<ph>{1}</ph>un", "<ph>{1}</ph>one", ("<x1/>un", "<x1/>one")),
    ],
)
def test_a_targets_codes_are_numbered_by_its_source(tmp_path, source, target, expected):
    assert in_memory(write(tmp_path / "a.tmx", tmx(tu(source, target)))) == [expected]


def test_placeholders_are_trained_on_but_are_no_part_of_a_term(tmp_path):
    path = write(tmp_path / "a.tmx", tmx(tu("<hi>voir</hi> <ph>%s</ph>", "see <ph>%s</ph>")))
    assert read(path, keeps_placeholders=True) == [("voir %s", "see %s")]
    assert read(path) == read_glossary(path, "fr", "en") == [("voir", "see")]


def test_protected_words_are_kept_both_as_words_and_as_a_code(tmp_path):
    paths = []
    for verb in ("Voir", "See"):
        string = f'<string name="a"><b>{verb}</b> <xliff:g id="n">Acme</xliff:g></string>'
        content = f'<resources xmlns:xliff="x">{string}</resources>'
        paths.append(write(tmp_path / f"{verb}.xml", content))
    tagged = "<g1>Voir</g1> <x2/>", "<g1>See</g1> <x2/>"
    assert in_memory(*paths) == [("Voir Acme", "See Acme"), tagged]


def test_an_alternative_translation_of_omegat_has_a_context(tmp_path):
    place = '<tu><prop type="file">a.po</prop><prop type="id">menu</prop>'
    content = tmx(tu("Poste", "Station") + tu("Poste", "Mail").replace("<tu>", place))
    path = write(tmp_path / "a.tmx", content.replace("<header", '<header creationtool="OmegaT"'))
    default, alternative = ParallelReader(CorpusFiles(path), "fr", "en").in_context()
    assert (default.context, alternative.context.name) == (NO_CONTEXT, "menu")


@pytest.mark.parametrize(
    "status",
    [
        "<min:administrativeStatus>deprecatedTerm-admn-sts</min:administrativeStatus>",
        '<termNote type="usageStatus">Not recommended</termNote>',
        "<min:usageStatus>preferred</min:usageStatus><termStatus>obsolete</termStatus>",
    ],
)
def test_tbx_says_in_several_ways_that_a_term_is_not_to_be_used(tmp_path, status):
    english = f"<termSec><term>old</term>{status}</termSec><termSec><term>new</term></termSec>"
    entry = '<langSec xml:lang="fr"><termSec><term>mot</term></termSec></langSec>'
    entry += f'<langSec xml:lang="en">{english}</langSec>'
    path = write(tmp_path / "a.tbx", f"<tbx ><conceptEntry>{entry}</conceptEntry></tbx>")
    assert read_glossary(path, "fr", "en") == [("mot", "new")]
