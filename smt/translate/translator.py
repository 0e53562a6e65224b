"""The public way to translate."""

import logging
from collections.abc import Callable, Iterable, Mapping
from contextlib import closing
from dataclasses import replace
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from smt.core.errors import UsageError
from smt.core.workers import Workers, all_cores
from smt.decode.settings import LARGEST_BEAM
from smt.files.context import PairInContext
from smt.model.folder import Model
from smt.model.manifest import memory_folder
from smt.translate import lookups
from smt.translate.batches import answer_of, map_lines
from smt.translate.explanation import explain
from smt.translate.pipeline import Pipeline
from smt.translate.request import OutsideDrafts, PipelineSettings, Request
from smt.translate.to_check import CheckList

if TYPE_CHECKING:
    from smt.translate.completion import TextCompleter

log = logging.getLogger(__name__)


class Translator:
    """A trained model. Get one from `Translator.load`; threads may share it."""

    def __init__(self, pipeline: Pipeline) -> None:
        self._pipeline = pipeline

    @classmethod
    def load(
        cls,
        path: str | PathLike[str],
        *,
        beam: int | None = None,
        tokenized: bool = False,
        glossary: Mapping[str, str] | Iterable[tuple[str, str]] = (),
        inflect: bool = False,
        exact_matches: bool | None = None,
        memory: bool = True,
        features: Iterable[str] = (),
        engine: str | Callable[[list[str]], Iterable[str]] | None = None,
    ) -> Self:
        """Open a run folder with its memory, or a model folder alone.

        The options are those of `smt decode`. `glossary` pairs terms with their translations.
        `features` names each class of your own that the model needs, as `module:Class`.
        `engine` gives drafts: it is a LibreTranslate server's address, or a function from a list
        of texts to their translations.
        """
        if isinstance(features, str):
            raise TypeError("features takes a list of names: put a single one in a list")
        if beam is not None and not 0 < beam <= LARGEST_BEAM:
            raise UsageError(f"a beam of {beam} is out of range. Give 1 to {LARGEST_BEAM:,}.")
        if tokenized and engine is not None:
            raise UsageError("an engine takes raw text. Leave out 'tokenized' or 'engine'.")
        terms = tuple(glossary.items() if isinstance(glossary, Mapping) else glossary)
        run = memory_folder(Path(path)) if memory else None
        settings = PipelineSettings(
            beam=beam,
            tokenized=tokenized,
            glossary=terms,
            inflect=inflect,
            exact_matches=exact_matches,
            run=run,
        )
        model = Model(Path(path), features)
        if engine is not None:
            settings = replace(settings, drafts=_drafts_of(engine, model))
        return cls(Pipeline(model, settings))

    @property
    def source(self) -> str:
        """The code of the language that it translates from."""
        return self._pipeline.model.manifest.source

    @property
    def target(self) -> str:
        """The code of the language that it translates into."""
        return self._pipeline.model.manifest.target

    def translate(self, lines: Iterable[str], *, threads: int | None = None) -> list[str]:
        """One translation for each line of raw text, in order.

        A line that should be checked is logged as a warning, with its number, counted from 1.
        """
        if isinstance(lines, str):
            raise TypeError("translate takes a list of lines: put a single one in a list")
        lines = list(lines)
        workers = Workers(1 if len(lines) == 1 else threads or all_cores())
        translations = []
        with closing(CheckList()) as to_check:
            for number, answer in enumerate(
                map_lines(answer_of, self._pipeline, lines, workers, request_of=Request), 1
            ):
                translations.append(answer.text)
                to_check.add(str(number), answer.warnings)
        return translations

    def nbest(self, line: str, n: int) -> list[dict[str, Any]]:
        """Up to `n` different translations of a line, the best first.

        Each has its `translation`, its `score`, and the values of its `features` by name.
        """
        return lookups.nbest(self._pipeline, line, n)

    def translations(self, phrase: str) -> list[dict[str, Any]]:
        """The phrase table's pairs for a source phrase, the likeliest first.

        Each has its `target` tokens, and the table's four probabilities under their names.
        """
        return lookups.table_entry(self._pipeline, phrase)

    def lm_score(self, sentence: str) -> float:
        """The log10 probability of a target sentence under the language model, with its end."""
        return lookups.lm_score(self._pipeline, sentence)

    def complete(self, source: str, prefix: str) -> str:
        """The best whole translation that begins with `prefix`, which may end inside a word."""
        return self._completer.complete(source, prefix)

    @cached_property
    def _completer(self) -> "TextCompleter":
        from smt.translate.completion import TextCompleter

        return TextCompleter(self._pipeline)

    def learn(self, source: str, target: str) -> None:
        """Store a confirmed translation in the run, and use it from the next line on.

        A pair that seems wrong is logged as a warning, and serves only as an exact match. Learn it
        a second time if it is right.
        """
        self._pipeline.learn([(source, target)])
        memory = self._pipeline.memory
        if memory and (doubt := memory.doubt_of(PairInContext(source.strip(), target.strip()))):
            log.warning(
                "%r as %r serves only as an exact match: %s.", source[:60], target[:60], doubt
            )

    def explain(self, line: str, *, fixed: Iterable[Mapping[str, Any]] = ()) -> dict[str, Any]:
        """A line's translation with its evidence, as `smt decode --explain --json` gives it.

        Each of `fixed` names a `sentence`, a span of it (`start`, `end`) and the `target` words
        that the span must take.
        """
        return explain(self._pipeline, line, fixed)


def _drafts_of(engine: object, model: Model) -> OutsideDrafts:
    from smt.translate.outside.engine import Engine
    from smt.translate.outside.libretranslate import engine_at

    if isinstance(engine, str):
        return engine_at(engine, model.manifest.source, model.manifest.target)
    if not callable(engine):
        raise TypeError("engine takes an address, or a function from a list of texts to a list")
    return Engine(engine)
