import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from smt.core.hashing import FREE, NumberedKeys, group, probe


def test_probing_wraps_around_and_stops_at_the_key_or_a_free_slot():
    keys = np.array([2**63 + 1, FREE, 7, 2**63], np.uint64)
    assert [probe(keys, np.uint64(key), 2) for key in (7, 2**63, 2**63 + 1, 5)] == [2, 3, 0, 1]


@given(st.lists(st.sampled_from([0, 2, 3, 2**32, 2**63, 2**64 - 1])))
def test_groups_are_numbered_as_they_are_first_seen(hashes):
    groups, distinct = group(np.array(hashes, np.uint64)), list(dict.fromkeys(hashes))
    assert groups.of.tolist() == [distinct.index(each) for each in hashes]
    assert groups.first.tolist() == [hashes.index(each) for each in distinct]


KEYS = st.integers(0, 9) | st.integers(0, 2**64 - 3)


@given(st.dictionaries(KEYS, st.integers(0, 2**31 - 1)), st.lists(KEYS))
def test_numbered_keys_are_a_dictionary(numbers, others):
    table = NumberedKeys(np.array([*numbers], np.uint64), np.array([*numbers.values()]))
    asked = [*numbers, *others]
    assert table(np.array(asked, np.uint64)).tolist() == [numbers.get(key, 0) for key in asked]
