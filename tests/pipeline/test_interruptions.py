import os
import random
import signal
import subprocess
import sys
import time

import pytest

import smt
from tests.command import Command
from tests.pipeline.runs import model_bytes, redone
from tests.toy_corpus import write_config


def start(config, **options):
    command = [sys.executable, "-m", "smt", "train", str(config)]
    return subprocess.Popen(
        command, stderr=subprocess.PIPE, stdout=subprocess.DEVNULL, text=True, **options
    )


def wait_for(process, text):
    assert any(text in line for line in process.stderr)


@pytest.mark.parametrize("seed", range(20))
def test_a_killed_run_resumes_to_the_same_model(toy_run, tmp_path, seed):
    rng, config = random.Random(seed), write_config(tmp_path, data={"keep_text": True})
    stages = ["prepare", "align", "phrases", "lm", "class_lm", "operations", "tune", "model"]
    with Command(["train", config]) as command:
        command.wait_for(f"{stages[seed % len(stages)]}: started")
        time.sleep(rng.uniform(0, 0.3) ** 2)
    smt.train(config)
    assert model_bytes(tmp_path / "run") == model_bytes(toy_run)
    assert not list((tmp_path / "run").rglob(".partial-*"))


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_run_leaves_quietly_and_resumes(tmp_path, number):
    config = write_config(tmp_path, temp="scratch")
    # A shell's background jobs, as tests may be, start with Ctrl-C ignored.
    with start(config, preexec_fn=lambda: signal.signal(number, signal.SIG_DFL)) as process:
        wait_for(process, "phrases: started")
        process.send_signal(number)
        assert "Traceback" not in process.stderr.read()
    assert process.returncode == 128 + number
    assert not list(tmp_path.glob("scratch/*"))
    assert redone(smt.train(config)).isdisjoint({"prepare", "align"})


def test_two_runs_cannot_share_a_folder(tmp_path):
    config = write_config(tmp_path)
    with start(config) as process:
        wait_for(process, "prepare: started")
        os.kill(process.pid, signal.SIGSTOP)
        try:
            with pytest.raises(smt.SmtError, match="another run is using"):
                smt.train(config)
        finally:
            process.kill()


def test_no_room_to_write_is_a_short_error(toy_run, tmp_path):
    import resource

    config = write_config(tmp_path, data={"keep_text": True})
    with start(
        config, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (9000, 9000))
    ) as process:
        message = process.stderr.read()
    assert process.returncode == 1 and "no room left" in message and "Traceback" not in message
    smt.train(config)
    assert model_bytes(tmp_path / "run") == model_bytes(toy_run)
