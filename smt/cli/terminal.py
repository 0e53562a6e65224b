"""What all commands share: options, notes and progress on standard error, figures on output."""

import json
import logging
import sys
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

from smt.core.output import check_outputs
from smt.core.workers import DEFAULT_MEMORY, Workers, all_cores, parse_size
from smt.memory.names import JOURNAL, TRAINED, trained_files
from smt.model.manifest import WEIGHTS, find_model, own_files

Threads = Annotated[int | None, typer.Option(min=1, help="Threads to use.  [default: all cores]")]
Json = Annotated[bool, typer.Option("--json", help="Print the figures as JSON.")]
Base = Annotated[
    int | None,
    typer.Option(
        min=0, max=1, help="The first position.  [default: 0 in Pharaoh lines, 1 in rows]"
    ),
]
Order = Annotated[
    str | None,
    typer.Option(
        help="source-target (the default in Pharaoh lines) or target-source; rows need it."
    ),
]
Encoding = Annotated[
    str | None, typer.Option(help="Encoding of the input, such as cp1252.  [default: detected]")
]
Memory = Annotated[str | None, typer.Option(help="Memory to stay within.  [default: 4G]")]
Temp = Annotated[Path | None, typer.Option(help="Folder for temporary files.")]
Glossary = Annotated[Path | None, typer.Option(help="Terms and their forced translations.")]
Inflect = Annotated[
    bool, typer.Option("--inflect", help="Let the glossary's terms match and take other forms.")
]
EngineAddress = Annotated[
    str | None,
    typer.Option(metavar="URL", help="Send the text to this LibreTranslate server, for drafts."),
]
Features = Annotated[
    list[str] | None,
    typer.Option(
        "--feature", metavar="MODULE:CLASS", help="Import a feature of your own for the model."
    ),
]
ModelFolder = Annotated[
    Path, typer.Argument(help="A model folder, or the run folder that holds one.")
]


_BAR_SECONDS = 0.5  # work that ends sooner gets no bar
_LOG_SECONDS = 10  # between the lines that take the bar's place in a log


class _Notes(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        prefix = "warning: " if record.levelno >= logging.WARNING else ""
        print(prefix + record.getMessage(), file=sys.stderr, flush=True)


def show_notes() -> None:
    """Print the toolkit's notes and warnings on standard error."""
    log = logging.getLogger("smt")
    log.handlers = [_Notes()]
    log.propagate = False
    log.setLevel(logging.INFO)


class ProgressDisplay:
    """Shows slow work: a bar on a terminal, and a line now and then in a log."""

    def __init__(self) -> None:
        self._bar: Any = None
        self._label = ""
        self._quiet_since = time.monotonic()

    def __call__(self, label: str, done: int, total: int | None) -> None:
        if done == total or label != self._label:
            self.close()
            self._label = label
            self._quiet_since = time.monotonic()
        elif self._bar:
            self._bar.update(self._bar.task_ids[0], completed=done, total=total)
        elif sys.stderr.isatty() and time.monotonic() - self._quiet_since > _BAR_SECONDS:
            self._start_bar(label, done, total)
        elif time.monotonic() - self._quiet_since > _LOG_SECONDS:
            self._quiet_since = time.monotonic()
            status = f"{done / total:.0%}" if total else f"{done:,} done"
            print(f"  {label}: {status}", file=sys.stderr, flush=True)

    def _start_bar(self, label: str, done: int, total: int | None) -> None:
        from rich import console, progress

        columns = *progress.Progress.get_default_columns(), progress.MofNCompleteColumn()
        screen = console.Console(stderr=True, soft_wrap=True)
        self._bar = progress.Progress(
            *columns, console=screen, transient=True, redirect_stdout=False
        )
        self._bar.add_task(f"  {label}", completed=done, total=total)
        self._bar.start()

    def close(self) -> None:
        if bar := self._bar:
            self._bar = None
            bar.stop()


PROGRESS = ProgressDisplay()


def guard(outputs: list[Any], inputs: list[Any], models: Sequence[Path | None] = ()) -> None:
    """Refuse to write over an input, or over a file of a model or its memory, be it read or not."""
    model_folders = [find_model(model) for model in models if model]
    output_paths = [Path(output).resolve() for output in outputs if output]
    # An output may also lie inside a model that the command does not name.
    for path in output_paths:
        model_folders += [parent for parent in path.parents[:2] if (parent / WEIGHTS).exists()]

    protected: list[Path] = []
    for folder in model_folders:
        protected += own_files(folder)
    for path in [*model_folders, *output_paths]:
        for run in (path, *path.parents[:2]):
            protected += trained_files(run / TRAINED)
            if (run / JOURNAL).exists():
                protected.append(run / JOURNAL)
    check_outputs(outputs, [*inputs, *protected])


def make_workers(
    threads: int | None, memory: str | None = None, temp: Path | None = None
) -> Workers:
    """The workers that --threads, --memory and --temp ask for, with the progress display."""
    limit = parse_size(memory) if memory else DEFAULT_MEMORY
    return Workers(threads or all_cores(), limit, temp, PROGRESS)


def print_json(figures: Any) -> None:
    print(json.dumps(figures, indent=2, ensure_ascii=False))
