"""Checking what KenLM's library trusts in a file: the pointers it follows, the loops it runs.

Our own lookup bounds every access. The library does not, and would crash on a damaged file.
"""

from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

import numpy as np

from smt.core.arrays import Array
from smt.core.stored import damaged
from smt.core.workers import shards
from smt.lm.header import ARRAY_TRIE, QUANTIZED_ARRAY_TRIE, QUANTIZED_TRIE, REST_PROBING, Header

_BLOCK = 2**18


class _Unsound(Exception):
    pass


def _require(condition: object) -> None:
    if not condition:
        raise _Unsound


class _FileParts:
    """Hands out the parts of a file in order."""

    def __init__(self, path: Path, header: Header) -> None:
        self._data = np.asarray(np.memmap(path, np.uint8, "r"))
        self.position = len(header.pack())

    def take(self, size: int) -> Array:
        self.position += size
        _require(self.position <= len(self._data))
        return self._data[self.position - size : self.position]

    def table(self, rows: int, cells: int) -> Array:
        return self.take(4 * rows * cells).view(np.uint32).reshape(rows, cells)


def check_library_file(path: Path, header: Header) -> None:
    """Raise an error if the library could crash or hang on this file."""
    check = _check_rest_probing if header.kind == REST_PROBING else _check_trie
    try:
        check(_FileParts(path, header), header)
    except _Unsound:
        raise damaged(path, "its tables disagree with its header") from None


def _check_rest_probing(parts: _FileParts, header: Header) -> None:
    """Word ids must index the unigrams, and a search must meet a free bucket."""
    words, *middle, highest = header.counts
    parts.take(8)
    tables = [parts.table(header.buckets(words), 3)]
    _require(tables[0][:, 2].max() <= words)
    parts.table(words + 1, 3)
    tables += [parts.table(header.buckets(count), 5) for count in middle]
    tables.append(parts.table(header.buckets(highest), 3))
    _require(all((table[:, :2].view(np.uint64) == 0).any() for table in tables))


def _check_trie(parts: _FileParts, header: Header) -> None:
    """Each n-gram points to where its extensions start in the next order (Heafield 2011, 2.2)."""
    words = header.counts[0]
    order = len(header.counts)
    _require(parts.take(8 + 8 * words)[:8].view(np.uint64)[0] < words)
    value_bits = 63  # a probability without its sign, and a backoff
    if header.kind in (QUANTIZED_TRIE, QUANTIZED_ARRAY_TRIE):
        probability_bits, backoff_bits = parts.take(8)[1:3].tolist()
        parts.take(4 * ((order - 1) * 2**probability_bits + (order - 2) * 2**backoff_bits))
        value_bits = probability_bits + backoff_bits
    unigrams = parts.take(16 * (words + 2)).view(np.uint64)
    _check_pointers(iter([unigrams[1::2][: words + 1]]), header.counts[1])

    most_shared = None
    for count, next_count in pairwise(header.counts[1:]):
        pointer_bits = next_count.bit_length()
        starts = np.zeros(1, np.uint64)
        if header.kind >= ARRAY_TRIE:
            # The pointers' high bits are stored once: the n-gram at which each value starts.
            padding = -parts.position % 8
            settings = parts.take(2)
            if most_shared is None:
                most_shared = int(settings[1])
            pointer_bits -= _shared_bits(count + 1, next_count, most_shared)
            parts.take(6 + padding)
            starts = parts.take(8 * ((next_count >> pointer_bits) + 1)).view(np.uint64)
            parts.take(7 - padding)
            _require(starts[0] == 0 and (starts[:-1] <= starts[1:]).all())
        entry_bits = words.bit_length() + value_bits + pointer_bits
        packed = parts.take(((count + 1) * entry_bits + 7) // 8 + 8)
        _check_pointers(_unpack(packed, count + 1, entry_bits, pointer_bits, starts), next_count)


def _shared_bits(pointers: int, largest: int, most: int) -> int:
    """The number of high bits that saves the most room, as KenLM chooses it."""
    bits = largest.bit_length()
    return min(range(min(bits, most) + 1), key=lambda n: 64 * (largest >> bits - n) - pointers * n)


def _unpack(
    packed: Array, entries: int, entry_bits: int, pointer_bits: int, starts: Array
) -> Iterator[Array]:
    """The pointers that end the bit-packed entries, in blocks."""
    at_any_byte: Array = np.ndarray(len(packed) - 7, np.uint64, packed, strides=(1,))
    for block in shards(entries, _BLOCK):
        entry = np.arange(block.start, block.stop, dtype=np.uint64)
        bit = (entry + 1) * entry_bits - pointer_bits
        low = (at_any_byte[bit // 8] >> (bit % 8)) & ((1 << pointer_bits) - 1)
        high = np.searchsorted(starts, entry, side="right").astype(np.uint64) - 1
        yield high << pointer_bits | low


def _check_pointers(blocks: Iterator[Array], limit: int) -> None:
    """Require that the pointers never fall, and never pass `limit`."""
    last = 0
    for pointers in blocks:
        _require(last <= pointers[0] and (pointers[:-1] <= pointers[1:]).all())
        last = pointers[-1]
    _require(last <= limit)
