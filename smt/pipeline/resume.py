"""Stages keyed by their inputs, options and code, so that a rerun redoes only what changed."""

import hashlib
import json
import logging
import shutil
import threading
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import psutil

from smt.core.errors import SmtError
from smt.core.output import atomic_folder, link_or_copy
from smt.core.sources import code_digest
from smt.core.stored import read_json, write_json
from smt.core.workers import remove_folders
from smt.model.manifest import MANIFEST, WEIGHTS, replacing_model
from smt.pipeline.forecast import Forecast

log = logging.getLogger(__name__)

STAGES = "stages"  # the folder of a run that holds them

# These modules affect a stage only through its inputs, so their code is left out of its key.
_PLUMBING = {"smt.pipeline.config", "smt.pipeline.context", __name__}


@dataclass(frozen=True)
class Stage:
    """A finished stage."""

    folder: Path
    key: str
    figures: Any  # what its work returned, as read back from JSON


class Stages:
    """Runs the stages of a training run, and skips those that are already done.

    Each stage has a folder, and beside it a receipt that is written last: a JSON file with the
    stage's key (a hash of its inputs and code), file sizes, costs and figures.

    A stage that one of the `shared` folders of other runs has finished is linked from there.
    `signatures` go into the receipts, for `plan` to read.
    """

    def __init__(
        self,
        folder: Path,
        level: int = logging.INFO,
        forecast: Forecast | None = None,
        shared: Sequence[Path] = (),
        signatures: Mapping[str, str] | None = None,
    ) -> None:
        self.folder = folder
        self.forecast = forecast or Forecast()
        self._level = level
        self._shared = shared
        self._signatures = signatures or {}
        self.costs: dict[str, dict[str, Any]] = {}

    def run(
        self,
        name: str,
        inputs: object,
        work: Callable[[Path], object],
        model: Path | None = None,
        also_runs: Sequence[type] = (),
    ) -> Stage:
        """Let `work` fill a folder and return figures, unless it has done so for the same key.

        The stage's code is the module of `work`, those of the classes that it `also_runs`, and all
        that they import. The stage that makes the `model` names its folder.
        """
        self.forecast.begin(name)
        folder = model or self.folder / name
        receipt_path = self.folder / f"{name}.json"
        code = code_digest([part.__module__ for part in (work, *also_runs)], _PLUMBING)
        key = key_of([code, name, inputs])
        receipt = _receipt_if_done(receipt_path, folder, key)
        if not (receipt or model):
            receipt = self._link_shared(name, key)
        skipped = bool(receipt)
        if skipped:
            log.log(self._level, "%s: skipped, already done", name)
        else:
            log.log(self._level, "%s: started", name)
            receipt_path.unlink(missing_ok=True)
            if not model:  # a model stays until its successor is whole
                shutil.rmtree(folder, ignore_errors=True)
            filling = replacing_model(folder) if model else atomic_folder(folder, MANIFEST)
            with metered() as costs, filling as partial:
                figures = work(partial)
                files = _sizes(partial)
                remove_folders()  # the stage's scratch files are no longer mapped
            receipt = {"key": key, "files": files, "costs": costs, "figures": figures}
            write_json(receipt_path, receipt)
            receipt = read_json(receipt_path)  # as a resumed run would see it
            log.log(self._level, "%s: done in %.1f s", name, costs["wall_seconds"])
        if name in self._signatures and receipt.get("signature") != self._signatures[name]:
            write_json(receipt_path, receipt | {"signature": self._signatures[name]})
        self.costs[name] = receipt["costs"] | {"skipped": skipped}
        self.forecast.end(skipped)
        return Stage(folder, key, receipt["figures"])

    def _link_shared(self, name: str, key: str) -> dict[str, Any]:
        """Take a stage over from another run. Returns its receipt, or nothing if none has it."""
        for other in self._shared:
            if receipt := _receipt_if_done(other / f"{name}.json", other / name, key):
                (self.folder / f"{name}.json").unlink(missing_ok=True)
                shutil.rmtree(self.folder / name, ignore_errors=True)
                with atomic_folder(self.folder / name, MANIFEST) as partial:
                    shutil.copytree(
                        other / name, partial, copy_function=link_or_copy, dirs_exist_ok=True
                    )
                write_json(self.folder / f"{name}.json", receipt)
                return receipt
        return {}


def key_of(inputs: object) -> str:
    """A hash of the inputs. A stage stands for its key, and a path for the content of its file."""
    described = json.dumps(inputs, sort_keys=True, default=_describe)
    return hashlib.sha256(described.encode()).hexdigest()


def _describe(value: Any) -> Any:
    if isinstance(value, Stage):
        return value.key
    if isinstance(value, Path):
        with value.open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()
    return value.model_dump() if hasattr(value, "model_dump") else asdict(value)


def _receipt_if_done(path: Path, folder: Path, key: str) -> dict[str, Any]:
    """The receipt at `path`, if it has this key and all its files are in `folder`. Else nothing."""
    receipt = read_receipt(path)
    is_done = receipt.get("key") == key and receipt["files"].items() <= _sizes(folder).items()
    return receipt if is_done else {}


def read_receipt(path: Path) -> dict[str, Any]:
    """The receipt, or an empty one if it is missing or damaged."""
    try:
        receipt = read_json(path)
    except SmtError:
        return {}
    whole = isinstance(receipt, dict) and {"costs", "figures"} <= set(receipt)
    return receipt if whole and isinstance(receipt.get("files"), dict) else {}


def _sizes(folder: Path) -> dict[str, int]:
    """The size of each file, by which a lost or truncated one is noticed.

    The weights count as empty, since `smt tune` may change them.
    """
    return {
        path.relative_to(folder).as_posix(): 0 if path.name == WEIGHTS else path.stat().st_size
        for path in sorted(folder.rglob("[!.]*"))
        if path.is_file()
    }


_SAMPLE_SECONDS = 0.05  # between readings of the RAM in use; a briefer peak may be missed


def anonymous_mb() -> float:
    """Resident memory less mapped files, which the system can drop whenever it likes."""
    memory = psutil.Process().memory_info()
    return float(memory.rss - getattr(memory, "shared", 0)) / 2**20


@contextmanager
def metered() -> Iterator[dict[str, float]]:
    """Yields a dict that holds the block's costs once it ends."""
    costs: dict[str, float] = {}
    peak = anonymous_mb()
    ended = threading.Event()

    def sample() -> None:
        nonlocal peak
        while not ended.wait(_SAMPLE_SECONDS):
            peak = max(peak, anonymous_mb())

    wall = time.monotonic()
    cpu = time.process_time()
    threading.Thread(target=sample, daemon=True).start()
    try:
        yield costs
    finally:
        ended.set()
    costs["wall_seconds"] = round(time.monotonic() - wall, 3)
    costs["cpu_seconds"] = round(time.process_time() - cpu, 3)
    costs["peak_mb"] = round(max(peak, anonymous_mb()), 1)
