"""Entries for source words that occur only inside longer phrases, and would be unknown alone."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from smt.core.arrays import Array, Mapped, Ragged, pieces
from smt.core.spill import bucket_of
from smt.phrases.instances import AlignedCorpus
from smt.phrases.layout import TableLayout
from smt.phrases.lexicon import Lexicon
from smt.phrases.pairs import PhraseList, PhrasePairs, hash_phrases


def _positions(text: Ragged, words: Array) -> Array:
    """A place in the text for each of some words."""
    place = np.zeros(text.values.max(initial=0) + 1, np.int64)
    for part in pieces(text.values):
        place[text.values[part]] = np.arange(part.start, part.stop)
    return place[words]


def _with_words(phrases: PhraseList, positions: Array) -> PhraseList:
    """The phrases, and after them a one-word phrase for each position of their text."""
    lengths = np.append(phrases.length, np.ones_like(positions))
    return PhraseList(phrases.words, np.append(phrases.start, positions), lengths)


class SpareWords(NamedTuple):
    """Each source word with its most linked target word, in the order of their buckets.

    The table is built in parts, and a bucket is the part that a source phrase's hash puts it in.
    """

    buckets: Mapped
    positions: Mapped  # (words, 2), in the source and the target text
    probabilities: Mapped  # (words, 2), as in the lexicon

    @classmethod
    def collect(cls, corpus: AlignedCorpus, lexicon: Lexicon, folder: Path) -> "SpareWords":
        """Store the lexicon's best translation of each source word in `folder`."""
        source, target, probabilities = lexicon.best_translations()
        one_word_phrases = PhraseList.between(source, np.arange(len(source) + 1))
        buckets = bucket_of(hash_phrases(one_word_phrases))
        positions = np.column_stack(
            [_positions(corpus.source, source), _positions(corpus.target, target)]
        )
        order = np.argsort(buckets, kind="stable")
        return cls(
            buckets=Mapped.save(folder / "buckets.npy", buckets[order]),
            positions=Mapped.save(folder / "positions.npy", positions[order]),
            probabilities=Mapped.save(folder / "probabilities.npy", probabilities[order]),
        )

    def complete(
        self, pairs: PhrasePairs, buckets: range, layout: TableLayout, instances: int
    ) -> PhrasePairs:
        """Add a pair, scored as seen once, for each word of these buckets that has no entry."""
        words = pairs.source.words
        first, stop = np.searchsorted(self.buckets.array, [buckets.start, buckets.stop])
        rows = np.arange(first, stop)
        known = words[pairs.source.start[pairs.source.length == 1]]
        rows = rows[~np.isin(words[self.positions.array[rows, 0]], known)]
        links = np.zeros((len(rows), pairs.links.shape[1]), np.uint32)
        links[:, 0] = 1  # a mask of bits, with only that of the link 0-0
        return PhrasePairs(
            source=_with_words(pairs.source, self.positions.array[rows, 0]),
            target=_with_words(pairs.target, self.positions.array[rows, 1]),
            links=np.vstack([pairs.links, links]),
            values=np.vstack([pairs.values, self._values(rows, layout, instances)]),
            numbers=np.pad(pairs.numbers, ((0, len(rows)), (0, 0))),
        )

    def _values(self, rows: Array, layout: TableLayout, instances: int) -> Array:
        """The `PhrasePairs.values` of the added pairs.

        Word probabilities stand in for phrase probabilities, and orientations are uniform.
        """
        values = np.full((len(rows), layout.width), 1 / 3, np.float32)  # of three orientations
        for column, name in enumerate(layout.score_names):
            if name.startswith(("p_", "lex_")):
                direction = 1 if "target" in name else 0  # p(target|source) comes second
                values[:, column] = self.probabilities.array[rows, direction]
            elif name == "joint":
                values[:, column] = 1 / max(instances, 1)
            elif name == "count_1":
                values[:, column] = np.e  # a value is the exponential of its feature
            else:
                values[:, column] = 1
        return values
