"""A run's memory: the pairs that it was trained on, and those that it has learned since."""

import threading
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import cached_property, lru_cache, partial
from heapq import nlargest
from pathlib import Path

import numpy as np

from smt.core.arrays import Array
from smt.core.output import surviving_folder
from smt.files.formats.reading import Pair
from smt.memory import journal
from smt.memory.drafts import ShownDrafts
from smt.memory.edits import Draft, edits, stem_of
from smt.memory.example import CORRECTED, GRAMMAR, REWORDED, TERM, AlignedPair
from smt.memory.index import key_of
from smt.memory.journal import Record
from smt.memory.learned import Learned
from smt.memory.linking import link_words, usual_translations
from smt.memory.names import HEADER, JOURNAL, TRAINED
from smt.memory.pairs import wording_of
from smt.memory.state import State
from smt.memory.trained import open_trained
from smt.phrases.table import TableWithWords
from smt.text.characters import JOINER
from smt.text.pairs import pair_tokens
from smt.text.text_model import TextModel

_LONGEST_ALIGNED = 250  # tokens; a longer pair serves only as an exact match
_CACHED = 2**13  # aligned pairs
_COMMONEST, _COMMONEST_SHARE, _LONGEST_GRAMMAR_WORD = 60, 0.02, 3


class Memory:
    """Threads may share one, and processes its folder.

    With `tested`, the sources of a test set, it holds nothing that could give their answers away.
    """

    def __init__(
        self,
        folder: Path,
        text: TextModel,
        table: TableWithWords,
        draft: Callable[[list[str]], Draft],
        tested: Iterable[str] | None = None,
        trusted_similarity: float = 0.0,
    ) -> None:
        self._text, self._table, self._journal = text, table, folder / JOURNAL
        self._draft = draft
        self.shown = ShownDrafts()
        self._learned, self._lock = Learned(self._journal), threading.Lock()
        self._trained, self._follows_journal = self._learned.shelf, tested is None
        if ((trained := surviving_folder(folder / TRAINED)) / HEADER).exists():
            self._trained = replace(open_trained(trained, tested), trusted=trusted_similarity)
        self._tokens = lru_cache(_CACHED)(partial(pair_tokens, text.source, text.target))
        self._aligned = lru_cache(_CACHED)(self._align_stored)
        self._publish()

    def state(self) -> State:
        """It includes what other processes have learned."""
        if self._follows_journal and self._published != self._learned.status():
            with self._lock:
                self._catch_up()
        return self._state

    def _catch_up(self) -> None:
        self._learned = self._learned.caught_up(self._align_new)
        self._publish()

    def _publish(self) -> None:
        learned = self._learned

        def aligned(is_learned: bool, row: int) -> AlignedPair:
            return self._aligned(learned if is_learned else None, row)

        self._state = State(learned.shelf, self._trained, aligned)
        self._published = learned.seen

    def learn(self, pairs: Iterable[Pair]) -> int:
        """Returns how many were news: not already the last learned translation of their source."""
        shelf, new, latest = self.state().learned, [], dict[str, str]()
        for source, target in pairs:
            if (wording := wording_of(source)) not in latest:
                latest[wording] = "".join(shelf.pair(row)[1] for row in shelf.same(source)[:1])
            if latest[wording] != target:
                latest[wording] = target
                draft = self.shown.of(source)
                new.append(Record(source, target, draft="" if draft == target else draft))
        self._write(new)
        return len(new)

    def forget(self, pairs: Iterable[Pair]) -> None:
        self._write([Record(*pair, forget=True) for pair in pairs])

    def _write(self, records: list[Record]) -> None:
        if records:
            with self._lock:
                journal.append(self._journal, records)
                self._catch_up()

    def _align_new(self, record: Record, learned: Learned | None) -> Array:
        """Flat: the lengths of its sides, which tell later whether the links still fit; how
        many source words were changed; those, with their kinds; and its links."""
        source, target = self._tokens(record[:2])
        if not (0 < len(source) <= _LONGEST_ALIGNED and 0 < len(target) <= _LONGEST_ALIGNED):
            return np.zeros(3, np.int32)
        if not learned:
            return np.append([len(source), len(target), 0], link_words(source, target, self._table))
        before = [*self._linked_before(source, learned)]
        known = [(position, word) for position, words, _ in before for word in words]
        terms = [_is_term(word, self._grammar[0]) for word in source]
        draft = self._drafted(record, source, known)
        changes = edits(draft, target, terms, partial(_is_term, grammar=self._grammar[1]))
        links = link_words(source, target, self._table, known, changes)
        kinds = dict.fromkeys(changes.reworded(links.tolist()), REWORDED)
        for position, run in changes.replaced.items():
            if links[links[:, 0] == position, 1].tolist() == [*run]:
                kinds[position] = CORRECTED
        for position, words, kind in before:  # a correction stands for as long as it is confirmed
            now = (target[j] for j in links[links[:, 0] == position, 1])
            if kind > TERM and [*map(stem_of, now)] == [*map(stem_of, words)]:
                kinds[position] = max(kind, kinds.get(position, TERM))
        return np.append([len(source), len(target), len(kinds)], [*kinds.items(), *links]).astype(
            int
        )

    def _drafted(self, record: Record, source: list[str], known: list[tuple[int, str]]) -> Draft:
        own, words = self._tokens((record.source, record.draft)) if record.draft else ([], [])
        if len(own) != len(source) or not 0 < len(words) <= _LONGEST_ALIGNED:
            return self._draft(source)
        return Draft(words, link_words(own, words, self._table, known).tolist())

    def _linked_before(
        self, source: list[str], learned: Learned
    ) -> Iterator[tuple[int, list[str], int]]:
        """Source positions, with their translations and kinds in the last pair that had them."""
        folded = [word.casefold() for word in source]
        rows, positions, _ = learned.shelf.latest([*map(key_of, folded)], 1)
        for row, position in zip(rows.tolist(), positions.tolist(), strict=True):
            pair = self._aligned(learned, row)
            if folded[position] in pair.source:
                place = pair.source.index(folded[position])
                yield (
                    position,
                    [pair.target[j] for j in pair.translations[place]],
                    pair.terms[place],
                )

    def _align_stored(self, learned: Learned | None, row: int) -> AlignedPair:
        """A trained pair is aligned when it is needed, since the table knows its phrases."""
        pair = (learned.shelf if learned else self._trained).pair(row)
        source, target = self._tokens(pair)
        stored = learned.links(row) if learned else []
        if stored[:2] != [len(source), len(target)]:  # another model tokenized it otherwise
            stored = self._align_new(Record(*pair), None).tolist()
        listed = list(zip(stored[3::2], stored[4::2], strict=True))
        kinds, links = dict(listed[: stored[2]]), listed[stored[2] :]
        is_term = (_is_term(word, self._grammar[0]) for word in source) if learned else ()
        terms = [kinds.get(i, TERM if own else GRAMMAR) for i, own in enumerate(is_term)]
        return AlignedPair([word.casefold() for word in source], target, links, terms)

    @cached_property
    def _grammar(self) -> tuple[set[str], set[str]]:
        """Short, common words and their translations, which hang on their sentence."""
        counts, table = self._text.source.word_counts, self._table
        size = min(_COMMONEST, int(_COMMONEST_SHARE * len(counts)))
        common = nlargest(size, counts, key=counts.__getitem__)
        common = [word for word in common if len(word) <= _LONGEST_GRAMMAR_WORD]
        usual = usual_translations(table.table.match(table.source.encode(common)), table)
        others = {word.casefold() for _, word in usual if len(word) <= _LONGEST_GRAMMAR_WORD + 2}
        return {word.casefold() for word in common}, others


def _is_term(word: str, grammar: set[str]) -> bool:
    return word.strip(JOINER)[:1].isalpha() and word.casefold() not in grammar
