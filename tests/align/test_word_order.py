import pytest

from smt.align.word_order import displacements, distortion_limit
from smt.core.arrays import Ragged


def links(*orders):
    return Ragged.from_rows([list(enumerate(order)) for order in orders], 2)


def test_displacements_of_a_worked_example():
    assert displacements(links([0, 2, 5], [], [2, 0, 1])).tolist() == [0, 0, 0, 1, 1, 2]


@pytest.mark.parametrize(
    ("order", "limit"),
    [([], 6), (range(30), 6), ([*range(4, 12), *range(4)], 12), (range(40, 0, -1), 16)],
)
def test_the_limit_widens_with_the_reordering(order, limit):
    assert distortion_limit(links(order)) == limit
