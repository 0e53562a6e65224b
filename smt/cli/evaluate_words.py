"""`smt evaluate words`: how many of the output's words are in the reference."""

from typing import Annotated

import typer

from smt.cli.score import Hypothesis, Language, Tokenize
from smt.cli.terminal import Encoding, Json, Threads, print_json


def words(
    hypothesis: Hypothesis,
    reference: Annotated[str, typer.Argument(metavar="REFERENCE", help="Their references.")],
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
