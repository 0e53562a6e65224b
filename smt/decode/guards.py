"""Keeping a sentence's codes and punctuation: which pairs may be used, and in what order.

A word's mark is an integer from `text.marks`. Its low FLAG_BITS bits are flags, such as OPENS or
STOP. The bits above say which code or sign the word is, and are 0 for an ordinary word. A pair
keeps its marks (is faithful) if the marks of its two sides match up.
"""

from collections.abc import Sequence

import numpy as np

from smt.core.arrays import Array
from smt.core.kernels import as_int, inline_kernel, lean_kernel
from smt.decode.coverage import open_before
from smt.decode.pairs import FORCED, UNKNOWN
from smt.phrases.matches import Matches
from smt.text.marks import (
    CLOSES,
    CODE,
    FLAG_BITS,
    IN_ORDER,
    NUMBER,
    OPENS,
    OPTIONAL,
    PAUSE,
    STOP,
    mark_of,
)
from smt.text.paragraph import GIVEN, NO_ORIGIN
from smt.text.structure import WAITS_FROM, WAITS_TO, ZONE_END, ZONE_START

_BRACKET = OPENS | CLOSES


class WordMarks:
    """The mark of each target word. `escaped` says that words are spelt as Moses spells them."""

    def __init__(self, words: Sequence[str], escaped: bool) -> None:
        self._escaped = escaped
        self.known = self._of(words)

    def with_new(self, words: Sequence[str]) -> Array:
        """The marks of the vocabulary, and then of a sentence's new words."""
        return np.append(self.known, self._of(words))

    def _of(self, words: Sequence[str]) -> Array:
        marks = [0 if word.isalpha() else mark_of(word, self._escaped) for word in words]
        return np.array(marks, np.int64)


def trace_marks(matches: Matches, source: Array, target: Array) -> tuple[Array, Array]:
    """Which pairs keep their marks, and for each target word the source word whose mark it has.

    `source` has the mark of each word of the sentence, and `target` of each word of the vocabulary.
    """
    faithful = np.empty(len(matches.rows), bool)
    origins = np.empty(len(matches.words), np.int32)
    _trace_pairs(matches, source, target, faithful, origins)
    return faithful, origins


def trace_trusting(
    matches: Matches, source: Array, target: Array, trusted: Array
) -> tuple[Array, Array]:
    """As `trace_marks`, but `trusted` pairs, a translator's, may have any brackets and stops."""
    faithful, origins = trace_marks(matches, source, target)
    words, numbers = np.unique(matches.words, return_inverse=True)
    lax_source = _without_brackets_and_stops(source)
    lax_target = _without_brackets_and_stops(target[words])
    renumbered = matches._replace(words=numbers.astype(np.int32))
    keeps_codes, lax_origins = trace_marks(renumbered, lax_source, lax_target)
    is_spared = trusted & keeps_codes & ~faithful
    in_spared_pair = is_spared.repeat(np.diff(matches.word_offsets))
    return faithful | is_spared, np.where(in_spared_pair, lax_origins, origins)


def _without_brackets_and_stops(marks: Array) -> Array:
    return np.where(marks & (_BRACKET | STOP), 0, marks)


@lean_kernel
def _trace_pairs(
    matches: Matches, source: Array, target: Array, faithful: Array, origins: Array
) -> None:
    """Fill in what `trace_marks` returns. Unknown words and constraints' pairs always pass."""
    for row in range(len(faithful)):
        first = matches.word_offsets[row]
        last = matches.word_offsets[row + 1]
        start = as_int(matches.start[row])
        pair_origins = origins[first:last]
        if matches.offered_by[row] == UNKNOWN or matches.offered_by[row] == FORCED:
            faithful[row] = True
            for word in range(len(pair_origins)):
                pair_origins[word] = start if matches.offered_by[row] == UNKNOWN else GIVEN
            continue
        marks = source[start : matches.end[row]]
        words = matches.words[first:last]
        links = matches.links[matches.link_offsets[row] : matches.link_offsets[row + 1]]
        faithful[row] = _trace_pair(marks, start, words, target, links, pair_origins)


