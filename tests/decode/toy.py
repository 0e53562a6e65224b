"""A small random model, and the plain twin of the decoder: score every derivation there is."""

import math
import random

import kenlm
import numpy as np

from smt.core.arrays import Ragged
from smt.core.workers import Workers
from smt.corpus.vocabulary import Vocabulary
from smt.decode.decoder import Knowledge
from smt.lm.estimate import LmOptions, estimate
from smt.model.ngram_parts import open_ngram_feature, train_class_model, train_operation_model
from smt.phrases.build import PhraseOptions, build_table
from smt.phrases.table import PhraseTable

SOURCE, TARGET = list("abcdefgh"), list("ABCDEFGHIJ")
CLASSES = np.arange(len(TARGET), dtype=np.int32) % 3


def random_corpus(rng, pairs=60):
    sources, targets, links = [], [], []
    for _ in range(pairs):
        source = [rng.randrange(len(SOURCE)) for _ in range(rng.randint(1, 6))]
        order = sorted(range(len(source)), key=lambda i: i + rng.uniform(0, 2.5))
        order = [i for i in order if rng.random() < 0.93] or [0]
        target = [source[i] + (rng.random() < 0.15) for i in order]
        sources.append(source)
        targets.append(target + [9] * (rng.random() < 0.1))
        links.append(sorted((i, j) for j, i in enumerate(order)))
    return Ragged.from_rows(sources), Ragged.from_rows(targets), Ragged.from_rows(links, 2)


def train(folder, seed):
    corpus = source, target, links = random_corpus(random.Random(seed))
    workers, kinds = Workers(1), {"lm": "words", "class_lm": "classes", "operations": "operations"}
    for name in ("table", *kinds):
        (folder / name).mkdir()
    options = PhraseOptions(max_length=3, reordering=("word", "hierarchical"), keep=3)
    build_table(
        source, target, [links], SOURCE, TARGET, [len(source)], options, folder / "table", workers
    )
    estimate(target, TARGET, LmOptions(4), [folder / "lm" / "model.kenlm"], workers)
    train_class_model(target, CLASSES, folder / "class_lm", workers)
    train_operation_model(corpus, folder / "operations", workers)
    vocabularies = Vocabulary(SOURCE), Vocabulary(TARGET)
    ngrams = [
        open_ngram_feature(folder / name, kind, vocabularies[1]) for name, kind in kinds.items()
    ]
    return Knowledge(*vocabularies, PhraseTable(folder / "table", len(SOURCE), len(TARGET)), ngrams)


def phrase_pairs(knowledge, tokens):
    """(start, end, target words, table scores, reordering scores, is unknown) for each option."""
    matches = knowledge.table.match(knowledge.source.encode(tokens))
    words = Ragged(matches.words, matches.word_offsets)
    pairs = [
        (start, end, knowledge.target.decode(ids), scores, reordering, False)
        for start, end, ids, scores, reordering in zip(
            matches.start, matches.end, words, matches.scores, matches.reordering, strict=True
        )
    ]
    for word, token in enumerate(tokens):
        if not any(pair[:2] == (word, word + 1) for pair in pairs):
            pairs.append((word, word + 1, [token], np.zeros(4), np.zeros(12), True))
    return pairs


def all_derivations(pairs, length, limit, path=()):
    covered = {word for start, end, *_ in path for word in range(start, end)}
    if len(covered) == length:
        yield path
        return
    gap, last_end = min(set(range(length)) - covered), path[-1][1] if path else 0
    for pair in pairs:
        start, end = pair[:2]
        reachable = abs(start - last_end) <= limit and (start == gap or end - gap <= limit)
        if reachable and covered.isdisjoint(range(start, end)):
            yield from all_derivations(pairs, length, limit, (*path, pair))


class Scorer:
    """Every feature but the operation model, straight from its definition."""

    def __init__(self, folder):
        self.words = kenlm.Model(str(folder / "lm" / "model.kenlm"))
        self.classes = kenlm.Model(str(folder / "class_lm" / "model.kenlm"))

    def features(self, path):
        words = [word for pair in path for word in pair[2]]
        reordering, distortion, covered, last = np.zeros(12), 0, set(), (0, 0)
        for pair in path:
            start, end = pair[:2]
            word = 0 if start == last[1] else 1 if end == last[0] else 2
            if start >= last[1]:
                block = 0 if covered.issuperset(range(last[1], start)) else 2
            else:
                block = 1 if covered.issuperset(range(end, last[0])) else 2
            for column in (word, 6 + block):
                reordering[column] += pair[4][column]
                reordering[column + 3] += last[4][column + 3] if covered else 0
            distortion -= abs(start - last[1])
            covered, last = covered | set(range(start, end)), pair
        classes = [str(CLASSES[TARGET.index(word)]) if word in TARGET else "?" for word in words]
        return [
            *np.sum([pair[3] for pair in path], axis=0, dtype=float),
            *(-len(words), len(path), -100 * sum(pair[5] for pair in path), distortion),
            *reordering,
            math.log(10) * self.words.score(" ".join(words)),
            math.log(10) * self.classes.score(" ".join(classes)),
        ]
