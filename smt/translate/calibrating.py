"""Fitting a model's confidence to a dev set."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import regex
from sacrebleu import CHRF

from smt.core.arrays import Array
from smt.core.segments import EXACT
from smt.model.calibration import Calibration
from smt.text.characters import JOINER, SPACELESS, is_spaceless
from smt.translate.confidence import Judged, sentence_values, word_values
from smt.translate.evidence import Clues

_PULL = 20.0  # towards the usual weights; a small dev set moves them little
_EXACT_PRIOR = 20  # imagined exact matches
_NEWTON_STEPS = 30
_WORD = regex.compile(rf"[\w--[_{SPACELESS}]]+", regex.V1)


def calibrate(
    judged: Sequence[Judged], references: Sequence[str], start: Calibration, pull: float = _PULL
) -> Calibration:
    metric, lines = CHRF(), [*zip(judged, references, strict=True)]
    scores = [metric.sentence_score(own.answer.text, [wanted]).score / 100 for own, wanted in lines]
    exact = [score for own, score in zip(judged, scores, strict=True) if own.answer.match == EXACT]
    result = replace(
        start,
        exact=round((sum(exact) + _EXACT_PRIOR * start.exact) / (len(exact) + _EXACT_PRIOR), 3),
    )
    sentences = [(each, wanted) for own, wanted in lines for each in own.evidence if each.words]
    if not sentences:
        return result
    right = np.concatenate([_are_right(each, wanted) for each, wanted in sentences])
    words = _fit([word_values(each) for each, _ in sentences], right, start.words, pull)
    result = replace(result, words=words)
    machine = [number for number, own in enumerate(judged) if own.evidence]
    values = [sentence_values(result, judged[number].evidence) for number in machine]
    # A score varies far less than a coin, so each is worth several observations.
    return replace(
        result, sentences=_fit(values, np.array(scores)[machine], start.sentences, pull / 8)
    )


def _are_right(evidence: Clues, reference: str) -> Array:
    """A word must stand in the reference whole. A character needs one of its neighbours."""
    text, words = reference.casefold(), [word.strip(JOINER).casefold() for word in evidence.words]
    right, whole_words = [], set(_WORD.findall(text))
    for place, (token, word) in enumerate(zip(evidence.words, words, strict=True)):
        if is_spaceless(word) and word.isalpha():
            right.append(any("".join(words[max(n, 0) : n + 2]) in text for n in (place - 1, place)))
        else:
            is_whole = word.isalnum() and token.strip(JOINER) == token
            right.append(word in (whole_words if is_whole else text))
    return np.array(right, float)


def _fit(
    rows: Sequence[Mapping[str, Array | float]],
    targets: Array,
    prior: Mapping[str, float],
    pull: float,
) -> dict[str, float]:
    """Logistic regression by Newton's method, with a Gaussian prior."""
    names = ["bias", *rows[0]]
    values = np.vstack([np.column_stack(np.broadcast_arrays(1.0, *row.values())) for row in rows])
    weights = centre = np.array([prior.get(name, 0.0) for name in names])
    # 1/4 bounds the curvature, so that no step can overshoot.
    inverse = np.linalg.inv(values.T @ values / 4 + pull * np.eye(len(names)))
    for _ in range(_NEWTON_STEPS):
        found = (1 + np.tanh(values @ weights / 2)) / 2
        weights = weights - inverse @ (values.T @ (found - targets) + pull * (weights - centre))
    return dict(zip(names, weights.round(3).tolist(), strict=True))
