from itertools import accumulate

import numpy as np
import pytest

from smt.corpus.held_documents import draw_documents, is_fair_to_score


def draw(lengths, keys=None, seed=1):
    ends = {f"page{number}": end for number, end in enumerate(accumulate(lengths))}
    rows = np.arange(sum(lengths))
    return draw_documents(ends, rows if keys is None else keys, rows, seed)


def test_sets_are_whole_documents_of_about_the_usual_size():
    sets = draw([30] * 60 + [2000])
    for held in sets.values():
        assert held.are_whole
        assert 190 <= len(held.scored) <= 285
        assert held.scored.tolist() == held.rows.tolist()
        assert {len(part.rows) for part in held.parts} == {30}
    assert not set(sets["dev"].documents) & set(sets["test"].documents)


def test_the_draw_follows_the_seed_and_outlasts_a_new_file():
    drawn = draw([30] * 60)["test"].documents
    assert drawn != draw([30] * 60, seed=2)["test"].documents
    assert len(set(drawn) & set(draw([30] * 61)["test"].documents)) >= len(drawn) - 1


@pytest.mark.parametrize("lengths", [[1200], [3, 1193, 4]])
def test_too_few_documents_give_a_few_stretches(lengths):
    sets = draw(lengths)
    for held in sets.values():
        assert not held.are_whole
        assert 60 <= len(held.scored) <= 90
        assert np.sum(np.diff(held.scored) > 1) <= 4
    assert not set(sets["dev"].rows) & set(sets["test"].rows)


def test_a_sentence_of_several_documents_is_not_scored():
    keys = np.arange(1800)
    keys[::30] = -1
    held = draw([30] * 60, keys)["test"]
    assert set(held.rows) - set(held.scored) == {part.rows.start for part in held.parts}


def test_two_versions_of_a_manual_are_mostly_trained_on():
    keys = np.tile(np.arange(1800), 2)
    keys[1800::30] += 1800  # one sentence of each page has changed
    assert sum(len(held.rows) for held in draw([30] * 120, keys).values()) <= 0.3 * 3600


def test_nothing_is_held_out_of_very_little():
    assert [len(held.rows) for held in draw([50, 50]).values()] == [0, 0]


def test_copies_and_addresses_are_not_scored():
    assert is_fair_to_score("Call `use()`.", "Appelez `use()`.")
    assert not is_fair_to_score("app.use()", "app.use()")
    assert not is_fair_to_score("See https://example.org/a.", "Voir https://example.org/a.")
