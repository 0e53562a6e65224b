"""Estimating the n-gram models of target words (Koehn 2010, chapter 7)."""

from collections import Counter
from dataclasses import replace
from itertools import compress, pairwise
from pathlib import Path

from smt.core.arrays import Ragged
from smt.corpus.side import count_words
from smt.corpus.sizes import LARGE
from smt.lm.estimate import LmOptions, estimate
from smt.lm.model import ARPA_FILE, NGRAM_FILE, LanguageModel, install
from smt.pipeline.config import Config
from smt.pipeline.context import Training
from smt.pipeline.corpus import StagedCorpus
from smt.pipeline.resume import Stage

_MOST_DOMAIN_MODELS = 4  # each slows the decoder
_DOMINANT_SHARE = 0.8  # a text this large is well served by the model of all text
_PRUNE_IF_LARGE = (0, 0, 1)  # leaves a fifth of the model, at about 0.1 BLEU
_LISTED_MISSING = 5  # words that a ready model lacks: enough to see of what kind they are


def estimate_language_models(training: Training, corpus: StagedCorpus) -> dict[str, Stage]:
    """The language models' stages, by their names in the model.

    `lm` is of all text, or is the user's ready model. With `extras.domains` and no ready model,
    `lm_1`, `lm_2` and so on are each of one text.
    """
    if ready := training.inputs.language_model:
        installed = _install(training, ready)
        # The count is no part of the stage, or a new corpus would convert the model again.
        return {"lm": replace(installed, figures=_missing_words(installed.folder, corpus))}
    models = {"lm": _estimate(training, corpus, "lm", range(len(corpus.lm_text)))}
    if training.config.extras.domains:
        texts = [range(*bounds) for bounds in pairwise([0, *corpus.lm_ends])]
        for number, rows in enumerate(texts[:_MOST_DOMAIN_MODELS], 1):
            if 0 < len(rows) <= _DOMINANT_SHARE * len(corpus.lm_text):
                models[f"lm_{number}"] = _estimate(training, corpus, f"lm_{number}", rows)
    return models


def prunes_if_large(config: Config) -> bool:
    """Whether the size of the text decides the pruning: in a compact model without `lm.prune`."""
    return config.extras.compact and config.lm.prune is None


def lm_options(config: Config, words: int = 0) -> LmOptions:
    """The config's options for a text of so many words. A compact model prunes a large text."""
    lm = config.lm
    prune = tuple(lm.prune or ())
    if prunes_if_large(config) and words >= LARGE:
        prune = _PRUNE_IF_LARGE[: lm.order]
    return LmOptions(lm.order, lm.smoothing, prune, tuple(lm.weights or ()) or None)


def _install(training: Training, ready: Path) -> Stage:
    def work(folder: Path) -> None:
        install(ready, folder / NGRAM_FILE, training.workers)

    return training.stages.run("lm", training.inputs.identify(training.config.lm.path), work)


def _missing_words(folder: Path, corpus: StagedCorpus) -> dict[str, object]:
    """The share of the running words of the training targets that a ready model lacks."""
    counts = Counter(count_words(corpus.target, corpus.target_vocabulary))
    ids = LanguageModel(folder / NGRAM_FILE).ids(list(counts))
    missing = Counter(dict(compress(counts.items(), ids == 0)))
    return {
        "missing_share": missing.total() / counts.total(),
        "commonest_missing": [word for word, _ in missing.most_common(_LISTED_MISSING)],
    }


def _estimate(training: Training, corpus: StagedCorpus, name: str, rows: range) -> Stage:
    is_main = name == "lm"
    words = int(corpus.lm_text.offsets[rows.stop] - corpus.lm_text.offsets[rows.start])
    options = replace(lm_options(training.config, words), note_fallback=is_main)

    def work(folder: Path) -> object:
        text = corpus.lm_text
        outputs = [folder / NGRAM_FILE, folder / ARPA_FILE] if is_main else [folder / NGRAM_FILE]
        with training.workers.scratch() as scratch:
            if len(rows) < len(text):
                text = Ragged.write(scratch / "text", [text.slice(rows)])
            vocabulary = corpus.target_vocabulary.words
            return estimate(text, vocabulary, options, outputs, training.workers)

    return training.stages.run(name, [corpus.lm_text_key, rows.start, rows.stop, options], work)
