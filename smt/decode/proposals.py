"""Phrase pairs that the memory proposes beside the table's, each with the evidence for it."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from smt.core.arrays import Array, Ragged
from smt.core.hashing import NumberedKeys, combine
from smt.decode.candidates import RECALLED, TargetWords, join, take
from smt.decode.structures import MONOTONE
from smt.phrases.matches import Matches
from smt.phrases.pairs import PhraseList, hash_phrases

LONGEST_PROPOSAL = 60  # source words; the guards have a bit for each
_TYPICAL = math.log(0.3)  # what the table gives a pair, or a word of one, that was seen once
_SEEN_WAY, _OTHER_WAY = 0.6, 0.2  # the probabilities of its orientations


class Evidence(NamedTuple):
    """All zeros for a pair that only the table has."""

    offered: bool = False
    similarity: float = 0.0  # of the best example that has it
    learned: bool = False
    same: bool = False  # it is the whole of the first example whose source is the sentence
    repaired: bool = False  # it is a near match with other words in its gaps
    intact: bool = False  # its brackets and quotes are all its translator's, as are its source's
    gap_words: int = 0
    filling: float = 0.0  # the table's log-probability of those words
    unknown: int = 0  # those of them that are passed through
    seams: int = 0  # places where the match was cut
    cut_words: int = 0  # those that seem to lie within a word of a script without spaces
    coined: int = 0  # words that were made by changing part of another
    added: int = 0  # gaps where the match has no words
    compound: bool = False  # it is two words' translations, joined
    parts: float = 0.0  # their log-probability
    usual_parts: float = 0.0  # the logarithm of how many known compounds the rarer is in


class Proposal(NamedTuple):
    start: int
    end: int
    words: Sequence[str]
    links: list[tuple[int, int]]  # sorted
    evidence: Evidence
    orientations: tuple[int, int] = (MONOTONE, MONOTONE)


class Proposed:
    """Of two proposals of one pair, the first counts."""

    def __init__(
        self, proposals: list[Proposal], table: Matches, names: Sequence[str], target: TargetWords
    ) -> None:
        matches = _as_matches(proposals, names, table.reordering.shape[1] // 6, target)
        keys, firsts = np.unique(_keys(matches), return_index=True)
        self._numbers = NumberedKeys(keys, firsts + 1)
        self._evidence = np.array([Evidence(), *(each.evidence for each in proposals)], np.float64)
        self.with_table = join(table, take(matches, np.sort(firsts[~np.isin(keys, _keys(table))])))

    def evidence(self, phrases: Matches) -> Evidence:
        """Each field is an array, with a value for each pair."""
        return Evidence(*self._evidence[self._numbers(_keys(phrases))].T)


def _keys(phrases: Matches) -> Array:
    targets = hash_phrases(PhraseList.between(phrases.words, phrases.word_offsets))
    return combine(targets, phrases.start, phrases.end)


def _as_matches(
    proposals: list[Proposal], names: Sequence[str], reordering_models: int, target: TargetWords
) -> Matches:
    start, end = np.array([each[:2] for each in proposals], np.int32).reshape(-1, 2).T.copy()
    words = Ragged.from_rows(target.encode(each.words) for each in proposals)
    links = Ragged.from_rows((each.links for each in proposals), 2)
    typical: dict[str, Array | float] = {
        "p_source": _TYPICAL,
        "p_target": _TYPICAL,
        "lex_source": _TYPICAL * (end - start),
        "lex_target": _TYPICAL * words.lengths(),
        "count_1": 1,
    }
    scores = np.zeros((len(proposals), len(names)), np.float32)
    for column, name in enumerate(names):
        scores[:, column] = typical.get(name, 0)
    ways = np.log(np.where(np.eye(3, dtype=bool), _SEEN_WAY, _OTHER_WAY), dtype=np.float32)
    reordering = ways[[each.orientations for each in proposals], :].reshape(-1, 6)
    return Matches(
        start,
        end,
        words.values,
        words.offsets,
        links.values,
        links.offsets,
        scores,
        np.tile(reordering, reordering_models),
        np.full(len(proposals), RECALLED),
    )
