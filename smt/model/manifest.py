"""The model folder's table of contents, and its weights."""

import glob
import re
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from smt.core.errors import SmtError
from smt.core.output import atomic_folder, surviving_folder
from smt.core.stored import Stored, damaged, read_json, write_json
from smt.decode.features import REGISTRY
from smt.decode.features.class_path import CLASS_NAME, ClassPath
from smt.decode.settings import LARGEST_BEAM, SearchSettings
from smt.memory.names import JOURNAL, KEPT_TEXT, LEARNED_SENTENCES, TRAINED

# The files and folders of a model.
MANIFEST = "manifest.json"
WEIGHTS = "weights.json"
TRAINED_WEIGHTS = "weights.trained.json"  # as training left them, before any change by the user
CONFIDENCE = "confidence.json"
WRITTEN = ".written"  # lists, as JSON, the files that the model was written with
SOURCE_WORDS = "source-words.json"
TARGET_WORDS = "target-words.json"
TEXT = "text"
TABLE = "table"
SENSE = "sense"
DICTIONARY = "dictionary"
NEURAL = "neural"
# The rescoring models' folders in NEURAL. Each has its own view of a sentence pair: from left to
# right, from right to left, and with source and target swapped.
VIEWS = (NEURAL, "neural_mirrored", "neural_reverse")


@dataclass(frozen=True)
class Manifest(Stored):
    """What a model folder holds: its languages, its features and its search settings.

    Format 2 may read codes as classes, and format 3 may have packed and rounded features.
    """

    # Format 1 called its features `ngrams`. From format 2 to 3, the manifest is only copied.
    MIGRATIONS = (lambda content: content | {"features": content["ngrams"]}, dict)

    source: str
    target: str
    # For each feature with a folder: its name, and its kind in REGISTRY or a user's `module:Class`.
    features: dict[str, str]
    search: SearchSettings = field(default_factory=SearchSettings)
    rewrites_unknown: bool = False
    neural: bool = False  # whether the joint model of format 1 rescores n-best lists
    keeps_text: bool = False
    views: list[str] = field(default_factory=list)  # the recurrent rescoring models, from VIEWS
    trusted_similarity: float = 0.0  # the least at which a training pair is used as a near match

    def __post_init__(self) -> None:
        search = self.search
        limits = search.threshold, search.table_limit
        if not 0 < search.beam <= LARGEST_BEAM or not all(0 <= limit < 1e30 for limit in limits):
            raise ValueError("a search setting is out of range")
        if not 0 <= self.trusted_similarity <= 1:
            raise ValueError("'trusted_similarity' is not between 0 and 1")
        if not set(self.views) <= set(VIEWS):
            raise ValueError("it lists an unknown neural model")
        for name, kind in self.features.items():
            is_known = kind in REGISTRY or CLASS_NAME.fullmatch(kind)
            if not is_known or not re.fullmatch(r"\w+", name):
                raise ValueError(f"it lists an unknown feature, '{name[:40]}'")

    @property
    def user_features(self) -> dict[str, str]:
        """The features whose code is a user's, each with its `module:Class`."""
        return {name: kind for name, kind in self.features.items() if kind not in REGISTRY}

    def allowed_classes(self, model: Path, given: Iterable[str]) -> dict[str, ClassPath]:
        """Where to find each user's class that the model needs, all of which must be `given`."""
        allowed = {place.name: place for place in map(ClassPath.parse, given)}
        needed = list(dict.fromkeys(self.user_features.values()))
        if not allowed.keys() >= set(needed):
            flags = " ".join(f"--feature {name}" for name in needed)
            raise SmtError(
                f"{model} needs code that is not part of smt, which runs only if you name it. "
                f"If you trust that code, add {flags} (in Python, features={needed})."
            )
        return {name: allowed[name] for name in needed}


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and abs(value) < 1e30


def own_files(folder: Path) -> list[Path]:
    """The files of a model folder that are ours. Any others are the user's."""
    parts = [TABLE, SENSE, DICTIONARY, KEPT_TEXT, LEARNED_SENTENCES, NEURAL]
    parts += [f"{NEURAL}/{view}" for view in VIEWS]
    with suppress(SmtError):
        parts += Manifest.load(folder / MANIFEST).features
    patterns = [
        MANIFEST,
        WEIGHTS,
        TRAINED_WEIGHTS,
        CONFIDENCE,
        WRITTEN,
        SOURCE_WORDS,
        TARGET_WORDS,
        f"{TABLE}/table.json",
        f"{SENSE}/*.json",
    ]
    patterns += [f"{TEXT}/{side}.json" for side in ("source", "target")]
    for part in parts:
        patterns += [f"{part}/*.npy", f"{part}/model.kenlm"]
    patterns += [f"{name}/**/*" for name in _user_features(folder)]
    return [path for pattern in patterns for path in folder.glob(pattern) if path.is_file()]


