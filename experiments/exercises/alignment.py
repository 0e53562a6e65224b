"""IBM Models 1 and 2 against gold Spanish-English links."""

from bisect import bisect_right

from matplotlib.figure import Figure

import smt
from experiments.exercises.common import Experiment, Pair, main, panels, precision_recall_f1
from experiments.text_io import read

ITERATIONS = [1, 2, 3, 5, 10, 20, 40]
RATIO_BOUNDS = [0.9, 1.0, 1.1, 1.25]
RATIO_BANDS = ["under 0.9", "0.9 to 1", "1 to 1.1", "1.1 to 1.25", "from 1.25"]
DRAWN_LENGTHS = range(8, 21)
MARKS = {"correct": ("s", "#009e73"), "missed": ("o", "#0072b2"), "false": ("X", "#d55e00")}
# From "Assignment 4/README.md" in GitHub's Rshcaroline/UCSD-CSE256-Statistical-NLP.
PUBLISHED = {
    "IBM 1": "0.413, 0.427, 0.420",
    "IBM 2": "0.442, 0.456, 0.449",
    "IBM 2, grow-diag": "0.662, 0.369, 0.474",
}

Links = set[tuple[int, int]]


def run(experiment: Experiment) -> None:
    sides = (read(experiment.data(f"align-es-en/corpus.{code}")) for code in ("es", "en"))
    pairs = list(zip(*sides, strict=True))[: experiment.arguments.pairs]
    gold = [*map(parse_links, read(experiment.data("align-es-en/gold.txt"), len(pairs)))]

    def train(model: str, iterations: int | tuple[int, int] | None) -> smt.Aligner:
        options = {"model": model, "iterations": iterations, "threads": experiment.threads}
        return smt.Aligner.train(pairs, **options)

    def link(aligner: smt.Aligner, method: str = "reverse") -> list[Links]:
        """`reverse` gives each Spanish word at most one link."""
        found = aligner.align(pairs[: len(gold)], symmetrize=method, threads=experiment.threads)
        return [*map(set, found)]

    curves: dict[str, dict[int, list[Links]]] = {"IBM 1": {}, "IBM 2": {}}
    for count in ITERATIONS:
        curves["IBM 1"][count] = link(train("ibm1", count))
        second = train("ibm2", (5, count))
        curves["IBM 2"][count] = link(second)
        if count == 5:
            grown = {f"IBM 2, {method}": link(second, method) for method in ("grow", "grow-diag")}
    systems = {name: curve[5] for name, curve in curves.items()} | grown
    systems["HMM (the default)"] = link(train("hmm", None), "posterior")

    experiment.table(
        f"Alignment of {len(gold)} gold pairs, trained on {len(pairs):,}",
        ["links", "precision", "recall", "F1", "published"],
        (
            [name, *precision_recall_f1(measure(gold, found)), PUBLISHED.get(name, "")]
            for name, found in systems.items()
        ),
    )
    by_iteration = {
        name: [measure(gold, found)["f1"] for found in curve.values()]
        for name, curve in curves.items()
    }
    experiment.table(
        "F1 by iteration (IBM 2 follows five of IBM 1)",
        ["model", *map(str, ITERATIONS)],
        ([name, *(f"{f1:.3f}" for f1 in scores)] for name, scores in by_iteration.items()),
    )
    del systems["IBM 2, grow"]
    bands = ratio_bands(pairs[: len(gold)])
    by_ratio = {
        name: [
            measure([gold[row] for row in rows], [found[row] for row in rows])["f1"]
            for rows in bands.values()
        ]
        for name, found in systems.items()
    }
    experiment.table(
        "F1 by Spanish length over English length",
        ["links", *(f"{band} ({len(rows)} pairs)" for band, rows in bands.items())],
        ([name, *(f"{f1:.3f}" for f1 in scores)] for name, scores in by_ratio.items()),
    )

    figure, (left, right) = panels(("iterations", "F1"), ("Spanish length / English length", "F1"))
    for name, scores in by_iteration.items():
        left.plot(ITERATIONS, scores, "o-", label=name)
    for name, scores in by_ratio.items():
        right.plot([band.replace(" ", "\n", 1) for band in bands], scores, "o-", label=name)
    figure.legend(handles=right.lines, loc="outside upper center", ncols=4, frameon=False)
    experiment.plot("curves", figure)
    experiment.plot("grids", grids(pairs, gold, systems["IBM 2"]))


def parse_links(line: str) -> Links:
    return {(int(s), int(t)) for s, t in (link.split("-") for link in line.split())}


def measure(gold: list[Links], found: list[Links]) -> dict[str, float]:
    """As `smt evaluate alignments` does when every gold link is sure."""
    correct = sum(len(truth & guess) for truth, guess in zip(gold, found, strict=True))
    wanted, given = (max(sum(map(len, links)), 1) for links in (gold, found))
    f1 = 2 * correct / (wanted + given)
    return {"precision": correct / given, "recall": correct / wanted, "f1": f1}


def ratio_bands(pairs: list[Pair]) -> dict[str, list[int]]:
    bands: dict[str, list[int]] = {band: [] for band in RATIO_BANDS}
    for row, (source, target) in enumerate(pairs):
        ratio = len(source.split()) / max(len(target.split()), 1)
        bands[RATIO_BANDS[bisect_right(RATIO_BOUNDS, ratio)]].append(row)
    return {band: rows for band, rows in bands.items() if rows}


def grids(pairs: list[Pair], gold: list[Links], found: list[Links]) -> Figure:
    """The best and the worst pair of those that are short enough to read."""
    every = range(len(gold))
    rows = [row for row in every if all(len(s.split()) in DRAWN_LENGTHS for s in pairs[row])]
    f1 = {row: measure([gold[row]], [found[row]])["f1"] for row in rows or every}
    figure = Figure(figsize=(9, 4.8), layout="constrained")
    chosen = {"Best": max(f1, key=f1.__getitem__), "Worst": min(f1, key=f1.__getitem__)}
    for axes, (title, row) in zip(figure.subplots(1, 2), chosen.items(), strict=True):
        truth, guess = gold[row], found[row]
        kinds = {"correct": truth & guess, "missed": truth - guess, "false": guess - truth}
        for kind, links in kinds.items():
            sources, targets = ([link[side] for link in sorted(links)] for side in (0, 1))
            marker, colour = MARKS[kind]
            axes.scatter(sources, targets, 70, colour, marker=marker, zorder=2, label=kind)
        source, target = (side.split() for side in pairs[row])
        axes.set_xticks(range(len(source)), source, rotation=90, parse_math=False)
        axes.set_yticks(range(len(target)), target, parse_math=False)
        axes.set(xlim=(-0.5, len(source) - 0.5), ylim=(len(target) - 0.5, -0.5))
        axes.set_title(f"{title} under IBM 2: F1 {f1[row]:.2f}")
        axes.grid(color="0.9")
    figure.legend(handles=axes.collections, loc="outside lower center", ncols=3, frameon=False)
    return figure


if __name__ == "__main__":
    main(__doc__, alignment=run)
