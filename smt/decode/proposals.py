"""Turning a plain list of phrase pairs into an offer that can compete with the table's."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from smt.core.arrays import Array, Ragged
from smt.decode.collector import Collector
from smt.decode.features.base import Feature
from smt.decode.sources import Offer
from smt.decode.structures import MONOTONE
from smt.phrases.matches import Matches

LONGEST_PROPOSAL = 60  # source words; `guards` needs a bit of one integer for each
_TYPICAL = math.log(0.3)  # what the table gives a pair, or a word of one, that was seen once
# Row n has the log-probabilities of the three orientations, for a pair that was seen in the n-th.
_ORIENTATIONS = np.log(np.where(np.eye(3, dtype=bool), 0.6, 0.2), dtype=np.float32)


class Proposal(NamedTuple):
    """A translation of the source words from `start` up to `end`."""

    start: int
    end: int
    words: Sequence[str]
    links: list[tuple[int, int]]  # sorted (source, target) positions within the pair
    evidence: Mapping[str, float]  # under the same names in all proposals of an offer
    orientations: tuple[int, int] = (MONOTONE, MONOTONE)  # to the phrases before and after it
    copied: int = 0  # unknown source words that it passes through


def offer(
    proposals: Sequence[Proposal],
    so_far: Collector,
    features: Sequence[Feature] = (),
    distortion_limit: int = 0,
) -> Offer:
    """Make an `Offer` of the proposals. Each gets the table scores of a pair seen once."""
    evidence = {
        name: np.array([proposal.evidence[name] for proposal in proposals], np.float64)
        for name in (proposals[0].evidence if proposals else ())
    }
    return Offer(_as_pairs(proposals, so_far), evidence, features, distortion_limit)


def _as_pairs(proposals: Sequence[Proposal], so_far: Collector) -> Matches:
    table = so_far.parts.table
    start = np.array([proposal.start for proposal in proposals], np.int32)
    end = np.array([proposal.end for proposal in proposals], np.int32)
    words = Ragged.from_rows(so_far.target.encode(proposal.words) for proposal in proposals)
    links = Ragged.from_rows((proposal.links for proposal in proposals), 2)

    typical: dict[str, Array | float] = {
        "p_source": _TYPICAL,
        "p_target": _TYPICAL,
        "lex_source": _TYPICAL * (end - start),
        "lex_target": _TYPICAL * words.lengths(),
        "count_1": 1,
    }
    scores = np.zeros((len(proposals), len(table.score_names)), np.float32)
    for column, name in enumerate(table.score_names):
        scores[:, column] = typical.get(name, 0)
    reordering = _ORIENTATIONS[[proposal.orientations for proposal in proposals], :]

    return Matches(
        start=start,
        end=end,
        words=words.values,
        word_offsets=words.offsets,
        links=links.values,
        link_offsets=links.offsets,
        scores=scores,
        reordering=np.tile(reordering.reshape(-1, 6), len(table.reordering)),
        rows=np.arange(len(proposals), dtype=np.int64),
        offered_by=np.zeros(len(proposals), np.int8),  # the collector numbers the source
        copied=np.array([proposal.copied for proposal in proposals], np.int8),
    )
