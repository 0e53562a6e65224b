"""Weights that the user set, with `smt tune` or by hand, outlive a rerun of training."""

import filecmp
import logging
import shutil
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import Any

from smt.core.errors import SmtError
from smt.core.output import atomic_file, surviving_folder
from smt.core.stored import read_json
from smt.model.folder import Model
from smt.model.manifest import TRAINED_WEIGHTS, WEIGHTS, save_weights

log = logging.getLogger(__name__)


def keep_own_weights(run: Path, successor: Path, given: dict[str, float]) -> None:
    """Keep weights that the user has edited or tuned from being lost to a rerun.

    They move into the run's next model if it is the same model, or else into a backup.
    """
    old = surviving_folder(run / "model")
    shutil.copyfile(successor / WEIGHTS, successor / TRAINED_WEIGHTS)
    if not (old / WEIGHTS).is_file():
        return
    weights = _read(old / WEIGHTS)
    trained = read_json(successor / WEIGHTS)
    if weights and weights in (trained, *_from_training(run, old, given)):
        return
    if weights.keys() == trained.keys() and _same_content(old, successor):
        save_weights(successor, weights)
        log.info("Keeping your own weights. Those of training are in %s.", TRAINED_WEIGHTS)
        return
    backups = (run / f"weights-backup-{number}.json" for number in count(1))
    backup = next(path for path in backups if not path.exists())
    with atomic_file(backup) as partial:
        shutil.copyfile(old / WEIGHTS, partial)
    log.warning(
        "the model has changed, so your own weights were backed up in %s. Run 'smt tune' again.",
        backup,
    )


def _from_training(run: Path, old: Path, given: dict[str, float]) -> list[Any]:
    """The sets of weights that training may have given the old model.

    A model of the first release has no `TRAINED_WEIGHTS` file, so there are several candidates.
    """
    if (old / TRAINED_WEIGHTS).exists():
        return [_read(old / TRAINED_WEIGHTS)]
    with suppress(SmtError):
        tuned = _read(run / "results.json").get("tune") or {}
        initial = Model(old).initial_weights()
        return [tuned.get("weights"), initial, initial | given]
    return []


def _read(path: Path) -> dict[str, Any]:
    with suppress(SmtError):
        if isinstance(content := read_json(path), dict):
            return content
    return {}


def _same_content(old: Path, new: Path) -> bool:
    """Whether the tables and vocabularies are equal. Search settings and text rules may differ."""
    files = [*new.glob("*-words.json"), *(p for p in new.glob("*/**/*") if p.parent.name != "text")]
    twins = ((old / path.relative_to(new), path) for path in files if path.is_file())
    return all(a.is_file() and (a.samefile(b) or filecmp.cmp(a, b, False)) for a, b in twins)
