"""An inverted index: from a segment's words to the pairs that share the rarest of them.

A key is the 32-bit hash of a word, of two neighbouring words, or of a whole source. A posting is a
key with the row of a pair that has it, in one 64-bit number. So sorting postings puts each key's
rows together, and a binary search finds them.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import chain
from typing import Any
from zlib import crc32

import numpy as np
import regex

from smt.core.arrays import Array, offsets_of, owners_of, ranges
from smt.core.hashing import home_slot, probe
from smt.core.kernels import lean_kernel
from smt.files.formats.inline import without_tags
from smt.memory.pairs import wording_of
from smt.text.characters import MASKS, NUMBER_MASK, SPACELESS, Memo
from smt.text.segment import parse

_WORD = regex.compile(rf"[{SPACELESS}{MASKS}]|[\w--[{SPACELESS}]]+", regex.VERSION1)
# The same, far quicker, for text that has no other letters.
_LATIN_WORD = re.compile(f"[0-9a-zß-öø-ɏ]+|[{MASKS}]")
_LATIN = re.compile(f"[\0-©«»°À-ɏ‐-…€{MASKS}]*")
_ROW_BITS = np.uint64(32)  # the low half of a posting
_ROW = np.uint64(2**32 - 1)  # the mask for that half
_FIRST_AND_LAST = np.array([0, _ROW], np.uint64)  # no pair has the last row
_VOTE = np.dtype([("row", np.uint64), ("score", np.float64)])
# These two bound a search, whatever the memory's size.
_RAREST_KEYS = 24  # of a segment's keys, those that vote
_ROWS_PER_KEY = 200  # the last rows with a key, which get its vote
_LONGEST_INDEXED = 5000  # characters; a longer segment is found only word for word


def key_of(text: str) -> int:
    return crc32(text.encode(errors="surrogatepass"))


_word_keys = Memo(key_of)


def words_of(masked: str) -> tuple[str, ...]:
    """The case-folded words of a text whose codes are masked. All codes count as the same word.

    They depend on no model, so an index outlives training.
    """
    text = masked.replace("_", "").replace("&", "").replace("~", "").casefold()
    for mask in MASKS:
        text = text.replace(mask, NUMBER_MASK)
    return tuple((_LATIN_WORD if _LATIN.fullmatch(text) else _WORD).findall(text))


@lru_cache(2**14)
def skeleton(source: str) -> tuple[str, ...]:
    """The words of a raw segment, without its case, its punctuation and what its codes say."""
    return words_of(parse(source).text) if len(source) <= _LONGEST_INDEXED else ()


def wording_key(source: str) -> int:
    """The key of a whole source, which finds pairs with the very same wording."""
    return key_of("=" + wording_of(source))


def untagged_keys(source: str) -> list[int]:
    """The keys by which a source with tags such as `<g1>` is found as plain text. Else none."""
    plain = without_tags(source)
    return [] if plain == source else [wording_key(plain), skeleton_key(skeleton(plain))]


def skeleton_key(words: Sequence[str]) -> int:
    """The key of a whole `skeleton`, which finds sources with the same words."""
    return key_of("~" + " ".join(words))


def word_keys(words: Sequence[str]) -> list[int]:
    """The keys of each word, and then of each two neighbours, the segment's edges included."""
    keys = [*map(_word_keys.__getitem__, words)]
    return [*keys, *map(_pair_key, [0, *keys], [*keys, 0])]


def _pair_key(first: Any, second: Any) -> Any:
    return (first * 0x9E3779B1 + second + 1) & 0xFFFFFFFF


def postings(sources: Sequence[str], first_row: int) -> Array:
    """The distinct postings of the sources in consecutive rows, as sorted uint64."""
    skeletons = [skeleton(source) for source in sources]
    rows = first_row + np.arange(len(sources))
    sizes = np.array([len(words) for words in skeletons], np.int64)
    edges = offsets_of(sizes)

    # The keys of `word_keys`, for all sources at once, and two keys for each whole source.
    unigrams = np.fromiter(map(_word_keys.__getitem__, chain.from_iterable(skeletons)), np.uint64)
    bigrams = _pair_key(np.insert(unigrams, edges[:-1], 0), np.insert(unigrams, edges[1:], 0))
    wholes = np.array([*map(skeleton_key, skeletons), *map(wording_key, sources)], np.uint64)

    untagged = [untagged_keys(source) for source in sources]
    plain = np.fromiter(chain.from_iterable(untagged), np.uint64)
    plain_rows = rows.repeat([*map(len, untagged)])

    owners = np.concatenate([rows.repeat(sizes), rows.repeat(sizes + 1), rows, rows, plain_rows])
    return pack_postings(np.concatenate([unigrams, bigrams, wholes, plain]), owners)


def pack_postings(keys: Array, rows: Array) -> Array:
    """The distinct postings of uint64 keys, each with its row, sorted."""
    packed = keys << _ROW_BITS | rows.astype(np.uint64)
    packed.sort()
    return packed[np.diff(packed, append=np.uint64(0)) != 0]


