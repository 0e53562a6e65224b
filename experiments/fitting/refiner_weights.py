"""Trains the weights that `smt align --refine` ships with.

    python -m experiments.fitting.refiner_weights --data DATA
        [--out smt/align/refine/weights] [--check]

The gold links are those of two corpora, both under CC BY 4.0, and of no other:

- align-sv-en: the English-Swedish gold standard of Maria Holmqvist and Lars Ahrenberg (2011).
- align-grc-fi: HELFI (Yli-Jyrä et al. 2020), by the Finnish Analytical Bible Concordance Project of
  Aika[media] Oy, with its links between morphemes merged into links between words.

Users' text differs from these in size, case, script and word order. So each corpus is also aligned
in altered forms. `--check` leaves out the first 200 pairs, and gives error rates on those.
This script uses the inside of the aligner, and needs the extra `neural`.
"""

import argparse
import random
from pathlib import Path

import numpy as np

from experiments.text_io import read
from smt.align.refine.fitting import error_rate, fit
from smt.align.refine.refiner import INFORMED, MODELS, PLAIN, SHIPPED, GoldExample, Refiner
from smt.align.text import train_on_text
from smt.align.training import AlignOptions
from smt.core.workers import Workers
from smt.corpus.gold import Links, read_alignments

ENCODER = "google-bert/bert-base-multilingual-cased"
SCHEDULES = {"network": (0.004, 4), "crf": (0.01, 2)}  # the rate, and passes; twice with an encoder
BATCH_CELLS, CHECKED = 800, 200
Pair = tuple[list[str], list[str], Links]


def load(data: Path, source: str, target: str) -> list[Pair]:
    folder = data / f"align-{source}-{target}"
    gold = read_alignments(folder / "gold.txt.xz", "gold").links
    sides = zip(*(read(folder / f"corpus.{code}.xz") for code in (source, target)), strict=True)
    return [(a.split(), b.split(), gold[number]) for number, (a, b) in enumerate(sides)]


def lowercased(pair: Pair, _random: random.Random) -> Pair:
    return [*map(str.lower, pair[0])], [*map(str.lower, pair[1])], pair[2]


def enciphered(pair: Pair, _random: random.Random) -> Pair:
    """A language that shares no spelling with the other, and that no encoder knows."""
    letters = str.maketrans("aeioubcdfghklmnprstv", "ouaeinprstvbcdfghklm")
    return [word.lower().translate(letters) for word in pair[0]], *pair[1:]


def reordered(pair: Pair, random: random.Random) -> Pair:
    """Cut the target in two again and again, and often swap the halves, as far languages do."""
    source, target, links = pair
    origins = [{i for i, own in links.possible if own == j} for j in range(len(target))]

    def shuffle(span: range) -> list[int]:
        cuts = [j for j in span[1:] if not origins[j - 1] & origins[j]]
        if not cuts or len(span) < 3:
            return [*span]
        at = random.choice(cuts)
        left, right = shuffle(range(span.start, at)), shuffle(range(at, span.stop))
        return right + left if random.random() < (0.5 if len(span) < 16 else 0.15) else left + right

    order = [*shuffle(range(len(target) - 1)), len(target) - 1]
    moved = ({(i, order.index(j)) for i, j in own} for own in (links.sure, links.possible))
    return source, [target[j] for j in order], Links(*moved)


# The corpus, how many of its pairs are aligned, how many are learned from without an encoder and
# with one, and what is done to them.
FORMS = [
    ("sv-en", 1164, 1164, 1164, []),
    ("sv-en", 1164, 1164, 400, [lowercased, reordered]),
    ("sv-en", 1164, 600, 300, [enciphered]),
    ("sv-en", 300, 300, 0, [lowercased]),
    ("grc-fi", 3891, 2400, 800, []),
    ("grc-fi", 3891, 800, 0, [enciphered, reordered]),
    ("grc-fi", 600, 600, 0, [lowercased]),
]


def examples_of(data: Path, form: tuple, kind: str) -> list[GoldExample]:
    name, size, plain, informed, changes = form
    pairs, shuffler = load(data, *name.split("-"))[:size], random.Random(1)
    for change in changes:
        pairs = [change(pair, shuffler) for pair in pairs]
    count, encoder = (informed, ENCODER) if kind == INFORMED else (plain, None)
    if not count:
        return []
    text = [(" ".join(source), " ".join(target)) for source, target, _ in pairs]
    with train_on_text(text, AlignOptions(), Workers(1)) as trained:
        revisit, gold = trained.revisit(), {n: pair[2] for n, pair in enumerate(pairs[:count])}
        found = revisit.examples(Refiner("", encoder, revisit.habits(), {}), gold, BATCH_CELLS)
    return [example for example in found if example.kind == kind]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--data", type=Path, required=True)
    parser.add_argument("--out", type=Path, default=SHIPPED)
    parser.add_argument("--check", action="store_true")
    parser.add_argument("--kinds", nargs="+", default=[PLAIN, INFORMED])
    arguments = parser.parse_args()
    arguments.out.mkdir(parents=True, exist_ok=True)
    for kind in arguments.kinds:
        forms = [own for form in FORMS if (own := examples_of(arguments.data, form, kind))]
        first = (CHECKED + 20) * arguments.check  # a batch may reach beyond the checked pairs
        examples = [example for own in forms for example in own if example.row >= first]
        for method, (rate, passes) in SCHEDULES.items():
            start = MODELS[method].initial_weights(examples[0].cells, np.random.default_rng(1))
            weights = fit(method, start, examples, rate, passes * (2 if kind == INFORMED else 1))
            if not arguments.check:
                np.savez(arguments.out / f"{method}-{kind}.npz", **weights)
                continue
            refiner = Refiner(method, None, [], {kind: weights})
            for own in forms:
                checked = [example for example in own if example.row < CHECKED]
                rates = (error_rate(each, checked) for each in (None, refiner))
                print(f"{method}, {kind}: AER", " -> ".join(f"{rate:.3f}" for rate in rates))


if __name__ == "__main__":
    main()
