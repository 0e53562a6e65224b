"""BLEU by aligner, symmetrization, distortion limit, language model and training size."""

from functools import cache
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


def run(experiment: Experiment) -> None:
    """The sweeps share one folder, in an order that repeats as few stages as it can."""
    size = experiment.size(PAIRS)

    @cache
    def train(pairs: int, *values: object) -> dict[str, Any]:
        keys = (key.split(".") for key in STANDARD)
        changes = ({part: {key: value}} for (part, key), value in zip(keys, values, strict=True))
        return experiment.train("run", QUICK, experiment.europarl(pairs), *changes)

    def system(changes: dict[str, object], pairs: int = size) -> dict[str, Any]:
        return train(pairs, *(STANDARD | changes).values())

    def bleu(changes: dict[str, object]) -> float:
        return system(changes)["test"]["bleu"]

    def size_and_bleu(results: dict[str, Any]) -> tuple[int, float]:
        return results["table"]["distinct_pairs"], results["test"]["bleu"]

    links = [(model, "grow-diag-final-and") for model in ALIGNERS[:-1]]
    links += [(ALIGNERS[-1], method) for method in METHODS]
    experiment.table(
        f"Aligner and symmetrization, {size:,} Europarl pairs",
        ["aligner", "symmetrization", "phrase pairs", "BLEU"],
        (
            [model, way, *size_and_bleu(system({"align.model": model, "align.symmetrize": way}))]
            for model, way in links
        ),
    )

    by_limit = [bleu({"decoder.distortion_limit": limit}) for limit in DISTORTION_LIMITS]
    columns = ["limit", *map(str, DISTORTION_LIMITS)]
    experiment.table("Distortion limit", columns, [["BLEU", *by_limit]])

    by_model = {
        (measure, smoothing): [
            bleu({"lm.order": order, "lm.smoothing": smoothing})
            if measure == "BLEU"
            else perplexity(experiment, order, smoothing)
            for order in ORDERS
        ]
        for measure in ("perplexity", "BLEU")
        for smoothing in SMOOTHINGS
    }
    experiment.table(
        "Language model",
        ["order", *map(str, ORDERS)],
        ([", ".join(name), *scores] for name, scores in by_model.items()),
    )
    figure, plots = panels(("order", "perplexity"), ("order", "BLEU"))
    for (measure, smoothing), scores in by_model.items():
        plots[measure == "BLEU"].plot([*map(str, ORDERS)], scores, "o-", label=smoothing)
    plots[0].legend(frameon=False)
    experiment.plot("language-model", figure)

    sizes = [max(size // share, 1) for share in (8, 4, 2, 1)]
    by_size = [system({}, pairs)["test"]["bleu"] for pairs in sizes]
    experiment.table("Training size", ["pairs", *map("{:,}".format, sizes)], [["BLEU", *by_size]])
    figure, (left, right) = panels(("distortion limit", "BLEU"), ("training pairs", "BLEU"))
    left.plot(DISTORTION_LIMITS, by_limit, "o-")
    left.set_xticks(DISTORTION_LIMITS)
    right.plot([*map("{:,}".format, sizes)], by_size, "o-")
    experiment.plot("distortion-and-size", figure)


def perplexity(experiment: Experiment, order: int, smoothing: str) -> float:
    """Of the tokenized test set. Unknown words are left out: each smoothing prices them its way."""
    lines = read(experiment.data("moses-reference/lm-text.en"), experiment.size(PAIRS))
    text, model = experiment.write("lm-text.en", lines), experiment.work / "lm.kenlm"
    experiment.command("lm", text, "-o", model, "--order", order, "--smoothing", smoothing)
    figures = experiment.figures("perplexity", model, experiment.data("moses-reference/test.en"))
    return figures["perplexity_without_unknown"]


if __name__ == "__main__":
    main(__doc__, sweeps=run)
