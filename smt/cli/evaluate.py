"""`smt evaluate`: measures of alignments, output words and phrase tables."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Argument, Option

from smt.cli.score import Hypothesis, Language, Tokenize
from smt.cli.terminal import Base, Encoding, Json, Order, Temp, Threads, make_workers, print_json
from smt.core.workers import Workers

if TYPE_CHECKING:
    from smt.phrases.table import TableWithWords

evaluate = typer.Typer(
    help="Measure alignments, output words, coverage or phrase tables.",
    no_args_is_help=True,
    rich_markup_mode=None,
)

Table = Annotated[Path, Argument(help="A phrase table in Moses' text format.")]


@evaluate.command()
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
    from smt.corpus.gold import read_alignments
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


@evaluate.command()
def words(
    hypothesis: Hypothesis,
    reference: Annotated[str, Argument(metavar="REFERENCE", help="Their references.")],
    language: Language = None,
    tokenize: Tokenize = None,
    encoding: Encoding = None,
    threads: Threads = None,  # accepted as by every measure; one pass of counting needs only one
    as_json: Json = False,
) -> None:
    """Precision, recall and F1 of the output's words, also by sentence length."""
    from smt.evaluate.files import read_side_by_side
    from smt.evaluate.words import word_scores

    hypotheses, references = read_side_by_side([hypothesis, reference], encoding, language)
    figures = word_scores(hypotheses, references, language, tokenize)
    if as_json:
        print_json(figures)
        return
    print(f"{'length':8}{'sentences':>10}{'precision':>11}{'recall':>8}{'F1':>7}")
    for length, band in {**figures["by_length"], "all": figures}.items():
        print(
            f"{length:8}{band['sentences']:10,}"
            f"{band['precision']:11.3f}{band['recall']:8.3f}{band['f1']:7.3f}"
        )


def _load(path: Path, folder: Path, workers: Workers, encoding: str | None) -> "TableWithWords":
    """Store a table of Moses' text format in `folder`, and open it."""
    from smt.moses.table_reader import read_moses_text
    from smt.phrases.table import TableWithWords

    return TableWithWords.open(folder, *read_moses_text(path, {}, folder, workers, encoding))


def _print_by_length(figures: dict[str, Any], columns: list[str]) -> None:
    """Print a row for each source length, and one for all."""
    print("source length" + "".join(f"{name.replace('_', ' '):>17}" for name in columns))
    for length, row in (*figures["by_length"].items(), ("all", figures)):
        cells = (format(row[name], "," if type(row[name]) is int else ".4f") for name in columns)
        print(f"{length:<13}" + "".join(f"{cell:>17}" for cell in cells))


@evaluate.command()
def coverage(
    table: Table,
    source: Annotated[Path, Argument(help="Tokenized held-out source text.")],
    target: Annotated[Path, Argument(help="Tokenized held-out target text.")],
    alignment: Annotated[Path, Argument(help="Their links, as source-target from 0.")],
    max_length: Annotated[
        int | None,
        Option(min=1, max=64, help="Most words of a held-out phrase.  [default: the table's]"),
    ] = None,
    encoding: Encoding = None,
    threads: Threads = None,
    temp: Temp = None,
    as_json: Json = False,
) -> None:
    """The share of held-out phrase pairs that a table holds, or can build."""
    from smt.corpus.aligned_text import read_aligned_text
    from smt.evaluate.coverage import measure_coverage

    workers = make_workers(threads, temp=temp)
    with workers.scratch() as scratch:
        text = read_aligned_text(source, target, alignment, scratch, encoding)
        known = _load(table, scratch / "table", workers, encoding)
        figures = measure_coverage(known, text, max_length or known.table.max_length)
    if as_json:
        print_json(figures)
        return
    print(f"Distinct held-out pairs of up to {figures['max_length']} words")
    _print_by_length(figures, ["pairs", "direct", "buildable"])
    print("\nThose without punctuation")
    _print_by_length(figures["without_punctuation"], ["pairs", "direct", "buildable"])


@evaluate.command()
def tables(
    table: Table,
    reference: Annotated[Path, Argument(help="The table to measure it against.")],
    encoding: Encoding = None,
    threads: Threads = None,
    temp: Temp = None,
    as_json: Json = False,
) -> None:
    """Precision and recall of a table's phrase pairs against another's."""
    from smt.evaluate.tables import compare_tables

    workers = make_workers(threads, temp=temp)
    with workers.scratch() as scratch:
        figures = compare_tables(
            _load(table, scratch / "table", workers, encoding),
            _load(reference, scratch / "reference", workers, encoding),
        )
    if as_json:
        print_json(figures)
    else:
        _print_by_length(figures, ["pairs", "reference_pairs", "precision", "recall"])
