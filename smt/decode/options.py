"""From a sentence's phrase pairs to its weighted translation options (Koehn 2010, section 6.1)."""

import math
from collections.abc import Sequence

import numpy as np

from smt.core.arrays import Array
from smt.core.kernels import lean_kernel
from smt.decode.candidates import PASSED_THROUGH
from smt.decode.coverage import estimate_costs
from smt.decode.features import UNKNOWN_WORD_COST, Features
from smt.decode.ngram_features import NgramFeature, Sentence
from smt.decode.ngram_scoring import score_phrases
from smt.decode.operations import JUMP_KINDS, entry_offset
from smt.decode.structures import OPTION, WORD_BASED, Ngrams, Options, mix
from smt.lm.lookup import LAYOUT, STATE_WIDTH
from smt.phrases.matches import Matches


def local_features(phrases: Matches) -> Array:
    """(phrases, local features): the table's scores, then the three penalties."""
    values = np.empty((len(phrases.rows), phrases.scores.shape[1] + 3))
    values[:, :-3] = phrases.scores
    values[:, -3] = phrases.word_offsets[:-1] - phrases.word_offsets[1:]
    values[:, -2] = 1.0
    values[:, -1] = np.where(phrases.rows == PASSED_THROUGH, UNKNOWN_WORD_COST, 0.0)
    return values


class NgramScorer:
    """Some n-gram features and their weights, ready to read phrases."""

    def __init__(self, features: Sequence[NgramFeature], weights: Array) -> None:
        self._features, self._weights = features, weights * math.log(10)
        self._models = np.array([feature.model.layout[0] for feature in features], LAYOUT)
        jumps = [feature.jump_tokens for feature in features]
        self._jump_tokens = np.array(jumps, np.int32).reshape(-1, JUMP_KINDS)

    def read(self, phrases: Matches, sentence: Sentence, estimates: Array) -> Ngrams:
        """Also adds each phrase's weighted score, out of context, to its estimate."""
        streams = [feature.tokens(phrases, sentence) for feature in self._features]
        offsets, start = np.empty((len(streams), len(estimates) + 1), np.int64), 0
        for row, stream in zip(offsets, streams, strict=True):
            row[:], start = stream.offsets + start, start + len(stream.values)
        padding = np.zeros(1, np.int32)  # an empty last phrase has a first token to prefetch
        tokens = np.concatenate([*(stream.values for stream in streams), padding])
        ngrams = Ngrams(
            self._models,
            self._weights,
            self._jump_tokens,
            tokens,
            offsets,
            remainders=np.empty(len(tokens)),
            final_states=np.zeros((len(streams), len(estimates), STATE_WIDTH), np.int32),
            spare=np.zeros(STATE_WIDTH, np.int32),
        )
        score_phrases(ngrams, estimates)
        return ngrams


def best_by_span(phrases: Matches, estimates: Array, allowed: Array, limit: int) -> Array:
    """The rows of each span's best pairs: span by span, the best first."""
    rows = np.flatnonzero(allowed)
    spans = (phrases.start[rows].astype(np.int64) << 32) | phrases.end[rows]
    order = np.lexsort((-estimates[rows], spans))
    spans, rows = spans[order], rows[order]
    keep = np.ones(len(rows), bool)
    keep[limit:] = spans[limit:] != spans[: max(len(rows) - limit, 0)]
    return rows[keep]


def build_options(
    phrases: Matches,
    scores: Array,
    estimates: Array,
    features: Features,
    weights: Array,
    length: int,
    distortion_limit: int,
) -> Options:
    order = best_by_span(phrases, estimates, np.ones(len(scores), bool), len(scores))
    records = np.zeros(len(order) + 1, OPTION)
    options = records[:-1]
    options["phrase"], options["score"], options["estimate"] = (
        order,
        scores[order],
        estimates[order],
    )
    options["start"], options["end"] = phrases.start[order], phrases.end[order]
    reordering = phrases.reordering[order] * weights[features.reordering]
    for column, model in enumerate(features.reordering_models):
        options["before"][:, model] = reordering[:, 6 * column : 6 * column + 3]
        options["after"][:, model] = reordering[:, 6 * column + 3 : 6 * column + 6]

    spans = np.zeros((length, int((phrases.end - phrases.start).max()) + 1, 2), np.int32)
    _index_options(records, phrases, spans, WORD_BASED in features.reordering_models)
    span_costs = np.full((length + 1, distortion_limit + 1), -np.inf)
    tail_costs = np.full(length + 1, -np.inf)
    span_costs[:, 0] = tail_costs[length] = 0.0
    estimate_costs(records, spans, span_costs, tail_costs)
    return Options(records, spans, span_costs, tail_costs)


@lean_kernel
def _index_options(records: Array, phrases: Matches, spans: Array, start_matters: bool) -> None:
    for number in range(len(records) - 1):
        option = records[number]
        span = spans[option["start"], option["end"] - option["start"]]
        span[0], span[1] = number if span[1] == 0 else span[0], number + 1
        first, last = phrases.link_offsets[option["phrase"] : option["phrase"] + 2]
        option["entry"] = entry_offset(phrases.links[first:last])
        state = mix(np.uint64(0), option["start"] if start_matters else 0)
        for model in range(2):
            for way in range(3):
                state = mix(state, np.float32(option["after"][model, way]).view(np.int32))
        option["state"] = state
