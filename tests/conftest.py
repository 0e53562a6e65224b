import os
from functools import cache
from pathlib import Path

import pytest
from hypothesis import settings

import smt
from tests import toy_corpus, toy_memories
from tests.command import Command

ROOT = Path(__file__).parent.parent

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared_data():
    """Real corpora and other tools' outputs, which are not part of the repository."""
    folder = Path(os.environ.get("SMT_DATA", ROOT.parent / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip("the reference data is absent; set SMT_DATA to its folder")
    return folder


@pytest.fixture(scope="session")
def cli():
    """Runs `smt` as a user does, and checks its exit code and that no traceback shows."""

    def run(*arguments, stdin="", code=0, cwd=None):
        with Command(
            arguments, stdin.encode() if isinstance(stdin, str) else stdin, cwd
        ) as command:
            result = command.result()
        assert "Traceback" not in result.stderr, result.stderr
        assert result.returncode == code, result.stderr
        return result

    return run


@pytest.fixture(scope="session")
def toy_run(tmp_path_factory):
    """The folder of a finished run of the default preset. Copy it before changing it."""
    folder = tmp_path_factory.mktemp("toy")
    smt.train(toy_corpus.write_config(folder, data={"keep_text": True}))
    return folder / "run"


@pytest.fixture(scope="session")
def memory_run(tmp_path_factory):
    """Gives the run folder of a toy memory between two languages. Copy it before changing it."""
    return cache(lambda *pair: toy_memories.train(tmp_path_factory.mktemp("memory"), *pair))
