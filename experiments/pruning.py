"""BLEU against the size of the phrase table, under significance pruning."""

from common import QUICK, Experiment, main, panels

PAIRS = 100_000
THRESHOLDS = [None, "a-e", "a+e", 20, 50]
# This keeps an entry for every word, however hard the table is pruned.
EVERY_WORD = {"extras": {"unknown_words": True}}


def run(experiment: Experiment) -> None:
    config, runs = experiment.europarl(PAIRS), {}
    for threshold in THRESHOLDS:
        pruning = {"phrases": {"significance": threshold}} if threshold else {}
        runs[str(threshold or "none")] = experiment.train("run", QUICK, config, EVERY_WORD, pruning)

    sizes = {name: results["table"]["kept_pairs"] for name, results in runs.items()}
    bleu = {name: results["test"]["bleu"] for name, results in runs.items()}
    experiment.table(
        f"Significance pruning, {experiment.size(PAIRS):,} Europarl pairs",
        ["threshold", "phrase pairs", "smaller by", "MiB", "BLEU", "change"],
        (
            [
                name,
                sizes[name],
                f"{1 - sizes[name] / sizes['none']:.1%}",
                f"{results['table']['bytes'] / 2**20:.1f}",
                bleu[name],
                f"{bleu[name] - bleu['none']:+.2f}",
            ]
            for name, results in runs.items()
        ),
    )
    figure, (axes,) = panels(("phrase pairs", "BLEU"))
    points = sorted((sizes[name], bleu[name], name) for name in runs)
    axes.semilogx([point[0] for point in points], [point[1] for point in points], "o-")
    for size, score, name in points:
        axes.annotate(name, (size, score), (0, 7), textcoords="offset points", ha="center")
    axes.margins(0.1, 0.2)
    experiment.plot("curve", figure)


if __name__ == "__main__":
    main(__doc__, pruning=run)
