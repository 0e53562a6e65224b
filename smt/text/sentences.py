"""Cutting a paragraph's tokens into sentences."""

import re
from bisect import bisect_left
from collections.abc import Iterable, Iterator
from itertools import accumulate, pairwise

from smt.text.characters import JOINER, MASKS, TERMINALS, attaches_left, attaches_right
from smt.text.language import Language
from smt.text.segment import ParsedSegment
from smt.text.splitter import SentenceSplitter, has_inner_stop, is_short_number

LONGEST_SENTENCE = 250  # tokens; a longer one is cut, which bounds the time of one search
_MASK = re.compile(f"[{MASKS}]")


def sentence_spans(tokens: list[str], ends: Iterable[int] = ()) -> list[tuple[int, int]]:
    """The start and end of each sentence, and of each piece of an overlong one."""
    spans = []
    for start, end in pairwise([0, *sorted(ends), len(tokens)]):
        while end - start > LONGEST_SENTENCE:
            cut = _best_cut(tokens, start)
            spans.append((start, cut))
            start = cut
        if end > start:
            spans.append((start, end))
    return spans


def sentence_ends(tokens: list[str], splitter: SentenceSplitter) -> Iterator[int]:
    """After how many of the tokens each sentence but the last ends."""
    starts = list(accumulate((len(token) + 1 for token in tokens), initial=0))
    return (bisect_left(starts, end) for end in splitter.ends(" ".join(tokens)))


def tokenize_sentences(segment: ParsedSegment, language: Language) -> tuple[list[str], list[int]]:
    """A segment's tokens, and after how many of them each sentence but the last ends.

    Each sentence is tokenized alone, as in training, so the stop of a final `U.S.` is split off.
    """
    text = segment.text
    if not has_inner_stop(text):  # most segments, quickly
        return language.tokenizer(text), []
    tokens: list[str] = []
    ends = []
    start = 0
    for end in language.splitter.ends(_with_short_numbers(segment)):
        tokens += language.tokenizer(text[start:end])
        ends.append(len(tokens))
        start = end
    return tokens + language.tokenizer(text[start:]), ends


def _with_short_numbers(segment: ParsedSegment) -> str:
    """The segment's text, with a digit for the mask of each number that could be an ordinal."""
    codes = iter(segment.codes)

    def shown(mask: re.Match[str]) -> str:
        return "0" if is_short_number(next(codes).text) else mask[0]

    return _MASK.sub(shown, segment.text) if segment.codes else segment.text


def _best_cut(tokens: list[str], start: int) -> int:
    """Where to cut an overlong sentence: after the strongest punctuation, as late as possible."""

    def strength(cut: int) -> int:
        before = tokens[cut - 1]
        after = tokens[cut]
        if JOINER in (before[-1], after[0]) or attaches_left(after) or attaches_right(before):
            return -1  # the tokens touch
        if before in TERMINALS:
            return 3
        if before in ";:；":
            return 2
        if before in ",，、،)-–—":
            return 1
        return 0

    latest_first = range(start + LONGEST_SENTENCE, start + LONGEST_SENTENCE // 5, -1)
    return max(latest_first, key=strength)
