"""The trial that chooses whether a side is cut into plain words or into learned units.

Learned units are subword pieces, found by byte-pair encoding.
"""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

from smt.pipeline.context import Training
from smt.pipeline.corpus import StagedCorpus
from smt.pipeline.dev_set import DevSet
from smt.pipeline.quick_model import MOST_PAIRS, Way, compare_ways
from smt.pipeline.stages.prepare import prepare_corpus
from smt.pipeline.trials import Trial
from smt.text.characters import is_spaceless

_MANY_UNKNOWN = 0.15  # the share of the dev set's words from which cutting them may help


def choose_units(
    training: Training, corpus: StagedCorpus, dev: DevSet, key: str
) -> tuple[Training, StagedCorpus, Trial | None]:
    """Settle `source_units` or `target_units`. Returns the config and corpus that go with that."""
    if getattr(training.config.data, key) != "auto" or not _is_worth_trying(corpus, dev, key):
        return training, corpus, None
    cutting = training.with_key("data", key, "learned")
    # The cut corpus gets its own stage name, so that a rerun still finds the plain one.
    with _without_notes("smt.corpus"):  # the plain corpus has already logged them
        cut = prepare_corpus(cutting, f"prepare_{key}")
    trial = compare_ways(training, f"data.{key}", {"plain": Way(corpus), "learned": Way(cut)}, dev)
    return (cutting, cut, trial) if trial["chosen"] == "learned" else (training, corpus, trial)


def _is_worth_trying(corpus: StagedCorpus, dev: DevSet, key: str) -> bool:
    """Whether the script has no spaces, or many source words are unknown."""
    text = corpus.text_model
    if text.tokenized or len(corpus.source) > MOST_PAIRS:
        return False
    is_source = key == "source_units"
    language = text.source if is_source else text.target
    lines = dev.sources if is_source else dev.references[0]
    words = [word for line in lines for word in language.tokens(line) if word[0].isalpha()]
    if 2 * sum(map(is_spaceless, words)) > len(words):
        return True
    unknown = sum(word not in corpus.source_vocabulary.ids for word in words)
    return is_source and unknown > _MANY_UNKNOWN * len(words)


@contextmanager
def _without_notes(package: str) -> Iterator[None]:
    logger = logging.getLogger(package)
    level = logger.level
    logger.setLevel(logging.ERROR)
    try:
        yield
    finally:
        logger.setLevel(level)
