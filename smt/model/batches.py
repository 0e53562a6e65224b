"""Translating a whole dev or test set, in batches spread over the workers."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import TypeVar

from smt.core.workers import Workers, shards
from smt.model.engine import Engine

Result = TypeVar("Result")

_BATCH = 25


def _apply(
    function: Callable[[Engine, str], Result], engine: Engine, lines: Sequence[str]
) -> list[Result]:
    return [function(engine, line) for line in lines]


def map_lines(
    function: Callable[[Engine, str], Result],
    engine: Engine,
    lines: Sequence[str],
    workers: Workers,
    label: str = "Translating",
) -> Iterator[Result]:
    batches = [lines[rows.start : rows.stop] for rows in shards(len(lines), _BATCH)]
    for results in workers.map(partial(_apply, function, engine), batches, label):
        yield from results
