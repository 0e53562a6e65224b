"""From a sentence's phrase pairs to its weighted translation options (Koehn 2010, section 6.1)."""

import numpy as np

from smt.core.arrays import Array
from smt.core.kernels import lean_kernel
from smt.decode.candidates import Candidates
from smt.decode.coverage import estimate_costs
from smt.decode.features.reordering import weigh_orientations
from smt.decode.ngram_scoring import entry_offset
from smt.decode.structures import OPTION, Options, Steps
from smt.phrases.matches import Matches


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


def build_options(candidates: Candidates, steps: Steps, distortion_limit: int) -> Options:
    """The records that the search reads, with the future cost of every span."""
    phrases = candidates.phrases
    model = candidates.model
    length = len(candidates.rules)

    order = np.empty(len(phrases.rows), np.int64)
    rank_by_span(phrases.start, phrases.end, candidates.estimates, len(order), order)
    records = np.zeros(len(order) + 1, OPTION)
    spans = np.zeros((length, int((phrases.end - phrases.start).max()) + 1, 2), np.int32)
    _write_options(
        phrases,
        order,
        candidates.scores,
        candidates.estimates,
        model.reordering_models,
        model.reordering_weights,
        records,
        spans,
    )

    span_costs = np.full((length + 1, distortion_limit + 1), -np.inf)
    tail_costs = np.full(length + 1, -np.inf)
    span_costs[:, 0] = tail_costs[length] = 0.0
    estimate_costs(records, spans, span_costs, tail_costs)
    order_costs = model.order_costs(steps, length)
    return Options(records, spans, span_costs, tail_costs, candidates.rules, *order_costs)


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
    """Write a record for each pair in `order`, and each span's range of records."""
    for number, phrase in enumerate(order):
        option = records[number]
        start = phrases.start[phrase]
        end = phrases.end[phrase]
        option["phrase"] = phrase
        option["start"] = start
        option["end"] = end
        option["score"] = scores[phrase]
        option["estimate"] = estimates[phrase]
        links = phrases.links[phrases.link_offsets[phrase] : phrases.link_offsets[phrase + 1]]
        option["entry"] = entry_offset(links)
        weigh_orientations(
            option, phrases.reordering[phrase], reordering_models, reordering_weights
        )
        span = spans[start, end - start]
        if span[1] == 0:  # this is the span's first option
            span[0] = number
        span[1] = number + 1
