"""Only the sentence that fails the check is translated again."""

import pytest

import smt
from smt.core.segments import IN_PIECES
from smt.text.parts import find_parts, join_parts
from smt.text.reader import Reader
from smt.text.sentences import LONGEST_SENTENCE
from smt.text.text_model import TextModel
from smt.translate import pipeline
from smt.translate.request import Request


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("- One %s.\tCafe\u0301 is 5. Go", ["One %s.", "Cafe\u0301 is 5.", "Go"]),
        ("<p>One. <b>Two</b> more.</p>", ["One.", "<b>Two</b> more."]),
        ("One <b>two. Three</b> four. Five.", ["One <b>two. Three</b> four.", "Five."]),
        ("好。很好。", ["好。", "很好。"]),
        (
            "{n, plural, one {A file.} other {Files.}}",
            ["{n, plural, one {A file.} other {Files.}}"],
        ),
    ],
)
def test_parts(line, expected):
    parts = find_parts(Reader(TextModel.untrained("en", "de")).read(line))
    assert [line[start:end] for start, end in parts] == expected
    assert join_parts(line, parts, expected) == line


def test_the_other_sentences_are_searched_once(memory_run, monkeypatch):
    engine = smt.Translator.load(memory_run("en", "de"), memory=False)._pipeline
    half = "delete the file " * 400
    line = f"{half}page 4711 {half}".strip()
    expected = engine.translate(Request(line)).answer.text.split()

    def fails_on_the_number(text, searched, picks):
        return None if "4711" in searched.paragraph.line else sound_text(text, searched, picks)

    def counted(paragraph, sentences, request):
        searched_words.append(sum(len(sentence.tokens) for sentence in sentences))
        return search(paragraph, sentences, request)

    sound_text = pipeline.sound_text
    search = engine._search
    searched_words = []
    monkeypatch.setattr(pipeline, "sound_text", fails_on_the_number)
    monkeypatch.setattr(engine, "_search", counted)
    answer = engine.translate(Request(line)).answer
    assert answer.warnings == (IN_PIECES,)
    assert 0 < sum(searched_words[1:]) <= 2 * LONGEST_SENTENCE
    words = answer.text.split()
    assert (words[:500], words[-500:]) == (expected[:500], expected[-500:])
    assert words.count("4711") == 1
