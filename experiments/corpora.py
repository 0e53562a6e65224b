"""Naming the files of a corpus in the folder of data, as a config takes them."""

from pathlib import Path
from typing import NamedTuple


def files(prefix: Path, source: str, target: str) -> dict[str, Path]:
    """Both sides of one set, such as `train.fr.xz` and `train.en.xz` for the prefix `train`."""
    return {"source": Path(f"{prefix}.{source}.xz"), "target": Path(f"{prefix}.{target}.xz")}


def memory_data(memory: Path, language: str, limit: int | None) -> dict:
    """The `data` of a run on a memory from English. A run on only part of it is not tuned."""
    train = files(memory / "train", "en", language) | {"limit": limit}
    return {"train": train, "dev": "none" if limit else files(memory / "dev", "en", language)}


class Corpus(NamedTuple):
    """One direction of a corpus."""

    folder: str  # in DATA
    source: str
    target: str
    limit: int | None = None  # of training pairs

    def train(self, data: Path) -> dict:
        return files(data / self.folder / "train", self.source, self.target) | {"limit": self.limit}

    def dev(self, data: Path) -> dict:
        return files(data / self.folder / "dev", self.source, self.target)
