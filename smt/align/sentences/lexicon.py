"""Which words translate which, by their spelling and by the beads of the round before.

A sentence must not be judged by what was learned from its own neighbourhood, or each wrong bead
would confirm itself. So the beads are cut into blocks, the blocks are dealt to folds, and a
sentence is judged by the counts of the other folds.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
from anyascii import anyascii

from smt.align.sentences.beads import Beads, Sentences
from smt.align.training import AlignOptions, train_aligner
from smt.core.arrays import Array, Ragged, offsets_of, owners_of
from smt.core.workers import Workers

FOLDS = 8
_BLOCK = 8  # beads
_COGNATE_LETTERS = 4  # words that begin with the same letters are taken for cognates
_MOST_COGNATES = 20  # of a word; with more, its beginning says nothing
_PRIOR_USES = 1.0  # imagined uses of each word, in which it is linked to its cognates
_FAINTEST_LINK = 0.1  # the probability of a link that is still counted
_ITERATIONS = 3  # of each word alignment model


class FoldedLexicon(NamedTuple):
    """How much the words of one language, the given ones, speak for those of the other.

    A word's likelihood ratio in a bead is its `free` share, plus the mean lift of the given words.
    """

    offsets: Array  # where the entries of each given word start
    partners: Array  # each entry's other word
    lifts: Array  # (folds, entries): p(partner | given word) / p(partner)
    free: Array  # (folds, other words): the share of a word's uses that translate nothing
    folds: Array  # of each given sentence

    def of(self, sentences: range) -> "FoldedLexicon":
        return self._replace(folds=self.folds[sentences.start : sentences.stop])


class _Links(NamedTuple):
    """Links between words. Each array has an entry for each."""

    given: Array
    other: Array
    weights: Array
    folds: Array

    def turned(self) -> "_Links":
        return self._replace(given=self.other, other=self.given)


_NO_LINKS = _Links(*np.zeros((4, 0), np.int64))


class LexiconLearner:
    """Learns a lexicon for each direction from some beads."""

    def __init__(self, source: Sentences, target: Sentences, workers: Workers) -> None:
        self._source = source
        self._target = target
        self._workers = workers
        self._cognates = _cognates(source.vocabulary, target.vocabulary)

    def learn(self, beads: Beads, shift: int) -> tuple[FoldedLexicon, FoldedLexicon]:
        """The lexicon that is given the source, and the one that is given the target.

        `shift` moves the borders of the blocks.
        """
        folds = (np.arange(len(beads.shapes)) + shift) // _BLOCK % FOLDS
        sources = self._source.joined(beads.source_starts, beads.source_stops)
        targets = self._target.joined(beads.target_starts, beads.target_stops)
        links = self._link_words(sources, targets, folds) if len(folds) else _NO_LINKS
        source = _Taught(self._source, sources, beads.source_stops, folds)
        target = _Taught(self._target, targets, beads.target_stops, folds)
        forward = _lexicon(source, target, links, self._cognates)
        return forward, _lexicon(target, source, links.turned(), self._cognates.turned())

    def _link_words(self, sources: Ragged, targets: Ragged, folds: Array) -> _Links:
        vocabularies = self._source.vocabulary, self._target.vocabulary
        options = AlignOptions(iterations=_ITERATIONS)
        parts = []
        done = 0
        with train_aligner(sources, targets, *vocabularies, options, self._workers) as aligner:
            for links, probabilities, _ in aligner.scored("posterior", _FAINTEST_LINK):
                beads = done + owners_of(links.lengths())
                given = sources.values[sources.offsets[beads] + links.values[:, 0]]
                other = targets.values[targets.offsets[beads] + links.values[:, 1]]
                parts.append(_Links(given, other, probabilities, folds[beads]))
                done += len(links)
        return _Links(*map(np.concatenate, zip(*parts, strict=True)))


class _Taught:
    """One language's part in the beads that are learned from."""

    def __init__(self, sentences: Sentences, words: Ragged, stops: Array, folds: Array) -> None:
        self.size = len(sentences.vocabulary)
        self.shares = sentences.frequencies / max(sentences.frequencies.sum(), 1)
        word_folds = folds[owners_of(words.lengths())]
        self.uses = _in_other_folds(words.values, word_folds, self.size)
        # A sentence that is in no such bead has the fold of the next one.
        next_bead = np.searchsorted(stops, np.arange(len(sentences)), side="right")
        self.folds = np.append(folds, folds[-1] if len(folds) else 0)[next_bead]


def _in_other_folds(things: Array, folds: Array, size: int, weights: Array | None = None) -> Array:
    """(folds, size): how often each thing occurs outside each fold."""
    by_fold = np.bincount(folds * size + things, weights, FOLDS * size).reshape(FOLDS, size)
    return (by_fold.sum(axis=0) - by_fold).astype(np.float32)


def _lexicon(given: _Taught, other: _Taught, links: _Links, cognates: _Links) -> FoldedLexicon:
    """The lexicon of one direction. A word's imagined uses go to its cognates, by frequency."""
    keys = [part.given.astype(np.int64) * other.size + part.other for part in (links, cognates)]
    pairs, entries = np.unique(np.concatenate(keys), return_inverse=True)
    words, partners = np.divmod(pairs, max(other.size, 1))
    link_entries, cognate_entries = np.split(entries, [len(links.given)])

    counts = _in_other_folds(link_entries, links.folds, len(pairs), links.weights)
    weights = cognates.weights * other.shares[cognates.other]
    weights /= np.bincount(cognates.given, weights, given.size)[cognates.given]
    counts[:, cognate_entries] += _PRIOR_USES * weights
    lifts = counts / (given.uses[:, words] + _PRIOR_USES)
    lifts /= other.shares[partners]

    linked = _in_other_folds(links.other, links.folds, other.size, links.weights)
    free = 1 - np.minimum(linked, other.uses) / (other.uses + _PRIOR_USES)
    offsets = offsets_of(np.bincount(words, minlength=given.size))
    return FoldedLexicon(offsets, partners.astype(np.int32), lifts, free, given.folds)


def _cognates(source_words: list[str], target_words: list[str]) -> _Links:
    """The pairs of words that are the same number, or begin alike in Latin letters."""
    by_beginning = defaultdict(list)
    for number, word in enumerate(target_words):
        by_beginning[_beginning(word)].append(number)
    pairs = []
    for number, word in enumerate(source_words):
        partners = by_beginning.get(_beginning(word), [])
        if len(partners) > _MOST_COGNATES:
            partners = [partner for partner in partners if target_words[partner] == word]
        pairs += [(number, partner) for partner in partners]
    given, other = np.array(pairs, np.int64).reshape(-1, 2).T
    return _Links(given, other, np.ones(len(pairs)), np.zeros(len(pairs), np.int64))


def _beginning(word: str) -> str:
    return anyascii(word).lower()[:_COGNATE_LETTERS] if word[0].isalpha() else word
