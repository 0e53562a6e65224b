"""Helpers for the trials: stages that choose a setting by trying its values on the dev set."""

import logging
from typing import Any

log = logging.getLogger(__name__)

_MARGIN = 0.5  # BLEU or chrF points that a slower or less plain setting must gain

Trial = dict[str, Any]  # as in `results.json`: the `metric`, the `scores`, and what was `chosen`


def plainest_good(scores: dict[str, float]) -> str:
    """The first setting within `_MARGIN` of the best score. List the preferred settings first."""
    return next(key for key, score in scores.items() if score >= max(scores.values()) - _MARGIN)


def report_trial(key: str, trial: Trial) -> None:
    """Log the value that a trial chose for the setting `key`, and the score of each value."""
    scores = ", ".join(f"{value}: {score:.1f}" for value, score in trial["scores"].items())
    log.info("Chose %s: %s (dev %s with %s)", key, trial["chosen"], trial["metric"], scores)
