"""How likely a translation is to be right, from 0 to 1.

A word's confidence is the chance that a translator's version has it. A sentence's is the chrF to be
expected against that version, over 100. Each is a logistic regression over `evidence`.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from smt.core.arrays import Array
from smt.core.segments import EXACT, NO_MARKUP, Answer, Markup, Syntax
from smt.files.context import NO_CONTEXT, Context
from smt.model.calibration import Calibration
from smt.text.characters import JOINER
from smt.text.codes import SPACE_IN_TOKEN
from smt.translate.evidence import CANDIDATES, ConfidenceFeatures, gather
from smt.translate.pipeline import Pipeline
from smt.translate.request import Request
from smt.translate.translation import Translation

_SEARCHED = 60  # characters within which the next word is looked for in the text
_SEARCHED_FOR_A_SIGN = 2  # further on, it could be another of the same signs


class Word(NamedTuple):
    """A word of a translation, and the chance that it is right."""

    start: int  # in the translation, counted in characters
    end: int
    confidence: float


class Judged(NamedTuple):
    """An answer with its confidence, that of its words, and what both were computed from."""

    answer: Answer
    words: list[Word]
    evidence: list[ConfidenceFeatures]  # of each sentence; none for an exact match


def logistic(log_odds: Array) -> Array:
    """1 / (1 + exp(-x)), in a form that cannot overflow."""
    return (1 + np.tanh(log_odds / 2)) / 2


def chances(weights: Mapping[str, float], values: Mapping[str, Array | float]) -> Array:
    """What a logistic regression predicts from named values. A missing weight is 0."""
    weighted = sum(weights.get(name, 0.0) * values[name] for name in values)
    return logistic(np.asarray(weights.get("bias", 0.0) + weighted, float))


def word_values(sentence: ConfidenceFeatures) -> dict[str, Array | float]:
    """The inputs of the regression for words: each word's own, and those of its sentence."""
    shared = {f"sentence_{name}": value for name, value in sentence.of_sentence.items()}
    return {**sentence.of_words, **shared}


def word_confidences(calibration: Calibration, evidence: Sequence[ConfidenceFeatures]) -> Array:
    """The confidence of each word of a segment, sentence after sentence."""
    return np.concatenate(
        [chances(calibration.words, word_values(sentence)) for sentence in evidence]
    )


def sentence_values(
    calibration: Calibration, evidence: Sequence[ConfidenceFeatures]
) -> dict[str, float]:
    """The inputs of the regression for a whole segment.

    Longer words and sentences count for more. The small constants keep an empty one defined.
    """
    lengths = []  # of the words, sentence by sentence
    for sentence in evidence:
        lengths.append(np.array([len(word.strip(JOINER)) + 0.1 for word in sentence.words]))
    word_lengths = np.concatenate([np.zeros(0), *lengths])
    sentence_lengths = [of_sentence.sum() + 0.1 for of_sentence in lengths]

    confidences = word_confidences(calibration, evidence)
    # The small terms give a mean of 0.5 where there are no words.
    mean = (confidences @ word_lengths + 0.05) / (word_lengths.sum() + 0.1)
    values = {
        "words": float(np.log(mean / (1 - mean))),
        "worst_word": float(confidences.min(initial=1)),
    }
    for name in evidence[0].of_sentence:
        by_sentence = [sentence.of_sentence[name] for sentence in evidence]
        values[name] = float(np.average(by_sentence, weights=sentence_lengths))
    return values


def judged_answer(
    pipeline: Pipeline,
    line: str,
    syntax: Syntax = "",
    context: Context = NO_CONTEXT,
    markup: Markup = NO_MARKUP,
) -> Judged:
    """Translate a segment, and say how sure we are of it."""
    request = Request(line, syntax, context=context, markup=markup, nbest=CANDIDATES)
    return judge(pipeline, pipeline.translate(request))


def judge(pipeline: Pipeline, translation: Translation) -> Judged:
    """The confidence of a translation and its words. Search with `nbest=CANDIDATES` for it."""
    calibration = pipeline.model.calibration
    answer, searched = translation
    if not searched:
        # A match from another context is one of at least two translations.
        share = 1.0 if answer.match == EXACT else 0.5
        confidence = round(share * calibration.exact, 3)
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
    tokens: list[str] = []
    for sentence in evidence:
        tokens += [pipeline.text.target.written(word) for word in sentence.words]
    of_tokens = word_confidences(calibration, evidence).round(3)
    placed = zip(_spans(answer.text, tokens), of_tokens.tolist(), strict=True)
    words = [Word(*span, chance) for span, chance in placed if span]
    return Judged(answer._replace(confidence=round(confidence, 3)), words, evidence)


def _spans(text: str, tokens: list[str]) -> Iterator[tuple[int, int] | None]:
    """Where each token stands in the text, or None if writing it out has changed it."""
    folded = _folded(text)
    end = 0  # of the last token that was found
    for token in tokens:
        wanted = _folded(token.strip(JOINER).replace(SPACE_IN_TOKEN, " "))
        reach = _SEARCHED if wanted[:1].isalnum() else _SEARCHED_FOR_A_SIGN
        start = folded.find(wanted, end, end + len(wanted) + reach)
        if wanted and start >= 0:
            end = start + len(wanted)
            yield start, end
        else:
            yield None


def _folded(text: str) -> str:
    """In lower case and with plain apostrophes, each character staying in its place."""
    return "".join(letter.lower()[0] for letter in text).replace("’", "'")
