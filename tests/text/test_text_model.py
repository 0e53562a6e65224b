import json
import lzma
import random
import re
from xml.etree import ElementTree

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from smt.core.errors import SmtError
from smt.core.workers import Workers
from smt.corpus.prepare import PrepareOptions, RawCorpus, prepare
from smt.corpus.prepared import Prepared
from smt.text.reader import LONGEST_LINE, Reader
from smt.text.segment import parse
from smt.text.sentences import LONGEST_SENTENCE
from smt.text.text_model import TextModel
from tests.text.copying import answer, sentences, translate

ENGLISH = [
    "The house is red, and the garden is green.",
    "We saw McDonald with an iPhone, and COVID in the house.",
    "Delete it, as we said.",
]


def learn(folder, lines, language="en", **options):
    corpus = RawCorpus("sample", [(line, line) for line in lines])
    prepare(
        [corpus],
        [],
        {"test": []},
        [],
        PrepareOptions(language, language, **options),
        folder,
        Workers(1),
    )
    return Prepared(folder).text_model


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    return learn(tmp_path_factory.mktemp("english"), ENGLISH)


@pytest.fixture(scope="module")
def moses():
    return TextModel.untrained("fr", "en", moses=True)


@pytest.mark.parametrize(
    "line",
    [
        "",
        "The Commission's \"plan\" (see 5(2), and/or 'B') isn't $1,000.50; it's 5%!",
        'Mr. Li left at 9 a.m. We stayed... Why? "No," he said.',
        "| ||| <s> </s> <unk> NULL &amp; <b> [x]",
        "Mail a.b@c.org, or see https://a.org/x_(y)?z=1&w=%20.",
        "%(name)s: %1$d of %d%%, {count}x ${name} {{ user.name }} %s%s",
        "THE HOUSE OF %(name)s IS AT http://a.org/b",
        "iPhone and COVID",
        "The dev. type of %(name)s's <b>http://a.org/b</b>s",
        "COVID in the house",
        "the house",
        "Zorglub met 北京 people 👩‍👩‍👧.",
        '<b>The house</b>, <a href="x y">the <i>red</i> one</a>.<br/>We <x id="2"/> saw it.',
        "<p>The house is red. We saw it.</p>",
        "one<br>two <b> three </b> <i></i> four<x/><y/>five",
        '<g id="1"><x id="2"/></g>',
        "Use <file> if a < b > c.",
    ],
)
def test_copied_tokens_give_the_line_back(model, line):
    assert translate(model, line) == line


@pytest.mark.parametrize(
    ("language", "line"),
    [
        ("fr", "A-t-il dit «\xa0l’été\xa0»\u202f? Oui\xa0: 5 %."),
        ("de", "„Geht’s?“, fragte er am 3. Mai."),
        ("es", "¿Qué? ¡Sí!"),
        ("tr", "İyi, iyi ve ılık. Ilık."),
        ("zh", "他说：“我用iPhone。”好吗？"),
        ("th", "ที่นี่ดี"),
        ("hi", "यह घर है। वह नहीं।"),
    ],
)
def test_style_follows_the_corpus(tmp_path, language, line):
    assert translate(learn(tmp_path, 5 * [line], language), line) == line


@pytest.mark.parametrize(
    ("line", "signs"),
    [
        ("Missing ')' or ',' here", [")", ","]),
        ('Use “?” ("..."), or \'"\'.', ["?", "...", '"']),
        ("Es fehlt „;“ oder «!».", [";", "!"]),
        ("缺少“)”字符", [")"]),
        ("""He said "Hi!","Bye" and 'ab','cd'.""", []),
    ],
)
def test_a_quoted_sign_is_a_code(line, signs):
    assert [code.text for code in parse(line).codes] == signs


def test_truecasing(model):
    assert model.source.tokens("The garden. We saw") == ["the", "garden", ".", "we", "saw"]
    assert model.source.tokens("MCDONALD SAW IPHONE") == ["McDonald", "saw", "iPhone"]
    assert model.source.tokens("(FR) The End") == ["(", "FR", ")", "the", "End"]
    assert model.source.tokens("The", truecase=False) == ["The"]


@pytest.mark.parametrize(
    ("source", "tokens", "expected"),
    [
        ("The house", "red house", "Red house"),
        ("The house", "“ red ” house", '"Red" house'),
        ("The house", "iPhone house", "iPhone house"),
        ("The house %s", "%s house", "%s house"),
        ("THE HOUSE %s", "red %s house", "RED %s HOUSE"),
        ("COVID", "the virus", "The virus"),
        ("the house", "Delete it", "delete it"),
        ("the house", "McDonald saw", "McDonald saw"),
        ("家", "the house", "The house"),
    ],
)
def test_recasing(model, source, tokens, expected):
    assert answer(model, source, tokens.split()) == expected


def test_a_corpus_of_small_letters_still_follows_the_source(tmp_path):
    model = learn(tmp_path, ["the house"])
    assert [translate(model, line) for line in ("The house", "the house")] == [
        "The house",
        "the house",
    ]


def test_unknown_words_keep_their_form(model):
    assert sentences(Reader(model, {"is"}.__contains__).read("House is")) == [["House", "is"]]


def test_sentences(model):
    line = 'Mr. Li came at 5 p.m. today. "Why?" he asked. (It is No. 5.) 好。好'
    assert [sentence[0] for sentence in sentences(Reader(model).read(line))] == [
        "Mr.",
        "“",
        "(",
        "好",
        "好",
    ]


