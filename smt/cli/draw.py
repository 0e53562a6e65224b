"""`smt draw`: a picture of one sentence pair's links."""

from itertools import islice
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from smt.cli.terminal import Base, Encoding, Order, guard
from smt.core.errors import SmtError, UsageError
from smt.core.output import open_output


def draw(
    source: Annotated[Path, Argument(help="The text that was aligned.")],
    links: Annotated[Path, Option(help="Its links, as `smt align` wrote them.")],
    target: Annotated[Path | None, Argument(help="Its translation, line by line.")] = None,
    pair: Annotated[int, Option(min=1, help="Which pair, counted from 1.")] = 1,
    gold: Annotated[Path | None, Option(help="Right links, to compare with.")] = None,
    gold_base: Base = None,
    gold_order: Order = None,
    output: Annotated[Path, Option("--output", "-o", help="Where the SVG goes.")] = Path("-"),
    encoding: Encoding = None,
) -> None:
    """Draw a sentence pair's links as an SVG grid, against gold links if given."""
    from smt.corpus.gold import read_alignments
    from smt.corpus.pharaoh import check_links, parse_links
    from smt.files.parallel import CorpusFiles, ParallelReader
    from smt.files.textfile import read_lines
    from smt.report.link_grid import link_grid
    from smt.text.characters import split_tokens

    if output.suffix.lower() in (".png", ".jpg", ".pdf"):
        raise UsageError(f"the picture is SVG. Name it {output.with_suffix('.svg')}.")
    guard([output], [source, target, links, gold])
    index = pair - 1
    corpus = ParallelReader(CorpusFiles(source, target, encoding))
    sides = next(islice(corpus, index, None), None)
    line = next(islice(read_lines(links, encoding), index, None), None)
    truth = read_alignments(gold, "gold", gold_base, gold_order, encoding, pair) if gold else None
    if sides is None:
        raise _no_such_pair(source, pair)
    if line is None:
        raise _no_such_pair(links, pair)
    if truth and index not in truth.sentences:
        raise _no_such_pair(gold, pair)

    rows, columns = (split_tokens(side.replace("\n", " ")) for side in sides)
    predicted = parse_links(line, f"{links}, line {pair}")
    gold_links = truth.linked().get(index) if truth else None
    check_links(predicted, len(rows), len(columns), f"{links}, line {pair}")
    if gold_links:
        check_links(sorted(gold_links.possible), len(rows), len(columns), f"{gold}, pair {pair}")
    with open_output(output) as stream:
        stream.write(link_grid(rows, columns, set(predicted), gold_links))


def _no_such_pair(path: Path | None, pair: int) -> SmtError:
    return SmtError(f"{path} has no pair {pair:,}. Choose another with --pair.")
