"""`smt evaluate alignments`: predicted links against gold links."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from smt.cli.terminal import Encoding, Json, print_json

Base = Annotated[
    int | None,
    Option(min=0, max=1, help="The first position.  [default: 0 in Pharaoh lines, 1 in rows]"),
]
Order = Annotated[
    str | None,
    Option(help="source-target (the default in Pharaoh lines) or target-source; rows need it."),
]


def alignments(
    gold: Annotated[Path, Argument(help="Pharaoh lines (i-j, i?j, ipj) or 'sentence i j' rows.")],
    predicted: Annotated[Path, Argument(help="The same; the gold's sentence pairs come first.")],
    gold_base: Base = None,
    gold_order: Order = None,
    predicted_base: Base = None,
    predicted_order: Order = None,
    encoding: Encoding = None,
    as_json: Json = False,
) -> None:
    """Precision, recall, F1 and alignment error rate, with sure and possible links."""
    from smt.evaluate.alignment_files import read_alignments
    from smt.evaluate.alignments import evaluate_alignments

    truth = read_alignments(gold, "gold", gold_base, gold_order, encoding)
    guesses = read_alignments(
        predicted, "predicted", predicted_base, predicted_order, encoding, truth.sentences.stop
    )
    figures = evaluate_alignments(truth, guesses)
    if as_json:
        print_json(figures)
    else:
        print(
            "precision {precision:.4f}  recall {recall:.4f}  F1 {f1:.4f}  AER {aer:.4f}\n"
            "{sentences:,} sentence pairs; links: {predicted_links:,} predicted, "
            "{sure_links:,} sure, {possible_links:,} sure or possible".format(**figures)
        )
