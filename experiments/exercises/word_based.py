"""Word-for-word translation from English, beside the phrase-based system."""

from typing import Any

from experiments.exercises.common import (
    QUICK,
    Experiment,
    hold_out,
    main,
    panels,
    precision_recall_f1,
)
from experiments.text_io import read

FRENCH_PAIRS = 50_000
SPANISH_TEST_LINES = 500


def spanish(experiment: Experiment) -> dict[str, Any]:
    """A config's languages and data, for English to Spanish."""
    sources = read(experiment.data("align-es-en/corpus.en"))
    targets = read(experiment.data("align-es-en/corpus.es"))
    pairs = [pair for pair in zip(sources, targets, strict=True) if all(map(str.strip, pair))]
    train, test = hold_out(pairs[: experiment.arguments.pairs], SPANISH_TEST_LINES)
    # Nothing is tuned. Naming a dev set only keeps one from being held out of training.
    sets = {"train": train, "dev": test, "test": test}
    data = {name: experiment.write_pairs(name, sets[name]) for name in sets}
    return {"source": "en", "target": "es", "data": data | {"tokenized": True}}


def run(experiment: Experiment) -> None:
    tasks = {"French": experiment.europarl(FRENCH_PAIRS, "en", "fr")}
    tasks["Spanish"] = spanish(experiment)
    figure, plots = panels(*((f"words in the {name} reference", "word F1") for name in tasks))
    rows = []
    for (language, config), axes in zip(tasks.items(), plots, strict=True):
        for system in ("words", "phrases"):
            results = experiment.train(language, QUICK, config, {"system": system})
            texts = (experiment.work / language / name for name in ("test.hyp", "test.ref"))
            words = experiment.figures("evaluate", "words", *texts)
            pairs = results["data"]["pairs"]
            bleu = results["test"]["bleu"]
            rows.append([language, pairs, system, *precision_recall_f1(words), bleu])
            bands = words["by_length"]
            axes.plot([*bands], [band["f1"] for band in bands.values()], "o-", label=system)
        axes.legend(frameon=False)
    experiment.table(
        "Words against phrases, from English",
        ["into", "training pairs", "system", "precision", "recall", "F1", "BLEU"],
        rows,
    )
    experiment.plot("by-length", figure)


if __name__ == "__main__":
    main(__doc__, word_based=run)
