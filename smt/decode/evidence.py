"""What sources have said of the pairs that they offered, for features to read."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from smt.core.arrays import Array
from smt.core.hashing import NumberedKeys
from smt.decode.pairs import keys_of
from smt.phrases.matches import Matches


class Evidence:
    """Named values for some of a sentence's pairs. A pair keeps the first that it is given."""

    def __init__(self) -> None:
        self._keys = np.empty(0, np.uint64)
        self._columns: dict[str, Array] = {}  # each starts with a 0, for pairs that have none
        self._numbers: NumberedKeys | None = None

    def add(self, keys: Array, evidence: Mapping[str, Array]) -> None:
        """Record values for some pairs, given by their `keys_of`: one per key under each name."""
        for name in {*self._columns, *evidence}:
            earlier = self._columns.get(name, np.zeros(len(self._keys) + 1))
            self._columns[name] = np.concatenate([earlier, evidence.get(name, np.zeros(len(keys)))])
        self._keys = np.concatenate([self._keys, keys])
        distinct, firsts = np.unique(self._keys, return_index=True)
        self._numbers = NumberedKeys(distinct, firsts + 1)

    def about(self, pairs: Matches) -> Mapping[str, Array]:
        """For any name, a value for each pair: 0 where nothing was said."""
        values: dict[str, Array] = defaultdict(lambda: np.zeros(len(pairs.rows)))
        if self._numbers:
            numbers = self._numbers(keys_of(pairs))
            values.update((name, column[numbers]) for name, column in self._columns.items())
        return values
