import json

import numpy as np
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from smt.core.arrays import Ragged
from smt.core.workers import Workers
from smt.neural import blas, training
from smt.neural.blas import one_blas_thread
from smt.neural.joint_model import JointModel
from tests.neural import plain


def score(model, source, *targets):
    source = np.array(source, np.int32)
    return model.score(source, Ragged.from_rows(targets), plain.diagonal(targets))


def test_it_learns_what_only_the_source_ahead_reveals(tmp_path):
    """Word 0 is translated by the parity of the source word three places later."""
    random = np.random.default_rng(0)
    sources = [[0, *random.integers(2, 12, 4).tolist()] for _ in range(3050)]
    targets = [[source[3] % 2, *source[1:]] for source in sources]
    plain.train(tmp_path, sources[50:], targets[50:])
    model = JointModel(tmp_path, plain.WORDS, plain.WORDS)
    for source, target in zip(sources[:50], targets[:50], strict=True):
        right, wrong = score(model, source, target, [1 - target[0], *target[1:]])
        assert right > np.log(0.8) > np.log(0.2) > wrong


def test_bytes_depend_on_the_seed_alone(tmp_path):
    def stored(name, seed, threads):
        with threadpool_limits(threads):
            workers = Workers(threads, threads * 2**26)
            plain.train(tmp_path / name, *plain.random_corpus(100), seed=seed, workers=workers)
        return {path.name: path.read_bytes() for path in (tmp_path / name).iterdir()}

    assert stored("one", 1, 1) == stored("two", 1, 2) != stored("other", 2, 1)


@pytest.mark.parametrize(
    "sentences",
    [[], [[]], [[1]], [[1, 2, 3]] * 300, plain.random_corpus(10)[0]],
    ids=["nothing", "empty", "one word", "repeated", "ten"],
)
def test_tiny_corpora_give_finite_scores(tmp_path, sentences):
    json.dumps(plain.train(tmp_path, sentences, sentences), allow_nan=False)
    scores = score(JointModel(tmp_path, plain.WORDS, plain.WORDS), [1, 2, -1], [1, 2, 999], [])
    assert np.all(np.isfinite(scores) & (scores <= 0))


def test_a_large_corpus_is_sampled_and_progress_is_reported(tmp_path, monkeypatch):
    monkeypatch.setattr(training, "MOST_EXAMPLES", 1000)
    monkeypatch.setattr(training, "PIECE", 300)
    reports = []
    workers = Workers(1, progress=lambda _label, *counts: reports.append(counts))
    seen = plain.train(tmp_path, *plain.random_corpus(1000), workers=workers)["examples"]
    assert 990 < seen <= 1000
    assert len(reports) == 5
    assert reports[-1] == (seen, seen)


def test_the_last_user_restores_the_blas_threads():
    def threads():
        return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}

    blas._controller.cache_clear()  # SciPy may have loaded a second BLAS, which we do not use
    with threadpool_limits(2):
        before = threads()
        first, second = one_blas_thread(), one_blas_thread()
        first.__enter__()
        with second:
            first.__exit__(None, None, None)
            assert threads() <= {1}
        assert threads() == before
