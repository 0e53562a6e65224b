"""Aligning in rounds. Each learns from the beads of the one before, in all documents together.

The first round has only lengths, endings and cognates to go by.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from smt.align.sentences.band import band_around, find_chain, is_within_reach
from smt.align.sentences.bead_model import BeadModel, Runs, estimate
from smt.align.sentences.beads import FIRST_MATCH, SHAPES, Aligned, Beads, DocumentPair, Sentences
from smt.align.sentences.lattice import Lattice, best_path
from smt.align.sentences.lexicon import FoldedLexicon, LexiconLearner
from smt.align.sentences.word_scores import score_words
from smt.core.arrays import Array, owners_of
from smt.core.workers import Workers

ROUNDS = 5  # at most
_SETTLED = 0.99  # the share of beads that a round must leave as they were, to be the last
_CHEAP = 10_000  # sentences; fewer get all rounds, which take seconds
_TRUSTED = 0.5  # the probability from which a bead teaches the lexicon
_LONGEST_TAUGHT = 200  # words on a side of such a bead; the word aligner's time is quadratic
_MOST_TAUGHT = 20_000  # such beads; more would add time, and hardly any knowledge
_SHIFT = 3  # beads by which the lexicon's blocks move from round to round
_NODES = 2_000_000  # in all bands, as far as the least and the greatest margin allow
_MARGINS = (10, 100)  # sentences


class _Round(NamedTuple):
    """What one round knows."""

    source: Sentences
    target: Sentences
    model: BeadModel
    source_runs: Runs
    target_runs: Runs
    given_source: FoldedLexicon
    given_target: FoldedLexicon
    likeliest: Array  # translation of each source word
    margin: int


def align_sentences(
    source: Sentences,
    target: Sentences,
    documents: Sequence[DocumentPair],
    workers: Workers,
    known: int = 0,
) -> list[Aligned]:
    """Align each pair of documents. No document may be empty.

    The first `known` sentences of each side are pairs already, and only teach words.
    """
    learner = LexiconLearner(source, target, replace(workers, progress=None))
    sentences = sum(len(document.source) + len(document.target) for document in documents)
    margin = int(np.clip(_NODES // (2 * sentences), *_MARGINS))
    known_beads = Beads.of_shapes(np.full(known, FIRST_MATCH))
    beads = Beads.of_shapes(np.zeros(0, np.int64))
    for number in range(ROUNDS):
        workers.report("Aligning sentences", number, ROUNDS)
        taught = _to_teach(source, target, Beads.joined([known_beads, beads]))
        lexicons = learner.learn(taught, shift=_SHIFT * number)
        model = estimate(source, target, beads)
        round_ = _Round(source, target, *model, *lexicons, _likeliest(lexicons[0], target), margin)
        aligned = list(workers.map(partial(_align_document, round_), documents))
        earlier = beads
        beads = Beads.joined(
            [
                document.beads.moved(rows.start, columns.start)
                for document, (rows, columns) in zip(aligned, documents, strict=True)
            ]
        )
        unchanged = np.isin(_keys(beads, target), _keys(earlier, target)).mean()
        if sentences > _CHEAP and unchanged >= _SETTLED:
            break
        beads = beads.where(beads.is_anchored)
    workers.report("Aligning sentences", ROUNDS, ROUNDS)
    return aligned


def _keys(beads: Beads, target: Sentences) -> Array:
    """A number for each bead, which no other bead has."""
    return (beads.source_stops * (len(target) + 1) + beads.target_stops) * len(
        SHAPES
    ) + beads.shapes


def _to_teach(source: Sentences, target: Sentences, beads: Beads) -> Beads:
    """The beads to learn words from."""
    is_trusted = beads.is_match & (beads.probabilities > _TRUSTED)
    for side, starts, stops in (
        (source, beads.source_starts, beads.source_stops),
        (target, beads.target_starts, beads.target_stops),
    ):
        words = side.words.offsets[stops] - side.words.offsets[starts]
        is_trusted &= (words > 0) & (words <= _LONGEST_TAUGHT)
    rows = np.flatnonzero(is_trusted)
    count = min(len(rows), _MOST_TAUGHT)
    return beads.where(rows[np.arange(count) * len(rows) // max(count, 1)])


def _likeliest(lexicon: FoldedLexicon, target: Sentences) -> Array:
    """The likeliest translation of each source word that every fold knows of, or -1."""
    chances = lexicon.lifts.min(axis=0) * target.frequencies[lexicon.partners]
    words = owners_of(np.diff(lexicon.offsets))
    rising = np.argsort(chances, kind="stable")
    rising = rising[chances[rising] > 0]
    likeliest = np.full(len(lexicon.offsets) - 1, -1)
    likeliest[words[rising]] = lexicon.partners[rising]  # the last of each word stays
    return likeliest


def _align_document(round_: _Round, document: DocumentPair) -> Aligned:
    rows, columns = document
    source = round_.source.words.slice(rows)
    target = round_.target.words.slice(columns)
    chain = find_chain(source, target, round_.likeliest)
    band = band_around(chain, round_.margin)
    lattice = Lattice(
        band,
        band.offsets,
        round_.model,
        round_.source_runs.of(rows),
        round_.target_runs.of(columns),
        score_words(source, target, band, round_.given_source.of(rows)),
        score_words(target, source, band.transposed(), round_.given_target.of(columns)),
    )
    path = best_path(lattice)
    is_anchored = is_within_reach(chain, path.rows + path.columns)
    beads = Beads(path.rows, path.columns, path.shapes, path.probabilities, is_anchored)
    return Aligned(beads, path.log_odds)
