"""The time that a run says it has left."""

import pytest

from smt.cli.time_left import describe
from smt.pipeline.config_file import load_config
from smt.pipeline.forecast import Forecast, Status
from smt.pipeline.run import run
from tests.toy_corpus import write_config


class Clock:
    now = 0.0

    def __call__(self):
        return self.now


@pytest.fixture
def clock():
    return Clock()


@pytest.fixture
def forecast(clock):
    forecast = Forecast(clock)
    assert forecast.status().left is None
    forecast.plan({"align": 95, "tune": 20})
    forecast.begin("align")
    return forecast


def test_a_slow_machine_is_given_longer_for_the_rest(forecast, clock):
    clock.now = 45
    assert forecast.status() == ("align", 45, 70)
    clock.now = 195
    assert forecast.status().left > 20  # the stage is late, but not over
    forecast.end(skipped=False)
    assert forecast.status().left == 40


def test_a_skipped_stage_says_nothing_of_the_machine(forecast):
    forecast.end(skipped=True)
    assert forecast.status().left == 20


@pytest.mark.parametrize("keys", [{}, {"preset": "baseline"}, {"system": "words"}], ids=str)
def test_every_planned_stage_is_run(tmp_path, keys):
    forecast = Forecast()
    run(load_config(write_config(tmp_path, **keys)), forecast)
    assert forecast.status().left == 0


@pytest.mark.parametrize(
    ("left", "text"),
    [
        (None, "lm"),
        (0, "lm, about 5 s left"),
        (42, "lm, about 40 s left"),
        (200, "lm, about 3 min left"),
    ],
)
def test_the_time_is_rounded(left, text):
    assert describe(Status("lm", 1, left)) == text
