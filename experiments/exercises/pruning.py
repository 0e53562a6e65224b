"""BLEU against the size of the phrase table, under significance pruning."""

from experiments.exercises.common import QUICK, Experiment, main, panels

PAIRS = 100_000
THRESHOLDS = {"none": [None, "a+e", 25], "kneser-ney": [None, "a+e"]}  # by smoothing
# This keeps an entry for every word, however hard the table is pruned.
EVERY_WORD = {"extras": {"unknown_words": True}}


def run(experiment: Experiment) -> None:
    config = experiment.europarl(PAIRS)
    rows = []
    figure, (axes,) = panels(("phrase pairs", "BLEU"))
    for smoothing, thresholds in THRESHOLDS.items():
        sizes = []
        scores = []
        for threshold in thresholds:
            phrases = {"smoothing": smoothing}
            if threshold:
                phrases["significance"] = threshold
            results = experiment.train("run", QUICK, config, EVERY_WORD, {"phrases": phrases})
            size = results["table"]["kept_pairs"]
            bleu = results["test"]["bleu"]
            sizes.append(size)
            scores.append(bleu)
            name = threshold or "unpruned"
            megabytes = f"{results['table']['bytes'] / 2**20:.1f}"
            saving = f"{1 - size / sizes[0]:.1%}"
            change = f"{bleu - scores[0]:+.2f}"
            rows.append([smoothing, name, size, saving, megabytes, bleu, change])
            axes.annotate(str(name), (size, bleu), (0, 7), textcoords="offset points", ha="center")
        axes.semilogx(sizes, scores, "o-", label=smoothing)
    experiment.table(
        f"Significance pruning, {experiment.size(PAIRS):,} Europarl pairs",
        ["smoothing", "threshold", "phrase pairs", "smaller by", "MiB", "BLEU", "change"],
        rows,
    )
    axes.margins(0.1, 0.2)
    axes.legend(title="smoothing", frameon=False, loc="lower right")
    experiment.plot("curve", figure)


if __name__ == "__main__":
    main(__doc__, pruning=run)
