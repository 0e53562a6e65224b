"""Training the recurrent model by maximum likelihood, at a bounded cost.

A view is one way to read the pairs: as they are, backwards, or with the languages swapped.
"""

import math
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import autograd.numpy as anp
import numpy as np
from autograd import value_and_grad

from smt.core.arrays import Array, Ragged, cut
from smt.core.workers import Workers
from smt.neural.blas import one_blas_thread
from smt.neural.operations import log_chance, take_rows
from smt.neural.optimizer import AdamW, Weights, learn_rows, pace
from smt.neural.recurrent import network
from smt.neural.recurrent.lexicon import (
    COMMON,
    FIRST_WORD,
    TRANSLATIONS,
    embed,
    likely_translations,
    part_rows,
)
from smt.neural.recurrent.model import RecurrentModel
from smt.neural.recurrent.steps import END, WordSteps, padded, steps_of
from smt.neural.recurrent.views import REVERSE, VIEWS, LinkedPairs

BUDGET = 12_000_000  # target words that all the views together may read
_FEWEST_PASSES = 4  # another view is worth its cost only with so many
_MOST_PASSES = 7
_LONGEST = 100  # words. A longer pair's memory would grow with its square
WIDTH = 128  # of the embeddings and the states
_RATE = 0.006  # AdamW's learning rate, for the layers
_ROW_RATE = 0.04  # Adagrad's, for the embeddings
_DECAY = 0.05  # AdamW's weight decay
_WARM_UP = 0.03  # the share of training in which the rates rise
_WORD_DROPOUT = 1.5  # a word seen n times is hidden with probability this / (this + n)
# The chance that a source word's n-th translation joins a batch's softmax.
_RIVALS = 2 / np.arange(3, 3 + TRANSLATIONS)


