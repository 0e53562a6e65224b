"""The stages that learn from the corpus, in the order of the textbook."""

from contextlib import ExitStack
from dataclasses import replace
from functools import cached_property
from itertools import chain, pairwise
from pathlib import Path
from typing import Any

import numpy as np

from smt.align.anchors import with_known_links
from smt.align.names import default_method
from smt.align.training import AlignOptions, RefineOptions, train_aligner
from smt.core.arrays import Ragged, RaggedWriter
from smt.core.errors import check_choice
from smt.core.workers import Workers
from smt.corpus.prepare import PrepareOptions, RawCorpus, prepare
from smt.corpus.prepared import Prepared
from smt.decode.decoder import standard_features
from smt.decode.features import REGISTRY, feature_class
from smt.decode.features.base import LARGE, NGRAM_FILE, TrainingText
from smt.decode.log_linear import initial_weights
from smt.files.parallel import ParallelReader
from smt.lm.estimate import LmOptions, estimate
from smt.lm.model import install
from smt.memory.names import JOURNAL
from smt.memory.pairs import TranslationMemory
from smt.memory.trained import write_trained
from smt.model.manifest import MEMORY
from smt.phrases.build import PhraseOptions, build_table
from smt.phrases.options import REORDERINGS
from smt.phrases.scoring import COUNT_BINS, STANDARD_SCORES
from smt.pipeline.config import Config
from smt.pipeline.gold import on_tokens
from smt.pipeline.inputs import Inputs
from smt.pipeline.resume import Stage, Stages, key_of

ARPA_FILE = "lm.arpa.gz"
_POOLED = ["grow-diag-final-and", "intersection"]
_LONGEST_ONCE = 2  # source words. Longer pairs seen once are most of a table, and add nothing
_MOST_DOMAIN_MODELS = 4  # each slows the decoder
_DOMINANT_SHARE = 0.8  # a text this large is well served by the model of all text


def lm_options(config: Config) -> LmOptions:
    lm = config.lm
    return LmOptions(lm.order, lm.smoothing, tuple(lm.prune), tuple(lm.weights or ()) or None)


def phrase_options(config: Config, pruned: bool = False) -> PhraseOptions:
    reordering = tuple(model for model in config.phrases.reordering if model != "none")
    return PhraseOptions(
        **config.phrases.model_dump(exclude={"reordering", "keep"}),
        reordering=reordering,
        keep=config.phrases.keep or None,
        longest_once=_LONGEST_ONCE if pruned else None,
        rounded=config.extras.compact,
        count_bins=config.extras.count_bins,
        complete_words=config.extras.unknown_words,
        examples=config.data.keep_text,
    )


def check_options(config: Config) -> None:
    """Raise now what would otherwise stop a late stage."""
    lm_options(config)
    phrase_options(config)
    RefineOptions(config.align.refine, config.align.encoder)
    others = ["lm", *(name for name, chosen in config.extras if chosen)]
    others += ["context_unlinked"] * config.extras.context
    features = standard_features([*STANDARD_SCORES, "joint", *COUNT_BINS], REORDERINGS)
    for name in config.tune.weights:
        if not name[-1:].isdigit():  # numbered features depend on the corpora
            check_choice("feature", name, [*initial_weights(features), *others])


def _with_references(readers: list[ParallelReader]) -> list[tuple[str, ...]]:
    return [
        (pairs[0][0], *(target for _, target in pairs)) for pairs in zip(*readers, strict=False)
    ]


