"""How likely a translation is to be right, from 0 to 1.

A word's confidence is the chance that a translator's version has it. A sentence's is the chrF to be
expected against that version, over 100. Each is a logistic regression over `evidence`.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from smt.core.arrays import Array
from smt.core.segments import Answer, Syntax
from smt.model.calibration import Calibration
from smt.text.characters import JOINER
from smt.text.codes import SPACE_IN_TOKEN
from smt.translate.evidence import CANDIDATES, Clues, gather
from smt.translate.pipeline import Pipeline
from smt.translate.request import Request
from smt.translate.translation import Translation

_SEARCHED = 60  # characters within which the next word is looked for in the text


class Word(NamedTuple):
    start: int  # in the translation, counted in characters
    end: int
    confidence: float


class Judged(NamedTuple):
    answer: Answer
    words: list[Word]
    evidence: list[Clues]  # of each sentence; none for an exact match


def chances(weights: Mapping[str, float], values: Mapping[str, Array | float]) -> Array:
    odds = weights.get("bias", 0.0) + sum(weights.get(name, 0.0) * values[name] for name in values)
    return (1 + np.tanh(np.asarray(odds, float) / 2)) / 2


def word_values(each: Clues) -> dict[str, Array | float]:
    return {
        **each.of_words,
        **{f"sentence_{name}": value for name, value in each.of_sentence.items()},
    }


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


def judged_answer(pipeline: Pipeline, line: str, syntax: Syntax = "") -> Judged:
    """Translate a segment, and say how sure we are of it."""
    return judge(pipeline, pipeline.translate(Request(line, syntax, nbest=CANDIDATES)))


def judge(pipeline: Pipeline, translation: Translation) -> Judged:
    """The confidence of a translation and of its words. Its search needs `CANDIDATES` rivals."""
    calibration = pipeline.model.calibration
    answer, searched = translation
    if not searched:
        confidence = round(calibration.exact, 3)
        spans = _spans(answer.text, answer.text.split())
        words = [Word(*span, confidence) for span in spans if span]
        return Judged(answer._replace(confidence=confidence), words, [])
    if not searched.sentences:  # there was nothing to translate
        return Judged(answer._replace(confidence=1.0), [], [])

    evidence = [
        gather(pipeline.model.parts, searched.weights, ranked, pick)
        for ranked, pick in zip(searched.sentences, searched.best, strict=True)
    ]
    confidence = float(chances(calibration.sentences, sentence_values(calibration, evidence)))
    tokens = [pipeline.text.target.written(word) for each in evidence for word in each.words]
    of_tokens = np.concatenate([of_words(calibration, each) for each in evidence]).round(3)
    placed = zip(_spans(answer.text, tokens), of_tokens.tolist(), strict=True)
    words = [Word(*span, chance) for span, chance in placed if span]
    return Judged(answer._replace(confidence=round(confidence, 3)), words, evidence)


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
