"""What the trials share. They choose, on a part of the dev set, what no rule of thumb can."""

import logging
from typing import Any

log = logging.getLogger(__name__)

_MARGIN = 0.5  # points that a slower or less plain setting must gain

Trial = dict[str, Any]  # as in `results.json`: the `metric`, the `scores`, and what was `chosen`


def plainest_good(scores: dict[str, float]) -> str:
    """The first setting that scores nearly as well as the best."""
    return next(key for key, score in scores.items() if score >= max(scores.values()) - _MARGIN)


def report_trial(key: str, trial: Trial) -> None:
    scores = ", ".join(f"{value}: {score:.1f}" for value, score in trial["scores"].items())
    log.info("Chose %s: %s (dev %s with %s)", key, trial["chosen"], trial["metric"], scores)
