"""The run folder: holding it, and putting the stages' results where users look for them."""

import hashlib
import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from smt.core.errors import SmtError
from smt.core.output import (
    PARTIAL,
    atomic_file,
    atomic_folder,
    check_outputs,
    check_replaceable,
    link_or_copy,
)
from smt.core.workers import remove_folders
from smt.files.parallel import ParallelReader
from smt.lm.model import ARPA_FILE
from smt.memory.names import CONTEXTS, HEADER, TRAINED, trained_files
from smt.model.manifest import MANIFEST
from smt.pipeline.config import Config
from smt.pipeline.inputs import Inputs
from smt.pipeline.resume import STAGES, Stage
from smt.pipeline.set_files import files_of_set, last_folders
from smt.report.sets import set_folders

LOCK = ".smt-lock"
_OUTPUTS = re.compile(
    r"results\.json|report\.html|unsound-pairs\.csv|unpaired\.txt|lm\.arpa\.gz"
    r"|test\.(src|hyp|ref[0-9]*)"
)


def _outputs(out: Path) -> list[Path]:
    return sorted(path for path in out.glob("*") if _OUTPUTS.fullmatch(path.name))


def check_inputs_survive(config: Config, inputs: Inputs) -> None:
    """Refuse a run that would overwrite one of its inputs.

    A run may read its own test sets or ARPA file, since it leaves those as they are.
    """
    out = config.out
    harmless = [out / ARPA_FILE] if inputs.language_model else []
    folders = set_folders(out, inputs.tests)
    for name, readers in inputs.tests.items():
        harmless += _read_in_place(readers or [], folders[name])
    outputs = [*_outputs(out), out / STAGES]
    for folder in (*folders.values(), *last_folders(out).values()):
        outputs += files_of_set(folder)
    for output in outputs:
        if output not in harmless:
            check_outputs([output], inputs.paths)


def _read_in_place(readers: list[ParallelReader], folder: Path) -> Iterator[Path]:
    """The files of a test set that are read from just where the run will write them."""
    for number, reader in enumerate(readers, 1):
        files = reader.files
        if files.limit:  # the run would write back only a part of the set
            continue
        source = folder / "test.src"
        reference = folder / ("test.ref" if number == 1 else f"test.ref{number}")
        if source.resolve() == files.path.resolve():
            yield source
        if files.target_path and reference.resolve() == files.target_path.resolve():
            yield reference


@contextmanager
def claim(config: Config) -> Iterator[Path]:
    """Hold the run folder alone, clear what a killed run left, and yield a temporary folder."""
    out = config.out
    check_replaceable(out / "model", MANIFEST)
    if config.extras.translation_memory:
        check_replaceable(out / TRAINED, HEADER)
    if not (out / STAGES / LOCK).exists():
        check_replaceable(out / STAGES, LOCK)
        taken = _outputs(out)
        if taken and not (out / "model" / MANIFEST).exists():
            raise SmtError(f"a run would overwrite {taken[0]}. Move it, or set another 'out'.")
    (out / STAGES).mkdir(parents=True, exist_ok=True)
    (out / STAGES / LOCK).touch()
    try:
        lock = FileLock(out / STAGES / f"{LOCK}-held").acquire(timeout=0)
    except Timeout:
        raise SmtError(f"another run is using {out}. Wait for it, or set another 'out'.") from None
    name = "smt-" + hashlib.sha256(bytes(out.resolve())).hexdigest()[:12]
    temp = (config.temp or out / STAGES) / name
    with lock:
        for leftover in (temp, *out.glob(f"{PARTIAL}*"), *out.glob(f"{STAGES}/{PARTIAL}*")):
            shutil.rmtree(leftover) if leftover.is_dir() else leftover.unlink(missing_ok=True)
        try:
            yield temp
        finally:
            remove_folders(temp)


def publish_memory(out: Path, memory: Stage | None) -> None:
    """Put the training pairs beside the model, where they outlive the stages."""
    place = out / TRAINED
    if memory:
        with atomic_folder(place, HEADER, stale=[CONTEXTS]) as folder:
            for file in memory.folder.iterdir():
                link_or_copy(file, folder / file.name)
    elif (place / HEADER).exists():  # they are of an earlier run's corpus
        for file in trained_files(place):
            file.unlink()
        with suppress(OSError):
            place.rmdir()


def publish_unsound(out: Path, listing: Path) -> None:
    """Copy out the filter's list of pairs, or remove an earlier one if it found none."""
    (out / listing.name).unlink(missing_ok=True)
    if listing.exists():
        with atomic_file(out / listing.name) as partial:
            shutil.copyfile(listing, partial)


def publish_arpa(out: Path, language_model: Stage | None) -> None:
    """Put the language model's ARPA file in the run folder, and remove any earlier one."""
    (out / ARPA_FILE).unlink(missing_ok=True)
    if language_model:
        with atomic_file(out / ARPA_FILE) as partial:
            link_or_copy(language_model.folder / ARPA_FILE, partial)
