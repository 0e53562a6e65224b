"""What source words usually become, and so what in an example is not meant for a sentence."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from smt.memory.example import AlignedPair
from smt.phrases.table import TableWithWords

_LEAST_STRENGTH, _MARGIN = 0.05, 2
_WEAK, _BESIDE = 0.2, 2


class UsualWords:
    def __init__(self, table: TableWithWords) -> None:
        self._table = table
        self.of = lru_cache(2**15)(self._look_up)

    def _look_up(self, folded: str) -> dict[str, float]:
        """Its translations into one word, each with the mean of the table's four scores."""
        table, strengths = self._table, dict[str, float]()
        found = table.table.match(table.source.encode([folded, folded.capitalize()]))
        single = (found.end - found.start == 1) & (np.diff(found.word_offsets) == 1)
        words = table.target.decode(found.words[found.word_offsets[:-1][single]].tolist())
        for word, own in zip(words, np.exp(found.scores[single, :4].mean(axis=1)), strict=True):
            if own > strengths.get(word, _LEAST_STRENGTH):
                strengths[word] = float(own)
        return strengths

    def strays(self, pair: AlignedPair, source: Sequence[str]) -> list[float]:
        """For each target word, how plainly it translates a word that `source` does not have.

        A word beside it that is a weak translation of another goes with it: of `is not`, French
        `n'` is often linked to `is`.
        """
        absent, present = dict[str, float](), dict[str, float]()
        for strengths, words in ((absent, set(pair.source) - set(source)), (present, set(source))):
            for word, own in (item for each in words for item in self.of(each).items()):
                strengths[word] = max(own, strengths.get(word, 0))
        margins = (absent.get(word, 0) - _MARGIN * present.get(word, 0) for word in pair.target)
        plain = [max(margin, 0.0) ** 0.5 for margin in margins]
        return [
            max(plain[max(j - _BESIDE, 0) : j + _BESIDE + 1])
            if 0 < present.get(word, 0) < _WEAK
            else plain[j]
            for j, word in enumerate(pair.target)
        ]
