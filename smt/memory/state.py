"""What the memory, as it stands at one moment, has for a line."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from smt.memory.example import AlignedPair, Example
from smt.memory.index import key_of, skeleton, word_keys, words_of
from smt.memory.pairs import StoredPair, by_frequency
from smt.memory.shelf import Shelf, similarity
from smt.text.alphabet import PLAIN_SIGNS
from smt.text.characters import NUMBER_MASK

_NEAR, _RECENT_FOR_A_WORD, _MOST_RECENT = 4, 2, 24  # examples from each shelf
_MOST_SENTENCES = 5  # a longer line is matched only sentence by sentence


@dataclass(frozen=True, eq=False)
class State:
    learned: Shelf
    trained: Shelf
    aligned: Callable[[bool, int], AlignedPair]  # by whether it was learned, and its row

    def __bool__(self) -> bool:
        return self.learned.size > len(self.learned.hidden) or self.trained.size > 0

    def stored_pairs(self, line: str) -> Iterator[StoredPair]:
        """The pairs that may answer a line: the last learned first, and then the trained ones."""
        for is_same, find in ((True, Shelf.same), (False, Shelf.variants)):
            for row in find(self.learned, line) if self.learned.size else ():
                yield StoredPair(self.learned.pair(row), is_same, is_learned=True)
            for pair in by_frequency([*map(self.trained.pair, sorted(find(self.trained, line)))]):
                yield StoredPair(pair, is_same, is_learned=False)

    def examples(self, sentences: list[list[str]], unknown: Collection[str]) -> list[list[Example]]:
        """For each sentence of a line: its near matches, and the last pairs that had its words.

        The model knows the trained pairs, so those are wanted only for its `unknown` words.
        """
        parts = [words_of(" ".join(tokens).translate(PLAIN_SIGNS)) for tokens in sentences]
        line = sum(parts, ()) if 1 < len(parts) <= _MOST_SENTENCES else ()
        chosen: list[dict[tuple[str, ...], Example]] = [{} for _ in parts]
        for is_learned, shelf in ((True, self.learned), (False, self.trained)):
            if not shelf.size:
                continue
            like_line = shelf.near(line, _NEAR) if line else []
            for words, own in zip(parts, chosen, strict=True):
                if set(words) <= {NUMBER_MASK}:  # all that have only signs and codes look alike
                    continue
                keys = (
                    word_keys(words) if is_learned else [key_of(w) for w in words if w in unknown]
                )
                rows = {*like_line, *shelf.near(words, _NEAR), *_last_with(shelf, keys)}
                for row in sorted(rows, reverse=True):
                    others = skeleton(shelf.pair(row)[0])
                    if others in own:  # a later translation of it stands
                        continue
                    pair, age = (
                        self.aligned(is_learned, row),
                        shelf.size - 1 - row if is_learned else None,
                    )
                    own[others] = best = Example(pair, similarity(words, others), age)
                    for part in pair.sentences:
                        if (alike := similarity(words, part.words)) > best.similarity:
                            own[others] = best = Example(part, alike, age)
        return [[each for each in own.values() if each.pair.links] for own in chosen]


def _last_with(shelf: Shelf, keys: Sequence[int]) -> list[int]:
    """The last rows with each key, those of the rarest keys first."""
    if not keys:
        return []
    rows, owners, counts = shelf.latest(keys, _RECENT_FOR_A_WORD)
    return [*dict.fromkeys(rows[np.lexsort((-rows, counts[owners]))].tolist())][:_MOST_RECENT]
