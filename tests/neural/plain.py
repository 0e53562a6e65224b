"""The joint model in obvious Python, and a toy corpus to train it on."""

import numpy as np

from smt.core.arrays import Ragged
from smt.core.workers import Workers
from smt.neural import examples, network
from smt.neural.training import train_joint_model

WORDS = 300


def affiliations(source_length, target_length, links):
    linked = {t: sorted(s for s, other in links if other == t) for _, t in links}
    middle = {t: sources[(len(sources) - 1) // 2] for t, sources in linked.items()}
    return [
        middle[min(middle, key=lambda t: (abs(t - position), -t))] if middle else source_length
        for position in range(target_length)
    ] + [source_length]


def contexts_and_words(source, target, links):
    """`source` and `target` are lists of embedding rows."""
    history, reach = examples.HISTORY, examples.REACH
    padded = [examples.BEFORE_SOURCE] * reach + source + [examples.AFTER_SOURCE] * (reach + 1)
    for position, centre in enumerate(affiliations(len(source), len(target), links)):
        before = (target[:position][::-1] + [examples.BOUNDARY] * history)[:history]
        word = [*target, examples.BOUNDARY][position]
        yield before + padded[centre : centre + 2 * reach + 1], word


def log_softmax(logits):
    return logits - np.logaddexp.reduce(logits)


def log_probability(weights, class_starts, context, word, dropout=1.0):
    widths = network.HISTORY_WIDTHS + network.WINDOW_WIDTHS
    parts = [weights.embeddings[row, :width] for row, width in zip(context, widths, strict=True)]
    inputs = np.concatenate(parts).astype(np.float64)
    hidden = np.maximum(0, inputs @ weights.hidden_weights + weights.hidden_biases) * dropout
    state = hidden @ weights.state_weights + parts[examples.HISTORY + examples.REACH]
    number = max(c for c, start in enumerate(class_starts) if start <= word)
    members = slice(*class_starts[number : number + 2])
    of_classes = log_softmax(state @ weights.class_weights + weights.class_biases)
    of_words = log_softmax(weights.word_weights[members] @ state + weights.word_biases[members])
    return of_classes[number] + of_words[word - members.start]


def random_links(random, source_length, target_length):
    grid = np.argwhere(random.random((source_length, target_length)) < random.choice([0.03, 0.3]))
    return [tuple(link) for link in random.permutation(grid).tolist()]


def random_corpus(pairs, seed=0):
    """Word-for-word translations in a Zipfian vocabulary."""
    random = np.random.default_rng(seed)
    chances = 1 / np.arange(1, WORDS + 1)
    sources = [
        random.choice(WORDS, random.integers(1, 9), p=chances / chances.sum()).tolist()
        for _ in range(pairs)
    ]
    return sources, [[WORDS - 1 - word for word in source] for source in sources]


def diagonal(sentences):
    return Ragged.from_rows([[(i, i) for i in range(len(words))] for words in sentences], 2)


def train(folder, sources, targets, *, seed=1, workers=None, links=None):
    folder.mkdir(exist_ok=True)
    links = diagonal(targets) if links is None else links
    source, target = Ragged.from_rows(sources), Ragged.from_rows(targets)
    workers = workers or Workers(1)
    return train_joint_model(source, target, links, WORDS, WORDS, folder, seed, workers)
