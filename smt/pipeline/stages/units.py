"""The trial that chooses whether a side is cut into plain words or into learned units."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from smt.pipeline.config import UNITS, Config, Extras
from smt.pipeline.context import Training
from smt.pipeline.corpus import StagedCorpus
from smt.pipeline.resume import Stages
from smt.pipeline.stages.prepare import prepare_corpus
from smt.pipeline.training import estimate_models
from smt.pipeline.trials import TRIAL_BEAM, TRIAL_CHARACTERS, Trial, plainest_good, report_trial
from smt.pipeline.tuning import DevSet, tune_model
from smt.text.characters import is_spaceless
from smt.translate.request import PipelineSettings

_MOST_PAIRS = 60_000  # a larger corpus would take too long to train twice more
_MANY_UNKNOWN = 0.15  # the share of the dev set's words from which cutting them may help


def choose_units(
    training: Training, corpus: StagedCorpus, dev: DevSet, key: str
) -> tuple[Training, StagedCorpus, Trial | None]:
    """Settle `source_units` or `target_units`. If learned ones win, prepare the corpus again."""
    config = training.config
    if getattr(config.data, key) != "auto" or not _is_worth_trying(corpus, dev, key):
        return training, corpus, None
    sample = dev.sample(TRIAL_CHARACTERS)

    def work(_folder: Path) -> Trial:
        with _without_notes("smt.corpus"):  # they have been given for this text
            scores = {
                units: _quick_score(_with_units(training, key, units), sample) for units in UNITS
            }
        return {"chosen": plainest_good(scores), "metric": "chrf", "scores": scores}

    inputs = [corpus.stage, sample, config.align, config.phrases, config.lm, config.seed]
    trial = training.stages.run(key, inputs, work).figures
    report_trial(f"data.{key}", trial)
    if trial["chosen"] == "learned":
        training = _with_units(training, key, "learned")
        # Under another name, since the choice rests on the plain text, which a rerun must find.
        corpus = prepare_corpus(training, f"prepare_{key}")
    return training, corpus, trial


def _is_worth_trying(corpus: StagedCorpus, dev: DevSet, key: str) -> bool:
    """Whether the script has no spaces, or many source words are unknown."""
    text = corpus.text_model
    if text.tokenized or len(corpus.source) > _MOST_PAIRS:
        return False
    is_source = key == "source_units"
    language = text.source if is_source else text.target
    lines = dev.sources if is_source else dev.references[0]
    words = [word for line in lines for word in language.tokens(line) if word[0].isalpha()]
    if 2 * sum(map(is_spaceless, words)) > len(words):
        return True
    unknown = sum(word not in corpus.source_vocabulary.ids for word in words)
    return is_source and unknown > _MANY_UNKNOWN * len(words)


def _with_units(training: Training, key: str, units: str) -> Training:
    data = training.config.data.model_copy(update={key: units})
    return replace(training, config=training.config.model_copy(update={"data": data}))


def _quick_score(training: Training, sample: DevSet) -> float:
    """The chrF of a model with no more than the standard features, tuned for one round."""
    config = _plain(training.config)
    workers = training.workers
    with workers.scratch() as scratch, workers.scratch() as folder:
        trial = replace(training, config=config, stages=Stages(scratch, logging.DEBUG))
        assembly, _ = estimate_models(trial, prepare_corpus(trial))
        model = assembly.assemble(folder)
        tuned = tune_model(
            model,
            model.stored_weights(),
            sample,
            workers,
            PipelineSettings(beam=TRIAL_BEAM),
            hold_length=True,
            metric="chrf",
            iterations=1,
            seed=config.seed,
        )
    return tuned.score


def _plain(config: Config) -> Config:
    """With only the extras that bear on how text is read."""
    kept = ("alphabet", "code_classes", "unknown_words")
    return config.model_copy(
        update={
            "extras": Extras(**{name: getattr(config.extras, name) for name in kept}),
            "tune": config.tune.model_copy(update={"weights": {}}),
            "align": config.align.model_copy(update=dict.fromkeys(("refine", "gold", "encoder"))),
        }
    )


@contextmanager
def _without_notes(package: str) -> Iterator[None]:
    logger = logging.getLogger(package)
    level = logger.level
    logger.setLevel(logging.ERROR)
    try:
        yield
    finally:
        logger.setLevel(level)
