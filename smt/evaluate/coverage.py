"""How many of a held-out corpus's consistent phrase pairs a table holds, or can build.

A block is a pair of the table, placed at a source span and a target span of a sentence pair.
"""

from collections import Counter, defaultdict
from typing import Any, NamedTuple

import numpy as np

from smt.core.arrays import Array
from smt.core.workers import shards
from smt.corpus.aligned_text import AlignedText
from smt.phrases.extract import consistent_spans, index_links, punctuation_marks
from smt.phrases.pairs import PhraseList, hash_phrases
from smt.phrases.table import PhraseTable, TableWithWords

# For each source start: (source end, target start, target end) of the table's pairs there.
PairsInSentence = dict[int, set[tuple[int, int, int]]]


class PairKind(NamedTuple):
    """What a held-out phrase pair is counted under."""

    source_length: int
    direct: bool  # the table holds it
    buildable: bool  # the table holds it, or smaller pairs that add up to it


Tally = Counter[PairKind]


def _blocks(table: PhraseTable, source: Array, target: Array, max_length: int) -> PairsInSentence:
    """The table's pairs whose two sides both occur in a sentence pair."""
    spans = [
        (start, end)
        for start in range(len(target))
        for end in range(start + 1, min(start + max_length, len(target)) + 1)
    ]
    start, end = np.array(spans).T
    hashes = hash_phrases(PhraseList.of(target, start, end - start))
    places = defaultdict(list)
    for key, span in zip(hashes.tolist(), spans, strict=True):
        places[key].append(span)
    matches = table.match(source)
    offered = hash_phrases(PhraseList.between(matches.words, matches.word_offsets))
    blocks: PairsInSentence = defaultdict(set)
    for row in np.flatnonzero(np.isin(offered, hashes)).tolist():
        for span in places[int(offered[row])]:
            blocks[int(matches.start[row])].add((int(matches.end[row]), *span))
    return blocks


def _bits(start: int, end: int) -> int:
    """The positions from `start` up to `end`, as a bit set."""
    return (1 << end) - (1 << start)


def is_buildable(
    blocks: PairsInSentence, source_start: int, source_end: int, target_start: int, target_end: int
) -> bool:
    """Whether blocks can cover the source words in order, and each target word once."""
    # For each source position reached: bit sets of the target words that may be left uncovered.
    uncovered: dict[int, set[int]] = defaultdict(set)
    uncovered[source_start].add(_bits(target_start, target_end))
    for position in range(source_start, source_end):
        for free in uncovered[position]:
            for next_position, start, end in blocks.get(position, ()):
                needed = _bits(start, end)
                if next_position <= source_end and needed & free == needed:
                    uncovered[next_position].add(free & ~needed)
    return 0 in uncovered[source_end]


def _shares(tally: Tally, length: int | None = None) -> dict[str, Any]:
    """The shares of direct and buildable pairs, among those of one source length or of all."""
    kinds = [kind for kind in tally if length is None or kind.source_length == length]
    pairs = sum(tally[kind] for kind in kinds)
    direct = sum(tally[kind] for kind in kinds if kind.direct)
    buildable = sum(tally[kind] for kind in kinds if kind.buildable)
    return {
        "pairs": pairs,
        "direct": direct / max(pairs, 1),
        "buildable": buildable / max(pairs, 1),
    }


def _figures(tally: Tally) -> dict[str, Any]:
    lengths = sorted({kind.source_length for kind in tally})
    return {**_shares(tally), "by_length": {str(n): _shares(tally, n) for n in lengths}}


def measure_coverage(table: TableWithWords, text: AlignedText, max_length: int) -> dict[str, Any]:
    """The shares of the text's distinct phrase pairs that the table holds, and can build.

    A pair that is held directly also counts as buildable.
    """
    # The text and the table number their words differently.
    source_ids = table.source.encode(text.source_words)
    target_ids = table.target.encode(text.target_words)
    is_source_mark = punctuation_marks(text.source_words)
    is_target_mark = punctuation_marks(text.target_words)
    seen = set()
    all_pairs: Tally = Counter()
    without_punctuation: Tally = Counter()
    for row in shards(len(text.source), 1):
        source_row = text.source.slice(row)
        target_row = text.target.slice(row)
        links = index_links(source_row, target_row, text.alignment.slice(row))
        spans = consistent_spans(links, max_length)
        if not len(spans):
            continue
        source = source_row.values
        target = target_row.values
        blocks = _blocks(table.table, source_ids[source], target_ids[target], max_length)
        source_marks = is_source_mark[source].tolist()
        target_marks = is_target_mark[target].tolist()
        for _, source_start, source_end, target_start, target_end in spans.tolist():
            source_span = slice(source_start, source_end)
            target_span = slice(target_start, target_end)
            pair = (source[source_span].tobytes(), target[target_span].tobytes())
            if pair in seen:
                continue
            seen.add(pair)
            direct = (source_end, target_start, target_end) in blocks[source_start]
            buildable = direct or is_buildable(
                blocks, source_start, source_end, target_start, target_end
            )
            kind = PairKind(source_end - source_start, direct, buildable)
            all_pairs[kind] += 1
            if not any(source_marks[source_span] + target_marks[target_span]):
                without_punctuation[kind] += 1
    return {
        "max_length": max_length,
        **_figures(all_pairs),
        "without_punctuation": _figures(without_punctuation),
    }
