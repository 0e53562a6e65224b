"""`smt report`: one HTML file about a run, or comparing several."""

import logging
import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from smt.cli.terminal import guard

log = logging.getLogger(__name__)


def report(
    runs: Annotated[
        list[Path], Argument(metavar="RUN...", help="Run folders. The first is the baseline.")
    ],
    output: Annotated[
        Path | None,
        Option(
            "-o",
            "--output",
            metavar="FILE",
            help="Where to write.  [default: RUN/report.html, or comparison.html for several]",
        ),
    ] = None,
) -> None:
    """Write a run's HTML report, or compare several runs."""
    from smt.report.page import render, write_report
    from smt.report.runs import read_runs

    output = output or (runs[0] / "report.html" if len(runs) == 1 else Path("comparison.html"))
    inputs: list[Path] = []
    for run in runs:
        inputs += run.glob("results.json")
        inputs += run.glob("test.*")
    guard([output], inputs)
    if str(output) == "-":
        sys.stdout.write(render(read_runs(runs)))
        return
    write_report(runs, output)
    log.info("Report: %s", output)
