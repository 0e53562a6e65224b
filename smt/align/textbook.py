"""IBM Models 1 and 2 by plain EM, each direction on its own (Koehn 2010, chapter 4)."""

from dataclasses import replace

import numpy as np

from smt.align.cooccurrence import cooccurrences
from smt.align.em import Counts, Shard, Training
from smt.align.grids import transposed
from smt.align.parameters import NO_POSITIONS, Direction, Parameters
from smt.align.positions import NO_SHAPES, block_offsets, estimate_q, places_in_q, shapes_of
from smt.align.posteriors import Tables, posteriors
from smt.core.arrays import Array, Ragged

UNIT = 2**28  # of fixed-point counts: an int64 holds 2^35 links
ITERATIONS = 5


def train_textbook(training: Training, model: str, iterations: tuple[int, int]) -> Parameters:
    learned = _uniform(training)
    for iteration in range(1, iterations[0] + 1):
        learned = _iterate(training, learned, iteration)
    if model == "ibm2":
        shapes = shapes_of(training.text.source.lengths(), training.text.target.lengths())
        learned = replace(learned, model="ibm2", shapes=shapes)
        for iteration in range(1, iterations[1] + 1):
            learned = _iterate(training, learned, iteration)
    return learned


def _uniform(training: Training) -> Parameters:
    """t(target | source) = 1 / the number of words that the source word meets."""
    source, target = training.source, training.target
    met = cooccurrences(training.text, len(source), len(target), training.storage)
    pairs = Ragged.write(training.folder / "pairs", (block for _, block, _ in met))
    ones = training.storage.zeros(len(pairs.values), np.float32)
    ones[:] = 1
    forward = Direction(ones, (target.frequencies > 0).astype(np.float32), NO_POSITIONS)
    reverse = Direction(ones, (source.frequencies > 0).astype(np.float32), NO_POSITIONS)
    return Parameters(
        "ibm1", training.keep_case, source, target, pairs, forward, reverse, NO_SHAPES
    )


def _iterate(training: Training, learned: Parameters, iteration: int) -> Parameters:
    sizes = []
    for forward, emitted in ((True, learned.target), (False, learned.source)):
        q_size = block_offsets(learned.shapes, forward)[-1]
        sizes += [len(learned.pairs.values), len(emitted), q_size]
    sums = [training.storage.zeros(size, np.int64) for size in sizes]
    log_likelihoods = np.zeros(2)
    for parts, scores in training.map(_expect, learned, f"{learned.model} {iteration}"):
        log_likelihoods += scores
        for total, part in zip(sums, parts, strict=True):
            part.add_to(total)
    training.record(learned.model, iteration, log_likelihoods)

    def maximize(links: Array, null: Array, positions: Array, forward: bool) -> Direction:
        q = training.storage.zeros(len(positions), np.float32)
        estimate_q(positions, learned.shapes, forward, q)
        return Direction(training.as_floats(links, UNIT), training.as_floats(null, UNIT), q)

    return replace(
        learned,
        forward=maximize(sums[0], sums[1], sums[2], True),
        reverse=maximize(sums[3], sums[4], sums[5], False),
    )


def _expect(tables: Tables, shard: Shard) -> tuple[list[Counts], Array]:
    """For each direction: the links of word pairs, of NULL, and of positions."""
    found = posteriors(tables, shard.text)
    slots, parts = found.slots - np.uint32(1), []

    def add(places: Array, probabilities: Array) -> None:
        parts.append(Counts.of(places, probabilities, UNIT))

    for forward, grid in ((True, found.forward), (False, found.reverse)):
        add(slots, transposed(grid) if forward else grid.cells)
        add(shard.text[forward].values, grid.null)
        if tables.model == "ibm2":
            add(places_in_q(grid, tables.shapes, forward), np.concatenate([grid.cells, grid.null]))
        else:
            add(slots[:0], grid.null[:0])
    return parts, found.log_likelihoods
