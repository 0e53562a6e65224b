"""The learned pairs that share a content word with a sentence.

Nothing else of what was learned may bear on it. So a word's rarity is counted among these pairs
alone, and their ages back from the last of them. Learning any other pair leaves both as they were.
"""

from collections.abc import Collection, Iterator, Sequence
from itertools import groupby

import numpy as np

from smt.core.arrays import Array
from smt.memory.content_words import ContentWords
from smt.memory.index import (
    key_of,
    pack_postings,
    skeleton,
    skeleton_key,
    untagged_keys,
    word_keys,
    wording_key,
)
from smt.memory.indexed_pairs import IndexedPairs
from smt.text.characters import is_spaceless

_ROWS_PER_KEY = 100  # the last rows that are read; an older pair is hardly recent anyway
_LONG_RUNS = (3, 4)  # characters; `ContentWords` has none longer, and shorter ones are word keys


def learned_postings(sources: Sequence[str], rows: range, doubted: Sequence[bool]) -> Array:
    """The sorted postings of learned pairs. A doubtful one is found only by its whole source."""
    keys: list[int] = []
    owners: list[int] = []
    for source, row, is_doubtful in zip(sources, rows, doubted, strict=True):
        words = skeleton(source)
        keys += [wording_key(source), skeleton_key(words), *untagged_keys(source)]
        if not is_doubtful:
            keys += word_keys(words)
            keys += map(_run_key, _long_runs(words))
        owners += [row] * (len(keys) - len(owners))
    return pack_postings(np.array(keys, np.uint64), np.array(owners))


def _long_runs(words: Sequence[str]) -> Iterator[Sequence[str]]:
    for spaceless, group in groupby(words, is_spaceless):
        if spaceless:
            characters = list(group)
            for length in _LONG_RUNS:
                for start in range(len(characters) - length + 1):
                    yield characters[start : start + length]


def _run_key(run: Sequence[str]) -> int:
    if len(run) == 2:
        return word_keys(run)[3]  # after each word, and the first with the edge
    return key_of(" ".join(run))


class RelatedPairs:
    """The sound learned pairs that share a content word with a sentence, given as `words_of` it."""

    def __init__(
        self,
        learned: IndexedPairs,
        words: Sequence[str],
        content: ContentWords,
        unknown: Collection[str],
    ) -> None:
        self._learned = learned
        self._words = words
        runs = list(content.runs(words, unknown))
        keys = [_run_key(run) for run in runs]
        # A pair that has a content word beside the same neighbour is likelier to help.
        whole_words = {run[0] for run in runs if len(run) == 1}
        neighbours = zip(["", *words], [*words, ""], word_keys(words)[len(words) :], strict=True)
        keys += [key for left, right, key in neighbours if {left, right} & whole_words]
        distinct = list(dict.fromkeys(keys))

        rows, owners, counts = learned.index.latest(distinct, _ROWS_PER_KEY)
        order = np.lexsort((-rows, owners, counts[owners]))
        order = order[np.array([row not in learned.hidden for row in rows[order].tolist()], bool)]
        # For each key in turn, the rarest first, the rows that have it, the last first.
        self._rows = rows[order]
        self._owners = owners[order]
        self._counts = counts[self._owners]
        self._in_order = np.unique(self._rows)

    def age(self, row: int) -> int:
        """How many pairs were learned after a row, up to the last that is related."""
        return int(self._in_order.max(initial=row)) - row

    def near(self, count: int) -> list[int]:
        """The rows of up to `count` near matches, the best first.

        The candidates are the pairs that share most keys with the sentence, and the rarest.
        """
        rarity = np.log1p(len(self._in_order) / self._counts)
        votes = np.bincount(self._in_order.searchsorted(self._rows), rarity)
        candidates = self._in_order[np.argsort(votes, kind="stable")[::-1]]
        return self._learned.closest(self._words, candidates.tolist(), count)

    def latest(self, per_key: int) -> list[int]:
        """The last rows with each content word, those of the rarest words first."""
        is_late = np.ones(len(self._rows), bool)
        is_late[per_key:] = self._owners[per_key:] != self._owners[:-per_key]
        return list(dict.fromkeys(self._rows[is_late].tolist()))
