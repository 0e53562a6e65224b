"""Trials that compare ways to read or align a corpus, each by a plain, untuned model."""

import logging
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from smt.pipeline.config import Config, Extras, SenseKeys
from smt.pipeline.context import Training
from smt.pipeline.corpus import StagedCorpus
from smt.pipeline.dev_set import DevSet
from smt.pipeline.dev_translator import DevTranslator, texts_of
from smt.pipeline.resume import Stages
from smt.pipeline.training import estimate_models
from smt.pipeline.trials import Trial, plainest_good, report_trial
from smt.pipeline.tuning import at_right_length
from smt.tune.scorer import DevScorer

MOST_PAIRS = 60_000  # a larger corpus would take too long to train twice more
_CHARACTERS = 30_000  # of the dev set


class Way(NamedTuple):
    """One way to prepare a corpus for training."""

    corpus: StagedCorpus
    refine: str = "none"


def compare_ways(training: Training, key: str, ways: dict[str, Way], dev: DevSet) -> Trial:
    """Choose the value of a config key. `ways` has each value, the preferred one first.

    The stage is named by the key's last part, as `refine` for `align.refine`.
    """
    config = training.config

    def work(_folder: Path) -> Trial:
        scores = {value: _quick_score(training, *way, dev) for value, way in ways.items()}
        return {"chosen": plainest_good(scores), "metric": "chrf", "scores": scores}

    tried = [(value, way.corpus.training_key, way.refine) for value, way in ways.items()]
    options = [config.align, config.phrases, config.lm, config.tune.prior]
    stage = key.rpartition(".")[2]
    trial: Trial = training.stages.run(stage, [tried, dev, options], work).figures
    report_trial(key, trial)
    return trial


def _quick_score(training: Training, corpus: StagedCorpus, refine: str, dev: DevSet) -> float:
    """The chrF of an untuned model with no more than the standard features, at the right length."""
    workers = training.workers
    with workers.scratch() as scratch, workers.scratch() as folder:
        stages = Stages(scratch, logging.DEBUG)
        trial = replace(training, config=_plain(training.config, refine), stages=stages)
        assembly, _ = estimate_models(trial, corpus)
        assembly = replace(assembly, given_weights={})  # they may be of features that it lacks
        translator = DevTranslator(assembly.assemble(folder), dev, workers)
        weights = at_right_length(translator, translator.model.stored_weights())
        sample = dev.sample(_CHARACTERS)
        texts = texts_of(translator.best(weights, translator.search, sample.sources))
    return DevScorer("chrf", sample.references, training.config.target)(texts)


def _plain(config: Config, refine: str) -> Config:
    """A copy of the config with only the extras that bear on how text is read.

    It also has no guards of the sense, and no gold links or encoder.
    """
    kept = ("alphabet", "code_classes", "unknown_words")
    return config.model_copy(
        update={
            "extras": Extras(**{name: getattr(config.extras, name) for name in kept}),
            "features": {},
            "sense": SenseKeys(negation=False),
            "align": config.align.model_copy(
                update={"refine": refine, "gold": None, "encoder": None}
            ),
        }
    )
