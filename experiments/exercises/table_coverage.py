"""How many of a held-out corpus's phrase pairs a table holds, or can build."""

from experiments.exercises.common import Experiment, main, panels
from experiments.text_io import read

MAX_LENGTH = 4
HELD_OUT = 2000
PUBLISHED = 95_073  # in Project2/report/report.tex of GitHub's Crista23/MachineTranslation
LIMIT = ("--max-length", MAX_LENGTH)


def run(experiment: Experiment) -> None:
    count_dutch_pairs(experiment)
    measure_coverage(experiment)


def count_dutch_pairs(experiment: Experiment) -> None:
    """Check our extraction against a published count."""
    dutch = [experiment.data(f"uva-nl-en/heldout.{suffix}") for suffix in ("nl", "en", "align")]
    table = experiment.work / "table"
    counted = experiment.figures("extract", *dutch, "-o", table, *LIMIT)
    experiment.table(
        f"Distinct consistent pairs of up to {MAX_LENGTH} words in the Dutch held-out set",
        ["ours", "published"],
        [[counted["distinct_pairs"], PUBLISHED]],
    )


def measure_coverage(experiment: Experiment) -> None:
    """Extract a table from the start of Europarl, and look in it for the pairs of the end."""
    table = experiment.work / "table"
    train = []
    held_out = []
    for suffix in ("fr", "en", "align"):
        path = experiment.data(f"moses-reference/corpus.{suffix}")
        lines = read(path, experiment.arguments.pairs)
        cut = max(len(lines) - HELD_OUT, len(lines) // 2)
        train.append(experiment.write(f"train.{suffix}", lines[:cut]))
        held_out.append(experiment.write(f"held-out.{suffix}", lines[cut:]))
    experiment.command("extract", *train, "-o", table, *LIMIT)
    coverage = experiment.figures("evaluate", "coverage", table, *held_out, *LIMIT)
    table.unlink()

    plain = coverage["without_punctuation"]
    rows = {**coverage["by_length"], "all": coverage, "all without punctuation": plain}
    experiment.table(
        f"Coverage of {len(lines) - cut:,} Europarl pairs by a table from {cut:,}",
        ["source length", "pairs", "direct", "buildable"],
        (
            [name, row["pairs"], f"{row['direct']:.1%}", f"{row['buildable']:.1%}"]
            for name, row in rows.items()
        ),
    )
    figure, (axes,) = panels(("source words", "held-out pairs covered (%)"))
    for kind, colour in (("buildable", "C0"), ("direct", "C1")):
        for figures, style, label in ((coverage, "o-", kind), (plain, "o:", "without punctuation")):
            shares = [100 * row[kind] for row in figures["by_length"].values()]
            axes.plot([*figures["by_length"]], shares, style, color=colour, label=label)
    axes.set_ylim(0, 100)
    axes.legend(frameon=False, ncols=2)
    experiment.plot("by-length", figure)


if __name__ == "__main__":
    main(__doc__, table_coverage=run)
