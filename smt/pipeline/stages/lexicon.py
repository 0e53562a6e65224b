"""The word-based system's table: each word's most probable translation under IBM 1."""

from pathlib import Path

import numpy as np

from smt.align.training import AlignOptions, train_aligner
from smt.core.arrays import Ragged
from smt.phrases.build import PhraseOptions, build_table
from smt.pipeline.context import Training
from smt.pipeline.corpus import StagedCorpus
from smt.pipeline.resume import Stage


def build_lexicon(training: Training, corpus: StagedCorpus) -> Stage:
    options = AlignOptions("ibm1", training.config.align.iterations)
    workers = training.workers

    def work(folder: Path) -> object:
        words = corpus.paired_words
        with train_aligner(corpus.source, corpus.target, *words, options, workers) as aligner:
            best = aligner.best_translations()
        # Each word and its translation become a pair of sentences, with one link.
        known = np.flatnonzero(best >= 0).astype(np.int32)
        offsets = np.arange(len(known) + 1)
        links = Ragged(np.zeros((len(known), 2), np.int32), offsets)
        pairs = Ragged(known, offsets), Ragged(best[known], offsets), [links]
        plain = PhraseOptions(max_length=1, reordering=())
        return build_table(*pairs, *words, [len(known)], plain, folder, workers.local())

    return training.stages.run("lexicon", [corpus.pairs_key, options], work)
