"""A pair's alignment keeps the layout in which checkpoints store it."""

import pytest

from smt.memory.alignment import PairAlignment
from smt.memory.example import CORRECTED


@pytest.mark.parametrize(
    ("alignment", "numbers"),
    [
        (PairAlignment(2, 4, {1: CORRECTED}, [(0, 2), (1, 0)]), [2, 4, 1, 1, 3, 0, 2, 1, 0]),
        (PairAlignment(1, 2, {}, [(0, 1)]), [1, 2, 0, 0, 1]),
        (PairAlignment(0, 0, {}, []), [0, 0, 0]),
    ],
)
def test_lengths_come_first_then_changed_terms_then_links(alignment, numbers):
    assert alignment.pack().tolist() == numbers
    assert PairAlignment.unpack(numbers) == alignment