@dataclass(frozen=True)
class Index:
    """Sorted runs of postings, each of later rows than the one before. It never changes."""

    runs: tuple[Array, ...] = ()

    def extended(self, more: Array) -> "Index":
        """An index that also has `more`, which is sorted.

        Only runs of like size are merged, so a posting seldom moves.
        """
        runs = [*self.runs, more]
        while len(runs) > 1 and len(runs[-2]) < 8 * len(runs[-1]):
            runs[-2:] = [np.sort(np.concatenate(runs[-2:]), kind="stable")]
        return Index(tuple(runs))

    def latest(self, keys: Sequence[int], limit: int) -> tuple[Array, Array, Array]:
        """Find up to `limit` of the last rows with each key.

        Returns the rows, the position in `keys` of each row's key, and how many rows have each
        key.
        """
        rows = [np.zeros(0, np.uint64)]
        owners = [np.zeros(0, np.int64)]
        counts = np.zeros(len(keys), np.int64)
        for run, run_bounds in zip(self.runs[::-1], self._bounds(keys)[::-1], strict=True):
            starts, ends = run_bounds.T
            taken = np.clip(limit - counts, 0, ends - starts)
            counts += ends - starts
            if taken.any():
                rows.append(run[ranges(ends - taken, taken)])
                owners.append(owners_of(taken))
        return (np.concatenate(rows) & _ROW).astype(np.int64), np.concatenate(owners), counts

    def _bounds(self, keys: Sequence[int]) -> Array:
        """(runs, keys, 2): where each key's postings start and end."""
        edges = (np.array(keys, np.uint64)[:, None] << _ROW_BITS | _FIRST_AND_LAST).ravel()
        bounds = np.zeros((len(self.runs), len(edges)), np.int64)
        for run, run_bounds in zip(self.runs, bounds, strict=True):
            _search_together(run, edges, run_bounds)
        return bounds.reshape(len(self.runs), len(keys), 2)

    def rows_with(self, key: int, limit: int) -> list[int]:
        """Up to `limit` rows that have a key, the last first."""
        rows: list[int] = []
        edges = np.uint64(key << 32) | _FIRST_AND_LAST
        for run in reversed(self.runs):
            start, end = run.searchsorted(edges).tolist()
            if start < end:
                rows += (run[start:end][::-1][: limit - len(rows)] & _ROW).tolist()
        return rows

    def most_alike(
        self, words: Sequence[str], size: int, count: int, share: float = 0
    ) -> list[int]:
        """Up to `count` rows that share most keys with the words, the best first.

        Keys are weighed by inverse document frequency among `size` rows.

        If there are many keys, only the rarest vote, and a row needs over `share` of their weight.
        """
        bounds = self._bounds(sorted({*word_keys(words), skeleton_key(words)}))
        key_count = bounds.shape[1]
        weights = np.zeros(key_count)
        room = np.zeros(key_count, np.int64)  # how many more rows each key may vote for
        least = share * _weigh_keys(bounds, size, weights, room)
        votes = np.zeros(2 * int(room.sum()) + 1, _VOTE)
        for run, run_bounds in zip(self.runs[::-1], bounds[::-1], strict=True):
            _vote(run, run_bounds, weights, room, votes)
        return _best_rows(votes, least if key_count > _RAREST_KEYS else 0.0, count)


@lean_kernel
def _search_together(run: Array, wanted: Array, places: Array) -> None:
    """Binary searches from `places`, which are 0, in step so that their memory reads overlap."""
    size = len(run)
    while size:
        half = size // 2
        for number in range(len(wanted)):
            # A product and no `if`, as the processor could not predict the branch.
            places[number] += (size - half) * (run[places[number] + half] < wanted[number])
        size = half


def _best_rows(votes: Array, least: float, count: int) -> list[int]:
    """Up to `count` rows that score over `least`, the best first, and of equals the later."""
    slots = np.flatnonzero(votes["score"] > least)
    scores = votes["score"][slots]
    rows = votes["row"][slots] - 1
    if len(rows) > count:  # sorting thousands of rows would take longer than the search
        is_contender = scores >= np.partition(scores, -count)[-count]
        scores = scores[is_contender]
        rows = rows[is_contender]
    best: list[int] = rows[np.lexsort((rows, scores))[::-1][:count]].tolist()
    return best


@lean_kernel
def _weigh_keys(bounds: Array, size: int, weights: Array, room: Array) -> float:
    """Give the rarest keys a weight, and room for their rows. Returns the sum of the weights."""
    for key in range(len(room)):
        for run in bounds:
            room[key] += run[key, 1] - run[key, 0]
    total = 0.0
    for key, count in enumerate(room):
        rarer = 0
        for other, other_count in enumerate(room):  # a key that no row has ranks as the commonest
            rarer += (other_count or size, other) < (count or size, key)
        weights[key] = np.log1p(size / max(count, 1)) if rarer < _RAREST_KEYS else 0.0
        total += weights[key]
    for key in range(len(room)):
        room[key] = min(room[key], _ROWS_PER_KEY) if weights[key] else 0
    return total


@lean_kernel
def _vote(run: Array, bounds: Array, weights: Array, room: Array, votes: Array) -> None:
    """Add each key's weight to its last rows. `votes` is a hash table, with rows counted from 1."""
    for key in range(len(room)):
        taken = min(room[key], bounds[key, 1] - bounds[key, 0])
        for posting in run[bounds[key, 1] - taken : bounds[key, 1]]:
            row = (posting & _ROW) + np.uint64(1)
            vote = votes[probe(votes["row"], row, home_slot(row, len(votes)))]
            vote["row"] = row
            vote["score"] = vote["score"] + weights[key]
        room[key] -= taken
