"""Alignment error, CPU time and memory of `smt align`, beside eflomal.

    python -m experiments.benchmarks.aligner_benchmark --data DIR
        [--eflomal PATH/TO/eflomal-align] [--refine crf network encoder]

DIR holds align-es-en/, align-fr-en/ and moses-reference/. The gold sentences come first in the
training text; their links are used for scoring only. "unseen" rows train without those sentences,
save the aligner, and align them with it. The aligner's settings were chosen on gold sentences 1, 3,
5 and so on (the "dev half"), so the others (the "test half") give the fair figure.

A row "with 100 gold" learns from 100 pairs of one half and is scored on the other, and then the
other way round. Those rows and the encoder's align only the gold's pairs, and so give no cost.
They swell this process, whose size a child inherits: for true peaks, run one `--task` at a time.
"""

import argparse
import html
import json
import lzma
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from itertools import chain
from pathlib import Path

from smt.align.refine.fitting import fine_tuned, predicted
from smt.align.refine.refiner import GoldExample, Refiner
from smt.align.text import train_on_text
from smt.align.training import AlignOptions, RefineOptions
from smt.core.workers import Workers
from smt.corpus.gold import read_alignments

SMT = [sys.executable, "-m", "smt"]
PARTS = {"test half": slice(1, None, 2), "dev half": slice(0, None, 2), "all": slice(None)}
ENCODER = "google-bert/bert-base-multilingual-cased"
Row = tuple[str, list[str], float | None, float | None]  # aligner, links, CPU seconds, peak MB


def read(path: Path) -> list[str]:
    data = lzma.decompress(path.read_bytes()) if path.suffix == ".xz" else path.read_bytes()
    return data.decode().removesuffix("\n").split("\n")


def write(path: Path, lines: list[str]) -> Path:
    path.write_bytes("".join(line + "\n" for line in lines).encode())
    return path


def load_task(data: Path, task: str) -> list[list[str]]:
    """Both sides. Europarl loses Moses' escapes, to match the gold's text."""
    if task == "es-en":
        sides = [read(data / f"align-es-en/corpus.{language}.xz") for language in ("es", "en")]
    else:
        sides = [
            read(data / f"align-fr-en/gold.{language}")
            + list(map(html.unescape, read(data / f"moses-reference/corpus.{language}.xz")))
            for language in ("fr", "en")
        ]
    return sides


def run(*command: object) -> tuple[float, float]:
    """A command's CPU seconds, with its children's, and the peak resident MB of the largest."""
    process = subprocess.Popen([*map(str, command)])
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        sys.exit(f"{command[0]} failed.")
    megabyte = 2**20 if sys.platform == "darwin" else 2**10
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / megabyte


def error_rate(gold: list[str], links: list[str], part: slice, work: Path) -> float:
    files = write(work / "gold", gold[part]), write(work / "found", links[: len(gold)][part])
    command = [*SMT, "evaluate", "alignments", *files, "--json"]
    return json.loads(subprocess.run(command, capture_output=True, check=True).stdout)["aer"]


def write_sides(sides: list[list[str]], part: slice, work: Path) -> list[Path]:
    return [write(work / f"side-{number}", side[part]) for number, side in enumerate(sides)]


def smt_rows(sides: list[list[str]], gold_size: int, work: Path) -> Iterator[Row]:
    links, saved = work / "links", work / "saved"
    run(*SMT, "align", *write_sides(sides, slice(50), work), "-o", links)  # compiles the kernels
    cost = run(*SMT, "align", *write_sides(sides, slice(None), work), "-o", links)
    yield "smt", read(links), *cost
    rest = write_sides(sides, slice(gold_size, None), work)
    run(*SMT, "align", *rest, "-o", links, "--save", saved)
    unseen = write_sides(sides, slice(gold_size), work)
    cost = run(*SMT, "align", *unseen, "-o", links, "--load", saved)
    yield "smt, unseen (aligning only)", read(links), *cost


