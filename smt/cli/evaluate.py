"""`smt evaluate`: a group of measures, each in its own file."""

import typer

from smt.cli.evaluate_alignments import alignments
from smt.cli.evaluate_phrases import coverage, tables
from smt.cli.evaluate_words import words

evaluate = typer.Typer(
    help="Measure alignments, output words, coverage or phrase tables.",
    no_args_is_help=True,
    rich_markup_mode=None,
)
for measure in (alignments, words, coverage, tables):
    evaluate.command()(measure)
