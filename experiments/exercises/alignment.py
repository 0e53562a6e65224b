"""IBM Models 1 and 2 against gold Spanish-English links."""

from bisect import bisect_right

from matplotlib.axes import Axes
from matplotlib.figure import Figure

import smt
from experiments.exercises.common import Experiment, Pair, main, panels, precision_recall_f1
from experiments.text_io import read

ITERATIONS = [1, 2, 3, 5, 10, 20, 40]
STANDARD_ITERATIONS = 5  # of IBM 1 before IBM 2, and of both where they are compared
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
    spanish = read(experiment.data("align-es-en/corpus.es"))
    english = read(experiment.data("align-es-en/corpus.en"))
    pairs = list(zip(spanish, english, strict=True))[: experiment.arguments.pairs]
    gold_lines = read(experiment.data("align-es-en/gold.txt"), len(pairs))
    gold = [parse_links(line) for line in gold_lines]
    systems, curves = align_every_way(experiment, pairs, len(gold))

    rows = []
    for name, links in systems.items():
        rows.append([name, *precision_recall_f1(measure(gold, links)), PUBLISHED.get(name, "")])
    experiment.table(
        f"Alignment of {len(gold)} gold pairs, trained on {len(pairs):,}",
        ["links", "precision", "recall", "F1", "published"],
        rows,
    )

    by_iteration = {}
    for name, curve in curves.items():
        by_iteration[name] = [measure(gold, links)["f1"] for links in curve.values()]
    experiment.table(
        "F1 by iteration (IBM 2 follows five of IBM 1)",
        ["model", *map(str, ITERATIONS)],
        f1_rows(by_iteration),
    )

    del systems["IBM 2, grow"]
    bands = ratio_bands(pairs[: len(gold)])
    by_ratio = {name: f1_by_band(gold, links, bands) for name, links in systems.items()}
    experiment.table(
        "F1 by Spanish length over English length",
        ["links", *(f"{band} ({len(rows)} pairs)" for band, rows in bands.items())],
        f1_rows(by_ratio),
    )

    figure, (left, right) = panels(("iterations", "F1"), ("Spanish length / English length", "F1"))
    for name, scores in by_iteration.items():
        left.plot(ITERATIONS, scores, "o-", label=name)
    for name, scores in by_ratio.items():
        right.plot([band.replace(" ", "\n", 1) for band in bands], scores, "o-", label=name)
    figure.legend(handles=right.lines, loc="outside upper center", ncols=4, frameon=False)
    experiment.plot("curves", figure)
    experiment.plot("grids", grids(pairs, gold, systems["IBM 2"]))


def align_every_way(
    experiment: Experiment, pairs: list[Pair], gold_size: int
) -> tuple[dict[str, list[Links]], dict[str, dict[int, list[Links]]]]:
    """The links of the gold pairs by each system, and by each IBM model at each iteration."""
    threads = experiment.threads

    def train(model: str, iterations: int | tuple[int, int] | None) -> smt.Aligner:
        return smt.Aligner.train(pairs, model=model, iterations=iterations, threads=threads)

    def link(aligner: smt.Aligner, method: str = "reverse") -> list[Links]:
        """`reverse` gives each Spanish word at most one link."""
        alignments = aligner.align(pairs[:gold_size], symmetrize=method, threads=threads)
        return [set(links) for links in alignments]

    curves: dict[str, dict[int, list[Links]]] = {"IBM 1": {}, "IBM 2": {}}
    systems = {}
    for count in ITERATIONS:
        curves["IBM 1"][count] = link(train("ibm1", count))
        model2 = train("ibm2", (STANDARD_ITERATIONS, count))
        curves["IBM 2"][count] = link(model2)
        if count == STANDARD_ITERATIONS:
            systems["IBM 1"] = curves["IBM 1"][count]
            systems["IBM 2"] = curves["IBM 2"][count]
            systems["IBM 2, grow"] = link(model2, "grow")
            systems["IBM 2, grow-diag"] = link(model2, "grow-diag")
    systems["HMM (the default)"] = link(train("hmm", None), "posterior")
    return systems, curves


