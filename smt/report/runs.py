"""Finished runs, read back from their folders."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from smt.core.errors import SmtError
from smt.core.stored import damaged, read_json
from smt.report.warnings import warnings

RESULTS = "results.json"
# What using a `results.json` raises if it is valid JSON of another shape.
MISSHAPEN = (LookupError, TypeError, AttributeError, ValueError, ArithmeticError)


@dataclass(frozen=True, eq=False)
class Run:
    """A finished run: its figures, and its test set with the translations."""

    name: str
    folder: Path
    results: dict[str, Any]
    warnings: list[str]
    sources: list[str]
    hypotheses: list[str]
    references: list[list[str]]  # one list per reference file


def read_runs(folders: list[Path]) -> list[Run]:
    return [_read_run(name, folder) for name, folder in zip(_names(folders), folders, strict=True)]


def _names(folders: list[Path]) -> list[str]:
    """The shortest ends of the paths that tell the runs apart."""
    paths = [folder.resolve().parts for folder in folders]
    depth = 1
    while len({path[-depth:] for path in paths}) < len(set(paths)):
        depth += 1
    return ["/".join(path[-depth:]) for path in paths]


def _read_run(name: str, folder: Path) -> Run:
    if not (folder / RESULTS).is_file():
        raise SmtError(f"{folder} holds no {RESULTS}. Name the 'out' folder of a finished run.")
    results = read_json(folder / RESULTS)
    try:
        run_warnings = warnings(results)
        lines = int(results["test"]["lines"])
    except MISSHAPEN as error:
        raise damaged(folder / RESULTS, "it does not hold a run's figures") from error
    sources = _read_exactly(folder / "test.src", lines)
    hypotheses = _read_exactly(folder / "test.hyp", lines)
    references = [_read_exactly(folder / "test.ref", lines)]
    while (path := folder / f"test.ref{len(references) + 1}").exists():
        references.append(_read_exactly(path, lines))
    return Run(name, folder, results, run_warnings, sources, hypotheses, references)


def _read_exactly(path: Path, expected: int) -> list[str]:
    try:
        lines = path.read_bytes().decode().split("\n")[:-1]
    except (FileNotFoundError, UnicodeDecodeError) as error:
        raise damaged(path, "it is not UTF-8") from error
    if len(lines) != expected:
        raise damaged(path, f"it has {len(lines):,} lines, not {expected:,}")
    return lines
