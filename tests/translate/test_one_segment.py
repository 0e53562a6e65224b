"""A sentence with inline markup is the same segment in every format."""

import html
import json
import random
import re
import shutil
from functools import partial

import docx
import pytest
import yaml
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn

import smt
from smt.core.segments import EXACT
from smt.files.context import NO_CONTEXT
from smt.files.documents import translate_document
from smt.files.formats.markup import Query
from smt.model.folder import Model
from smt.text.pairs import pair_tokens
from smt.text.segment import parse
from smt.translate.documents import answer_for
from smt.translate.pipeline import Pipeline
from smt.translate.request import PipelineSettings
from tests import toy_corpus
from tests.files.samples import tmx, tu, xliff1, xliff2

# Sentences are written in Markdown. Each format spells them its way, and is read back as Markdown.
MARKUP = re.compile(r"(`\w+`|\*\*.+?\*\*)")


def as_html(line):
    line = re.sub(r"`(\w+)`", r"<code>\1</code>", html.escape(line, quote=False))
    return re.sub(r"\*\*(.+?)\*\*", r"<b>\1</b>", line)


def write_html(path, lines):
    path.write_text("".join(f"<p>{as_html(line)}</p>\n" for line in lines), encoding="utf-8")


def read_html(path):
    page = re.sub("</?b>", "**", re.sub("</?code>", "`", path.read_text(encoding="utf-8")))
    return [*map(html.unescape, re.findall("<p>(.*)</p>", page))]


def write_markdown(path, lines):
    path.write_text("\n\n".join(lines), encoding="utf-8")


def read_markdown(path):
    return path.read_text(encoding="utf-8").strip().split("\n\n")


def write_xliff(path, lines):
    units = ""
    for number, line in enumerate(lines):
        line = re.sub(r"`\w+`", lambda code: f'<ph id="{code.start()}">{code[0]}</ph>', line)
        line = re.sub(r"\*\*(.+?)\*\*", lambda bold: f'<g id="b{bold.start()}">{bold[1]}</g>', line)
        units += f'<trans-unit id="{number}"><source>{line}</source></trans-unit>'
    file = f'<file source-language="fr" target-language="en"><body>{units}</body></file>'
    path.write_text(f'<xliff version="1.2">{file}</xliff>', encoding="utf-8")


def read_xliff(path):
    text = re.sub("</?ph[^>]*>", "", re.sub(r"</?g\b[^>]*>", "**", path.read_text("utf-8")))
    return [*map(html.unescape, re.findall("<target[^>]*>(.*?)</target>", text))]


def write_word(path, lines):
    """Code becomes a field, which Word fills in."""
    document = docx.Document()
    for line in lines:
        paragraph = document.add_paragraph()
        for part in filter(None, MARKUP.split(line)):
            if part.startswith("`"):
                run = f"<w:r><w:t>{part}</w:t></w:r>"
                field = f'<w:fldSimple {nsdecls("w")} w:instr="REF name">{run}</w:fldSimple>'
                paragraph._p.append(parse_xml(field))
            else:
                paragraph.add_run(part.strip("*")).bold = part.startswith("*") or None
    document.save(path)


def read_word(path):
    def spelled(run):
        return f"**{run.text}**" if run.find(f".//{qn('w:b')}") is not None else run.text

    paragraphs = docx.Document(path).paragraphs
    return ["".join(map(spelled, paragraph._p.iter(qn("w:r")))) for paragraph in paragraphs]


FORMATS = {
    "txt": (write_markdown, read_markdown),
    "md": (write_markdown, read_markdown),
    "html": (write_html, read_html),
    "xlf": (write_xliff, read_xliff),
    "docx": (write_word, read_word),
}


def translated(pipeline, folder, suffix, lines):
    """The lines' translations by way of a file, the lines that it gave, and its summary."""
    write, read = FORMATS[suffix]
    path = folder / f"page.{suffix}"
    write(path, lines)
    asked = []

    def translate(queries):
        asked.extend(query.line for query in queries)
        return [answer_for("text", pipeline, query) for query in queries]

    content, summary = translate_document(path, translate, "fr", "en")
    path.write_bytes(content)
    return read(path), asked, summary