@inline_kernel
def _trace_pair(
    marks: Array, start: int, words: Array, target: Array, links: Array, origins: Array
) -> bool:
    """Whether one pair keeps its marks. Writes the origin of each target word's mark.

    `marks` are those of its source words, and `target` those of the vocabulary.
    """
    waiting = 0  # a bit for each source mark that has no partner yet
    required = 0  # a bit for each that must find one
    flags = 0  # of all source words together
    for word, mark in enumerate(marks):
        flags |= mark
        if mark >> FLAG_BITS:
            waiting |= 1 << word
            if not mark & OPTIONAL:
                required |= 1 << word

    previous = 0  # the mark of the target word before
    last_argument = NO_ORIGIN
    for word in range(len(words)):
        mark = target[words[word]]
        origins[word] = NO_ORIGIN
        if mark & STOP and not flags & PAUSE and not previous & NUMBER:  # 3. is an ordinal
            return False
        previous = mark
        if not mark >> FLAG_BITS:
            continue
        partner = _partner(marks, waiting, mark, word, links)
        if partner == NO_ORIGIN:
            if mark & OPTIONAL and word:
                continue
            return False
        if marks[partner] & IN_ORDER:
            if partner < last_argument:
                return False
            last_argument = partner
        origins[word] = start + partner
        waiting &= ~(1 << partner)
    if waiting & required:
        return False
    return not flags & _BRACKET or _stays_inside(marks, start, origins, links)


@inline_kernel
def _partner(marks: Array, waiting: int, mark: int, word: int, links: Array) -> int:
    """The source word that a target word's mark comes from, or NO_ORIGIN.

    A bracket takes the next bracket. Another mark takes a like one that it is linked to, or else
    the first like one. Bit i of `waiting` is set if source word i has no partner yet.
    """
    first_alike = NO_ORIGIN
    for candidate, source_mark in enumerate(marks):
        if not (waiting >> candidate) & 1:
            continue
        same_sign = source_mark >> FLAG_BITS == mark >> FLAG_BITS
        alike = same_sign and not source_mark & CODE & ~mark  # only a code stands for a code
        if mark & _BRACKET and source_mark & _BRACKET:
            if alike and source_mark & mark & _BRACKET:
                return candidate
            if not source_mark & OPTIONAL:
                break
        elif alike:
            if first_alike == NO_ORIGIN:
                first_alike = candidate
            for link in range(len(links)):
                if links[link, 0] == candidate and links[link, 1] == word:
                    return candidate
    return first_alike


@inline_kernel
def _depth_change(mark: int) -> int:
    """How many more brackets are open after a mark than before it."""
    if mark & OPTIONAL:
        return 0
    opened = 1 if mark & OPENS else 0
    closed = 1 if mark & CLOSES else 0
    return opened - closed


@inline_kernel
def _stays_inside(marks: Array, start: int, origins: Array, links: Array) -> bool:
    """Whether each word is within as many brackets as the word that it is linked to."""
    for link in range(len(links)):
        word = links[link, 0]
        translation = links[link, 1]
        depth = 0
        origin = origins[translation]
        if marks[word] & (_BRACKET | PAUSE) or (origin >= 0 and marks[origin - start] & _BRACKET):
            continue
        for mark in marks[:word]:
            depth += _depth_change(mark)
        for origin in origins[:translation]:
            if origin >= 0:
                depth -= _depth_change(marks[origin - start])
        if depth:
            return False
    return True


@inline_kernel
def _is_unfinished(rules: Array, word: int, gap: int, window: int) -> bool:
    """Whether a word's zone still has untranslated words."""
    first = as_int(rules[word, ZONE_START])
    last = as_int(rules[word, ZONE_END])
    return open_before(gap, window, last) > open_before(gap, window, first)


@inline_kernel
def may_follow(
    rules: Array, gap: int, window: int, last_end: int, start: int, end: int, limit: int
) -> bool:
    """Whether the rules of `text.structure` let a span be translated next.

    `gap` and `window` say which words are translated (see `coverage`). `last_end` is where the
    previous phrase ended, and `limit` is the distortion limit.
    """
    if last_end and rules[last_end - 1, ZONE_END]:
        is_open = _is_unfinished(rules, last_end - 1, gap, window)
        # Once a zone is finished, those around it may not be.
        for word in range(last_end - 1, last_end) if is_open else range(len(rules)):
            first = rules[word, ZONE_START]
            last = rules[word, ZONE_END]
            is_left = first < last_end <= last and not first <= start < last
            if is_left and _is_unfinished(rules, word, gap, window):
                return False
    if start <= gap:  # at the gap, nothing is awaited
        return True
    for word in range(start, end):
        first = as_int(rules[word, WAITS_FROM])
        last = min(as_int(rules[word, WAITS_TO]), start)
        if last > gap and open_before(gap, window, last) > open_before(gap, window, first):
            return False
        # The search returns to the gap only after the zone, so that jump must be within the limit.
        first = as_int(rules[word, ZONE_START])
        last = as_int(rules[word, ZONE_END])
        if first > gap and last - gap > limit:
            return False
        if 0 < last < end and open_before(gap, window, start) > open_before(gap, window, first):
            return False
    return True
