"""Names that look like words: `Herr Koch` is no cook.

A title is a capitalized word after which nearly all capitalized words are copied into the
translation. So is any new one there, whatever the table says of it. This adds no score.
"""

from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

import numpy as np

from smt.core.arrays import Array, load_array, owners_of
from smt.core.workers import Workers
from smt.corpus.vocabulary import Vocabulary
from smt.decode.features.base import Feature, Figures, TrainingText

_MOST_PAIRS = 300_000
_FEWEST_NAMES, _LEAST_SHARE = 5, 0.75  # of the distinct words that follow a title


class Titles(Feature):
    label = "Titles"

    @classmethod
    def train(cls, text: TrainingText, folder: Path, workers: Workers) -> Figures:
        source, target = (side.slice(range(min(len(side), _MOST_PAIRS))) for side in text[:2])
        size, spelt = len(text.source_words), Vocabulary([*text.target_words])
        is_capitalized = np.array([*map(str.istitle, text.source_words)])
        places, owners = np.flatnonzero(is_capitalized[source.values]), owners_of(source.lengths())
        words = source.values[places].astype(np.int64)
        in_target = spelt.encode(text.source_words)[words]
        copies = owners[places] * len(spelt) + in_target
        is_copied = np.isin(copies, owners_of(target.lengths()) * len(spelt) + target.values)
        is_copied &= in_target >= 0

        before = source.values[places - 1]
        follows = (places > source.offsets[owners[places]]) & is_capitalized[before]
        bigrams, which = np.unique((before * np.int64(size) + words)[follows], return_inverse=True)
        is_name = 2 * np.bincount(which, is_copied[follows]) >= np.bincount(which)
        names, followers = (np.bincount(bigrams // size, own, size) for own in (is_name, None))
        titles = np.flatnonzero((names >= _FEWEST_NAMES) & (names >= _LEAST_SHARE * followers))
        np.save(folder / "titles.npy", titles.astype(np.int64))
        # The table does right by a pair that it has seen, and by a word that is mostly a name.
        np.save(folder / "seen.npy", bigrams[np.isin(bigrams // size, titles)])
        usual = 2 * np.bincount(words, is_copied, size) > np.bincount(words, None, size)
        np.save(folder / "names.npy", np.flatnonzero(usual).astype(np.int64))
        return {
            "commonest": [
                text.source_words[n] for n in titles[np.argsort(-names[titles], kind="stable")][:20]
            ]
        }

    def __init__(self, folder: Path, source: Vocabulary, target: Vocabulary) -> None:
        self.names, self._size = (), len(source)
        self._titles, self._seen, self._names = (
            set(load_array(folder / f"{name}.npy", np.int64).tolist())
            for name in ("titles", "seen", "names")
        )

    def passes_through(self, ids: Array, tokens: Sequence[str]) -> list[int]:
        return [
            place
            for place, (title, word) in enumerate(pairwise(ids.tolist()), 1)
            if title in self._titles
            and tokens[place].istitle()
            and word not in self._names
            and title * self._size + word not in self._seen
        ]
