"""Training one of the features that learn from the corpus."""

from pathlib import Path

from smt.decode.features.base import Feature, TrainingText
from smt.pipeline.context import Training
from smt.pipeline.corpus import StagedCorpus, WordLinks
from smt.pipeline.resume import Stage


def train_feature(
    training: Training, corpus: StagedCorpus, links: WordLinks, name: str, feature: type[Feature]
) -> Stage:
    """Train a feature in a stage called `name`, whose folder then holds the feature's files."""
    words = corpus.target_vocabulary if feature.monolingual else corpus.paired_words[1]
    text = TrainingText(
        corpus.source,
        corpus.target,
        links.links,
        corpus.lm_text,
        len(words),
        *corpus.paired_words,
        compact=training.config.extras.compact,
    )

    def work(folder: Path) -> object:
        return feature.train(text, folder, training.workers)

    inputs = [corpus.lm_text_key if feature.monolingual else links.stage, text.compact]
    return training.stages.run(name, inputs, work, also_runs=[feature])
