"""Words as a language model file spells them, and KenLM's hash of each."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from smt.core.arrays import Array
from smt.core.intrinsics import load_uint64
from smt.core.kernels import lean_kernel
from smt.text.escapes import RESERVED, escape, to_entities

MARKERS = ["<unk>", "<s>", "</s>"]  # the first three words of a model that we estimate
UNKNOWN, BEGIN, END = range(3)

_ESCAPABLE = np.array([to_entities(chr(byte)) != chr(byte) for byte in range(256)])


@dataclass(frozen=True, eq=False)
class Spellings:
    """UTF-8 words laid end to end, each followed by a zero byte, as KenLM stores them."""

    text: Array  # uint8
    starts: Array  # int64: (words + 1,)

    @classmethod
    def of(cls, words: list[str]) -> Self:
        text = np.frombuffer(bytearray("\0".join([*words, ""]), "utf-8", "surrogatepass"), np.uint8)
        ends = np.flatnonzero(text == 0) + 1
        if len(ends) != len(words):  # a word holds a zero byte
            ends = np.cumsum([len(word.encode("utf-8", "surrogatepass")) + 1 for word in words])
        return cls(text, np.concatenate([[0], ends]).astype(np.int64))

    def __len__(self) -> int:
        return len(self.starts) - 1

    def hashes(self) -> Array:
        hashes = np.empty(len(self), np.uint64)
        _hash_words(self.text, self.starts, hashes)
        return hashes

    def escapable(self) -> list[int]:
        """The numbers of the words with a character that may be escaped, such as `&`."""
        is_special = _ESCAPABLE[self.text]
        is_special[self.starts[1:] - 1] = False
        numbers = np.searchsorted(self.starts, np.flatnonzero(is_special), side="right") - 1
        return list(dict.fromkeys(numbers.tolist()))


def escape_all(words: list[str]) -> list[str]:
    """`escape` of each word, without the cost of calling it on plain words."""
    escaped = list(words)
    for number in Spellings.of(words).escapable():
        escaped[number] = escape(words[number])
    return escaped


def _unless_reserved(word: str) -> str:
    return "" if word in RESERVED else word


# How a model may spell a word, best first: as we do, as it is, as Moses' tokenizer does.
RESPELLINGS = (escape, _unless_reserved, to_entities)


@lean_kernel
def hash_word(text: Array, start: int, stop: int) -> np.uint64:
    """MurmurHash64A of `text[start:stop]`, with seed 0."""
    multiplier = np.uint64(0xC6A4A7935BD1E995)
    shift = np.uint64(47)
    state = np.uint64(stop - start) * multiplier
    while start + 8 <= stop:
        block = load_uint64(np.int64(text.ctypes.data) + start) * multiplier
        state = (state ^ ((block ^ (block >> shift)) * multiplier)) * multiplier
        start += 8
    if start < stop:
        for position in range(start, stop):
            state ^= np.uint64(text[position]) << np.uint64(8 * (position - start))
        state *= multiplier
    state = (state ^ (state >> shift)) * multiplier
    return state ^ (state >> shift)


@lean_kernel
def _hash_words(text: Array, starts: Array, hashes: Array) -> None:
    for word in range(len(hashes)):
        hashes[word] = hash_word(text, starts[word], starts[word + 1] - 1)