class Training:
    """Each stage runs when it is first asked for."""

    def __init__(
        self,
        config: Config,
        inputs: Inputs,
        stages: Stages,
        workers: Workers,
        chosen: str = "",
    ) -> None:
        """`chosen` is the key of the config that a trial has changed last."""
        self._chosen = chosen
        self.config, self.inputs, self.stages, self.workers = config, inputs, stages, workers

    @cached_property
    def prepare(self) -> Stage:
        config, inputs = self.config, self.inputs
        options = PrepareOptions(
            config.source,
            config.target,
            tokenized=config.data.tokenized,
            max_words=config.data.max_words,
            classes=config.extras.code_classes,
            alphabet=config.extras.alphabet,
            learned_units=(
                config.data.source_units == "learned",
                config.data.target_units == "learned",
            ),
        )

        def work(folder: Path) -> Any:
            corpora = [
                RawCorpus(reader.files.path.name, reader, links, str(links and links.path))
                for reader, links in zip(inputs.train, inputs.links, strict=True)
            ]
            if inputs.learned:
                corpora.append(RawCorpus(JOURNAL, inputs.learned, is_learned=True))
            dev, test = (
                _with_references(readers) if getattr(config.data, name) else None
                for name, readers in inputs.held_out.items()
            )
            figures = prepare(
                corpora, dev, test, [*inputs.monolingual], options, folder, self.workers
            )
            if config.data.keep_text:
                pairs = Prepared(folder).kept(chain(*inputs.train, inputs.learned))
                TranslationMemory.write(folder / MEMORY, pairs)
            return figures | {"files": [reader.summary for reader in inputs.train]}

        files = inputs.identify([config.data, config.lm.text])
        # The choice of units rests on the plain text, which a rerun must find as it was.
        name = f"prepare_{self._chosen}" if self._chosen else "prepare"
        return self.stages.run(name, [options, files, inputs.learned], work)

    @cached_property
    def trained_pairs(self) -> Stage:
        pruned = self._is_pruned

        def work(folder: Path) -> None:
            write_trained(folder, chain(*self.inputs.train), self.corpus.withheld, pruned)

        files = self.inputs.identify(self.config.data.train)
        languages = self.config.source, self.config.target
        return self.stages.run(
            "memory", [files, languages, self.content("withheld.npy"), pruned], work
        )

    @cached_property
    def corpus(self) -> Prepared:
        return Prepared(self.prepare.folder)

    @property
    def _is_pruned(self) -> bool:
        return self.config.extras.compact and len(self.corpus.source.values) >= LARGE

    def content(self, *patterns: str) -> str:
        """A key for some prepared files. Later stages depend on only those that they read."""
        folder = self.prepare.folder
        return key_of([sorted(folder.glob(pattern)) for pattern in patterns])

    @cached_property
    def _pairs(self) -> str:
        return key_of([self.content("source.*", "target.*", "*links.*"), self.corpus.paired_words])

    @cached_property
    def _lm_text(self) -> str:
        return self.content("lm_text.*", "target_words.json")

    @cached_property
    def _methods(self) -> list[str]:
        keys = self.config.align
        refined = bool(RefineOptions(keys.refine, keys.encoder) or keys.gold)
        chosen = keys.symmetrize or default_method(keys.model, refined)
        return list(dict.fromkeys([chosen, *_POOLED * self.config.extras.pooled_alignments]))

    @cached_property
    def align(self) -> Stage:
        """If the user gave the links, the stage that read them."""
        if self.corpus.links is not None:
            return replace(self.prepare, key=self._pairs)
        keys = self.config.align
        options = AlignOptions(keys.model, keys.iterations)

        def work(folder: Path) -> Any:
            sides = self.corpus.source, self.corpus.target
            with ExitStack() as stack:
                enter = stack.enter_context
                trained = enter(
                    train_aligner(*sides, *self.corpus.paired_words, options, self.workers)
                )
                gold = (
                    on_tokens(*self.inputs.gold, self.corpus)
                    if keys.gold and self.inputs.gold
                    else None
                )
                if refinement := RefineOptions(keys.refine, keys.encoder, gold):
                    trained.refine(refinement)
                writers = [enter(RaggedWriter(folder / method, 2)) for method in self._methods]
                rows = range(0)
                for pieces in trained.links(self._methods):
                    rows = range(rows.stop, rows.stop + len(pieces[0]))
                    for writer, piece in zip(writers, pieces, strict=True):
                        writer.append(with_known_links(piece, self.corpus.code_links.slice(rows)))
                return {"log_likelihoods": trained.log_likelihoods} | (
                    {"error_rates": trained.error_rates} if gold else {}
                )

        gold_key = keys.gold and [self.inputs.identify(keys.gold), self.content("kept.npy")]
        inputs = [self._pairs, options, self._methods, keys.refine, keys.encoder, gold_key]
        return self.stages.run("align", inputs, work)

    @cached_property
    def alignments(self) -> list[Ragged]:
        if self.corpus.links is not None:
            return [self.corpus.links]
        return [Ragged.load(self.align.folder / method, 2) for method in self._methods]

    @cached_property
    def phrases(self) -> Stage:
        options, corpus = phrase_options(self.config, self._is_pruned), self.corpus
        ends = corpus.corpus_ends if self.config.extras.domains else corpus.corpus_ends[-1:]

        def work(folder: Path) -> Any:
            aligned = corpus.source, corpus.target, self.alignments
            return build_table(
                *aligned, *self.corpus.paired_words, ends, options, folder, self.workers
            )

        return self.stages.run("phrases", [self.align, options, ends], work)

    @cached_property
    def lexicon(self) -> Stage:
        """The word-based system's table: each word's most probable translation under IBM 1."""
        options = AlignOptions("ibm1", self.config.align.iterations)

        def work(folder: Path) -> Any:
            sides = self.corpus.source, self.corpus.target
            with train_aligner(*sides, *self.corpus.paired_words, options, self.workers) as trained:
                best = trained.best_translations()
            known = np.flatnonzero(best >= 0).astype(np.int32)
            rows = np.arange(len(known) + 1)
            links = Ragged(np.zeros((len(known), 2), np.int32), rows)
            pairs = Ragged(known, rows), Ragged(best[known], rows), [links]
            plain = PhraseOptions(max_length=1, reordering=())
            return build_table(
                *pairs, *self.corpus.paired_words, [len(known)], plain, folder, self.workers.local()
            )

        return self.stages.run("lexicon", [self._pairs, options], work)

    @cached_property
    def features(self) -> dict[str, tuple[str, Stage]]:
        """The kind and the stage of each feature that has a folder, by its name."""
        extras, features = self.config.extras, {"lm": ("words", self._language_model())}
        if extras.domains and not self.inputs.language_model:
            for number, rows in self._domains():
                features[f"lm_{number}"] = "words", self._estimate(f"lm_{number}", rows)
        for kind, (_, name) in REGISTRY.items():
            if name and getattr(extras, name):
                features[name] = kind, self._train_feature(name, feature_class(kind))
        return features

    def _language_model(self) -> Stage:
        if not (ready := self.inputs.language_model):
            return self._estimate("lm", range(len(self.corpus.lm_text)), ARPA_FILE)
        content = self.inputs.identify(self.config.lm.path)
        return self.stages.run(
            "lm", content, lambda to: install(ready, to / NGRAM_FILE, self.workers)
        )

    def _domains(self) -> list[tuple[int, range]]:
        """The texts, numbered from 1, that get a language model of their own."""
        texts = [range(*bounds) for bounds in pairwise([0, *self.corpus.lm_ends])]
        largest = _DOMINANT_SHARE * len(self.corpus.lm_text)
        return [
            (number, rows)
            for number, rows in enumerate(texts[:_MOST_DOMAIN_MODELS], 1)
            if 0 < len(rows) <= largest
        ]

    def _estimate(self, name: str, rows: range, *also: str) -> Stage:
        options = replace(lm_options(self.config), note_fallback=name == "lm")

        def work(folder: Path) -> Any:
            text, outputs = self.corpus.lm_text, [folder / file for file in (NGRAM_FILE, *also)]
            with self.workers.scratch() as scratch:
                if len(rows) < len(text):
                    text = Ragged.write(scratch / "text", [text.slice(rows)])
                return estimate(
                    text, self.corpus.target_vocabulary.words, options, outputs, self.workers
                )

        return self.stages.run(name, [self._lm_text, rows.start, rows.stop, options], work)

    def _train_feature(self, name: str, feature: Any) -> Stage:
        corpus = self.corpus
        words = corpus.target_vocabulary if feature.monolingual else corpus.paired_words[1]
        text = TrainingText(
            corpus.source,
            corpus.target,
            self.alignments[0],
            corpus.lm_text,
            len(words),
            *corpus.paired_words,
            compact=self.config.extras.compact,
        )
        inputs = [self._lm_text if feature.monolingual else self.align, text.compact]
        return self.stages.run(name, inputs, lambda to: feature.train(text, to, self.workers))

    @cached_property
    def neural(self) -> Stage:
        from smt.neural.recurrent.training import train_views
        from smt.neural.recurrent.views import LinkedPairs

        corpus = self.corpus
        words = corpus.source_vocabulary.words, corpus.target_vocabulary.words

        def work(folder: Path) -> Any:
            pairs = LinkedPairs(corpus.source, corpus.target, self.alignments[0])
            return train_views(pairs, words, folder, self.workers)

        return self.stages.run("neural", [self.align, self.content("*_words.json")], work)
