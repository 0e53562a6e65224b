"""Every way to write a part of the prefix."""

import numpy as np

from smt.core.arrays import Array, Ragged, offsets_of
from smt.decode.decoder import Decoder
from smt.decode.pairs import UNKNOWN
from smt.decode.prefix.leeway import Chances, leeway
from smt.decode.prefix.matching import Matcher
from smt.decode.prefix.search import MOVE
from smt.decode.structures import NONE, Options
from smt.phrases.matches import Matches
from smt.phrases.pairs import STANDARD_SCORES
from smt.text.characters import is_spaceless
from smt.text.paragraph import SourceSentence

_LONG_WORD = 6  # letters
_RARE = -2.8  # the log10 probability of a word on its own, under which it is no function word


class Moves:
    def __init__(
        self, matcher: Matcher, options: Options, phrases: Matches, words: list[str], alone: Array
    ) -> None:
        """Those of the phrase pairs, whose targets are places in `words`.

        `alone` has their n-gram scores out of context, and then those of the loose words.
        """
        self._matcher, self._options, self._alone = matcher, options, alone
        self._phrases, self._words = phrases, words
        self._moves, self._ends = np.empty(0, MOVE), np.empty(0, np.int64)
        self.drops = np.full(len(options.spans), -np.inf)
        fits = matcher.fits(Ragged(phrases.words, phrases.word_offsets), words)
        chosen = np.argsort(options.records["phrase"][:-1])[fits[:, 0]]
        self._add(fits, chosen, options.records["score"][chosen])

    def _add(self, fits: Array, options: Array | int, scores: Array) -> None:
        moves = np.empty(len(fits), MOVE)
        moves["phrase"], moves["start"], ends = fits.T
        moves["option"], moves["score"] = options, scores
        self._moves, self._ends = np.append(self._moves, moves), np.append(self._ends, ends)

    def add_leeway(
        self,
        loose: list[str],
        unigrams: Array,
        source: SourceSentence,
        chances: Chances,
        decoder: Decoder,
    ) -> None:
        """A chance weighs as much as the table's four probabilities together."""
        scale = sum(abs(decoder.weights.get(name, 0.0)) for name in STANDARD_SCORES)
        phrases, matcher = self._phrases, self._matcher
        first, stop = self._options.spans[:, 1].T  # each source word's own options
        best, is_free = self._options.records[first], first < stop
        is_new = phrases.offered_by[best["phrase"]] == UNKNOWN
        known = decoder.parts.target.ids
        is_rare = (unigrams < _RARE) | [len(w) >= _LONG_WORD or w not in known for w in loose]
        is_rare &= ~np.array([*map(is_spaceless, loose)])
        pairings, dropped = leeway(
            loose, source.tokens, phrases, self._words, is_rare, is_new, chances
        )
        self.drops = np.where(is_free, best["estimate"] + scale * np.log(dropped), -np.inf)
        for position, code in source.codes.items():  # only a number may be written otherwise
            pairings[:, position] = [code.is_number * word[0].isdigit() for word in loose]
            self.drops[position] = -np.inf

        fits = matcher.fits(Ragged(np.arange(len(loose)), np.arange(len(loose) + 1)), loose, True)
        words = fits[:, 0].copy()
        fits[:, 0] += len(phrases.rows)
        rows, places = np.nonzero(pairings[words] * is_free)
        paired = best["score"][places] + scale * np.log(pairings[words[rows], places])
        self._add(fits[rows], first[places], paired)
        inserted = scale * np.log(np.where(is_rare, chances.inserted_rare, chances.inserted))
        self._add(fits, NONE, inserted[words] - decoder.weights.get("word_penalty", 0.0))

        if matcher.end > len(matcher.text):  # it ends in a space
            last = self._moves[self._ends == len(matcher.text)]
            fits = np.column_stack([last["phrase"], last["start"], np.full(len(last), matcher.end)])
            self._add(fits, last["option"], last["score"] + scale * np.log(chances.no_space))

    def by_stack(self) -> tuple[Array, Array]:
        """The moves and offsets of `Prefix`. Each position that a move touches has a stack."""
        moves = self._moves.copy()
        places = np.union1d([0, self._matcher.end], np.append(self._ends, moves["start"]))
        ends, moves["start"] = (
            np.searchsorted(places, own) for own in (self._ends, moves["start"])
        )
        moves["estimate"] = moves["score"] + self._alone[moves["phrase"]]
        offsets = offsets_of(np.bincount(ends, minlength=len(places)))
        return moves[np.lexsort((-moves["estimate"], ends))], offsets
