"""BLEU by aligner, symmetrization, distortion limit, language model and training size."""

from typing import Any

from experiments.exercises.common import QUICK, Experiment, main, panels
from experiments.text_io import read

PAIRS = 20_000
ALIGNERS = ["ibm1", "ibm2", "diagonal", "hmm"]
METHODS = ["intersection", "grow-diag-final-and", "union", "posterior"]
DISTORTION_LIMITS = [0, 3, 6, 12]
ORDERS = [1, 2, 3, 5]
SMOOTHINGS = ["kneser-ney", "interpolated"]
STANDARD = {
    "align.model": "hmm",
    "align.symmetrize": "posterior",
    "decoder.distortion_limit": 6,
    "lm.order": 5,
    "lm.smoothing": "kneser-ney",
}


class Systems:
    """Trains systems that differ from `STANDARD` in a few settings, each of them only once."""

    def __init__(self, experiment: Experiment) -> None:
        self.experiment = experiment
        self.size = experiment.size(PAIRS)
        self._results: dict[tuple, dict[str, Any]] = {}

    def results(self, changes: dict[str, object], pairs: int | None = None) -> dict[str, Any]:
        pairs = pairs or self.size
        settings = STANDARD | changes
        key = (pairs, *settings.values())
        if key not in self._results:
            configs = [QUICK, self.experiment.europarl(pairs)]
            for dotted_name, value in settings.items():
                section, name = dotted_name.split(".")
                configs.append({section: {name: value}})
            self._results[key] = self.experiment.train("run", *configs)
        return self._results[key]

    def bleu(self, changes: dict[str, object], pairs: int | None = None) -> float:
        return self.results(changes, pairs)["test"]["bleu"]


def run(experiment: Experiment) -> None:
    """The sweeps share one folder, in an order that repeats as few stages as it can."""
    systems = Systems(experiment)
    sweep_aligners(experiment, systems)

    by_limit = [systems.bleu({"decoder.distortion_limit": limit}) for limit in DISTORTION_LIMITS]
    columns = ["limit", *map(str, DISTORTION_LIMITS)]
    experiment.table("Distortion limit", columns, [["BLEU", *by_limit]])

    sweep_language_models(experiment, systems)

    sizes = [max(systems.size // divisor, 1) for divisor in (8, 4, 2, 1)]
    size_labels = [f"{size:,}" for size in sizes]
    by_size = [systems.bleu({}, size) for size in sizes]
    experiment.table("Training size", ["pairs", *size_labels], [["BLEU", *by_size]])

    figure, (left, right) = panels(("distortion limit", "BLEU"), ("training pairs", "BLEU"))
    left.plot(DISTORTION_LIMITS, by_limit, "o-")
    left.set_xticks(DISTORTION_LIMITS)
    right.plot(size_labels, by_size, "o-")
    experiment.plot("distortion-and-size", figure)


def sweep_aligners(experiment: Experiment, systems: Systems) -> None:
    """Each aligner with one symmetrization, and the last aligner with all of them."""
    choices = [(model, "grow-diag-final-and") for model in ALIGNERS[:-1]]
    choices += [(ALIGNERS[-1], method) for method in METHODS]
    rows = []
    for model, method in choices:
        results = systems.results({"align.model": model, "align.symmetrize": method})
        rows.append([model, method, results["table"]["distinct_pairs"], results["test"]["bleu"]])
    experiment.table(
        f"Aligner and symmetrization, {systems.size:,} Europarl pairs",
        ["aligner", "symmetrization", "phrase pairs", "BLEU"],
        rows,
    )


def sweep_language_models(experiment: Experiment, systems: Systems) -> None:
    order_labels = [str(order) for order in ORDERS]
    figure, (left, right) = panels(("order", "perplexity"), ("order", "BLEU"))
    rows = []
    for smoothing in SMOOTHINGS:
        perplexities = [perplexity(experiment, order, smoothing) for order in ORDERS]
        rows.append([f"perplexity, {smoothing}", *perplexities])
        left.plot(order_labels, perplexities, "o-", label=smoothing)
    for smoothing in SMOOTHINGS:
        scores = [systems.bleu({"lm.order": order, "lm.smoothing": smoothing}) for order in ORDERS]
        rows.append([f"BLEU, {smoothing}", *scores])
        right.plot(order_labels, scores, "o-", label=smoothing)
    experiment.table("Language model", ["order", *order_labels], rows)
    left.legend(frameon=False)
    experiment.plot("language-model", figure)


def perplexity(experiment: Experiment, order: int, smoothing: str) -> float:
    """Of the tokenized test set. Unknown words are left out: each smoothing prices them its way."""
    lines = read(experiment.data("moses-reference/lm-text.en"), experiment.size(PAIRS))
    text = experiment.write("lm-text.en", lines)
    model = experiment.work / "lm.kenlm"
    experiment.command("lm", text, "-o", model, "--order", order, "--smoothing", smoothing)
    figures = experiment.figures("perplexity", model, experiment.data("moses-reference/test.en"))
    return figures["perplexity_without_unknown"]


if __name__ == "__main__":
    main(__doc__, sweeps=run)
