"""What a translator changed, found by comparing a pair with the draft that it replaces.

A term is a content word: no sign, number or function word. If the draft has `Open the folder`
and the translator writes `Open the directory`, the source word behind `folder` is a lost term,
and `directory` is a new one.
"""

from collections import Counter
from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import regex
from rapidfuzz.distance import LCSseq

from smt.text.characters import JOINER

_ENDING = 2  # letters at the end of a word that inflection may change
_SHORTEST_STEM = 4  # letters
_MOST_CORRECTED = 3  # terms in one pair; with more, it was worded anew
_ACCEPTED = 0.85  # the share of the other words that must be the draft's, for a plain correction
_NEIGHBOURS = 2  # on each side; as many must stay, of the two sides together


class Draft(NamedTuple):
    """The machine's translation that a translator started from."""

    words: list[str]
    links: list[list[int]]  # source position, position in `words`


class Edits(NamedTuple):
    """How a translation differs from its draft, word order and endings aside."""

    lost: list[int]  # source terms whose drafted translation is gone
    new: list[range]  # target words that the draft lacks: those that seem one term together
    replaced: dict[int, range]  # the lost terms that plainly gave way to a new one, in its place

    def reworded(self, links: list[list[int]]) -> set[int]:
        """The lost terms that are linked to just one new term, which no other word is linked to.

        There are none if much was changed.
        """
        if len(self.lost) >= _MOST_CORRECTED or len(self.new) > len(self.lost) + 1:
            return set()
        new_terms = [list(run) for run in self.new]
        reworded = set()
        for position in self.lost:
            linked = [j for i, j in links if i == position]
            is_shared = any(i != position and j in linked for i, j in links)
            if linked in new_terms and not is_shared:
                reworded.add(position)
        return reworded


def stem_of(word: str) -> str:
    """The case-folded word without its ending, as an inflected form or a compound would hold it."""
    word = word.strip(JOINER).casefold()
    return word[: max(len(word) - _ENDING, _SHORTEST_STEM)]


def edits(
    draft: Draft, target: list[str], terms: list[bool], is_term: Callable[[str], bool]
) -> Edits:
    """Compare a translation with its draft.

    `terms` marks the source's words that are no function words, and `is_term` tells the target's.
    """
    lost = _lost_terms(draft, target, terms, is_term)
    new = _new_terms(draft, target, len(lost), is_term)
    replaced: dict[int, range] = {}
    # Only where the rest of the draft was accepted is it plain what replaced what.
    if 0 < len(lost) == len(new) <= _MOST_CORRECTED and _rest_is_accepted(draft, target, new):
        replaced = _replacements(lost, new, target)
    return Edits(list(lost), new, replaced)


def _has_term(words: list[str], is_term: Callable[[str], bool]) -> bool:
    """Whether the words hold a term. In a script without spaces, any two characters may be one."""
    return any(map(is_term, words)) or sum(map(_is_character, words)) > 1


def _lost_terms(
    draft: Draft, target: list[str], terms: list[bool], is_term: Callable[[str], bool]
) -> dict[int, Counter[str]]:
    """The source terms whose drafted translation is mostly gone, each with the stems around it."""
    gone = set(_lacking(draft.words, target))
    translations: dict[int, list[int]] = {}
    for i, j in draft.links:
        translations.setdefault(i, []).append(j)
    lost = {}
    for i, linked in sorted(translations.items()):
        missing = [draft.words[j] for j in linked if j in gone]
        drafted_letters = sum(len(draft.words[j]) for j in linked)
        is_mostly_gone = 2 * len("".join(missing)) > drafted_letters
        if terms[i] and is_mostly_gone and _has_term(missing, is_term):
            places = gone.intersection(linked)
            lost[i] = _around(draft.words, range(min(places), max(places) + 1))
    return lost


def _new_terms(
    draft: Draft, target: list[str], lost_count: int, is_term: Callable[[str], bool]
) -> list[range]:
    """The runs of target words that the draft lacks, and that hold a term."""
    runs: list[range] = []
    for j in _lacking(target, draft.words):
        if runs and runs[-1].stop == j and _is_character(target[j]):
            runs[-1] = range(runs[-1].start, j + 1)
        else:
            runs.append(range(j, j + 1))
    new = [run for run in runs if _has_term(target[run.start : run.stop], is_term)]

    # A term may be several words, with a function word between them. Join the closest two runs.
    while len(new) > lost_count > 0:
        distances = [right.start - left.stop for left, right in pairwise(new)]
        closest = distances.index(min(distances))
        left, right = new[closest : closest + 2]
        between = target[left.stop : right.start]
        if len(between) > 1 or any(map(is_term, between)):
            break
        new[closest : closest + 2] = [range(left.start, right.stop)]
    return new


def _rest_is_accepted(draft: Draft, target: list[str], new: list[range]) -> bool:
    """Whether the target, apart from its new terms, is nearly the draft, in the same order."""
    draft_stems = [stem_of(word) for word in draft.words]
    target_stems = [stem_of(word) for word in target]
    other_words = len(target) - sum(map(len, new))
    return LCSseq.similarity(draft_stems, target_stems) >= _ACCEPTED * other_words - 1


def _replacements(
    lost: dict[int, Counter[str]], new: list[range], target: list[str]
) -> dict[int, range]:
    """Pair lost terms with new ones, first those that have the most neighbours in common."""
    candidates = []
    for position, neighbours in lost.items():
        for run in new:
            shared = (neighbours & _around(target, run)).total()
            candidates.append((shared, position, run))
    replaced: dict[int, range] = {}
    for shared, position, run in sorted(candidates, key=lambda candidate: -candidate[0]):
        if (shared >= _NEIGHBOURS or len(lost) == 1) and run not in replaced.values():
            replaced.setdefault(position, run)
    return replaced


def _around(words: list[str], run: range) -> Counter[str]:
    """The stems of the neighbours of a run of words. Beyond the sentence they are empty."""
    padding = [""] * _NEIGHBOURS
    padded = padding + words + padding
    before = padded[run.start :][:_NEIGHBOURS]
    after = padded[run.stop + _NEIGHBOURS :][:_NEIGHBOURS]
    return Counter(map(stem_of, before + after))


def _is_character(word: str) -> bool:
    return len(word) < _SHORTEST_STEM and bool(regex.fullmatch(r"\X", word))


def _lacking(words: list[str], other: list[str]) -> list[int]:
    """The positions of the words that the other sentence lacks in any form. Signs do not count.

    A single character, as in Chinese, is there only if it has one of its neighbours.
    """
    folded = ["", *(word.casefold() for word in words), ""]
    other_words = ["", *(word.casefold() for word in other), ""]
    other_text = " ".join(other_words)
    other_bigrams = set(pairwise(other_words))

    def is_there(before: str, word: str, after: str) -> bool:
        if len(word) >= _SHORTEST_STEM:
            stem = stem_of(word)
            if word[: max(len(stem), len(word) - 1)] in other_text:  # perhaps in a compound
                return True
            longest = len(stem) + _ENDING
            return any(form.startswith(stem) and len(form) <= longest for form in other_words)
        if _is_character(word):
            return (before, word) in other_bigrams or (word, after) in other_bigrams
        return word in other_words

    return [
        position
        for position, word in enumerate(words)
        if word.strip(JOINER)[:1].isalpha() and not is_there(*folded[position : position + 3])
    ]