def f1_by_band(gold: list[Links], guessed: list[Links], bands: dict[str, list[int]]) -> list[float]:
    scores = []
    for rows in bands.values():
        band_gold = [gold[row] for row in rows]
        band_guessed = [guessed[row] for row in rows]
        scores.append(measure(band_gold, band_guessed)["f1"])
    return scores


def f1_rows(scores_by_system: dict[str, list[float]]) -> list[list[str]]:
    rows = []
    for name, scores in scores_by_system.items():
        rows.append([name, *(f"{f1:.3f}" for f1 in scores)])
    return rows


def parse_links(line: str) -> Links:
    """The links of a line such as `0-0 1-2`."""
    links = set()
    for link in line.split():
        source, target = link.split("-")
        links.add((int(source), int(target)))
    return links


def measure(gold: list[Links], guessed: list[Links]) -> dict[str, float]:
    """Precision, recall and F1, as `smt evaluate alignments` has them if all gold is sure."""
    correct = sum(len(truth & guess) for truth, guess in zip(gold, guessed, strict=True))
    gold_count = max(sum(map(len, gold)), 1)
    guessed_count = max(sum(map(len, guessed)), 1)
    f1 = 2 * correct / (gold_count + guessed_count)
    return {"precision": correct / guessed_count, "recall": correct / gold_count, "f1": f1}


def ratio_bands(pairs: list[Pair]) -> dict[str, list[int]]:
    """The rows of the pairs in each band of length ratios. Empty bands are left out."""
    bands: dict[str, list[int]] = {band: [] for band in RATIO_BANDS}
    for row, (source, target) in enumerate(pairs):
        ratio = len(source.split()) / max(len(target.split()), 1)
        bands[RATIO_BANDS[bisect_right(RATIO_BOUNDS, ratio)]].append(row)
    return {band: rows for band, rows in bands.items() if rows}


def grids(pairs: list[Pair], gold: list[Links], guessed: list[Links]) -> Figure:
    """Draw the best and the worst pair of those that are short enough to read."""
    all_rows = range(len(gold))
    readable_rows = [row for row in all_rows if is_readable(pairs[row])]
    f1 = {row: measure([gold[row]], [guessed[row]])["f1"] for row in readable_rows or all_rows}
    figure = Figure(figsize=(9, 4.8), layout="constrained")
    chosen = {"Best": max(f1, key=f1.get), "Worst": min(f1, key=f1.get)}
    for axes, (title, row) in zip(figure.subplots(1, 2), chosen.items(), strict=True):
        draw_grid(axes, pairs[row], gold[row], guessed[row])
        axes.set_title(f"{title} under IBM 2: F1 {f1[row]:.2f}")
    figure.legend(handles=axes.collections, loc="outside lower center", ncols=3, frameon=False)
    return figure


def is_readable(pair: Pair) -> bool:
    return all(len(sentence.split()) in DRAWN_LENGTHS for sentence in pair)


def draw_grid(axes: Axes, pair: Pair, truth: Links, guess: Links) -> None:
    kinds = {"correct": truth & guess, "missed": truth - guess, "false": guess - truth}
    for kind, links in kinds.items():
        sources = [source for source, _ in sorted(links)]
        targets = [target for _, target in sorted(links)]
        marker, colour = MARKS[kind]
        axes.scatter(sources, targets, s=70, c=colour, marker=marker, zorder=2, label=kind)
    source_words = pair[0].split()
    target_words = pair[1].split()
    axes.set_xticks(range(len(source_words)), source_words, rotation=90, parse_math=False)
    axes.set_yticks(range(len(target_words)), target_words, parse_math=False)
    axes.set(xlim=(-0.5, len(source_words) - 0.5), ylim=(len(target_words) - 0.5, -0.5))
    axes.grid(color="0.9")


if __name__ == "__main__":
    main(__doc__, alignment=run)
