"""From a sentence's phrase pairs to its weighted translation options (Koehn 2010, section 6.1)."""

import math
from collections.abc import Sequence

import numpy as np

from smt.core.arrays import Array
from smt.core.kernels import as_int, inline_kernel, lean_kernel
from smt.decode.candidates import PASSED_THROUGH
from smt.decode.coverage import estimate_costs
from smt.decode.features import UNKNOWN_WORD_COST, Features
from smt.decode.ngram_features import NgramFeature, Sentence
from smt.decode.ngram_scoring import score_phrases
from smt.decode.operations import JUMP_KINDS, entry_offset
from smt.decode.structures import OPTION, WORD_BASED, Ngrams, Options, mix
from smt.lm.lookup import LAYOUT, STATE_WIDTH
from smt.phrases.matches import Matches


def local_features(phrases: Matches, weights: Array) -> tuple[Array, Array]:
    """Each phrase's table scores and three penalties, and their weighted sum."""
    values = np.empty((len(phrases.rows), phrases.scores.shape[1] + 3))
    values[:, :-3] = phrases.scores
    values[:, -3] = phrases.word_offsets[:-1] - phrases.word_offsets[1:]
    values[:, -2] = 1.0
    values[:, -1] = np.where(phrases.rows == PASSED_THROUGH, UNKNOWN_WORD_COST, 0.0)
    return values, np.einsum("pf,f->p", values, weights[: values.shape[1]])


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


@lean_kernel
def rank_by_span(start: Array, end: Array, estimates: Array, limit: int, ranked: Array) -> int:
    """List the rows of each span's best pairs, the best first. Returns how many there are."""
    first = count = 0
    for row in range(len(start)):
        if row and (start[row] != start[row - 1] or end[row] != end[row - 1]):
            first = count
        place = count
        while place > first and estimates[ranked[place - 1]] < estimates[row]:
            ranked[place] = ranked[place - 1]
            place -= 1
        ranked[place] = row
        count = min(count + 1, first + limit)
    return count


def build_options(
    phrases: Matches,
    scores: Array,
    estimates: Array,
    features: Features,
    weights: Array,
    length: int,
    distortion_limit: int,
) -> Options:
    order = np.empty(len(scores), np.int64)
    rank_by_span(phrases.start, phrases.end, estimates, len(order), order)
    records = np.zeros(len(order) + 1, OPTION)
    spans = np.zeros((length, int((phrases.end - phrases.start).max()) + 1, 2), np.int32)
    reordering = features.reordering_models, weights[features.reordering]
    _write_options(phrases, order, scores, estimates, *reordering, records, spans)
    span_costs = np.full((length + 1, distortion_limit + 1), -np.inf)
    tail_costs = np.full(length + 1, -np.inf)
    span_costs[:, 0] = tail_costs[length] = 0.0
    estimate_costs(records, spans, span_costs, tail_costs)
    return Options(records, spans, span_costs, tail_costs)


@inline_kernel
def _weigh_reordering(option: np.void, scores: Array, models: Array, weights: Array) -> None:
    state = np.uint64(0)
    for number, model in enumerate(models):
        if model == WORD_BASED:  # a swap needs to know where the phrase began
            state = mix(state, option["start"])
        for way in range(3):
            before, after = 6 * number + way, 6 * number + 3 + way
            option["before"][model, way] = scores[before] * weights[before]
            option["after"][model, way] = scores[after] * weights[after]
            state = mix(state, as_int(np.float32(scores[after]).view(np.int32)))
    option["state"] = state


@lean_kernel
def _write_options(
    phrases: Matches,
    order: Array,
    scores: Array,
    estimates: Array,
    reordering_models: Array,
    reordering_weights: Array,
    records: Array,
    spans: Array,
) -> None:
    for number, phrase in enumerate(order):
        option, start, end = records[number], phrases.start[phrase], phrases.end[phrase]
        option["phrase"], option["start"], option["end"] = phrase, start, end
        option["score"], option["estimate"] = scores[phrase], estimates[phrase]
        links = phrases.links[phrases.link_offsets[phrase] : phrases.link_offsets[phrase + 1]]
        option["entry"] = entry_offset(links)
        _weigh_reordering(option, phrases.reordering[phrase], reordering_models, reordering_weights)
        span = spans[start, end - start]
        span[0], span[1] = span[0] if span[1] else number, number + 1