def marked_up(rng, sentence):
    """The sentence with code in place of some nouns, and an adjective in bold."""
    nouns = re.compile("|".join(toy_corpus.NOUNS))
    adjectives = re.compile("|".join(toy_corpus.ADJECTIVES))
    sentence = nouns.sub(lambda noun: rng.choice([noun[0], f"`n{rng.randrange(99)}`"]), sentence)
    return adjectives.sub(r"**\g<0>**", sentence, count=1)


@pytest.fixture
def pipeline(toy_run, tmp_path):
    run = shutil.copytree(toy_run, tmp_path / "run", ignore=shutil.ignore_patterns("stages"))
    return Pipeline(Model(run), PipelineSettings(run=run))


def test_a_sentence_gives_the_same_words_and_spaces_in_every_format(pipeline, tmp_path):
    rng = random.Random(1)
    lines = [marked_up(rng, source) for source, _ in toy_corpus.pairs(60, seed=7)]
    plain, _, _ = translated(pipeline, tmp_path, "txt", lines)
    assert sum("`" in line and "**" in line for line in plain) > 20
    for suffix in FORMATS:
        assert translated(pipeline, tmp_path, suffix, lines)[0] == plain, suffix


PAIRS = [
    ("Le chat voit `x` et `y` dans le **jardin**.", "In the **garden**, `y` and `x` are seen."),
    ("Un `bateau`, puis un `bateau` de 3 mètres.", "A `bateau`, then a 3 m `bateau`."),
    ("Le **chien** aime vraiment le **livre** rouge.", "The **dog** adores the red **volume**."),
]


def as_stored(suffix, pair, pipeline, folder):
    """A pair as it is learned from a format: a document gives numbered tags."""
    if suffix == "txt":
        return pair
    if suffix == "html":
        return tuple(map(as_html, pair))
    [line] = translated(pipeline, folder, suffix, [pair[0]])[1]
    tags = {}
    for markup, tag in zip(MARKUP.findall(pair[0]), re.findall(r"<[gx](\d+)", line), strict=True):
        tags.setdefault(markup if markup[0] == "`" else "**", []).append(tag)

    def tagged(match):
        if match[0][0] == "`":
            return f"<x{tags[match[0]].pop(0)}/>"
        number = tags["**"].pop(0)
        return f"<g{number}>{match[0].strip('*')}</g{number}>"

    return line, MARKUP.sub(tagged, pair[1])


@pytest.mark.parametrize("learned_in", FORMATS)
def test_a_pair_learned_in_one_format_is_an_exact_match_in_the_others(
    pipeline, tmp_path, learned_in
):
    pipeline.learn([as_stored(learned_in, pair, pipeline, tmp_path) for pair in PAIRS])
    sources, targets = map(list, zip(*PAIRS, strict=True))
    for suffix in FORMATS:
        translations, _, summary = translated(pipeline, tmp_path, suffix, sources)
        assert translations == targets, suffix
        assert summary["exact"] == len(PAIRS) and not summary["to_check"]


# How each kind of corpus spells code and bold, given their number and their text.
CODES = {
    "a.tmx": ('<ph x="{0}">{1}</ph>', '<bpt i="{0}" x="{0}">&lt;b></bpt>{1}<ept i="{0}"/>'),
    "opaque.tmx": ('<ph x="{0}">{{\\field}}</ph>', '<hi x="{0}">{1}</hi>'),
    "a.xlf": ('<x id="{0}"/>', '<bx id="{0}" rid="b{0}"/>{1}<ex id="e{0}" rid="b{0}"/>'),
    "version2.xlf": ('<ph id="{0}"/>', '<pc id="{0}">{1}</pc>'),
}


def with_codes(name, pair):
    """A pair as a corpus spells it. The target's codes have the numbers of the source's."""
    code, bold = CODES[name]
    kinds = [markup if markup[0] == "`" else "**" for markup in MARKUP.findall(pair[0])]

    def spelled(unused, match):
        number = unused.index(match[0] if match[0][0] == "`" else "**")
        unused[number] = None
        return (code if match[0][0] == "`" else bold).format(number + 10, match[0].strip("*"))

    return [MARKUP.sub(partial(spelled, list(kinds)), side) for side in pair]


def write_corpus(folder, name, pairs):
    sides = [with_codes(name, pair) for pair in pairs]
    units = [f"<source>{source}</source><target>{target}</target>" for source, target in sides]
    if name.endswith(".tmx"):
        content = tmx("".join(tu(*pair) for pair in sides))
    elif name == "a.xlf":
        content = xliff1("".join(f"<trans-unit>{unit}</trans-unit>" for unit in units))
    else:
        content = xliff2("".join(f"<unit><segment>{unit}</segment></unit>" for unit in units))
    (folder / name).write_text(content, encoding="utf-8")
    return folder / name


