"""Features that judge a whole translation, and so can only reorder an n-best list."""

from pathlib import Path
from typing import Protocol

import numpy as np

from smt.core.arrays import Array, Ragged, offsets_of
from smt.decode.derivations import Derivations
from smt.model.manifest import NEURAL, Manifest
from smt.text.characters import JOINER

RESCORED = 100  # translations of a sentence. On the dev set, 1,500 gain under 0.05 BLEU more
_ORDER = 6  # of the character n-grams, as in chrF
_BETA_SQUARED = 4  # the weight of recall, as in chrF


class Rescorer(Protocol):
    """Gives further features to the translations of an n-best list."""

    weights: dict[str, float]  # of its features, before tuning

    def values(self, source: Array, nbest: Derivations) -> Array:
        """(translations, features): the features in the order of `weights`."""


def open_rescorer(folder: Path, manifest: Manifest, sizes: tuple[int, int]) -> Rescorer | None:
    """The model's rescorer, if it has one. `sizes` are those of its two vocabularies."""
    if manifest.views:
        return RecurrentRescorer(folder / NEURAL, manifest.views, sizes)
    return JointRescorer(folder / NEURAL, sizes) if manifest.neural else None


class JointRescorer:
    """One feature: the log probability under the feed-forward joint model."""

    def __init__(self, folder: Path, sizes: tuple[int, int]) -> None:
        from smt.neural.joint.model import JointModel

        self.weights = {NEURAL: 0.1}
        self._model = JointModel(folder, *sizes)

    def values(self, source: Array, nbest: Derivations) -> Array:
        return self._model.score(source, nbest.ids, nbest.links)[:, None]


class RecurrentRescorer:
    """Each recurrent model's scores for words and order, then the consensus and the length."""

    def __init__(self, folder: Path, views: list[str], sizes: tuple[int, int]) -> None:
        from smt.neural.recurrent.model import RecurrentModel
        from smt.neural.recurrent.views import REVERSE

        self._models: dict[str, RecurrentModel] = {}
        self.weights: dict[str, float] = {}
        for view in views:
            source_size, target_size = sizes[::-1] if view == REVERSE else sizes
            self._models[view] = RecurrentModel.load(folder / view, source_size, target_size)
            self.weights[view] = 0.1
            self.weights[f"{view}_order"] = 0.1
        self.weights |= {"consensus": 0.0, "rescored_length": 0.3}

    def values(self, source: Array, nbest: Derivations) -> Array:
        from smt.neural.recurrent.views import VIEWS, LinkedPairs

        sources = Ragged(np.tile(source, len(nbest)), np.arange(len(nbest) + 1) * len(source))
        pairs = LinkedPairs(sources, nbest.ids, nbest.links)
        scores = [model.score(VIEWS[view](pairs)) for view, model in self._models.items()]
        texts = ["".join(nbest.words(rank)).replace(JOINER, "") for rank in range(len(nbest))]
        return np.column_stack([*scores, consensus(texts, nbest.scores), nbest.ids.lengths()])


def consensus(texts: list[str], scores: Array) -> Array:
    """Each text's chrF against the list's expected n-grams (DeNero et al. 2009), in characters.

    `scores` are the texts' model scores. Each chrF, from 0 to 1, is multiplied by the mean length.
    """
    from smt.tune.statistics import clipped_matches, expected_counts, ngram_totals

    letters = np.frombuffer(bytearray("".join(texts), "utf-32-le", "surrogatepass"), np.int32)
    sentences = Ragged(letters, offsets_of([*map(len, texts)]))
    # A softmax of the model scores, scaled so that the best is at most e times the worst.
    shares = np.exp((scores - scores.max()) / max(np.ptp(scores), 1e-3))
    shares /= shares.sum()
    matches = clipped_matches(expected_counts(sentences, shares, _ORDER), sentences)
    totals = ngram_totals(sentences.lengths(), _ORDER)
    expected_totals = shares @ totals
    precision = (matches / np.maximum(totals, 1)).mean(axis=1)
    recall = (matches / np.maximum(expected_totals, 1)).mean(axis=1)
    chrf = (1 + _BETA_SQUARED) * precision * recall / (_BETA_SQUARED * precision + recall + 1e-9)
    return chrf * sentences.lengths().mean()
