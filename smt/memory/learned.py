"""Makes the sentence pairs learned after training searchable, and keeps their word links.

The journal is the file of those pairs, a line of JSON for each. Replaying it means aligning and
indexing each pair. A checkpoint saves the result, so that a start replays only the later lines.
After an edit the index is made again, which is quick, and only the changed pairs are aligned.
"""

import logging
import os
import time
import zipfile
from array import array
from collections import defaultdict, deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from hashlib import blake2b
from itertools import takewhile
from pathlib import Path
from zlib import crc32

import numpy as np

from smt.core.arrays import Array, offsets_of
from smt.core.errors import SmtError
from smt.core.output import PARTIAL, atomic_file
from smt.files.context import Context, PairInContext
from smt.files.formats.reading import Pair
from smt.memory.alignment import PairAlignment
from smt.memory.doubts import Doubt
from smt.memory.index import Index
from smt.memory.indexed_pairs import IndexedPairs
from smt.memory.journal import Record, decode_record, read_content, records
from smt.memory.names import CHECKPOINT
from smt.memory.related import learned_postings

log = logging.getLogger(__name__)

_VERSION = 4  # of the checkpoint; one of another version is made again
_MOST_REPLAYED = 100  # pairs after the checkpoint, which every start must align again
_MOST_IN_SILENCE = 500  # pairs to align; more take over a second, so the user is told
_PROGRESS_SECONDS = 10  # between the lines that say how far that has come

# Aligns a new pair. `Learned` is as it stood before the pair.
Align = Callable[[Record, "Learned"], PairAlignment]
# Packed alignments from before an edit, by `_digest` of their pair, in the order of their rows.
_Reusable = dict[int, deque[list[int]]]