def pairs_for(name):
    """`PAIRS` with a word that only this corpus has, so that no other can answer for it."""
    word = list(toy_corpus.NOUNS)[list(CODES).index(name)]
    return [(f"{word} : {s}", f"{toy_corpus.NOUNS[word]}: {t}") for s, t in PAIRS]


def assert_exact_everywhere(run, folder, name):
    pipeline = Pipeline(Model(run), PipelineSettings(run=run))
    sources, targets = map(list, zip(*pairs_for(name), strict=True))
    for suffix in FORMATS:
        translations, _, summary = translated(pipeline, folder, suffix, sources)
        assert translations == targets, suffix
        assert summary["exact"] == len(PAIRS) and not summary["to_check"]
    plain = answer_for("text", pipeline, Query(sources[2].replace("*", ""), "", NO_CONTEXT))
    assert (plain.text, plain.match) == (targets[2].replace("*", ""), EXACT)


@pytest.fixture(scope="module")
def run_with_codes(tmp_path_factory):
    """A run that was trained on each kind of corpus, and tested on pairs that it had among them."""
    folder = tmp_path_factory.mktemp("codes")
    bold = [(f"**{source}**", f"**{target}**") for source, target in toy_corpus.pairs(150)]
    train = [str(write_corpus(folder, name, pairs_for(name) + bold)) for name in CODES]
    config = toy_corpus.write_config(folder)
    keys = yaml.safe_load(config.read_text())
    keys["data"] |= {"train": train, "test": train[0]}
    config.write_text(yaml.safe_dump(keys))
    smt.train(config)
    return folder / "run"


@pytest.mark.parametrize("name", CODES)
def test_a_pair_trained_from_tmx_or_xliff_is_an_exact_match_in_every_format(
    run_with_codes, tmp_path, name
):
    assert_exact_everywhere(run_with_codes, tmp_path, name)


def test_tags_reach_neither_the_models_nor_the_scores(run_with_codes):
    model = Model(run_with_codes)
    assert not [word for word in model.parts.target.words if "<" in word[1:] or "g1" in word]
    assert "<" not in next(run_with_codes.rglob("test.ref")).read_text()

    line = pairs_for("a.tmx")[2][0].replace("*", "")
    tested = Pipeline(model, PipelineSettings(run=run_with_codes, tested=[line]))
    assert answer_for("text", tested, Query(line, "", NO_CONTEXT)).match < EXACT


@pytest.mark.parametrize("name", CODES)
def test_a_pair_learned_from_tmx_or_xliff_is_an_exact_match_in_every_format(
    pipeline, cli, tmp_path, name
):
    cli("learn", tmp_path / "run", write_corpus(tmp_path, name, pairs_for(name)))
    assert_exact_everywhere(tmp_path / "run", tmp_path, name)


@pytest.mark.parametrize(
    ("stored", "line", "expected"),
    [
        ("<x1/>Le ch<g2>at</g2> dort<x3/>.", "Le chat dort.", "Le CHAT DORT."),
        ("Le <g1>chat</g1> a 3 ans.", "Le chat a 7 ans.", "Le CHAT A 7 ANS."),
        ("Le <g1>chat</g1> dort", "<g1>Le chat dort</g1>", "<g1>Le CHAT DORT</g1>"),
        ("Le chat voit <x1/>", "Le chat voit", None),
    ],
)
def test_a_pair_serves_a_line_that_lacks_its_formatting(pipeline, stored, line, expected):
    target = re.sub("ch|at|dort|voit| a |ans", lambda word: word[0].upper(), stored)
    pipeline.learn([(stored, target)])
    answer = answer_for("text", pipeline, Query(line, "", NO_CONTEXT))
    assert (answer.text if answer.match == EXACT else None) == expected


def test_a_tag_that_is_a_word_on_one_side_only_is_no_word_of_the_language(pipeline):
    text = pipeline.text
    _, target = pair_tokens(text.source, text.target, ("Le chat<x1/> dort", "The <x1/> cat"))
    assert target[1] == "⟦code⟧"


