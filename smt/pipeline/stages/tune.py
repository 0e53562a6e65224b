"""Tuning the weights on the dev set (Koehn 2010, section 9.3)."""

import logging
from pathlib import Path
from typing import Any

from smt.pipeline.assembly import Assembly
from smt.pipeline.config import Config
from smt.pipeline.context import Training
from smt.pipeline.corpus import StagedCorpus
from smt.pipeline.resume import Stage
from smt.pipeline.tuning import FEWEST_LINES, DevSet, filled_lines, tune_model

log = logging.getLogger(__name__)


def dev_set(config: Config, corpus: StagedCorpus) -> DevSet | None:
    """None if there is to be no tuning."""
    if config.tune.method == "none" or config.system == "words":
        return None
    sources, references = corpus.held_out_lines("dev")
    if filled_lines(sources, references) < FEWEST_LINES:
        log.info("tune: skipped, since the dev set has under %d lines", FEWEST_LINES)
        return None
    return DevSet(sources, references)


def tune_settings(config: Config) -> dict[str, Any]:
    return config.tune.model_dump(exclude={"weights"}) | {"seed": config.seed}


def tune_weights(training: Training, assembly: Assembly, dev: DevSet) -> Stage:
    """Its figures hold the `weights`."""
    options = tune_settings(training.config)

    def work(_folder: Path) -> object:
        with training.workers.scratch() as scratch:
            model = assembly.assemble(scratch)
            tuned = tune_model(model, model.stored_weights(), dev, training.workers, **options)
        return tuned._asdict()

    return training.stages.run("tune", [assembly.identity, options, dev], work)
