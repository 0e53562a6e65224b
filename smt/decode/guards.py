"""Keeping a sentence's codes and punctuation: which pairs may be used, and in what order."""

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
    faithful, origins = np.empty(len(matches.rows), bool), np.empty(len(matches.words), np.int32)
    _trace_pairs(matches, source, target, faithful, origins)
    return faithful, origins


def trace_trusting(
    matches: Matches, source: Array, target: Array, trusted: Array
) -> tuple[Array, Array]:
    """As `trace_marks`, but `trusted` pairs, a translator's, may have any brackets and stops."""
    faithful, origins = trace_marks(matches, source, target)
    words, numbers = np.unique(matches.words, return_inverse=True)
    lax = (np.where(marks & (_BRACKET | STOP), 0, marks) for marks in (source, target[words]))
    keeps_codes, of_codes = trace_marks(matches._replace(words=numbers.astype(np.int32)), *lax)
    spared = trusted & keeps_codes & ~faithful
    return faithful | spared, np.where(
        spared.repeat(np.diff(matches.word_offsets)), of_codes, origins
    )


@lean_kernel
def _trace_pairs(
    matches: Matches, source: Array, target: Array, faithful: Array, origins: Array
) -> None:
    for row in range(len(faithful)):
        first, last = matches.word_offsets[row], matches.word_offsets[row + 1]
        start, own = as_int(matches.start[row]), origins[first:last]
        if matches.offered_by[row] == UNKNOWN or matches.offered_by[row] == FORCED:
            faithful[row] = True
            for word in range(len(own)):
                own[word] = start if matches.offered_by[row] == UNKNOWN else GIVEN
            continue
        marks, words = source[start : matches.end[row]], matches.words[first:last]
        links = matches.links[matches.link_offsets[row] : matches.link_offsets[row + 1]]
        faithful[row] = _trace_pair(marks, start, words, target, links, own)


@inline_kernel
def _trace_pair(
    marks: Array, start: int, words: Array, target: Array, links: Array, origins: Array
) -> bool:
    waiting = required = flags = previous = 0  # `waiting` has a bit for each unmatched source mark
    for word, mark in enumerate(marks):
        flags |= mark
        if mark >> FLAG_BITS:
            waiting |= 1 << word
            required |= 0 if mark & OPTIONAL else 1 << word
    last_argument = NO_ORIGIN
    for word in range(len(words)):
        mark, origins[word] = target[words[word]], NO_ORIGIN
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
        origins[word], waiting = start + partner, waiting & ~(1 << partner)
    if waiting & required:
        return False
    return not flags & _BRACKET or _stays_inside(marks, start, origins, links)


@inline_kernel
def _partner(marks: Array, waiting: int, mark: int, word: int, links: Array) -> int:
    """The source mark for a target word's: the next bracket, a linked mark, or the first."""
    found = NO_ORIGIN
    for candidate, own in enumerate(marks):
        if not waiting >> candidate & 1:
            continue
        alike = own >> FLAG_BITS == mark >> FLAG_BITS and not own & CODE & ~mark
        if mark & _BRACKET and own & _BRACKET:
            if alike and own & mark & _BRACKET:
                return candidate
            if not own & OPTIONAL:
                break
        elif alike:
            found = candidate if found == NO_ORIGIN else found
            for link in range(len(links)):
                if links[link, 0] == candidate and links[link, 1] == word:
                    return candidate
    return found


@inline_kernel
def _depth_change(mark: int) -> int:
    return 0 if mark & OPTIONAL else (mark & OPENS) - (mark & CLOSES) // CLOSES


@inline_kernel
def _stays_inside(marks: Array, start: int, origins: Array, links: Array) -> bool:
    """Whether each word is within as many brackets as the word that it is linked to."""
    for link in range(len(links)):
        word, translation, depth = links[link, 0], links[link, 1], 0
        origin = origins[translation]
        if marks[word] & (_BRACKET | PAUSE) or (origin >= 0 and marks[origin - start] & _BRACKET):
            continue
        for mark in marks[:word]:
            depth += _depth_change(mark)
        for origin in origins[:translation]:
            depth -= _depth_change(marks[origin - start]) if origin >= 0 else 0
        if depth:
            return False
    return True


@inline_kernel
def _is_unfinished(rules: Array, word: int, gap: int, window: int) -> bool:
    first, last = as_int(rules[word, ZONE_START]), as_int(rules[word, ZONE_END])
    return open_before(gap, window, last) > open_before(gap, window, first)


@inline_kernel
def may_follow(
    rules: Array, gap: int, window: int, last_end: int, start: int, end: int, limit: int
) -> bool:
    """Whether the rules of `text.structure` let a span be translated next."""
    if last_end and rules[last_end - 1, ZONE_END]:
        is_open = _is_unfinished(rules, last_end - 1, gap, window)
        # Once a zone is finished, those around it may not be.
        for word in range(last_end - 1, last_end) if is_open else range(len(rules)):
            first, last = rules[word, ZONE_START], rules[word, ZONE_END]
            is_left = first < last_end <= last and not first <= start < last
            if is_left and _is_unfinished(rules, word, gap, window):
                return False
    for word in range(start, end if start > gap else start):  # at the gap, nothing is awaited
        first, last = as_int(rules[word, WAITS_FROM]), min(as_int(rules[word, WAITS_TO]), start)
        if last > gap and open_before(gap, window, last) > open_before(gap, window, first):
            return False
        # A zone must be finished before the gap is, so it must end within reach of it.
        first, last = as_int(rules[word, ZONE_START]), as_int(rules[word, ZONE_END])
        if first > gap and last - gap > limit:
            return False
        if 0 < last < end and open_before(gap, window, start) > open_before(gap, window, first):
            return False
    return True
