"""The state of one training run, and the steps that all models take."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple, Self, TypeVar

import numpy as np

from smt.align.bitext import Bitext
from smt.align.parameters import Parameters
from smt.align.posteriors import NOTHING_OWN, ScoringTables, make_tables
from smt.align.storage import Storage, fetch
from smt.align.words import TextWords, TrainingWords
from smt.core.arrays import Array, pieces

Result = TypeVar("Result")


class Counts(NamedTuple):
    """Expected counts in fixed point, so that their sum does not depend on the order of adding."""

    places: Array  # the index in the sums to which each amount is added
    amounts: Array  # int32: each count times a unit, such as 2^15, and rounded

    @classmethod
    def of(cls, places: Array, probabilities: Array, unit: int) -> Self:
        return cls(places, np.rint(probabilities * unit).astype(np.int32))

    def add_to(self, sums: Array) -> None:
        np.add.at(sums, self.places, self.amounts.astype(np.int64))


@dataclass(frozen=True)
class BitextShard:
    """The sentence pairs of one job of the E-step."""

    text: Bitext
    number: int
    own_counts: Array  # OWN_COUNT: what it added to the last iteration's counts, to be left out


@dataclass
class EmRun:
    """One training run: its text, its scratch space, and what its iterations have recorded."""

    text: Bitext
    source: TrainingWords
    target: TrainingWords
    keep_case: bool
    storage: Storage
    folder: Path
    own_counts: Path | None = None  # a folder of each shard's part in the latest counts
    log_likelihoods: list[dict[str, Any]] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.views: tuple[TextWords, TextWords] = self.source.view(), self.target.view()
        self.shards = self.text.shards()

    def map(
        self,
        function: Callable[[ScoringTables, BitextShard], Result],
        learned: Parameters,
        label: str,
    ) -> Iterator[Result]:
        """Call `function` with the tables of `learned` and each shard, and yield in order."""
        tables = make_tables(learned, learned.pairs, *self.views, self.storage)
        with self.storage.shared(tables) as shared:
            del tables
            job = partial(_run, function, shared, self.text, self.own_counts)
            yield from self.storage.workers.map(job, [*enumerate(self.shards)], label)

    def record(self, model: str, iteration: int, log_likelihoods: Array) -> None:
        """Note an iteration's log-likelihood per emitted word, in each direction."""
        emitted = len(self.text.target.values), len(self.text.source.values)
        forward, reverse = (log_likelihoods / np.maximum(emitted, 1)).round(6).tolist()
        self.log_likelihoods.append(
            {"model": model, "iteration": iteration, "forward": forward, "reverse": reverse}
        )

    def as_floats(self, counts: Array, unit: int) -> Array:
        """Fixed-point counts as float32, converted in pieces to bound the memory."""
        floats = self.storage.zeros(len(counts), np.float32)
        for part in pieces(counts):
            floats[part] = counts[part] / unit
        return floats


def _run(
    function: Callable[[ScoringTables, BitextShard], Result],
    shared: Any,
    text: Bitext,
    own_counts_folder: Path | None,
    job: tuple[int, range],
) -> Result:
    """One job of `EmRun.map`, which may run on another machine."""
    number, rows = job
    own_counts = NOTHING_OWN
    if own_counts_folder:
        # Read and not mapped, so that Windows can delete the file after this iteration.
        own_counts = np.load(own_counts_folder / f"{number}.npy")
    return function(fetch(shared), BitextShard(text.slice(rows), number, own_counts))
