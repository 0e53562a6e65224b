"""A stored table becomes Moses' text tables, with lines in the order of `LC_ALL=C sort`."""

from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from smt.core.arrays import Array
from smt.core.errors import UsageError
from smt.core.output import open_output
from smt.core.spill import BUCKETS, Partition, Partitions, SpilledRun, write_run
from smt.core.workers import Workers
from smt.moses.table_lines import PrintedWords, TableLines, put_lines
from smt.phrases.layout import COUNTS
from smt.phrases.lookup import PAIRS
from smt.phrases.pairs import ORIENTATIONS, PhraseList
from smt.phrases.table import PhraseTable

_BYTES_PER_ENTRY = 3000  # the memory allowed for printing one source phrase with its pairs


def write_moses_text(
    table: PhraseTable,
    source_words: list[str],
    target_words: list[str],
    phrase_path: Path,
    reordering_paths: list[Path],
    workers: Workers,
) -> None:
    """Write the phrase table, and a reordering table to each of `reordering_paths`.

    Those follow the order of `table.reordering`. A suffix such as `.gz` compresses.
    """
    if len(reordering_paths) > len(table.reordering):
        raise UsageError("the table has fewer reordering models than files are named. Name fewer.")
    source = PrintedWords.of(source_words)
    target = PrintedWords.of(target_words)
    workers = workers.local()
    with workers.scratch() as scratch, ExitStack() as files:
        paths = (phrase_path, *reordering_paths)
        streams: list[Any] = [files.enter_context(open_output(path)) for path in paths]
        spill = partial(_spill_entries, table, source, _splitters(table, source), scratch)
        runs = workers.map(spill, table.pieces(), "sorting phrases")
        partitions = Partitions(runs, workers, _BYTES_PER_ENTRY)
        render = partial(_render, table, source, target, len(reordering_paths))
        for texts in workers.map(render, partitions, "writing phrases"):
            for stream, text in zip(streams, texts, strict=True):
                stream.buffer.write(text.data)


def _sort_keys(phrases: PhraseList, spelling: PrintedWords, words: int) -> list[Array]:
    """Keys that sort as the phrases' first `words` words do, the most significant key first."""
    bits = len(spelling.ranks).bit_length()
    words_per_key = 63 // bits
    keys = []
    for first in range(0, words, words_per_key):
        key = np.zeros(len(phrases.start), np.int64)
        for position in range(first, min(first + words_per_key, words)):
            # Past a phrase's end stands the separator, which is word -1.
            word = phrases.words.take(phrases.start + position, mode="clip")
            key = key << bits | spelling.ranks[np.where(position < phrases.length, word, -1)]
        keys.append(key)
    return keys


def _opening(phrases: PhraseList, spelling: PrintedWords) -> Array:
    """A number that sorts as each phrase's first three words do, or as many as fit in it."""
    return _sort_keys(phrases, spelling, 3)[0]


def _splitters(table: PhraseTable, source: PrintedWords) -> Array:
    """Values of `_opening` that cut the sorted table into buckets: ranges of about equal size."""
    entries = table.entries(table.pieces()[0])
    sample = np.sort(np.repeat(_opening(table.sources(entries), source), entries[:, PAIRS]))
    return sample[:: len(sample) // (BUCKETS - 1) + 1]


def _spill_entries(
    table: PhraseTable, source: PrintedWords, splitters: Array, scratch: Path, piece: range
) -> SpilledRun:
    """Write a piece's source phrases to the disk, grouped by their bucket."""
    entries = table.entries(piece)
    buckets = np.searchsorted(splitters, _opening(table.sources(entries), source))
    return write_run(scratch, entries.view(np.uint32), buckets.astype(np.uint16))


def _render(
    table: PhraseTable,
    source: PrintedWords,
    target: PrintedWords,
    models: int,
    partition: Partition,
) -> list[Array]:
    """Print one partition: its bytes of the phrase table, then of each reordering table."""
    entries = partition.read().view(np.int64)
    source_keys = _sort_keys(table.sources(entries), source, table.max_length)
    entries = entries[np.lexsort(source_keys[::-1])]
    listing = table.read(entries)
    pairs = listing.matches
    sources, targets = listing.phrases()

    # Targets need sorting only where a source phrase has several.
    sizes = entries[:, PAIRS]
    rows = np.arange(len(pairs.rows))
    rivals = np.flatnonzero(np.repeat(sizes > 1, sizes))
    target_keys = _sort_keys(targets.take(rivals), target, table.max_length)
    rows[rivals] = rivals[np.lexsort([*target_keys[::-1], sources.start[rivals]])]

    names = table.layout.number_names
    counts = listing.numbers[:, [names.index(name) for name in COUNTS if name in names]].copy()
    phrase_lines = TableLines(
        rows, listing.source_words, pairs, values=pairs.scores, counts=counts, with_links=True
    )
    tables = [phrase_lines]
    for model in range(models):
        values = pairs.reordering[:, ORIENTATIONS * model : ORIENTATIONS * (model + 1)].copy()
        known = rows[(values != 1).any(axis=1)[rows]]  # an imported pair may have had no line
        tables.append(
            phrase_lines._replace(rows=known, values=values, counts=counts[:, :0], with_links=False)
        )

    # The kernel checks no bounds, so each part gets the most bytes that it can take:
    # 6 for a link, 13 for a score, 20 for a count, and 24 for a line's separators.
    letters = sources.sums(np.diff(source.offsets)) + targets.sums(np.diff(target.offsets))
    room = letters.sum() + 6 * len(pairs.links)
    texts = []
    for lines in tables:
        per_line = 24 + 13 * lines.values.shape[1] + 20 * lines.counts.shape[1]
        out = np.empty(room + per_line * len(rows), np.uint8)
        end = put_lines(out, 0, lines, source, target)
        texts.append(out[:end])
    return texts
