"""Indexing the training pairs as the run's memory."""

from itertools import chain
from pathlib import Path

import numpy as np

from smt.core.arrays import load_array
from smt.memory.trained import write_trained
from smt.pipeline.context import Training
from smt.pipeline.corpus import StagedCorpus
from smt.pipeline.inputs import Inputs
from smt.pipeline.resume import Stage


def index_memory(training: Training, corpus: StagedCorpus) -> Stage | None:
    """Store and index the training pairs. Returns None if the run is to keep no memory."""
    config = training.config
    if not config.extras.translation_memory or config.system == "words":
        return None
    close_only = config.extras.compact and corpus.is_large
    verdicts = training.verdicts if config.data.filter else None

    def work(folder: Path) -> None:
        readers = training.inputs.train
        if not config.data.tokenized:  # only the memory has tags; the models and scores see none
            readers = [reader.with_codes() for reader in readers]
        pairs = chain.from_iterable(reader.in_context() for reader in readers)
        unsound = set(np.flatnonzero(load_array(verdicts, np.int8)).tolist()) if verdicts else ()
        write_trained(folder, pairs, corpus.withheld, close_only, unsound)

    files = training.inputs.identify(config.data.train)
    inputs = [files, config.source, config.target, corpus.content("withheld.npy"), close_only]
    return training.stages.run(
        "memory", [inputs, verdicts, config.data.tokenized], work, also_runs=[Inputs]
    )
