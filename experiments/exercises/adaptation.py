"""A small memory with a large public corpus: alone, concatenated, and kept apart."""

from experiments.exercises.common import TEST_LINES, Experiment, hold_out, main, panels
from experiments.text_io import read

EUROPARL_PAIRS = 25_000
DEV_LINES = 700


def run(experiment: Experiment) -> None:
    pairs = experiment.demo("fr", "en")[: experiment.arguments.pairs]
    rest, test = hold_out(pairs, TEST_LINES)
    train, dev = hold_out(rest, DEV_LINES)
    data = {
        "train": experiment.write_pairs("train", train),
        "dev": experiment.write_pairs("dev", dev),
        "test": experiment.write_pairs("test", test),
    }
    config = {"source": "fr", "target": "en", "preset": "default", "data": data}
    europarl = experiment.corpus("europarl-fr-en/train", "fr", "en", EUROPARL_PAIRS)
    both = {"data": {"train": [data["train"], europarl]}}
    systems = {  # the folder of each, and its changes to the config
        "demo alone": ("alone", {}),
        "concatenation": ("both", both | {"extras": {"domains": False}}),
        "adaptation": ("both", both),
    }

    scores = {}
    outputs = {}
    for name, (folder, changes) in systems.items():
        scores[name] = experiment.train(folder, config, changes)["test"]
        outputs[name] = experiment.write(f"{name}.hyp", read(experiment.work / folder / "test.hyp"))

    def gain_over(name: str) -> str:
        reference = data["test"]["target"]
        figures = experiment.figures(
            "score", outputs["adaptation"], reference, "--against", outputs[name]
        )
        bleu = figures["against"]["bleu"]
        return f"{bleu['difference']:+.2f} (p = {bleu['p_value']:.3f})"

    rows = []
    for name, score in scores.items():
        unknown_share = score["unknown_words"] / max(score["source_words"], 1)
        gain = "" if name == "adaptation" else gain_over(name)
        rows.append([name, f"{unknown_share:.1%}", score["bleu"], score["chrf"], gain])
    experiment.table(
        f"{len(train):,} demo pairs and {europarl['limit']:,} of Europarl; "
        f"{len(dev):,} dev and {len(test):,} test lines",
        ["system", "unknown words", "BLEU", "chrF", "adaptation's gain in BLEU"],
        rows,
    )
    figure, (axes,) = panels(("", "BLEU"))
    bars = axes.bar(list(scores), [score["bleu"] for score in scores.values()])
    axes.bar_label(bars, fmt="%.1f")
    experiment.plot("bleu", figure)


if __name__ == "__main__":
    main(__doc__, adaptation=run)
