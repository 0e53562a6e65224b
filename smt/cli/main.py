"""The `smt` command: its subcommands, and how errors leave it."""

import atexit
import gc
import io
import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager
from importlib import import_module
from itertools import zip_longest
from typing import Any

import typer

from smt import __version__
from smt.cli.terminal import PROGRESS, show_notes
from smt.core.errors import SmtError, describe_os_error

# Each is the function or group of that name in a module of `smt.cli`. Those modules import the
# toolkit inside the function, which keeps `--help` quick.
COMMANDS = [
    "train",
    "decode",
    "learn",
    "check",
    "score",
    "align",
    "symmetrize",
    "extract",
    "lm",
    "perplexity",
    "tune",
    "evaluate",
    "pair",
    "corpus",
    "triangulate",
    "import_",
    "export",
    "report",
    "serve",
    "draw",
]
_MODULES = {"symmetrize": "align", "perplexity": "lm", "import_": "moses", "export": "moses"}


def _show_version(asked: bool) -> None:
    if asked:
        print(f"smt {__version__}")
        raise typer.Exit


def _about(
    version: bool = typer.Option(False, "--version", callback=_show_version, help="Show it."),
) -> None:
    """Phrase-based statistical machine translation: train, decode, score."""


def build_app(arguments: list[str]) -> typer.Typer:
    """The command line's parser. If the arguments name a command, only that one is loaded."""
    app = typer.Typer(
        callback=_about,
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    asked = [name for name in COMMANDS if [name.rstrip("_")] == arguments[:1]]
    for name in asked or COMMANDS:
        command = getattr(import_module(f"smt.cli.{_MODULES.get(name, name)}"), name)
        if isinstance(command, typer.Typer):
            app.add_typer(command, name=name)
        else:
            app.command(name.rstrip("_"))(command)
    return app


def _with_modes(arguments: list[str]) -> list[str]:
    """Give a bare `--xml-input` its default mode. Typer has no option whose value is optional."""
    modes = ("exclusive", "inclusive", "ignore", "pass-through", "constraint")
    completed = []
    for argument, following in zip_longest(arguments, arguments[1:]):
        if argument == "--xml-input" and following not in modes:
            completed.append("--xml-input=exclusive")
        else:
            completed.append(argument)
    return completed


def _fail(message: str, exit_code: int) -> None:
    print(f"error: {message}", file=sys.stderr)
    sys.exit(exit_code)


def main() -> None:
    """Run the command line. An expected error becomes a message and an exit code."""
    # The work is spread over our own threads; idle BLAS threads would only spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Imports make many objects and little garbage. Collecting seldom shortens start and exit.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", newline="\n")
    show_notes()
    try:
        with quiet_interruptions(), closing(PROGRESS):
            build_app(sys.argv[1:])(_with_modes(sys.argv[1:]), prog_name="smt")
    except SmtError as error:
        _fail(str(error), error.exit_code)
    except MemoryError:
        _fail("out of memory. Lower the 'memory' setting, the beam or the number of threads.", 1)
    except OSError as error:
        _fail(describe_os_error(error), 1)


@contextmanager
def quiet_interruptions() -> Iterator[None]:
    """Turn Ctrl-C and `kill` into `SystemExit`, so that `finally` blocks remove temporary files.

    A signal can arrive inside Numba, which swallows the exception or turns it into another. A
    swallowed one is sent again. The exit code is 128 plus the signal's number, as in shells.
    """
    received: list[int] = []

    def leave(number: int, _frame: Any) -> None:
        received.append(number)
        # The shell's convention for a process that a signal ended.
        sys.exit(128 + number)

    def try_again(swallowed: Any) -> None:
        if not received:
            sys.__unraisablehook__(swallowed)
        elif swallowed.exc_type is SystemExit:
            again = threading.Timer(0.05, signal.raise_signal, received[:1])
            again.daemon = True
            again.start()

    for number in (signal.SIGINT, signal.SIGTERM):
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, leave)
    sys.unraisablehook = try_again
    try:
        yield
    finally:
        if received:
            sys.exit(128 + received[0])
