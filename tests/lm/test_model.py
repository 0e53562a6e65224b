import contextlib
import random
from pathlib import Path

import kenlm
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from smt.core.errors import SmtError
from smt.core.workers import Workers
from smt.lm.lookup import STATE_WIDTH, begin_state, score_word
from smt.lm.model import LanguageModel, install
from smt.lm.spelling import Spellings
from tests.lm import plain

DATA = Path(__file__).parent / "data"
KINDS = ["probing", "rest", "trie", "quantized", "array", "quantized-array"]
LINES = plain.sample_lines(7, 60) + plain.sample_lines(8, 40, words=34)


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_of_binary_scores_as_in_kenlm(tmp_path, kind):
    install(DATA / f"{kind}.bin", tmp_path / "model", Workers(1))
    ours, theirs = LanguageModel(tmp_path / "model"), kenlm.Model(str(DATA / f"{kind}.bin"))
    assert ours.order == 4
    scores = list(Workers(3).map(ours.score, [line.split() for line in LINES]))
    assert scores == pytest.approx([theirs.score(line) for line in LINES], abs=1e-4)
    assert ours.ids(["<s>", "", "w1\0", "\ud800", "x"]).tolist() == [0] * 5


def test_states_are_equal_exactly_when_kenlms_are():
    ours, theirs = LanguageModel(DATA / "sample.arpa"), kenlm.Model(str(DATA / "probing.bin"))
    pairs = set()
    for line in LINES:
        state, their_state = np.zeros(STATE_WIDTH, np.int32), kenlm.State()
        begin_state(ours.layout[0], state)
        theirs.BeginSentenceWrite(their_state)
        for word, number in zip(line.split(), ours.ids(line.split()), strict=True):
            following, their_following = np.zeros_like(state), kenlm.State()
            score = score_word(ours.layout[0], state, number, following)
            assert score == pytest.approx(theirs.BaseScore(their_state, word, their_following))
            state, their_state = following, their_following
            pairs.add((tuple(state[: 1 + state[0]]), their_state))
    assert len(pairs) == len({pair[0] for pair in pairs}) == len({pair[1] for pair in pairs})


def murmur(data):
    multiplier, size = 0xC6A4A7935BD1E995, 2**64
    state = len(data) * multiplier % size
    for start in range(0, len(data), 8):
        block = int.from_bytes(data[start : start + 8], "little")
        if start + 8 <= len(data):
            block = block * multiplier % size
            block = (block ^ block >> 47) * multiplier % size
        state = (state ^ block) * multiplier % size
    state = (state ^ state >> 47) * multiplier % size
    return state ^ state >> 47


@given(st.lists(st.text()))
def test_word_hashes(words):
    assert Spellings.of(words).hashes().tolist() == [murmur(word.encode()) for word in words]


def test_words_are_found_under_other_tools_spellings(tmp_path):
    listed = ["<unk>", "<s>", "</s>", "&apos;s", "a|b", "[x]", "&#91;x&#93;", "&", "&amp;"]
    plain.write_arpa(tmp_path / "model.arpa", {(word,): (-1, 0) for word in listed})
    asked = ["'s", "&apos;s", "a|b", "[x]", "&", "<s>", "</s>", "x"]
    model = LanguageModel(tmp_path / "model.arpa")
    assert model.ids(asked).tolist() == [3, 3, 4, 6, 7, 0, 0, 0]
    assert model.ids([]).dtype == np.int32


@pytest.mark.parametrize("kind", KINDS)
def test_truncated_binaries_are_refused(tmp_path, kind):
    whole = (DATA / f"{kind}.bin").read_bytes()
    for size in (0, 10, 40, 90, 115, 150, len(whole) // 2, whole.index(b"<unk>") - 1):
        (tmp_path / "cut").write_bytes(whole[:size])
        with pytest.raises(SmtError, match=r"truncated|neither"):
            install(tmp_path / "cut", tmp_path / "model", Workers(1))
    assert not (tmp_path / "model").exists()


def test_a_newer_format_is_named(tmp_path):
    whole = (DATA / "probing.bin").read_bytes()
    (tmp_path / "newer").write_bytes(whole.replace(b"version 5", b"version 6"))
    with pytest.raises(SmtError, match="version 6"):
        LanguageModel(tmp_path / "newer")


@pytest.mark.parametrize("kind", KINDS)
def test_damaged_binaries_never_crash(tmp_path, kind):
    whole, generator = (DATA / f"{kind}.bin").read_bytes(), random.Random(0)
    words, survived = " ".join(LINES).split(), 0
    for trial in range(200):
        data = bytearray(whole)
        start = generator.randrange(84, 170 if trial % 3 == 0 else len(data))
        size = min(generator.choice([1, 1, 4, 64, 5000]), len(data) - start)
        data[start : start + size] = generator.choice([generator.randbytes(size), b"\xff" * size])
        (tmp_path / str(trial)).write_bytes(data)
        with contextlib.suppress(SmtError):
            model = LanguageModel(tmp_path / str(trial))
            model.score(words)
            assert 0 <= model.ids(words).min() <= model.ids(words).max() <= 34
            survived += 1
    assert 0 < survived < 200
