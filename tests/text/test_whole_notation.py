"""Numbers, formulas, data and words of other scripts stay whole."""

import base64
import random

import pytest

from smt.text.check import broken_codes
from smt.text.reader import Reader
from smt.text.segment import parse
from smt.text.text_model import TextModel
from tests.text.copying import sentences, translate
from tests.text.test_text_model import learn


@pytest.mark.parametrize(
    ("source", "line", "expected"),
    [
        ("en", "needs 2.7+ or 0.9+ or 2.7.x", "needs 2.7+ or 0.9+ or 2.7.x"),
        ("en", "over 2.5+ GB, or 1.5+2.5", "over 2,5+ GB, or 1,5+2,5"),
        ("en", "12.5 | 13.5", "12.5 | 13.5"),
        ("en", "12.5 | 13.5 | 1,250.5", "12,5 | 13,5 | 1.250,5"),
        ("en", "Python 3.9 / 3.10", "Python 3.9 / 3.10"),
        ("en", "Width 12.5 x 13.5 cm", "Width 12,5 x 13,5 cm"),
        ("en", "Python 3.9 and 2.5 GB", "Python 3.9 and 2,5 GB"),
        ("en", "from 10\u200f-12 to 1\u200e,250.5 kg", "from 10-12 to 1.250,5 kg"),
        ("fa", "۱. او ۳۴ و ۱۲٫۵ و ١٬٢٥٠", "1. او 34 و 12,5 و 1.250"),
        ("hi", "२५ घर", "25 घर"),
    ],
)
def test_numbers_into_german(source, line, expected):
    model = TextModel.untrained(source, "de")
    assert translate(model, line) == expected
    assert not broken_codes(Reader(model).read(line), expected, ())


def test_digits_follow_the_target_corpus(tmp_path):
    model = learn(tmp_path, 5 * ["او ۳۴ سال داشت."], "fa")
    assert translate(model, "او ٢٥ و ۳۴ و 7") == "او ۲۵ و ۳۴ و 7"


@pytest.mark.parametrize(
    "code",
    [
        *("CO<sub>2</sub>", "H<g1>2</g1>SO<g2>4</g2>", "Ca<sup>2+</sup>", "km<sup>2</sup>"),
        *("x<sub>i</sub>", "10<sup>-3</sup>", "'a','b'", '"a"-"z"', "2.7+"),
        "data:image/gif;base64,AAAAAAAAAAAA+a/a",
    ],
)
def test_notation_is_one_code(code):
    assert [found.text for found in parse(f"The {code}, then.").codes] == [code]


@pytest.mark.parametrize(
    "prose",
    [
        *("un<b>do</b>", "N<g1>o</g1>", "US<sup>2</sup>", "table<g1>2</g1>"),
        *("Read/Write/Execute", "X509v3-Zertifikat", "getElementsByTagName", "'yes'/'no'"),
    ],
)
def test_words_are_no_notation(prose):
    assert all(code.is_number for code in parse(f"The {prose} is 5%.").codes)


@pytest.mark.parametrize("encode", [base64.b64encode, base64.urlsafe_b64encode])
def test_base64_is_one_code(encode):
    generator = random.Random(1)
    for size in range(40, 400, 7):
        data = encode(generator.randbytes(size)).decode()
        assert [code.text for code in parse(f"The key is {data}.").codes] == [data]


@pytest.mark.parametrize(
    "line", ["Done. ???", ". . . .", "Wait . . . then go", "Index . . . . 5", 'Use "red","green".']
)
def test_stops_and_quotes_keep_their_spaces(line):
    assert translate(TextModel.untrained("en", "de"), line) == line


@pytest.mark.parametrize("line", ["<b>Done. ???</b>", 'Say "wait . . ." and (go? ?) now.'])
def test_stops_before_a_closing_mark_stay_in_their_sentence(line):
    model = TextModel.untrained("en", "de")
    assert len(Reader(model).read(line).sentences) == 1
    assert translate(model, line) == line


def test_stops_alone_give_the_decoder_nothing():
    assert not Reader(TextModel.untrained("en", "de")).read(". . . .").sentences


def test_a_hebrew_acronym_is_one_word_in_the_spelling_of_the_corpus(tmp_path):
    model = learn(tmp_path, 5 * ['ארה"ב אמרה "לא".'], "he", alphabet=True)
    assert model.source.tokens('ארה"ב, ארה״ב מנכ"לים ג׳ון') == [
        *("ארה״ב", ",", "ארה״ב", "מנכ״לים", "ג׳ון")
    ]
    assert model.source.tokens('ה"בית הלבן"')[2:] == ["בית", "הלבן", "”"]
    assert translate(model, "ארה״ב אמרה") == 'ארה"ב אמרה'
    assert len(TextModel.untrained("he", "en").source.tokens('ארה"ב')) == 3  # as earlier models


@pytest.mark.parametrize(
    ("language", "known", "typed"),
    [
        ("fa", "یک کشور", "يك كشور"),
        ("ar", "أنا كتاب", "انا کِتَاب"),
        ("vi", "hòa khoẻ thủy", "hoà khỏe thuỷ"),
        ("ro", "și țară", "şi ţară"),
        ("ru", "ещё все", "еще всё"),
        ("fr", "cœur fin", "coeur ﬁn"),
    ],
)
def test_a_variant_of_a_letter_finds_the_known_spelling(tmp_path, language, known, typed):
    model = learn(tmp_path, [known], language)
    reader = Reader(model, known.split().__contains__)
    assert sentences(reader.read(typed)) == [known.split()]


def test_another_tone_is_another_word(tmp_path):
    reader = Reader(learn(tmp_path, ["hòa"], "vi"), {"hòa"}.__contains__)
    assert sentences(reader.read("hoá")) == [["hoá"]]
