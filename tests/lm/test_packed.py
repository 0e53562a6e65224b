import random

import kenlm
import numpy as np
import pytest

from smt.core.errors import SmtError
from smt.lm.lookup import STATE_WIDTH, begin_state, score_word
from smt.lm.model import LanguageModel
from smt.lm.packed import BUCKETS, UNIGRAMS, VALUES, PackedModel, pack
from tests.lm import plain

LINES = plain.sample_lines(1, 3000, words=200)


def word_scores(model, ids):
    state, following = np.zeros((2, STATE_WIDTH), np.int32)
    begin_state(model.layout[0], state)
    for word in [*ids, np.int32(model.layout[0]["end"])]:
        yield score_word(model.layout[0], state, word, following)
        state, following = following, state


@pytest.mark.parametrize(("order", "prune"), [(2, ()), (4, ()), (6, (0, 0, 0, 1))])
def test_scores_are_nearly_kenlms_in_a_third_of_the_room(tmp_path, order, prune):
    plain.build(LINES, path := tmp_path / "model", order=order, prune=prune)
    pack(path, tmp_path)
    ours, theirs, words = PackedModel(tmp_path), kenlm.Model(str(path)), LanguageModel(path)
    errors = [
        abs(own - exact)
        for line in LINES[:200] + plain.sample_lines(2, 200, words=210)
        for own, (exact, *_) in zip(
            word_scores(ours, words.ids(line.split())), theirs.full_scores(line), strict=True
        )
    ]
    assert np.mean(errors) < 0.01 and np.mean(np.array(errors) > 0.05) < 0.002
    assert (tmp_path / BUCKETS).stat().st_size < path.stat().st_size / 3


def test_a_text_of_one_word_is_packed(tmp_path):
    plain.build(["a"], path := tmp_path / "model", order=6)
    pack(path, tmp_path)
    scores = word_scores(PackedModel(tmp_path), LanguageModel(path).ids(["a"]))
    assert sum(scores) == pytest.approx(kenlm.Model(str(path)).score("a"), abs=0.02)


@pytest.mark.parametrize("name", [UNIGRAMS, BUCKETS, VALUES])
def test_a_file_of_another_shape_is_refused(tmp_path, name):
    plain.build(LINES[:50], tmp_path / "model")
    pack(tmp_path / "model", tmp_path)
    np.save(tmp_path / name, np.load(tmp_path / name)[:, :1].copy())
    with pytest.raises(SmtError, match=f"{name} is truncated or damaged"):
        PackedModel(tmp_path)


def test_a_search_of_buckets_that_are_all_full_ends(tmp_path):
    plain.build(LINES[:50], tmp_path / "model")
    pack(tmp_path / "model", tmp_path)
    np.save(tmp_path / BUCKETS, np.full_like(np.load(tmp_path / BUCKETS), 7))
    ids = np.array(random.Random(1).choices(range(20), k=50), np.int32)
    assert np.isfinite([*word_scores(PackedModel(tmp_path), ids)]).all()
