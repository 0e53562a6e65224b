"""The files in which a run keeps the user's pairs."""

from pathlib import Path

JOURNAL, CHECKPOINT = "learned.jsonl", ".learned-index.npz"
TRAINED, HEADER, POSTINGS = "trained-pairs", "pairs.json", "postings.npy"
KEPT_TEXT = "memory"  # in a model folder, with `data.keep_text`


def trained_files(folder: Path) -> list[Path]:
    names = HEADER, POSTINGS, "text.npy", "offsets.npy", "keys.npy", "rows.npy"
    return [folder / name for name in names if (folder / name).exists()]
