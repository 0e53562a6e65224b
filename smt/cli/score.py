"""`smt score`: translations against references."""

from dataclasses import replace
from typing import Annotated, Any

from typer import Argument, Option

from smt.cli.terminal import Encoding, Json, Threads, make_workers, print_json
from smt.core.errors import UsageError

Hypothesis = Annotated[
    str, Argument(metavar="HYPOTHESIS", help="Translations: one per line, or a .sgm file.")
]
Language = Annotated[str | None, Option(help="Code of the target language, such as de.")]
Tokenize = Annotated[
    str | None, Option(help="13a, intl, zh, char or none.  [default: what suits the language]")
]


def score(
    hypothesis: Hypothesis,
    references: Annotated[
        list[str], Argument(metavar="REFERENCE...", help="One file per reference.")
    ],
    metric: Annotated[
        list[str] | None,
        Option(
            help="bleu, chrf, ter, nist, meteor, wer or gleu; repeat it for several. METEOR "
            "matches words and stems, not synonyms.  [default: bleu, chrf]"
        ),
    ] = None,
    sentences: Annotated[bool, Option("--sentences", help="Score each line.")] = False,
    against: Annotated[
        str | None, Option(help="Another system's translations, to test by paired bootstrap.")
    ] = None,
    language: Language = None,
    tokenize: Tokenize = None,
    lowercase: Annotated[bool, Option("--lowercase", help="Ignore case.")] = False,
    encoding: Encoding = None,
    threads: Threads = None,
    as_json: Json = False,
) -> None:
    """Score translations against references."""
    from smt.evaluate.bootstrap import compare, describe_comparisons
    from smt.evaluate.files import read_side_by_side
    from smt.evaluate.scoring import DEFAULT_METRICS, describe, measure, summarize
    from smt.evaluate.texts import Texts

    if sentences and against:
        raise UsageError("--against compares whole files. Leave out --sentences.")
    paths = [hypothesis, *references, *([against] if against else [])]
    files = read_side_by_side(paths, encoding, language)
    texts = Texts.checked(files[0], files[1 : 1 + len(references)], language, tokenize, lowercase)
    workers = make_workers(threads)
    measured = measure(texts, metric or DEFAULT_METRICS, workers)

    figures: dict[str, Any]
    if sentences:
        figures = {name: scores.sentence_scores() for name, scores in measured.items()}
        rows = zip(*figures.values(), strict=True)
        text = "\n".join("\t".join(f"{value:.4f}" for value in row) for row in rows)
    else:
        figures = summarize(measured)
        text = describe(figures)
    if against:
        others = measure(replace(texts, hypotheses=files[-1]), measured, workers)
        comparisons = {name: compare(measured[name], others[name]) for name in measured}
        figures["against"] = {
            name: comparison._asdict() for name, comparison in comparisons.items()
        }
        text += f"\n\nAgainst {against}:\n{describe_comparisons(comparisons)}"
    if as_json:
        print_json(figures)
    else:
        print(text)
