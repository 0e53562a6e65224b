"""Sentence alignment against gold beads, beside hunalign.

    python -m experiments.benchmarks.sentence_benchmark --data DATA [--hunalign PROGRAM] [--scale]

For each set in DATA/sentences it gives strict F1 and CPU time, and what the other sentences lose
when a tenth of each target is cut out. `--scale` also aligns ever more of Europarl, with such a
cut.
"""

import argparse
import json
import shutil
import sys
import tarfile
import tempfile
from contextlib import chdir
from itertools import pairwise
from pathlib import Path

from experiments.text_io import print_table, read_verbatim
from experiments.timing import measure

Bead = tuple[tuple[int, ...], tuple[int, ...]]

SETS = ("textberg-de-fr", "baf-fr-en", "parice-en-is", "textberg-de-fr-dev", "mac-zh-en-dev")
SIZES = (12_500, 25_000, 50_000, 100_000)
CUT_FROM = 0.4  # of a document


def read_beads(path: Path) -> list[Bead]:
    sides = (line.split(":") for line in path.read_text().splitlines())
    return [(tuple(json.loads(side[0])), tuple(json.loads(side[1]))) for side in sides]


def strict_f1(found: list[list[Bead]], gold: list[list[Bead]]) -> float:
    """F1 of whole beads, as Vecalign has it. Recall counts only those with both sides."""
    right = [set(beads) & set(true) for beads, true in zip(found, gold, strict=True)]
    precision = sum(map(len, right)) / sum(map(len, found))
    matched, true = (sum(all(bead) for beads in side for bead in beads) for side in (right, gold))
    recall = matched / true
    return 2 * precision * recall / (precision + recall)


def documents(folder: Path) -> list[Path]:
    return sorted(folder.iterdir())


def by_smt(source: Path, target: Path) -> tuple[list[list[Bead]], float, float]:
    """Each document's beads, with the CPU seconds and the megabytes that they took."""
    out = target.with_name(f"{target.name}-beads")
    command = [sys.executable, "-m", "smt", "pair", source, target, "--lines", "--beads", out]
    used = measure(*command, "--threads", 1)
    return [*map(read_beads, documents(out))], used.cpu, used.peak_mib


def by_hunalign(program: str, folder: Path) -> tuple[list[list[Bead]], float]:
    """The same for `hunalign -realign` with an empty dictionary. It writes each bead's start."""
    found = []
    seconds = 0.0
    (folder / "empty").touch()
    for source in documents(folder / "source"):
        command = [
            Path(shutil.which(program) or program).absolute(),
            "-realign",
            "-utf",
            folder / "empty",
        ]
        with chdir(folder):  # where it leaves a file of its own
            used = measure(*command, source, folder / "target" / source.name)
        seconds += used.cpu
        rungs = [[*map(int, line.split()[:2])] for line in used.output.splitlines()]
        found.append(
            [(tuple(range(a, c)), tuple(range(b, d))) for (a, b), (c, d) in pairwise(rungs)]
        )
    return found, seconds


def write_cut(lines: list[str], path: Path) -> range:
    """Write the lines but for a tenth of them, and return that tenth."""
    start = int(CUT_FROM * len(lines))
    cut = range(start, start + len(lines) // 10)
    path.parent.mkdir(exist_ok=True)
    path.write_text("".join(f"{line}\n" for line in lines[: cut.start] + lines[cut.stop :]))
    return cut


def uncut(beads: list[Bead], cut: range) -> list[Bead]:
    """The beads of a document with a cut, numbered as in the whole one."""
    return [(s, tuple(n if n < cut.start else n + len(cut) for n in t)) for s, t in beads]


def loss_by_cut(folder: Path, whole: list[list[Bead]], gold: list[list[Bead]]) -> float:
    """How much F1 falls on the gold beads that the cut leaves whole."""
    targets = documents(folder / "target")
    cuts = [write_cut(read_verbatim(path), folder / "cut" / path.name) for path in targets]
    found, _, _ = by_smt(folder / "source", folder / "cut")
    before, after, rest = [], [], []
    for cut, whole_beads, cut_beads, true in zip(cuts, whole, found, gold, strict=True):
        touched = [bead for bead in true if set(bead[1]) & set(cut)]
        sources = {n for bead in touched for n in bead[0]}
        cut_targets = {n for bead in touched for n in bead[1]}
        lists = (before, whole_beads), (after, uncut(cut_beads, cut)), (rest, true)
        for kept, beads in lists:
            kept.append([(s, t) for s, t in beads if set(s) - sources or set(t) - cut_targets])
    return strict_f1(before, rest) - strict_f1(after, rest)


def set_row(arguments: argparse.Namespace, name: str, scratch: Path) -> list[object]:
    with tarfile.open(arguments.data / "sentences" / f"{name}.tar.xz") as archive:
        archive.extractall(scratch, filter="data")
    folder = scratch / name
    gold = [*map(read_beads, documents(folder / "gold"))]
    found, seconds, _ = by_smt(folder / "source", folder / "target")
    row: list[object] = [name, f"{strict_f1(found, gold):.3f}", f"{seconds:.1f}"]
    row.append(f"{loss_by_cut(folder, found, gold):.3f}")
    if arguments.hunalign:
        found, seconds = by_hunalign(arguments.hunalign, folder)
        row += [f"{strict_f1(found, gold):.3f}", f"{seconds:.1f}"]
    return row


def scale_row(data: Path, size: int, scratch: Path) -> list[object]:
    folder = scratch / str(size)
    (folder / "fr").mkdir(parents=True)
    french, english = (
        read_verbatim(data / "europarl-fr-en" / f"train.{code}.xz")[:size] for code in ("fr", "en")
    )
    (folder / "fr/text").write_text("".join(f"{line}\n" for line in french))
    cut = write_cut(english, folder / "en/text")
    [found], seconds, megabytes = by_smt(folder / "fr", folder / "en")
    gold: list[Bead] = [((n,), () if n in cut else (n,)) for n in range(size)]
    score = strict_f1([uncut(found, cut)], [gold])
    return [f"{size:,}", f"{score:.3f}", f"{seconds:.0f}", f"{megabytes:.0f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True)
    parser.add_argument("--hunalign", help="the program, to run beside smt")
    parser.add_argument("--scale", action="store_true")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        headings = ["set", "smt F1", "smt CPU s", "smt loss by a cut"]
        if arguments.hunalign:
            headings += ["hunalign F1", "hunalign CPU s"]
        print_table(headings, [set_row(arguments, name, scratch) for name in SETS])
        if arguments.scale:
            rows = [scale_row(arguments.data, size, scratch) for size in SIZES]
            print_table(["sentences", "F1", "CPU s", "MB"], rows)


if __name__ == "__main__":
    main()