def train_views(
    pairs: LinkedPairs, words: Sequence[Sequence[str]], folder: Path, workers: Workers
) -> dict[str, Any]:
    """Store a model of each view that the budget allows, in a folder of its name."""
    pairs = _sample_within_budget(pairs)
    words_per_pass = len(pairs.target.values) + len(pairs.target) + 1
    affordable_views = max(BUDGET // (_FEWEST_PASSES * words_per_pass), 1)
    views = list(VIEWS)[:affordable_views]
    passes = min(BUDGET / len(views) / words_per_pass, _MOST_PASSES)
    progress = dict.fromkeys(views, 0.0)

    def train(view: str) -> float:
        vocabularies = words[::-1] if view == REVERSE else words
        learner = Learner(VIEWS[view](pairs), vocabularies, passes)
        for share_done in learner.run():
            progress[view] = share_done
            percent = int(100 * sum(progress.values()))
            workers.report("Training the neural models", percent, 100 * len(views))
        (folder / view).mkdir()
        learner.model.save(folder / view)
        return learner.perplexity

    with one_blas_thread():  # a limit that the caller holds can be changed only from its thread
        perplexities = dict(zip(views, workers.local().map(train, views), strict=True))
    return {"passes": round(passes, 2), "training_perplexities": perplexities}


def _sample_within_budget(pairs: LinkedPairs) -> LinkedPairs:
    """A random sample that one pass can read within the budget, without overlong pairs."""
    lengths = pairs.target.lengths() + 1
    short_enough = np.flatnonzero(np.maximum(lengths, pairs.source.lengths()) <= _LONGEST)
    rows = np.random.default_rng(1).permutation(short_enough)
    return pairs.take(rows[np.cumsum(lengths[rows]) <= BUDGET])


class Batch(NamedTuple):
    """The pairs of one update. Words are given as places in the batch's own embeddings."""

    source: Array
    real: Array
    steps: WordSteps


def loss(weights: Weights, batch: Batch, drop: network.Dropout) -> Any:
    """The negative log likelihood of a batch's words and of their source positions.

    `weights` also holds the embeddings of the batch's `sources` and `targets`.
    """
    steps = batch.steps
    targets = weights["targets"]
    source = network.encode(weights, take_rows(weights["sources"], batch.source), batch.real, drop)
    last_words = take_rows(targets, steps.last_words.ravel())
    pointers, outputs = network.predict(weights, source, batch.real, steps, last_words, drop)
    word_scores = log_chance(anp.dot(outputs, targets.T), steps.words.ravel())
    step_scores = word_scores + log_chance(pointers, steps.positions.ravel())
    return -anp.dot(step_scores, steps.real.ravel().astype(np.float32))


class LearnedEmbeddings:
    """The embeddings of one language while they are learned."""

    def __init__(
        self, sentences: Ragged, words: Sequence[str], random: np.random.Generator
    ) -> None:
        self.counts = np.bincount(sentences.values, minlength=FIRST_WORD + len(words))
        self.counts[END] = 2**40  # so that it is the most common word, and is never hidden
        self.parts = part_rows(words, self.counts[FIRST_WORD:])
        self.table = 0.08 * random.standard_normal((self.parts.max() + 1, WIDTH), np.float32)
        self._squares = np.full(len(self.table), 1e-3)  # Adagrad's sums

    def parts_with_dropout(self, words: Array, random: np.random.Generator) -> Array:
        """The words' rows. Some words are hidden, and known only by beginning and endings."""
        parts = self.parts[words]
        draws = random.random(len(words)) * (_WORD_DROPOUT + self.counts[words])
        parts[draws < _WORD_DROPOUT, 0] = 0  # the row of every rare word
        return parts

    def learn(self, parts: Array, gradients: Array, rate: float) -> None:
        """Move the rows of each word's `parts` against that word's gradient."""
        gradients = np.ascontiguousarray(gradients)
        mean_squares = np.einsum("ij,ij->i", gradients, gradients) / WIDTH
        learn_rows(self.table, self._squares, parts, gradients, mean_squares, rate)


class Learner:
    """Trains one recurrent `model`. `words` holds the source and the target vocabulary."""

    def __init__(self, pairs: LinkedPairs, words: Sequence[Sequence[str]], passes: float) -> None:
        source = Ragged(pairs.source.values + FIRST_WORD, pairs.source.offsets)
        target = Ragged(pairs.target.values + FIRST_WORD, pairs.target.offsets)
        source_words, target_words = words
        self._pairs = LinkedPairs(source, target, pairs.links)
        self._passes = passes
        self._random = np.random.default_rng(1)
        self._source = LearnedEmbeddings(source, source_words, self._random)
        self._target = LearnedEmbeddings(target, target_words, self._random)
        self.model = RecurrentModel(
            source_parts=self._source.parts,
            target_parts=self._target.parts,
            translations=likely_translations(source, target, pairs.links, len(self._source.counts)),
            common=np.argsort(-self._target.counts, kind="stable")[:COMMON].astype(np.int32),
            source_table=self._source.table,
            target_table=self._target.table,
            weights=network.initial_weights(WIDTH, self._random),
        )
        # A small corpus needs more steps, and more passes need more dropout.
        self._batch_words = int(np.interp(len(target.values), (1e5, 2e6), (300, 900)))
        self._dropout = round(256 * float(np.interp(passes, (1, 4, 7), (0.04, 0.12, 0.28))))
        self._optimizer = AdamW(self.model.weights, _DECAY, self._batch_words)
        self.perplexity = 1.0  # of words and order together, over the last batches

    def run(self) -> Iterator[float]:
        """Train the model, and yield the share that is done after each batch."""
        batches = list(self._batches())
        losses = []
        with one_blas_thread():
            for number, rows in enumerate(batches):
                rate_share = pace((number + 0.5) / len(batches), _WARM_UP)
                losses.append(self._learn(rows, rate_share))
                yield (number + 1) / len(batches)
        last_losses = losses[-len(losses) // 20 :] or [0.0]
        self.perplexity = round(float(np.exp(np.mean(last_losses))), 2)

    def _batches(self) -> Iterator[Array]:
        """The rows of each batch: pairs of about one shape, so that little is padding."""
        source_lengths = self._pairs.source.lengths() + 1
        target_lengths = self._pairs.target.lengths() + 1
        for passes_done in range(math.ceil(self._passes)):
            count = round(min(self._passes - passes_done, 1) * len(target_lengths))
            rows = self._random.permutation(len(target_lengths))[:count]
            # Source lengths rise and fall in turn, so they stay close where target lengths change.
            zigzag = source_lengths[rows] * (-1) ** target_lengths[rows]
            rows = rows[np.lexsort((zigzag, target_lengths[rows]))]
            runs = cut(target_lengths[rows], self._batch_words)
            for number in self._random.permutation(len(runs)):
                yield rows[runs[number].start : runs[number].stop]

    def _learn(self, rows: Array, rate_share: float) -> float:
        """Update the model on one batch, and return its loss per word."""
        batch, sources, targets = self._batch(self._pairs.take(rows))
        source_parts = self._source.parts_with_dropout(sources, self._random)
        target_parts = self._target.parts_with_dropout(targets, self._random)
        embeddings = {
            "sources": embed(self._source.table, source_parts),
            "targets": embed(self._target.table, target_parts),
        }
        total, gradients = value_and_grad(loss)(self.model.weights | embeddings, batch, self._drop)
        self._source.learn(source_parts, gradients.pop("sources"), rate_share * _ROW_RATE)
        self._target.learn(target_parts, gradients.pop("targets"), rate_share * _ROW_RATE)
        self._optimizer.step(gradients, rate_share * _RATE)
        return float(total / batch.steps.real.sum())

    def _batch(self, pairs: LinkedPairs) -> tuple[Batch, Array, Array]:
        """The pairs as a batch, its source words, and the target words that its softmax spans."""
        source, real = padded(pairs.source)
        steps = steps_of(pairs)
        sources = np.unique(source)
        rivals = self.model.translations[sources]
        rivals = rivals[self._random.random(rivals.shape) < _RIVALS]
        targets = np.unique(np.concatenate([self.model.common, rivals, steps.words.ravel()]))
        steps = steps._replace(
            words=np.searchsorted(targets, steps.words),
            last_words=np.searchsorted(targets, steps.last_words),
        )
        return Batch(np.searchsorted(sources, source), real, steps), sources, targets

    def _drop(self, values: Any) -> Any:
        """Dropout: zero `_dropout` in 256 of the values, and scale up the others to match."""
        draws = np.frombuffer(self._random.bytes(values.size), np.uint8).reshape(values.shape)
        scale = np.float32(256 / (256 - self._dropout))
        mask = (draws >= self._dropout) * scale
        return values * mask
