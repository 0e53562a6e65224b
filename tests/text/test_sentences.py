"""Sentences end where a reader sees them end, with a model or with none."""

import json
import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from smt.text.reader import Reader
from smt.text.splitter import SentenceSplitter
from smt.text.splitter_learning import learn_splitter
from smt.text.text_model import TextModel
from tests.text.copying import answer, sentences, translate
from tests.text.test_text_model import learn


def split(splitter, line):
    return [line[start:end] for start, end in splitter.spans(line)]


@pytest.mark.parametrize(
    "marked",
    [
        "It is in the U.S. |The table is not.",
        "The U.S. Army met J. A. Smith and Mr. The.",
        "See Fig. A and Tab. B, or No. 5.",
        "Select column A. |The table closes. |3 rows remain.",
        "I saw Tom. |I left.",
        '"Why?" he asked. |(It is late.) |"Go!" |They went.',
        "Il dit : « Non. » |Elle part.",
        "Er sagte: „Nein.“ |Sie ging.",
        "1. Open it.[2] |Close it.",
        "他说：“好。”|她笑了。|好!|好",
        '他说"好。"|她笑了。|"走。"',
        "「はい。」と言った。|次です。",
        "यह घर है। |वह नहीं।",
        "هل هو هنا؟ |نعم.",
        "Τι είναι; |Ένα σπίτι.",
        "ეს სახლია. |ის დიდია.",
    ],
)
def test_where_sentences_end(marked):
    splitter = SentenceSplitter(starters=frozenset(["The", "A"]))
    assert split(splitter, marked.replace("|", "")) == [part.strip() for part in marked.split("|")]


@given(st.text('aA1 .!?。"”»)(\n好'))
def test_spans_hold_all_the_text_in_order(line):
    parts = split(learn_splitter([line]), line)
    assert "".join("".join(parts).split()) == "".join(line.split())
    assert all(part and part == part.strip() for part in parts)


def made_up_sentences(count):
    """A language whose verb `dedi` ends most sentences, and with the title `Bw.`."""
    generator = random.Random(1)
    for _ in range(count):
        middle = generator.choice(["Bw. Juma", "takr. 5", "3. kitabu", "nyumba", "huyu", "yule"])
        end = generator.choice(["dedi", "dedi", "kesho", "sasahivi"])
        yield f"{generator.choice(['Huyu', 'Yule'])} ana {middle} na {end}."


@pytest.mark.parametrize("size", [1, 4])
def test_abbreviations_and_ordinals_are_learned_from_lines_or_paragraphs(size):
    text = list(made_up_sentences(200))
    splitter = learn_splitter(" ".join(text[n : n + size]) for n in range(0, len(text), size))
    assert splitter.abbreviations == {"Bw", "takr"}
    expected = ["Bw. Ali ana 2. Kitabu dedi.", "Ali ana 2.", "Yule ana takr. 7."]
    assert split(splitter, " ".join(expected)) == expected


def test_a_model_stores_what_it_learned_and_the_baseline_learns_nothing(tmp_path):
    lines = list(made_up_sentences(200))
    line = "Huyu ana Bw. Ali. Yule dedi."
    model = learn(tmp_path / "default", lines, "sw", alphabet=True)
    assert [len(tokens) for tokens in sentences(Reader(model).read(line))] == [5, 3]
    assert "Bw" not in learn(tmp_path / "baseline", lines, "sw").source.abbreviations


def test_an_earlier_model_finds_its_starters_in_its_word_counts(tmp_path):
    learn(tmp_path, 20 * ["We saw the table in the house."])
    path = tmp_path / "text" / "source.json"
    stored = json.loads(path.read_bytes())
    for field in ("starters", "ordinal_stops", "gershayim"):
        del stored[field]
    path.write_text(json.dumps(stored))
    model = TextModel.load(tmp_path / "text")
    line = "We saw the U.S. The U.S. Army saw Fig. A in the house."
    assert sentences(Reader(model, model.source.word_counts.__contains__).read(line)) == [
        ["We", "saw", "the", "U.S", "."],
        ["the", "U.S.", "Army", "saw", "Fig.", "A", "in", "the", "house", "."],
    ]
    assert translate(model, line) == line


@pytest.mark.parametrize(
    ("target", "line", "expected"),
    [
        ("en", "Er kam am 3. Oktober.", "X 3 y."),
        ("cs", "Er kam am 3. Oktober.", "X 3. Y."),
        ("en", "Er kam zum 3. Spiel.", "X 3. Y."),
    ],
)
def test_a_date_loses_its_stop_in_a_language_that_has_none(target, line, expected):
    model = TextModel.untrained("de", target)
    assert len(Reader(model).read(line).sentences) == 1
    assert answer(model, line, ["x", "3", ".", "y", "."]).lower() == expected.lower()


def test_messages_without_a_stop_do_not_count_against_a_starter():
    lines = ["The file is in the way.", "The disk is full.", *["The name of the file"] * 10]
    assert len(learn_splitter(lines).spans("It is in the U.S. The table is open.")) == 2