class Learned:
    """The learned pairs, read from the journal, with their index and their alignments.

    `indexed` is a snapshot of the pairs, in which exact and fuzzy matches are looked up. It is
    replaced whole, and the lists only grow, so readers need no lock. One thread at a time may
    call `caught_up`.
    """

    def __init__(self, journal: Path, languages: Sequence[str] = ()) -> None:
        self._journal = journal
        self._languages = languages
        self._content = b""  # of the journal, as `read_content` gave it
        self._done = 0  # bytes of it that have been replayed
        self._digests = array("q")  # of each pair
        self._spans = array("q")  # each pair's start and end in the journal
        self._links = array("h")  # the pairs' packed alignments, one after another
        self._link_ends = array("q", [0])
        self.seen: tuple[int, ...] | None = None  # `status()` when the journal was last read
        self._saved = 0  # pairs in the checkpoint
        self._record = lru_cache(2**12)(self._decode)
        self.indexed = IndexedPairs(self._pair, context=self._context)

    def _decode(self, row: int) -> Record:
        record = decode_record(self._content[self._spans[2 * row] : self._spans[2 * row + 1]])
        assert record
        return record

    def _pair(self, row: int) -> Pair:
        record = self._record(row)
        return record.source, record.target

    def _context(self, row: int) -> Context:
        return self._record(row).context

    def file(self, row: int) -> str:
        """The file from which a pair was learned, if any."""
        return self._record(row).file

    def links(self, row: int) -> list[int]:
        """A pair's alignment, packed as `PairAlignment` describes."""
        return self._links[self._link_ends[row] : self._link_ends[row + 1]].tolist()

    def doubt(self, row: int) -> Doubt | None:
        """Why a pair is not generalized, or None if it is."""
        return PairAlignment.unpack(self.links(row)).doubt

    def standing_rows(self, pair: PairInContext) -> list[int]:
        """The pair's rows since its source was last translated otherwise there, the last first."""
        indexed = self.indexed
        rows = [row for row in indexed.same(pair.source) if indexed.context(row) == pair.context]
        return list(takewhile(lambda row: indexed.pair(row)[1] == pair.target, rows))

    def status(self) -> tuple[int, ...]:
        """The journal's inode, size and time of change. Empty if there is no journal."""
        try:
            status = os.stat(self._journal)
        except FileNotFoundError:
            return ()
        return status.st_ino, status.st_size, status.st_mtime_ns

    def caught_up(self, align: Align) -> "Learned":
        """Read the journal's new lines, whichever process wrote them, and return this object.

        If the journal was rewritten, return a new `Learned` instead: always use the result.
        """
        status = self.status()
        if status == self.seen:
            return self
        if not self._journal.parent.is_dir():  # the run was moved, which unlearns nothing
            return self
        content = read_content(self._journal, self._languages)
        learned = self
        reusable: _Reusable = {}
        if not content.startswith(memoryview(self._content)[: self._done]):
            learned = Learned(self._journal, self._languages)
            reusable = _by_digest(self._digests, self._links, self._link_ends)
        learned._content = content
        if not learned._done:
            reusable |= learned._restore()
        learned._replay(align, reusable)
        learned.seen = status
        if learned.indexed.size - learned._saved >= _MOST_REPLAYED:
            learned._save()
        return learned

    def _replay(self, align: Align, reusable: _Reusable) -> None:
        """Apply the records that have not been. After an error, it may be called again."""
        new = list(records(self._journal, self._content, self._done))
        unaligned = [r for r, *_ in new if not (r.forget or r.known or _digest(r) in reusable)]
        progress = _Progress(self._journal, len(unaligned))
        for record, start, end in new:
            if record.known:
                continue
            if record.forget:
                self._forget(record)
            elif alignments := reusable.get(_digest(record)):
                self._add(record, start, end, alignments.popleft())
            else:
                self._index_added()
                self._add(record, start, end, align(record, self).pack().tolist())
                progress.step()
            self._done = end
        self._index_added()
        self._done = len(self._content)

    def _add(self, record: Record, start: int, end: int, alignment: list[int]) -> None:
        """Give a pair its row. It is found only after `_index_added`, which is quicker in bulk."""
        self._spans.extend((start, end))
        self._links.extend(alignment)
        self._link_ends.append(len(self._links))
        self._digests.append(_digest(record))

    def _index_added(self) -> None:
        rows = range(self.indexed.size, len(self._digests))
        if rows:
            sources = [self._record(row).source for row in rows]
            added = learned_postings(sources, rows, [bool(self.doubt(row)) for row in rows])
            index = self.indexed.index.extended(added)
            self.indexed = replace(self.indexed, size=rows.stop, index=index)

    def _forget(self, record: Record) -> None:
        self._index_added()
        same = self.indexed.same(record.source, limit=self.indexed.size)
        rows = {row for row in same if record.takes_back(self._record(row))}
        self.indexed = replace(self.indexed, hidden=self.indexed.hidden | rows)

    def _save(self) -> None:
        """Write the checkpoint. It only saves time, so a full or read-only disk is no error."""
        self._saved = self.indexed.size
        runs = self.indexed.index.runs
        path = self._journal.with_name(CHECKPOINT)
        with suppress(OSError, SmtError):
            for leftover in path.parent.glob(f"{PARTIAL}*{CHECKPOINT}"):
                leftover.unlink()
            with atomic_file(path) as partial:
                np.savez(
                    partial,
                    journal=[_VERSION, len(self._content), crc32(self._content)],
                    spans=self._spans,
                    digests=self._digests,
                    links=self._links,
                    link_ends=self._link_ends,
                    postings=np.concatenate(runs),
                    run_ends=offsets_of([*map(len, runs)])[1:-1],
                    hidden=np.array(sorted(self.indexed.hidden), np.int64),
                )

    def _restore(self) -> _Reusable:
        """Load the checkpoint. If the journal has been edited since, return its alignments."""
        try:
            with np.load(self._journal.with_name(CHECKPOINT)) as file:
                stored = dict(file)
            version, length, checksum = stored["journal"].tolist()
        except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile):
            return {}
        if version != _VERSION:
            return {}
        if checksum != crc32(self._content[:length]):
            return _by_digest(stored["digests"], stored["links"], stored["link_ends"])
        self._digests = array("q", stored["digests"].astype(np.int64).tobytes())
        self._spans = array("q", stored["spans"].astype(np.int64).tobytes())
        self._links = array("h", stored["links"].astype(np.int16).tobytes())
        self._link_ends = array("q", stored["link_ends"].astype(np.int64).tobytes())
        index = Index(tuple(np.split(stored["postings"], stored["run_ends"])))
        hidden = frozenset(stored["hidden"].tolist())
        self._saved = len(self._spans) // 2
        self.indexed = replace(self.indexed, size=self._saved, index=index, hidden=hidden)
        self._done = length
        return {}


def _digest(record: Record) -> int:
    """A hash of all in a record that its alignment depends on."""
    line = Record(record.source, record.target, draft=record.draft).encode()
    return int.from_bytes(blake2b(line, digest_size=8).digest(), signed=True)


def _by_digest(
    digests: "array[int] | Array", links: "array[int] | Array", link_ends: "array[int] | Array"
) -> _Reusable:
    reusable: _Reusable = defaultdict(deque)
    for row, digest in enumerate(digests.tolist()):
        reusable[digest].append(links[link_ends[row] : link_ends[row + 1]].tolist())
    return reusable


class _Progress:
    """Tells the user of a long replay, and now and then how far it has come."""

    def __init__(self, journal: Path, total: int) -> None:
        self._total = total
        self._done = 0
        self._last_told = time.monotonic()
        if total > _MOST_IN_SILENCE:
            log.info("Aligning %s new pairs of %s. This is done once.", f"{total:,}", journal)

    def step(self) -> None:
        self._done += 1
        if (
            self._total > _MOST_IN_SILENCE
            and time.monotonic() > self._last_told + _PROGRESS_SECONDS
        ):
            self._last_told = time.monotonic()
            log.info("  Aligning: %s of %s", f"{self._done:,}", f"{self._total:,}")
