"""`smt train`: the whole pipeline."""

import logging
import os
import re
import shlex
import shutil
import sys
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from smt.cli.terminal import PROGRESS, Encoding, Json, Threads, print_json
from smt.core.errors import UsageError

if TYPE_CHECKING:
    from smt.pipeline.config import Config
    from smt.pipeline.experiment import Experiment

log = logging.getLogger(__name__)

_SHOWN = 3  # sample translations: a first impression that fits the screen
_NAMED = 3  # held-out documents of a set; `results.json` has all


def train(
    config: Annotated[Path | None, Argument(help="A YAML config.")] = None,
    settings: Annotated[
        list[str] | None, Option("--set", metavar="KEY=VALUE", help="Override a key of the config.")
    ] = None,
    source_file: Annotated[
        Path | None,
        Option(help="Without a config: the source text, a folder of it, or a bilingual file."),
    ] = None,
    target_file: Annotated[
        Path | None, Option(help="Its translation: a file, line by line, or a folder.")
    ] = None,
    pair: Annotated[
        bool, Option("--pair", help="Pair the two files' sentences, as is done for folders.")
    ] = False,
    source: Annotated[str | None, Option(help="The source language's code.")] = None,
    target: Annotated[str | None, Option(help="The target language's code.")] = None,
    out: Annotated[Path | None, Option(help="The run's folder.")] = None,
    scheduler: Annotated[str | None, Option(help="The address of a Dask scheduler.")] = None,
    dry_run: Annotated[
        bool, Option("--dry-run", help="List what would run and what would be reused.")
    ] = False,
    encoding: Encoding = None,
    threads: Threads = None,
    as_json: Json = False,
) -> None:
    """Train, tune and score a model, or each variant of one. A rerun resumes."""
    if not config and source_file and target_file and (pair or source_file.is_dir()):
        source, target = _languages(source_file, target_file, source, target)
    if not (config or source_file):
        raise UsageError(
            "there is nothing to train on. Name a config, or give --source-file, --target-file, "
            "--source, --target and --out."
        )
    needed = {"--source": source, "--target": target, "--out": out}
    if not config and (missing := [flag for flag, value in needed.items() if not value]):
        raise UsageError(f"training without a config also needs {' and '.join(missing)}.")
    from smt.pipeline.config_file import read_config
    from smt.pipeline.experiment import Experiment, is_experiment

    flags = {
        "source": source,
        "target": target,
        "out": out and out.absolute(),
        "data.train": "" if source_file else None,
        f"data.train.{'source' if target_file else 'file'}": source_file and source_file.absolute(),
        "data.train.target": target_file and target_file.absolute(),
        "data.train.encoding": encoding,
        "data.train.pair": pair or None,
        "scheduler": scheduler,
        "threads": threads,
    }
    given = [f"{key}={value}" for key, value in flags.items() if value is not None]
    raw = read_config(config or {}, [*given, *(settings or [])])
    if is_experiment(raw):
        experiment = Experiment.of(raw)
        if dry_run:
            _print_plan(experiment.configs, experiment.folders, as_json)
        else:
            _train_experiment(experiment, as_json)
        return
    checked = raw.checked()
    if dry_run:
        _print_plan([checked], [checked.out], as_json)
    elif as_json:
        print_json(_run_shown(checked))
    else:
        _summarize(_run_shown(checked), checked.out)


def _languages(
    source_path: Path, target_path: Path, source: str | None, target: str | None
) -> tuple[str, str]:
    """The two languages, from the names of the documents where they are not given."""
    from smt.pairing.matching import languages_named

    if source and target:
        return source, target
    named = languages_named(source_path, target_path)
    source = source or named[0]
    target = target or named[1]
    if not (source and target) or source == target:
        raise UsageError(
            f"the names of {source_path} and {target_path} do not tell their languages. "
            "Give --source and --target, such as en and fr."
        )
    log.info("Training from '%s' into '%s'.", source, target)
    return source, target


def _run_shown(config: "Config", related: Sequence[Path] = ()) -> dict[str, Any]:
    """Train one run, with a progress bar."""
    from smt.cli.time_left import showing
    from smt.pipeline.forecast import Forecast
    from smt.pipeline.run import run

    forecast = Forecast()
    with showing(forecast):
        return run(config, forecast, PROGRESS, related)


