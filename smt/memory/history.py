"""Which of the journal's pairs stand, and which files taught them.

A pair may be in several learned files. It is forgotten with the last of them.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path

from smt.files.context import PairInContext
from smt.files.formats.inline import without_tags
from smt.files.formats.reading import Pair
from smt.memory.journal import Identity, Record, read_content, records
from smt.memory.learned_sentences import pair_key
from smt.memory.pairs import wording_of


class History:
    """The outcome of a journal, read without a model.

    `pairs` has those that stand, by their numbers, which count from 1 and never change.
    """

    def __init__(self, journal: Path, languages: Sequence[str] = ()) -> None:
        self.pairs: dict[int, Record] = {}
        self._numbers: dict[Identity, list[int]] = {}
        self._files: dict[int, set[str]] = {}  # that have each pair; "" if no file taught it
        self._learned_files: set[str] = set()
        self._taken_back: list[Record] = []
        for record, *_ in records(journal, read_content(journal, languages)):
            self._apply(record)

    def _apply(self, record: Record) -> None:
        self._learned_files.add(record.file)
        numbers = self._numbers.setdefault(record.identity, [])
        if record.known and record.forget:
            for number in numbers:
                self._files[number].discard(record.file)
        elif record.known:
            if numbers:
                self._files[numbers[-1]].add(record.file)
        elif record.forget:
            for number in [n for n in numbers if record.takes_back(self.pairs[n])]:
                numbers.remove(number)
                self._taken_back.append(self.pairs.pop(number))
        else:
            number = len(self._files) + 1
            numbers.append(number)
            self.pairs[number] = record
            self._files[number] = {record.file}

    def last_translations(self) -> list[Pair]:
        """The last learned pair of each source and context, for training."""
        last = {}
        for record in self.pairs.values():
            last[wording_of(record.source), record.context] = record
        trained_on = (record for record in last.values() if not record.memory_only)
        return list(dict.fromkeys((record.source, record.target) for record in trained_on))

    def pairs_by_file(self) -> dict[str, list[PairInContext]]:
        """The standing pairs that each file has taught."""
        by_file: dict[str, list[PairInContext]] = {}
        for number, record in self.pairs.items():
            pair = PairInContext(record.source, record.target, record.context)
            for file in sorted(self._files[number]):
                by_file.setdefault(file, []).append(pair)
        return by_file

    def forgotten_keys(self) -> set[int]:
        """The `pair_key` of each pair that was forgotten, and now stands in no context."""
        keys = {pair_key((record.source, record.target)) for record in self._taken_back}
        if keys:
            keys -= {pair_key((record.source, record.target)) for record in self.pairs.values()}
        return keys

    def notes_of_known(self, file: str, pairs: Iterable[PairInContext]) -> list[Record]:
        """The records that note which pairs of a file had been learned from elsewhere."""
        notes = []
        for source, target, context, _ in pairs:
            note = Record(source, target, context=context, file=file, known=True)
            numbers = self._numbers.get(note.identity)
            if numbers and file not in self._files[numbers[-1]]:
                notes.append(note)
        return notes

    def forget_pairs(self, numbers: Iterable[int]) -> list[Record]:
        """Take back pairs by their numbers. Returns the records that the journal needs for it."""
        chosen = [self.pairs[number] for number in sorted(numbers)]
        return self._applied([pair._replace(forget=True, draft="", file="") for pair in chosen])

    def forget_file(self, file: str, pairs: Iterable[PairInContext]) -> list[Record]:
        """Take back what a file taught, as `forget_pairs` does. `pairs` is what it has now.

        A file of a name that was never learned is taken for the one that had most of its pairs,
        since it may have been moved.
        """
        in_file: set[int] = set()
        for source, target, context, _ in pairs:
            in_file.update(self._numbers.get(Record(source, target, context=context).identity, ()))
            # Earlier releases kept neither contexts nor files, nor the inline codes of TMX.
            untagged = Record(without_tags(source), without_tags(target))
            in_file.update(
                n for n in self._numbers.get(untagged.identity, ()) if file in self._files[n]
            )
            without_context = self._numbers.get(Record(source, target).identity, ())
            in_file.update(n for n in without_context if not self.pairs[n].file)
        numbers = sorted(in_file)
        counts = Counter(name for n in reversed(numbers) for name in sorted(self._files[n]))
        if counts and file not in self._learned_files:
            file = counts.most_common(1)[0][0]

        taken_back = []
        for number in numbers:
            record = self.pairs[number]._replace(forget=True, draft="")
            if self._files[number] == {file}:
                taken_back.append(record)
            elif file in self._files[number]:
                taken_back.append(record._replace(known=True, file=file))
        return self._applied(taken_back)

    def _applied(self, new: list[Record]) -> list[Record]:
        for record in new:
            self._apply(record)
        return new
