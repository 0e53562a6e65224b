"""Quick translations of a few words of a sentence, for the gaps of a near match."""

import numpy as np

from smt.core.arrays import Array, Ragged
from smt.decode.candidates import PASSED_THROUGH, TargetWords
from smt.decode.repair import Filler
from smt.phrases.matches import Matches

_PER_SPAN = 3


class Fillers:
    def __init__(self, phrases: Matches, estimates: Array, target: TargetWords) -> None:
        self._phrases, self._estimates, self._target = phrases, estimates, target
        self._spans = phrases.start.astype(np.int64) << 32 | phrases.end
        self._scores = phrases.scores[:, :4].mean(axis=1)
        self._found: dict[range, list[Filler]] = {}

    def __call__(self, span: range) -> list[Filler]:
        """Its best phrases, and the best way to cut it in two and translate each part."""
        if span not in self._found:
            cuts = [
                _joined(first, last)
                for cut in span[1:]
                for last in self._phrases_of(range(cut, span.stop))[:1]
                for first in self(range(span.start, cut))[:1]
            ]
            best_cut = sorted(cuts, key=_worst_last)[:1]
            self._found[span] = sorted(self._phrases_of(span) + best_cut, key=_worst_last)
        return self._found[span]

    def single_words(self) -> list[list[tuple[str, float]]]:
        """Each source word's two best translations into one word, with their scores."""
        offsets, decode = self._phrases.word_offsets, self._target.decode
        return [
            [
                (decode([self._phrases.words[offsets[row]]])[0], float(self._scores[row]))
                for row in self._best_rows(range(word, word + 1))[:2]
                if offsets[row + 1] - offsets[row] == 1
            ]
            for word in range(self._phrases.end.max())
        ]

    def _best_rows(self, span: range) -> list[int]:
        rows = np.flatnonzero(self._spans == span.start << 32 | span.stop)
        return rows[(-self._estimates[rows]).argsort(kind="stable")[:_PER_SPAN]].tolist()

    def _phrases_of(self, span: range) -> list[Filler]:
        phrases = self._phrases
        words, links = (
            Ragged(phrases.words, phrases.word_offsets),
            Ragged(phrases.links, phrases.link_offsets),
        )
        return [
            Filler(
                self._target.decode(words[row].tolist()),
                [(span.start + i, j) for i, j in links[row].tolist()],
                float(self._scores[row]),
                float(self._estimates[row]),
                int(phrases.rows[row] == PASSED_THROUGH),
            )
            for row in self._best_rows(span)
        ]


def _worst_last(filler: Filler) -> float:
    return -filler.estimate


def _joined(first: Filler, last: Filler) -> Filler:
    links = first.links + [(i, j + len(first.words)) for i, j in last.links]
    return Filler(
        first.words + last.words,
        links,
        first.score + last.score,
        first.estimate + last.estimate,
        first.unknown + last.unknown,
    )
