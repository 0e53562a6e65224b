"""Phrase tables against Moses', for which our length-7 table from its links stands."""

import smt
from experiments.exercises.common import QUICK, TEST_LINES, Experiment, main, panels
from experiments.text_io import read

PAIRS = 5_000
# Name: whose links, longest phrase, punctuation-aware, published precision and recall.
# Those are from Project2/report/report.tex in GitHub's Crista23/MachineTranslation.
TABLES = {
    "length 7": ("Moses'", 7, False, "1.000, 1.000"),
    "length 4": ("Moses'", 4, False, "1.000, 0.537"),
    "length 7, punctuation-aware": ("Moses'", 7, True, ""),
    "length 4, IBM 2 links": ("IBM 2", 4, False, "0.754, 0.404"),
}


def run(experiment: Experiment) -> None:
    pairs = experiment.size(PAIRS)
    source, target, given = (
        experiment.write(name, read(experiment.data(f"moses-reference/{name}"), pairs))
        for name in ("corpus.fr", "corpus.en", "corpus.align")
    )
    links = {"Moses'": given, "IBM 2": experiment.work / "ibm2.align"}
    experiment.command("align", source, target, "--model", "ibm2", "-o", links["IBM 2"])
    test = experiment.corpus("moses-reference/test", "fr", "en", TEST_LINES)

    reference = experiment.work / "reference"
    other = experiment.work / "table"
    figure, (axes,) = panels(("source words", "recall of Moses' pairs"))
    rows = []
    for name, (aligner, length, punctuation, published) in TABLES.items():
        table = other if rows else reference  # the first table is the reference
        flags = ["-o", table, "--max-length", length]
        if punctuation:
            flags.append("--punctuation")
        size = experiment.figures("extract", source, target, links[aligner], *flags)["kept_pairs"]
        shares = ["the reference", ""]
        if table != reference:
            overlap = experiment.figures("evaluate", "tables", table, reference)
            shares = [f"{overlap[share]:.3f}" for share in ("precision", "recall")]
            bands = overlap["by_length"]
            axes.plot([*bands], [band["recall"] for band in bands.values()], "o-", label=name)

        train = {"source": str(source), "target": str(target), "alignment": str(links[aligner])}
        # Nothing is tuned. Naming a dev set only keeps one from being held out of training.
        data = {"train": train, "dev": test, "test": test}
        phrases = {"max_length": length, "punctuation": punctuation}
        config = {"source": "fr", "target": "en", "data": data, "phrases": phrases}
        experiment.train("run", QUICK, config)
        outputs = read(experiment.work / "run" / "test.hyp")
        references = read(experiment.work / "run" / "test.ref")
        bleu = smt.score(outputs, references, metrics=["bleu"], tokenize="none")["bleu"]
        rows.append([name, size, *shares, published, bleu])
    reference.unlink()
    other.unlink()

    experiment.table(
        f"Phrase tables from {pairs:,} Europarl pairs",
        ["table", "phrase pairs", "precision", "recall", "published", "tokenized BLEU"],
        rows,
    )
    figure.legend(loc="outside upper center", ncols=2, frameon=False)
    experiment.plot("recall", figure)


if __name__ == "__main__":
    main(__doc__, phrase_tables=run)