def test_no_sentence_crosses_a_table_cell(model):
    line = "<tr><td>red house</td><td>green garden</td></tr>"
    assert translate(model, line, reversed) == "<tr><td>house red</td><td>garden green</td></tr>"


def test_long_lines(model):
    paragraph = "The house is red. " * 1250
    assert len(Reader(model).read(paragraph).sentences) == 1250
    assert translate(model, paragraph) == paragraph
    endless = "The house" + ", and the garden is green" * 1000
    pieces = sentences(Reader(model).read(endless))
    assert max(map(len, pieces)) <= LONGEST_SENTENCE
    assert all(piece[-1] == "," for piece in pieces[:-1])
    assert translate(model, endless) == endless
    with pytest.raises(SmtError, match="limit"):
        Reader(model).read("a" * (LONGEST_LINE + 1))
    with pytest.raises(SmtError, match="nested"):
        Reader(model).read("<b>" * 101 + "a" + "</b>" * 101)


def test_tags_follow_their_words(model):
    assert model.source.tokens('a <g id="1">red</g> house') == ["a", "red", "house"]
    assert translate(model, "a <b>red <i>old</i></b> house", reversed) == (
        "house <b><i>old</i> red</b> a"
    )
    assert translate(model, "a <b>h</b>ouse") == "a <b>house</b>"


def test_tags_come_out_once_and_nested_whatever_the_links(model):
    generator = random.Random(1)

    def markup(depth):
        parts = generator.choices(
            ["a", "b", " ", " ", ". A", "<x/>", None], k=generator.randrange(6)
        )
        name = f"g{generator.randrange(3)}"
        inner = f"<{name}>{markup(depth - 1)}</{name}>" if depth else ""
        return "".join(inner if part is None else part for part in parts)

    def shape(element):
        return element.tag, sorted(map(shape, element))

    def shuffle(positions):
        return generator.sample(positions, generator.randint(0, len(positions)))

    for _ in range(1000):
        line = markup(4)
        texts = line, translate(model, line, shuffle)
        source, target = (shape(ElementTree.fromstring(f"<p>{text}</p>")) for text in texts)
        assert source == target, line


PIECES = ["<b>", "</b>", "<x/>", "A", "é", "\u0301", " ", ".", '"', "'", "-", "{", "}", "%s", "￭"]


@settings(max_examples=150)
@given(st.lists(st.characters() | st.sampled_from(PIECES)).map("".join))
def test_any_text_gives_one_line(model, moses, line):
    for variant in model, moses:
        assert len(translate(variant, line, reversed, str.isascii).splitlines()) <= 1


def test_tokenized_text_is_left_alone():
    model = TextModel.untrained("fr", "en", tokenized=True)
    assert sentences(Reader(model).read(" A\xa0b .\t<b> C </b>")) == [
        ["A\xa0b", ".", "<b>", "C", "</b>"]
    ]
    assert translate(model, "l' a . B ￭") == "l' a . B ￭"


def test_moses_tokens():
    model = TextModel.untrained("en", "en", moses=True)
    line = "He said \"don't | go\" to Tom's R&D."
    tokens = "He said &quot; don &apos;t &#124; go &quot; to Tom &apos;s R&amp;D ."
    assert model.source.tokens(line) == tokens.split()
    known = set(tokens.lower().split()).__contains__
    assert sentences(Reader(model, known).read(line)) == [tokens.lower().split()]
    assert translate(model, line, known=known) == line


def test_saving_and_joining(model, tmp_path):
    TextModel(TextModel.untrained("fr", "de").source, model.target).save(tmp_path)
    loaded = TextModel.load(tmp_path)
    assert (loaded.source.code, loaded.target) == ("fr", model.target)


def test_damaged_files_are_refused(model, tmp_path):
    model.save(tmp_path)
    path = tmp_path / "target.json"
    text = path.read_text(encoding="utf-8")
    damaged = [text[:-9], "[]"]
    for key in json.loads(text):
        damaged += [json.dumps(json.loads(text) | {key: bad}) for bad in (None, [None], {"a": []})]
    for content in damaged:
        path.write_text(content, encoding="utf-8")
        with pytest.raises(SmtError, match="damaged"):
            TextModel.load(tmp_path)


@pytest.mark.parametrize(
    ("corpus", "language", "share"),
    [
        ("europarl-fr-en", "fr", 0.99),
        ("europarl-fr-en", "en", 0.99),
        ("tatoeba-de-en", "de", 0.995),
        ("tatoeba-de-en", "en", 0.995),
    ],
)
def test_real_text_comes_back(shared_data, tmp_path, corpus, language, share):
    def plain(line):
        """Without the differences of style that the detokenizer evens out."""
        line = re.sub("[“”„«»]", '"', re.sub("[‘’]", "'", " ".join(line.split())))
        return re.sub(r" (?=[:;?!%.,])|(?<=\w') ", "", line)

    lines = lzma.decompress((shared_data / corpus / f"dev.{language}.xz").read_bytes())
    lines = lines.decode().split("\n")[:1000]
    model = learn(tmp_path, lines, language)
    assert sum(plain(translate(model, line)) == plain(line) for line in lines) > share * len(lines)


def test_numbers_in_plain_prose_are_layout_when_rigid():
    line = "artikel 12 van 1999"
    assert [code.text for code in parse(line).codes] == ["12", "1999"]
    assert [tag.text for tag in parse(line, rigid=True).tags] == [" 12 ", " 1999"]
