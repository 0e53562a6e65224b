import numpy as np
import pytest

from smt.decode.tournament import ABSENT, entrant, play, replay, winner


@pytest.mark.parametrize("size", [1, 2, 7, 64, 100])
def test_the_winner_is_the_first_of_the_best(size):
    chance = np.random.default_rng(size)
    choices = [-np.inf, -1e30, -2.5, -2.25, -1e-9, 0.0, 1e-9, 3.0, 1e30]
    priorities = dict(enumerate(chance.choice(choices, size)))
    tree = np.array([0] * size + [entrant(own, item) for item, own in priorities.items()])
    play(tree)
    while priorities:
        assert winner(tree) == max(sorted(priorities), key=priorities.get)
        if chance.random() < 0.7:
            del priorities[item := winner(tree)]
            replay(tree, item, ABSENT)
        else:
            priorities[item := int(chance.integers(size))] = chance.choice(choices)
            replay(tree, item, entrant(priorities[item], item))
    assert tree[1] == ABSENT