def test_the_last_correction_wins_in_whichever_format_it_was_made(pipeline, tmp_path):
    pipeline.learn([("Voir `x` ici.", "See `x` here."), ("Voir <x1/> ici.", "Here, see <x1/>.")])
    for suffix in ("txt", "md"):
        assert translated(pipeline, tmp_path, suffix, ["Voir `x` ici."])[0] == ["Here, see `x`."]
    pipeline.learn([("Voir `x` ici.", "Look at `x`."), ("Voir `y` ici.", "Regard `y`.")])
    assert translated(pipeline, tmp_path, "md", ["Voir `x` ici."])[0] == ["Look at `x`."]


def test_markup_that_the_translator_added_comes_back_where_the_format_has_it(pipeline, tmp_path):
    source = "Le **chat** voit `x`."
    pipeline.learn([(source, "The **cat** (*chat*) sees `x` as `y` <hr>.")])
    markdown = translated(pipeline, tmp_path, "md", [source])[0]
    assert markdown == [r"The **cat** (*chat*) sees `x` as `y` &lt;hr>."]
    pipeline.learn([(source, "The **cat** (*chat*) sees `x` as `y`.")])
    assert translated(pipeline, tmp_path, "docx", [source])[0] == [
        "The **cat** (chat) sees `x` as y."
    ]


@pytest.mark.parametrize(
    ("target", "expected"),
    [("A _nap_ `now`.", "A _nap_ `now`."), ("A _nap_ [here](x).", r"A \_nap\_ \[here\](x).")],
)
def test_a_source_without_markup_may_gain_emphasis_but_no_link(
    pipeline, tmp_path, target, expected
):
    pipeline.learn([("Le chat dort.", target)])
    assert translated(pipeline, tmp_path, "md", ["Le chat dort."])[0] == [expected]


def test_links_to_two_addresses_are_two_segments(pipeline, tmp_path):
    pipeline.learn([("Le [chat](/a) dort", "A [nap](/a)"), ("Le [chat](/b) dort", "[Zzz](/b)")])
    assert translated(pipeline, tmp_path, "md", ["Le [chat](/a) dort"])[0] == ["A [nap](/a)"]


@pytest.mark.parametrize(
    ("stored", "line", "expected"),
    [
        (("## Le chat dort", "## Nap time"), "Le chat dort", "Nap time"),
        (("Le chat dort", "Nap time"), "- <g1>Le chat dort</g1>", "- <g1>Nap time</g1>"),
        (("Le [chat](/fr) dort", "A [nap](/en)"), "Le <g1>chat</g1> dort", "A <g1>nap</g1>"),
        (("Le <g1>chat </g1>dort", "A <g1>nap</g1>"), "Le *chat* dort", "A *nap*"),
        (("Le chat<x1/> dort", "Nap<x1/> time"), "Le chat<br> dort", "Nap<br> time"),
        (("Le **chat** dort", "Nap time"), "Le <g1>chat</g1> dort", None),
        (("Le chat dort", "Nap time"), "Le <g1>chat</g1> dort", None),
    ],
)
def test_the_memory_matches_on_the_kinds_of_markup(pipeline, stored, line, expected):
    pipeline.learn([stored])
    answer = answer_for("text", pipeline, Query(line, "", NO_CONTEXT))
    assert (answer.text if answer.match == EXACT else None) == expected


def test_a_journal_with_numbered_tags_still_matches(pipeline, tmp_path):
    record = {"source": "Le <g1>chat</g1> voit <x2/>.", "target": "<x2/> is seen by <g1>it</g1>."}
    (tmp_path / "run/learned.jsonl").write_text(json.dumps(record) + "\n")
    translate = partial(translated, pipeline, tmp_path, lines=["Le **chat** voit `x`."])
    for suffix in FORMATS:
        assert translate(suffix)[0] == ["`x` is seen by **it**."]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("Pass the <x1/> option, or <g2><x3/></g2>.", ["<x1/>", "<x3/>"]),
        ("<x1/>を使い、<x2/>も使う。<x3/>", ["<x1/>", "<x2/>"]),
        ("<x1/>를 l'<x2/>", ["<x1/>", "<x2/>"]),
        ("one<x1/>two <g2>three</g2><x3/> four.<x4/> <x5/>five", []),
        ("`size`を使う", ["`size`"]),
        ("from `one' to `other'", []),
    ],
)
def test_a_lone_tag_stands_for_a_word_unless_it_leans_on_one(line, words):
    assert [code.text for code in parse(line).codes] == words
