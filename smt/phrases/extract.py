"""The phrase pairs that are consistent with a word alignment (Koehn 2010, section 5.2)."""

import unicodedata
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from smt.core.arrays import Array, Ragged, offsets_of, owners_of
from smt.core.errors import SmtError
from smt.core.kernels import inline_kernel, lean_kernel
from smt.phrases.pairs import PhraseList
from smt.text.escapes import from_entities

SENTENCE, SOURCE_START, SOURCE_END, TARGET_START, TARGET_END = range(5)  # the columns of a span
NOWHERE = 2**62  # beyond every position, so that `min` passes over it


class LinkedSide(NamedTuple):
    """One language of some aligned sentences. Positions count through all of them."""

    offsets: Array  # where each sentence starts
    linked: Array  # this side's position in each link; links are sorted by (source, target)
    lowest: Array  # for each position, the lowest that it is linked to, or NOWHERE
    highest: Array  # and the highest, or -1
    links_before: Array  # for each position and the end, the links of all earlier ones


class LinkIndex(NamedTuple):
    """The word alignment of some sentence pairs, indexed from either language."""

    source: LinkedSide
    target: LinkedSide


def index_links(source: Ragged, target: Ragged, alignment: Ragged) -> LinkIndex:
    """Check the sentences' links, drop repeated ones, and index the rest."""
    sentence = owners_of(alignment.lengths())
    links = alignment.values.reshape(-1, 2)
    sources = links[:, 0]
    targets = links[:, 1]
    outside = (sources >= source.lengths()[sentence]) | (targets >= target.lengths()[sentence])
    if outside.any() or (links < 0).any():
        raise SmtError("a link lies outside its sentence pair. Align the same tokens again.")

    # Count positions through all sentences, and sort the links as one number each.
    sources = sources + source.offsets[sentence]
    targets = targets + target.offsets[sentence]
    keys = np.sort((sources << 32) | targets)
    keys = keys[np.diff(keys, prepend=-1) > 0]
    sources = keys >> 32
    targets = keys & 0xFFFFFFFF
    return LinkIndex(_index_side(source, sources, targets), _index_side(target, targets, sources))


def _index_side(text: Ragged, linked: Array, linked_to: Array) -> LinkedSide:
    """Link `i` joins position `linked[i]` of the text to `linked_to[i]` of its translation."""
    size = len(text.values)
    lowest = np.full(size, NOWHERE)
    np.minimum.at(lowest, linked, linked_to)
    highest = np.full(size, -1)
    np.maximum.at(highest, linked, linked_to)
    links_before = offsets_of(np.bincount(linked, minlength=size))
    return LinkedSide(text.offsets, linked, lowest, highest, links_before)


@inline_kernel
def links_within(side: LinkedSide, start: int, end: int) -> int:
    """How many links the words from `start` up to `end` have."""
    return side.links_before[end] - side.links_before[start]


@inline_kernel
def widen(side: LinkedSide, sentence: int, low: int, high: int) -> tuple[int, int]:
    """The first and last position that a span reaches over unlinked neighbours."""
    while low > side.offsets[sentence] and side.highest[low - 1] < 0:
        low -= 1
    while high + 1 < side.offsets[sentence + 1] and side.highest[high + 1] < 0:
        high += 1
    return low, high


@lean_kernel
def _find_spans(source: LinkedSide, target: LinkedSide, limit: int, spans: Array) -> int:
    """Count the consistent spans, and write as many as there is room for.

    The target span from `start` to `end` is linked to the source words from `low` to `high`. If
    those have no other links, they are its translation, with or without unlinked neighbours.
    """
    count = 0
    for sentence in range(len(target.offsets) - 1):
        stop = target.offsets[sentence + 1]
        for start in range(target.offsets[sentence], stop):
            low = NOWHERE
            high = -1
            for end in range(start + 1, min(start + limit, stop) + 1):
                low = min(low, target.lowest[end - 1])
                high = max(high, target.highest[end - 1])
                if high < 0 or high - low >= limit:
                    continue
                if links_within(source, low, high + 1) != links_within(target, start, end):
                    continue  # a source word in between is linked to the outside
                first, last = widen(source, sentence, low, high)
                for left in range(max(first, high + 1 - limit), low + 1):
                    for right in range(high + 1, min(last + 1, left + limit) + 1):
                        if count < len(spans):
                            spans[count, SENTENCE] = sentence
                            spans[count, SOURCE_START] = left
                            spans[count, SOURCE_END] = right
                            spans[count, TARGET_START] = start
                            spans[count, TARGET_END] = end
                        count += 1
    return count


def consistent_spans(aligned: LinkIndex, max_length: int) -> Array:
    """int64 (n, 5): every consistent pair of spans, in the order of the sentences."""
    room = max_length * len(aligned.target.lowest)
    while True:
        spans = np.empty((room, 5), np.int64)
        count = _find_spans(aligned.source, aligned.target, max_length, spans)
        if count <= room:
            return spans[:count]
        room = count


@lean_kernel
def _check_spans(source: LinkedSide, target: LinkedSide, spans: Array, consistent: Array) -> None:
    for row in range(len(spans)):
        left = spans[row, SOURCE_START]
        right = spans[row, SOURCE_END]
        start = spans[row, TARGET_START]
        end = spans[row, TARGET_END]
        links = links_within(target, start, end)
        inside = links > 0 and links == links_within(source, left, right)
        for position in range(start, end):
            inside &= target.lowest[position] >= left and target.highest[position] < right
        consistent[row] = inside


def are_consistent(aligned: LinkIndex, spans: Array) -> Array:
    """Whether each pair of spans holds a link, and has none that leads outside it."""
    consistent = np.empty(len(spans), np.bool_)
    _check_spans(aligned.source, aligned.target, spans, consistent)
    return consistent


def span_phrases(source: Ragged, target: Ragged, spans: Array) -> tuple[PhraseList, PhraseList]:
    """The source and the target phrase of each pair of spans."""
    source_lengths = spans[:, SOURCE_END] - spans[:, SOURCE_START]
    target_lengths = spans[:, TARGET_END] - spans[:, TARGET_START]
    return (
        PhraseList.of(source.values, spans[:, SOURCE_START], source_lengths),
        PhraseList.of(target.values, spans[:, TARGET_START], target_lengths),
    )


def punctuation_marks(words: Iterable[str]) -> Array:
    """Which words consist of punctuation alone, whether or not Moses' tokenizer escaped them."""
    return np.array([_is_punctuation(from_entities(word)) for word in words], np.bool_)


def _is_punctuation(word: str) -> bool:
    return all(unicodedata.category(character)[0] == "P" for character in word)


def respects_punctuation(
    source: PhraseList, target: PhraseList, source_marks: Array, target_marks: Array
) -> Array:
    """Whether each pair is free of punctuation, or is one mark translated by one mark.

    `source_marks` and `target_marks` say, by word id, which words are punctuation.
    """
    marks = source.sums(source_marks) + target.sums(target_marks)
    return (marks == 0) | ((marks == 2) & (source.length + target.length == 2))
