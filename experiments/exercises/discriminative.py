"""How a discriminative aligner gains from gold links (Blunsom and Cohn 2006)."""

from experiments.exercises.alignment import measure, parse_links
from experiments.exercises.common import Experiment, main, panels
from experiments.text_io import read

SIZES = [0, 10, 30, 100]  # gold pairs to learn from


def run(experiment: Experiment) -> None:
    """The first half of the gold is learned from, and the second half is scored."""
    limit = experiment.arguments.pairs
    spanish = experiment.data("align-es-en/corpus.es")
    english = experiment.data("align-es-en/corpus.en")
    source = experiment.write("es", read(spanish, limit))
    target = experiment.write("en", read(english, limit))
    gold = read(experiment.data("align-es-en/gold.txt"), limit)
    half = len(gold) // 2

    def error_rate(method: str, size: int) -> float:
        flags = ["--refine", method]
        if size:
            flags += ["--gold", experiment.write("gold", gold[: min(size, half)])]
        lines = experiment.command("align", source, target, *flags).split("\n")
        gold_links = [parse_links(line) for line in gold[half:]]
        guessed_links = [parse_links(line) for line in lines[half : len(gold)]]
        return 1 - measure(gold_links, guessed_links)["f1"]

    curves = {"HMM, unrefined": [error_rate("none", 0)] * len(SIZES)}
    for method in ("crf", "network"):
        curves[method] = [error_rate(method, size) for size in SIZES]

    rows = []
    figure, (axes,) = panels(("gold pairs learned from", "alignment error rate"))
    for name, rates in curves.items():
        rows.append([name, *(f"{rate:.3f}" for rate in rates)])
        axes.plot(SIZES, rates, "o-", label=name)
    experiment.table(
        f"AER on the last {len(gold) - half} gold pairs, by the gold pairs learned from",
        ["links", *map(str, SIZES)],
        rows,
    )
    axes.legend(frameon=False)
    experiment.plot("curve", figure)


if __name__ == "__main__":
    main(__doc__, discriminative=run)
