"""How likely a translation is to be right, from 0 to 1.

A word's confidence is the chance that a translator's version has it. A sentence's is the chrF to be
expected against that version, over 100. Each is a logistic regression over `evidence`.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from smt.core.arrays import Array
from smt.core.segments import Answer, Syntax
from smt.files.documents.registry import ANNOTATED
from smt.model.calibration import Calibration
from smt.model.engine import Engine, Translations
from smt.model.evidence import CANDIDATES, Clues, gather
from smt.text.characters import JOINER
from smt.text.codes import SPACE_IN_TOKEN

_SEARCHED = 60  # characters within which the next word is looked for in the text


class Word(NamedTuple):
    start: int  # in the translation, counted in characters
    end: int
    confidence: float


class Judged(NamedTuple):
    answer: Answer
    words: list[Word]
    evidence: list[Clues]  # of each sentence; none for an exact match


def chances(weights: Mapping[str, float], values: Mapping[str, Any]) -> Array:
    odds = weights.get("bias", 0.0) + sum(weights.get(name, 0.0) * values[name] for name in values)
    return (1 + np.tanh(np.asarray(odds, float) / 2)) / 2


def word_values(each: Clues) -> dict[str, Any]:
    return each.of_words | {f"sentence_{name}": value for name, value in each.of_sentence.items()}


def of_words(calibration: Calibration, each: Clues) -> Array:
    return chances(calibration.words, word_values(each))


def sentence_values(calibration: Calibration, evidence: Sequence[Clues]) -> dict[str, float]:
    """Of a whole segment, in which longer words and sentences count for more."""
    sizes = [np.array([len(word.strip(JOINER)) + 0.1 for word in each.words]) for each in evidence]
    shares, totals = np.concatenate([np.zeros(0), *sizes]), [own.sum() + 0.1 for own in sizes]
    words = np.concatenate([of_words(calibration, each) for each in evidence])
    mean = (words @ shares + 0.05) / (shares.sum() + 0.1)
    values = {"words": float(np.log(mean / (1 - mean))), "worst_word": float(words.min(initial=1))}
    for name in evidence[0].of_sentence:
        values[name] = float(
            np.average([each.of_sentence[name] for each in evidence], weights=totals)
        )
    return values


def judged_answer(engine: Engine, line: str, syntax: Syntax = "") -> Judged:
    """As `Engine.answer`, with confidence."""
    paragraph, state = engine.split_alone(line, syntax), engine.state()
    if stored := engine.exact_match(paragraph, state):
        return judge_exact(engine, stored)
    found = engine.nbest(engine.with_examples(paragraph, state), CANDIDATES)
    answer = engine.checked(found.paragraph, found.sentences, found.picks[0])
    engine.note_draft(line, answer.text)
    return judge(engine, found, answer)


def answer_for(kind: str, engine: Engine, line: str, syntax: Syntax) -> Answer:
    """With confidence only if the file's format has a place for it."""
    return (
        judged_answer(engine, line, syntax).answer
        if kind in ANNOTATED
        else engine.answer(line, syntax)
    )


def judge_exact(engine: Engine, stored: Answer) -> Judged:
    confidence = round(engine.model.calibration.exact, 3)
    spans = _spans(stored.text, stored.text.split())
    words = [Word(*span, confidence) for span in spans if span]
    return Judged(stored._replace(confidence=confidence), words, [])


def judge(engine: Engine, found: Translations, answer: Answer) -> Judged:
    calibration, parts = (
        engine.model.calibration,
        (found.paragraph.sentences, found.sentences, found.picks[0]),
    )
    evidence = [gather(engine, *own) for own in zip(*parts, strict=True)]
    if not evidence:  # there was nothing to translate
        return Judged(answer._replace(confidence=1.0), [], [])
    confidence = chances(calibration.sentences, sentence_values(calibration, evidence))
    tokens = [engine.text.target.written(word) for each in evidence for word in each.words]
    sure = np.concatenate([of_words(calibration, each) for each in evidence]).round(3).tolist()
    words = [
        Word(*span, own)
        for span, own in zip(_spans(answer.text, tokens), sure, strict=True)
        if span
    ]
    return Judged(answer._replace(confidence=round(float(confidence), 3)), words, evidence)


def _spans(text: str, tokens: list[str]) -> Iterator[tuple[int, int] | None]:
    """Where each token stands in the text, unless writing it out has changed it."""
    folded, done = _folded(text), 0
    for token in tokens:
        own = _folded(token.strip(JOINER).replace(SPACE_IN_TOKEN, " "))
        reach = _SEARCHED if own[:1].isalnum() else 2
        start = folded.find(own, done, done + len(own) + reach) if own else -1
        yield (start, done := start + len(own)) if start >= 0 else None


def _folded(text: str) -> str:
    return "".join(letter.lower()[0] for letter in text).replace("’", "'")
