"""How a discriminative aligner gains from gold links (Blunsom and Cohn 2006)."""

from experiments.exercises.alignment import measure, parse_links
from experiments.exercises.common import Experiment, main, panels
from experiments.text_io import read

SIZES = [0, 10, 30, 100]  # gold pairs to learn from


def run(experiment: Experiment) -> None:
    paths = {code: experiment.data(f"align-es-en/corpus.{code}") for code in ("es", "en")}
    sides = [
        experiment.write(code, read(path, experiment.arguments.pairs))
        for code, path in paths.items()
    ]
    gold = read(experiment.data("align-es-en/gold.txt"), experiment.arguments.pairs)
    scored = slice(len(gold) // 2, len(gold))

    def error_rate(method: str, size: int) -> float:
        taught = (
            ["--gold", experiment.write("gold", gold[: min(size, scored.start)])] if size else []
        )
        found = experiment.command("align", *sides, "--refine", method, *taught).split("\n")
        return 1 - measure(*([*map(parse_links, own[scored])] for own in (gold, found)))["f1"]

    curves = {"HMM, unrefined": [error_rate("none", 0)] * len(SIZES)}
    curves |= {
        method: [error_rate(method, size) for size in SIZES] for method in ("crf", "network")
    }
    experiment.table(
        f"AER on the last {len(gold[scored])} gold pairs, by the gold pairs learned from",
        ["links", *map(str, SIZES)],
        ([name, *(f"{rate:.3f}" for rate in rates)] for name, rates in curves.items()),
    )
    figure, (axes,) = panels(("gold pairs learned from", "alignment error rate"))
    for name, rates in curves.items():
        axes.plot(SIZES, rates, "o-", label=name)
    axes.legend(frameon=False)
    experiment.plot("curve", figure)


if __name__ == "__main__":
    main(__doc__, discriminative=run)