def _train_experiment(experiment: "Experiment", as_json: bool) -> None:
    """Train all runs, and print their table. Then fail, if any of them did."""
    from smt.pipeline.experiment_runs import run_experiment
    from smt.report.comparison import comparison_text

    outcome = run_experiment(experiment, _run_shown)
    if as_json:
        print_json(outcome.results)
    elif outcome.comparison:
        print(f"\n{comparison_text(outcome.comparison)}\n")
        print(f"Report: {Path(_short_path(experiment.out), 'comparison.html')}")
        print("        The same table is beside it, as .json, .md and .tex.")
    outcome.raise_failures()


def _print_plan(configs: Sequence["Config"], folders: Sequence[Path], as_json: bool) -> None:
    from smt.pipeline.plan import plan_runs

    plans = plan_runs(configs, folders)
    if as_json:
        print_json([plan._asdict() | {"out": str(plan.out)} for plan in plans])
        return
    for plan in plans:
        print(_short_path(plan.out))
        print(f"  run    {', '.join(plan.run) or 'nothing'}")
        print(f"  reuse  {', '.join(plan.reuse) or 'nothing'}")
    to_run = sum(len(plan.run) for plan in plans)
    to_reuse = sum(len(plan.reuse) for plan in plans)
    print(f"\nStages that would run: {to_run}. That would be reused: {to_reuse}.")


def _short_path(folder: Path) -> str:
    """The path from the current folder, if it lies within that."""
    is_inside = folder.resolve().is_relative_to(Path.cwd())
    return os.path.relpath(folder) if is_inside else str(folder.resolve())


def _summarize(results: dict[str, Any], out: Path) -> None:
    """Print the scores, a few translations, and a command to try the model with."""
    from smt.evaluate.scoring import describe
    from smt.files.textfile import read_lines

    for line in _about_documents(results, _short_path(out)):
        print(line)
    example = "Your sentence."
    scored = {name: figures for name, figures in results["tests"].items() if figures["lines"]}
    for name, figures in scored.items():
        heading = f"Test set {name}\n" if len(results["tests"]) > 1 else ""
        print(f"\n{heading}{describe(figures)}")
    print("" if scored else "\nThere is no test set, and so no score.\n")
    if results["test"]["lines"]:
        sides = (read_lines(out / f"test.{side}", "utf-8") for side in ("src", "hyp", "ref"))
        # Sentences of middling length come first.
        lines = sorted(zip(*sides, strict=True), key=lambda line: not 30 < len(line[0]) < 80)
        for example, translation, reference in islice(lines, _SHOWN):
            print(f"  source     {example}\n  smt        {translation}\n  reference  {reference}\n")
    folder = _short_path(out)
    print(f"Report: {Path(folder, 'report.html')}")
    print(f"Try:    {example_command(example, folder, os.name == 'nt')}")


def _about_documents(results: dict[str, Any], folder: str) -> Iterator[str]:
    """Lines on what pairing kept and left out, and on the documents that were held out."""
    from smt.pairing.listing import describe
    from smt.pipeline.documents import LEFT_OUT

    for figures in results["pairing"].values():
        yield f"\n{_short_path(Path(figures['source']))}: {describe(figures)}"
        if figures["files_alone"]:
            yield f"Files without a partner: {figures['files_alone']:,}."
        if figures["files_unread"]:
            yield f"Documents that cannot be read: {figures['files_unread']:,}."
    if Path(folder, LEFT_OUT).exists():
        yield f"What was left out is listed in {Path(folder, LEFT_OUT)}."

    are_whole = True
    for name in ("dev", "test"):
        held = results["data"][name]
        if documents := held.get("documents"):
            are_whole = held["whole_documents"]
            listed = ", ".join(documents[:_NAMED])
            if len(documents) > _NAMED:
                listed += f" and {len(documents) - _NAMED:,} more"
            yield f"Held out as the {name} set: {'' if are_whole else 'stretches of '}{listed}."
    if not are_whole:
        yield (
            "The documents are too few or too unequal to hold out whole ones, so a new document "
            "may score lower."
        )


def example_command(sentence: str, folder: str, windows: bool) -> str:
    """A command to paste into the user's shell."""
    script = Path(sys.executable).with_name("smt.exe" if windows else "smt")
    program = "smt"
    if script.exists() and Path(shutil.which("smt") or "") != script:
        program = os.path.relpath(script) if script.is_relative_to(Path.cwd()) else str(script)
    if not windows:
        return f"echo {shlex.quote(sentence)} | {shlex.join([program, 'decode', folder])}"
    # cmd.exe knows only double quotes, which its echo would pass on, so the text comes from a file.
    words = program, "decode", folder, "-i", f"{folder}\\test.src"
    return " ".join(word if re.fullmatch(r"[\w.:\\-]+", word) else f'"{word}"' for word in words)
