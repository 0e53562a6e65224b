"""Reading, cleaning and tokenizing the corpora, and holding out the dev and test sets."""

from collections.abc import Iterable
from itertools import chain, compress
from pathlib import Path

import numpy as np

from smt.core.arrays import load_array
from smt.corpus.prepare import PrepareOptions, RawCorpus, prepare
from smt.corpus.prepared import Prepared
from smt.files.formats.reading import Pair
from smt.files.parallel import ParallelReader
from smt.memory.learned_sentences import LearnedSentences
from smt.memory.names import JOURNAL, KEPT_TEXT, LEARNED_SENTENCES
from smt.memory.pairs import TranslationMemory
from smt.pipeline.context import Training
from smt.pipeline.corpus import StagedCorpus
from smt.pipeline.documents import PairedReader
from smt.pipeline.inputs import Inputs


def prepare_corpus(training: Training, name: str = "prepare") -> StagedCorpus:
    """The corpus as arrays of word ids."""
    config = training.config
    inputs = training.inputs
    data = config.data
    verdicts = training.verdicts if data.filter else None
    options = PrepareOptions(
        config.source,
        config.target,
        tokenized=data.tokenized,
        max_words=data.max_words,
        classes=config.extras.code_classes,
        alphabet=config.extras.alphabet,
        learned_units=(data.source_units == "learned", data.target_units == "learned"),
    )

    def work(folder: Path) -> object:
        dev = _with_references(inputs.dev)
        tests = {name: _with_references(readers) for name, readers in inputs.tests.items()}
        corpora = _corpora(inputs)
        monolingual: list[Iterable[str]] = [*inputs.monolingual]
        unsound = load_array(verdicts, np.int8) if verdicts else None
        workers = training.workers
        figures = prepare(corpora, dev, tests, monolingual, options, folder, workers, unsound)
        if data.keep_text:
            _keep_text(Prepared(folder), inputs)
        if inputs.learned:
            _record_learned(Prepared(folder), inputs.learned)
        files = [reader for reader in inputs.train if not isinstance(reader, PairedReader)]
        return figures | {"files": [reader.summary for reader in files]}

    files = inputs.identify([data.model_copy(update={"dictionary": []}), config.lm.text])
    key = [options, files, inputs.learned, verdicts]
    return StagedCorpus(training.stages.run(name, key, work))


def _corpora(inputs: Inputs) -> list[RawCorpus]:
    corpora = [
        RawCorpus(reader.name, reader, links, str(links and links.path))
        for reader, links in zip(inputs.train, inputs.links, strict=True)
    ]
    if isinstance(inputs.train[0], PairedReader):
        corpora[0] = corpora[0]._replace(document_ends=inputs.train[0].document_ends)
    if inputs.learned:
        corpora.append(RawCorpus(JOURNAL, inputs.learned, is_learned=True))
    return corpora


def _keep_text(corpus: Prepared, inputs: Inputs) -> None:
    """Store the raw pairs. The filtered ones come last, as the phrase table numbers the others."""
    kept = corpus.kept(chain(*inputs.train, inputs.learned))
    filtered = corpus.filtered(chain(*inputs.train, inputs.learned))
    TranslationMemory.write(corpus.folder / KEPT_TEXT, chain(kept, filtered))


def _record_learned(corpus: Prepared, learned: list[Pair]) -> None:
    """Note which sentences are learned pairs, so that they can be forgotten later."""
    is_kept = load_array(corpus.folder / "kept.npy", bool)[-len(learned) :]
    if kept := list(compress(learned, is_kept)):
        folder = corpus.folder / LEARNED_SENTENCES
        LearnedSentences.write(folder, kept, corpus.source, corpus.target)


def _with_references(readers: list[ParallelReader] | None) -> list[tuple[str, ...]] | None:
    """A row for each line: its source, and then its reference from each reader."""
    if readers is None:
        return None
    return [
        (pairs[0][0], *(target for _, target in pairs)) for pairs in zip(*readers, strict=False)
    ]