def refined_rows(sides: list[list[str]], method: str, work: Path) -> Iterator[Row]:
    options = "--refine", method, "-o", work / "links"
    run(*SMT, "align", *write_sides(sides, slice(50), work), *options)
    cost = run(*SMT, "align", *write_sides(sides, slice(None), work), *options)
    yield f"smt, {method}", read(work / "links"), *cost


def taught_rows(
    sides: list[list[str]], gold: list[str], ways: list[str], work: Path
) -> Iterator[Row]:
    """The encoder would take hours on the large task. To spare it, this uses internals."""
    truth = read_alignments(write(work / "gold", gold), "gold").linked()
    with train_on_text(zip(*sides, strict=True), AlignOptions(), Workers()) as trained:
        habits = (text := trained.revisit()).habits()
        for way in ways:
            method, encoder = ("network", ENCODER) if way == "encoder" else (way, None)
            shipped, name = RefineOptions(method, encoder).refiner(habits), f"smt, {method}"
            examples = text.examples(shipped, truth)
            if encoder:
                yield (name := f"{name} and encoder"), links_by([shipped] * 2, examples), None, None
            halves = ([each for each in examples if each.row % 2 != half][:100] for half in (0, 1))
            taught = [fine_tuned(shipped, half) for half in halves]
            yield f"{name}, with 100 gold", links_by(taught, examples), None, None


def links_by(refiners: list[Refiner], examples: list[GoldExample]) -> list[str]:
    """There is a refiner for each half."""
    found = [""] * (max(each.row for each in examples) + 1)
    for each in examples:
        chosen = predicted(refiners[each.row % 2], each)
        ends = each.cells.source.of_cell[chosen], each.cells.target.of_cell[chosen]
        found[each.row] = " ".join(map("{}-{}".format, *ends))
    return found


def eflomal_rows(program: Path, sides: list[list[str]], work: Path) -> Iterator[Row]:
    source, target = write_sides([[*map(str.lower, side)] for side in sides], slice(None), work)
    forward, reverse, links = work / "forward", work / "reverse", work / "links"
    cost = run(program, "-s", source, "-t", target, "-f", forward, "-r", reverse, "--overwrite")
    for method in ("intersection", "grow-diag-final-and"):
        run(*SMT, "symmetrize", forward, reverse, "--method", method, "-o", links)
        yield f"eflomal, {method}", read(links), *cost


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--data", type=Path, required=True, help="the folder of corpora")
    parser.add_argument("--eflomal", type=Path, help="the eflomal-align program, from PyPI")
    parser.add_argument("--task", choices=["es-en", "fr-en"], help="run only this one")
    parser.add_argument("--refine", nargs="*", default=[], choices=["crf", "network", "encoder"])
    options = parser.parse_args()
    print(f"| task | aligner | AER, {' | '.join(PARTS)} | CPU s | peak MB |\n{'|---' * 7}|")
    for task in [options.task] if options.task else ["es-en", "fr-en"]:
        sides, gold = load_task(options.data, task), read(options.data / f"align-{task}/gold.txt")
        with tempfile.TemporaryDirectory() as folder:
            work = Path(folder)
            rows = [smt_rows(sides, len(gold), work)]
            rows += [refined_rows(sides, way, work) for way in options.refine if way != "encoder"]
            rows += [eflomal_rows(options.eflomal, sides, work)] if options.eflomal else []
            rows += [taught_rows(sides, gold, options.refine, work)] if options.refine else []
            for name, links, seconds, megabytes in chain(*rows):
                rates = " | ".join(
                    f"{error_rate(gold, links, p, work):.3f}" for p in PARTS.values()
                )
                cost = f"{seconds:.1f} | {megabytes:.0f}" if seconds else "|"
                print(f"| {task} | {name} | {rates} | {cost} |", flush=True)


if __name__ == "__main__":
    main()
