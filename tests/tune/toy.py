"""A stand-in for the decoder: it ranks a fixed set of translations of each sentence."""

import numpy as np

from smt.tune.pool import MergedLists
from smt.tune.rounds import NbestList
from smt.tune.statistics import make_statistics

LENGTH, UNKNOWN = 3, 6
START = np.array([0.3, 0.0, 0.002, 0.2, 0.3, 0.0, 1.0])
FIXED = np.arange(len(START)) == UNKNOWN


class ToyDecoder:
    """Features: three noisy views of the errors on three scales, the word penalty, pure noise,
    a constant, and the unknown-word penalty."""

    def __init__(self, sentences, seed, choices=150, nbest=20):
        random = np.random.default_rng(seed)
        self.references, self.spaces, self.nbest = [], [], nbest
        for _ in range(sentences):
            words = random.integers(500, size=random.integers(10, 20))
            self.references.append(" ".join(f"w{word}" for word in words))
            sizes = len(words) + random.integers(-4, 5, choices)
            wrong = random.random((choices, len(words) + 4)) < 0.3
            padded = np.resize(words, wrong.shape[1])
            texts, errors = [], np.empty(choices)
            for number, size in enumerate(sizes):
                output = np.where(wrong[number], 999, padded)[:size]
                texts.append(" ".join(f"w{word}" for word in output.tolist()))
                errors[number] = wrong[number, :size].sum()
            noise = random.standard_normal((4, choices))
            features = [
                -errors + 3 * noise[0],
                (-errors + noise[1]) / 4,
                (-errors + 2 * noise[2]) * 30,
                -sizes,
                2 * noise[3],
                np.ones(choices),
                -100.0 * (random.random(choices) < 0.1),
            ]
            self.spaces.append((texts, np.column_stack(features)))

    def __call__(self, weights):
        for texts, features in self.spaces:
            best = np.argsort(-features @ weights, kind="stable")[: self.nbest]
            yield NbestList([texts[number] for number in best], features[best])

    def translate(self, weights):
        return [candidates.texts[0] for candidates in self(weights)]

    def pool(self, metric="bleu"):
        statistics = make_statistics(metric, [self.references], None)
        merged = MergedLists(len(self.references), START, FIXED)
        for sentence, (texts, features) in enumerate(self.spaces):
            merged.add(sentence, features, statistics(sentence, texts))
        return merged.pool()