def _user_features(folder: Path) -> list[str]:
    """The folders of a model that a user's features have filled, with files of any name."""
    with suppress(SmtError):
        return list(Manifest.load(folder / MANIFEST).user_features)
    return []


@contextmanager
def replacing_model(path: Path) -> Iterator[Path]:
    """Yield a folder that becomes the model at `path`, and keeps the user's files there."""
    old = surviving_folder(path)
    stale: list[str] = []  # `atomic_folder` reads it only once the new model is written
    with atomic_folder(path, MANIFEST, stale) as folder:
        yield folder
        write_json(folder / WRITTEN, _files_in(folder))
        stale += [_DERIVED, CONFIDENCE]
        stale += map(glob.escape, _written_files(old) or _guess_stale_files(old, folder))


def _files_in(folder: Path) -> list[str]:
    files = (path for path in folder.rglob("*") if path.is_file())
    return sorted(path.relative_to(folder).as_posix() for path in files)


def _written_files(folder: Path) -> list[str]:
    """The files that a model was written with and still has. Empty if it does not list them."""
    with suppress(SmtError):
        if isinstance(listed := read_json(folder / WRITTEN), list):
            return [name for name in _files_in(folder) if name in listed]
    return []


# The files that a model without a list may have in a folder where its successor has others.
_VARYING = {"model.kenlm", "unigrams.npy", "buckets.npy", "levels.npy", "weights.npy"}
_VARYING |= {"needs.npy", "kinds.npy", "namesakes.npy"}


def _guess_stale_files(old: Path, new: Path) -> Iterator[str]:
    """The files to drop from a model that was stored before models listed their files."""
    user_features = _user_features(old)
    for path in own_files(old):
        file = path.relative_to(old)
        is_varying = file.name in _VARYING or file.parts[0] in user_features
        if is_varying or not (new / file.parent).exists():
            yield str(file)


_DERIVED = ".derived"  # marks a model made from others, and holds the weights that it began with


@contextmanager
def derived_model(path: Path) -> Iterator[Path]:
    """A folder for an import or a triangulation, which never replaces what was trained or tuned."""
    if (path / MANIFEST).exists() and not _is_as_derived(path):
        raise SmtError(f"{path} holds a trained or tuned model. Name a new folder, or delete it.")
    with replacing_model(path) as folder:
        yield folder
        shutil.copyfile(folder / WEIGHTS, folder / _DERIVED)


def _is_as_derived(folder: Path) -> bool:
    """Whether a model was made from others, and has not been tuned since."""
    marker = folder / _DERIVED
    weights = folder / WEIGHTS
    if not marker.is_file():
        return False
    return not weights.exists() or marker.read_bytes() == weights.read_bytes()


def runs_within(folder: Path) -> list[Path]:
    """The finished runs in the folder of an experiment, or of one of its variants."""
    results = [*folder.glob("*/results.json"), *folder.glob("*/seed-*/results.json")]
    return [path.parent for path in sorted(results)]


def find_model(path: Path) -> Path:
    """The model folder at `path`, or inside the run folder at `path`."""
    for folder in (surviving_folder(path), surviving_folder(path / "model")):
        if (folder / MANIFEST).is_file():
            return folder
    if runs := runs_within(path):
        raise SmtError(f"{path} is not a run, but holds some. Name one, such as {runs[0]}.")
    state = f"holds no model (no {MANIFEST})" if path.exists() else "does not exist"
    raise SmtError(f"{path} {state}. Name the folder of a finished `smt train` or `smt import`.")


def memory_folder(path: Path) -> Path | None:
    """The folder of the translation memory of the run or lone model at `path`.

    None if `path` is the `model` folder inside a run.
    """
    folder = path.resolve()
    if find_model(path).resolve() != folder:
        return folder
    in_run = any((folder.parent / name).exists() for name in ("stages", TRAINED, JOURNAL))
    return None if folder.name == "model" and in_run else folder


def save_weights(folder: Path, weights: dict[str, float]) -> None:
    write_json(folder / WEIGHTS, weights)


def load_weights(folder: Path, names: list[str]) -> dict[str, float]:
    weights = read_json(folder / WEIGHTS)
    if not isinstance(weights, dict) or set(weights) != set(names):
        raise damaged(folder / WEIGHTS, f"it should weigh exactly {', '.join(names)}")
    if not all(map(_is_number, weights.values())):
        raise damaged(folder / WEIGHTS, "a weight is not a number")
    return {name: float(weights[name]) for name in names}
