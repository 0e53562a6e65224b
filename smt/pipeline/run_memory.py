"""A run's memory, trained and learned, as the units of a corpus for other tools."""

import logging
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from smt.core.errors import SmtError, UsageError
from smt.core.output import surviving_folder
from smt.files.context import PairInContext
from smt.files.formats.writing import Unit
from smt.memory.corrections import Corrections
from smt.memory.history import History
from smt.memory.indexed_pairs import IndexedPairs
from smt.memory.learned_sentences import pair_key
from smt.memory.names import HEADER, JOURNAL, KEPT_TEXT, TRAINED
from smt.memory.pairs import TranslationMemory
from smt.memory.trained import TrainedHeader, open_trained
from smt.model.manifest import MANIFEST, Manifest, find_model, memory_folder

log = logging.getLogger(__name__)

_REMEDY = (
    "Convert its corpus with 'smt corpus FILE... --to', or train it again with "
    "extras.translation_memory: true."
)


class RunMemory:
    """The pairs that a run answers with, in an order that keeps their precedence in a corpus.

    After a pass over `units`, `origins` counts them, and `left_out` counts the others by reason.
    """

    def __init__(self, run: Path) -> None:
        folder = memory_folder(run)
        if not folder:
            raise UsageError(f"{run} is a run's model, which has no memory. Name the run folder.")
        self._run = run
        model = find_model(run)
        manifest = Manifest.load(model / MANIFEST)
        self.languages = manifest.source, manifest.target
        self.origins = Counter[str]()
        self.left_out = Counter[str]()

        history = History(folder / JOURNAL, self.languages)
        self._corrections = Corrections(history.pairs.values())
        self._header = TrainedHeader(run_ends=[], held_out=[])
        self._forgotten: set[int] = set()
        trained_folder = surviving_folder(folder / TRAINED)
        if (trained_folder / HEADER).exists():
            self._header = TrainedHeader.load(trained_folder / HEADER)
            self._trained = open_trained(trained_folder)
        elif (model / KEPT_TEXT).is_dir():
            log.info(
                "%s has no memory of its training pairs, so the model's own text is written. "
                "That lacks tags, contexts and the pairs that training did not use.",
                run,
            )
            kept = TranslationMemory(model / KEPT_TEXT)
            self._trained = IndexedPairs(kept.pair, len(kept))
            self._forgotten = history.forgotten_keys()  # that text has the learned pairs too
        elif history.pairs:
            log.warning(
                "%s keeps no training pairs, so only the learned ones are written. %s", run, _REMEDY
            )
            self._trained = IndexedPairs([].__getitem__)
        else:
            raise SmtError(f"{run} keeps no training pairs, and has learned none. {_REMEDY}")

    def units(self) -> Iterator[Unit]:
        """Yield the learned pairs, the last first, and then the trained ones in their order."""
        yield from self._learned_units()
        yield from self._trained_units()

    def _learned_units(self) -> Iterator[Unit]:
        pairs = self._corrections.standing()
        if not pairs:
            return
        from smt.pipeline.learned import believed_pairs

        believed = set(believed_pairs(self._run, [(pair.source, pair.target) for pair in pairs]))
        for pair in pairs:
            is_doubtful = (pair.source, pair.target) not in believed
            memory_only = is_doubtful or pair.is_further_form
            yield self._unit(pair._replace(is_further_form=memory_only), "learned", is_doubtful)
            for _ in range(self._corrections.copies_needed(pair, self._trained) - 1):
                yield self._unit(pair._replace(is_further_form=True), "repeated", is_doubtful)

    def _trained_units(self) -> Iterator[Unit]:
        held_out = set(self._header.held_out)
        unsound = set(self._header.unsound)
        further = set(self._header.further)
        for row in range(self._trained.size):
            source, target = self._trained.pair(row)
            pair = PairInContext(source, target, self._trained.context(row), row in further)
            if self._forgotten and pair_key((source, target)) in self._forgotten:
                self.left_out["forgotten"] += 1
            elif self._corrections.replaces(pair):
                self.left_out["replaced by a learned pair"] += 1
            else:
                yield self._unit(pair, "held out" if row in held_out else "trained", row in unsound)

    def _unit(self, pair: PairInContext, origin: str, is_doubtful: bool) -> Unit:
        self.origins[origin] += 1
        return Unit(pair, {"origin": origin, "doubtful": "yes" if is_doubtful else ""})
