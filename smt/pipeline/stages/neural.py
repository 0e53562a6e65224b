"""Training the recurrent models that rescore n-best lists."""

from pathlib import Path

from smt.pipeline.context import Training
from smt.pipeline.corpus import StagedCorpus, WordLinks
from smt.pipeline.resume import Stage


def train_rescorer(training: Training, corpus: StagedCorpus, links: WordLinks) -> Stage:
    def work(folder: Path) -> object:
        from smt.neural.recurrent.training import train_views
        from smt.neural.recurrent.views import LinkedPairs

        pairs = LinkedPairs(corpus.source, corpus.target, links.links)
        words = corpus.source_vocabulary.words, corpus.target_vocabulary.words
        return train_views(pairs, words, folder, training.workers)

    return training.stages.run("neural", [links.stage, corpus.content("*_words.json")], work)
