"""Tuning a model's weights on a dev set."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from smt.core.arrays import Array
from smt.core.workers import Workers
from smt.model.batches import map_lines
from smt.model.engine import Choices, Engine
from smt.model.folder import Model
from smt.tune.loop import Candidates, TuneOptions, tune

NBEST = 100
FEWEST_LINES = 100  # on fewer, tuning would only fit noise


def _candidates(engine: Engine, line: str) -> Candidates:
    found = engine.nbest(line, NBEST)
    return Candidates(engine.texts(found), found.features)


def tune_model(
    model: Model,
    weights: dict[str, float],
    sources: list[str],
    references: list[list[str]],
    workers: Workers,
    **options: Any,
) -> tuple[dict[str, float], list[Any]]:
    """The best weights found, starting from `weights`, and each iteration's figures."""
    names = list(weights)

    def decode(vector: Array) -> Iterator[Candidates]:
        engine = Engine(model, Choices(tuple(zip(names, vector.tolist(), strict=True))))
        return map_lines(_candidates, engine, sources, workers, "Translating the dev set")

    tuned = tune(
        decode,
        np.array(list(weights.values())),
        np.array([name == "unknown" for name in names]),
        references,
        TuneOptions(length_feature=names.index("word_penalty"), **options),
        workers.local(),
        model.manifest.target,
    )
    return dict(zip(names, tuned.weights.tolist(), strict=True)), tuned.history
