"""Playing a job as a translator does: translate a segment, then learn its reference.

    python -m experiments.benchmarks.learning_benchmark --data DATA [--thot PYTHON]
        [--crude] [--scale] [de]

For each memory in DATA/memories it trains the default preset and plays the `job` set. Beside it
stands the nearest match, unedited. `--thot` names a Python that has Thot. `--crude` adds the plain
way to learn: retrain every 100 segments at fixed weights, and copy any match of 80% or more.
`--scale` times learning and lookup in large memories, which it makes of Europarl's clauses.
What a peer wrote is kept in `--out` and used again.
"""

import argparse
import json
import random
import shutil
import subprocess
import sys
from pathlib import Path
from statistics import median
from time import perf_counter, process_time

import numpy as np
import sacrebleu
from rapidfuzz import fuzz, process

import smt
from experiments.text_io import print_table, read_verbatim
from smt.memory.index import skeleton
from smt.memory.journal import Record, append
from smt.memory.names import JOURNAL
from smt.memory.trained import open_trained, write_trained

Pair = tuple[str, str]
BANDS = (0, 50), (50, 70), (70, 85), (85, 95), (95, 101)
RETRAIN_EVERY, COPY_FROM = 100, 80


class Job:
    def __init__(self, memory: Path, out: Path) -> None:
        self.memory, self.out, self.language = memory, out, memory.name.removeprefix("en-")
        self.pairs, self.run = self.read("job"), out / f"mem-{self.language}"
        self.sources, self.references = map(list, zip(*self.pairs, strict=True))
        data = {"train": self.files("train"), "dev": self.files("dev"), "test": self.files("job")}
        self.config = {"source": "en", "target": self.language, "out": self.run, "data": data}
        (self.run / JOURNAL).unlink(missing_ok=True)
        smt.train(self.config)

    def files(self, name: str) -> dict[str, Path]:
        codes = {"source": "en", "target": self.language}
        return {side: self.memory / f"{name}.{code}.xz" for side, code in codes.items()}

    def read(self, name: str) -> list[Pair]:
        return list(zip(*map(read_verbatim, self.files(name).values()), strict=True))

    def bleu(self, outputs: list[str], lines: list[int] | None = None) -> str:
        lines = lines or list(range(len(outputs)))
        tokenize = "char" if self.language in ("ja", "zh-CN", "th") else "13a"
        chosen = [outputs[n] for n in lines], [[self.references[n] for n in lines]]
        return f"{sacrebleu.corpus_bleu(*chosen, tokenize=tokenize).score:.2f}"

    def play(self) -> tuple[list[str], float, int]:
        """The outputs, the CPU milliseconds to learn a pair, and how many then came back."""
        translator, outputs, learning, returned = smt.Translator.load(self.run), [], 0.0, 0
        for source, target in self.pairs:
            outputs += translator.translate([source])
            start = process_time()
            translator.learn(source, target)
            learning += process_time() - start
            returned += translator.translate([source]) == [target]
        (self.run / JOURNAL).unlink()
        (self.out / f"played-{self.language}.json").write_text(json.dumps(outputs))
        return outputs, 1000 * learning / len(outputs), returned

    def nearest(self) -> list[tuple[str, float]]:
        """Each segment's best match in a memory that grows with the job; the latest of equals."""
        pairs, found = self.read("train")[::-1], []
        sources, targets = map(list, zip(*pairs, strict=True))
        for source, target in self.pairs:
            _, alike, row = process.extractOne(source, sources, scorer=fuzz.ratio)
            found.append((targets[row], alike))
            sources.insert(0, source)
            targets.insert(0, target)
        return found

    def retrained(self) -> list[str]:
        folder = self.out / f"crude-{self.language}"
        if not (kept := folder / "job.json").exists():
            folder.mkdir(exist_ok=True)
            files, outputs = {side: folder / side for side in ("source", "target")}, []
            weights = json.loads((self.run / "model" / "weights.json").read_text())
            config = self.config | {
                "out": folder / "run",
                "data": {"train": files, "dev": "none", "test": "none"},
                "tune": {"method": "none", "weights": weights},
                "extras": {"translation_memory": False},
            }
            for done in range(0, len(self.pairs), RETRAIN_EVERY):
                sides = zip(*self.read("train"), *self.pairs[:done], strict=True)
                for path, lines in zip(files.values(), sides, strict=True):
                    path.write_text("\n".join(lines) + "\n", encoding="utf-8")
                smt.train(config)
                batch = self.sources[done : done + RETRAIN_EVERY]
                outputs += smt.Translator.load(folder / "run").translate(batch)
            kept.write_text(json.dumps(outputs))
        return json.loads(kept.read_text())

    def thot(self, python: str) -> dict:
        folder = self.out / f"thot-{self.language}"
        if not (folder / "job.json").exists():
            peer = ["-m", "experiments.benchmarks.thot_peer"]
            subprocess.run([python, *peer, self.memory, folder], check=True, stdout=sys.stderr)
        return json.loads((folder / "job.json").read_text())


def compare(job: Job, arguments: argparse.Namespace) -> tuple[dict[str, object], list[object]]:
    """A row of each system's figures, and one of ours against the match, band by band."""
    matches, alike = zip(*job.nearest(), strict=True)
    outputs, learn_ms, returned = job.play()
    row = {
        "into": job.language,
        "model alone": job.bleu(smt.Translator.load(job.run, memory=False).translate(job.sources)),
        "no learning": job.bleu(smt.Translator.load(job.run).translate(job.sources)),
        "learning": job.bleu(outputs),
        "match": job.bleu(matches),
        "returned": f"{returned}/{len(outputs)}",
        "learn ms": f"{learn_ms:.1f}",
    }
    if arguments.crude:
        choices = zip(job.retrained(), matches, alike, strict=True)
        row["crude"] = job.bleu([match if a >= COPY_FROM else own for own, match, a in choices])
    if arguments.thot:
        played = job.thot(arguments.thot)
        row |= {"Thot": job.bleu(played["outputs"]), "Thot ms": f"{played['learn_ms']:.1f}"}
    bands = ([n for n, a in enumerate(alike) if low <= a < high] for low, high in BANDS)
    cells = (f"{job.bleu(outputs, own)} / {job.bleu(matches, own)} ({len(own)})" for own in bands)
    return row, [job.language, *cells]


def learned_scale(job: Job) -> list[list[object]]:
    """The journal is filled with two training pairs joined into one, so that all differ."""
    run, known, rows, size = job.out / "scale", job.read("train"), [], 0
    shutil.rmtree(run, ignore_errors=True)
    shutil.copytree(job.run, run)
    translator, chance = smt.Translator.load(run), random.Random(1)
    for number, goal in enumerate((100, 1000, 10_000, 100_000)):
        joined = (zip(*chance.sample(known, 2), strict=True) for _ in range(goal - size))
        append(run / JOURNAL, [Record(*map(" ".join, sides)) for sides in joined])
        translator.translate(job.sources[:50], threads=1)
        size, times = goal, np.zeros(2)
        for source, target in (pairs := job.pairs[number::4]):
            start = process_time()
            translator.translate([source])
            translated = process_time()
            translator.learn(source, target)
            times += translated - start, process_time() - translated
        start, command = perf_counter(), [sys.executable, "-m", "smt", "decode", run]
        subprocess.run(command, input=b"Open the new file.\n", capture_output=True, check=True)
        rows.append([goal, *(1000 * times / len(pairs)).round(1), f"{perf_counter() - start:.2f}"])
    return rows


def near_match_times(europarl: Path, folder: Path, size: int = 1_000_000) -> list[object]:
    """A query is a stored sentence with a fifth of its words replaced."""
    lines, chance = [line.split() for line in read_verbatim(europarl)], random.Random(1)

    def spliced() -> str:
        first, second = chance.sample(lines, 2)
        return " ".join(first[: len(first) // 2] + second[len(second) // 2 :]) or "."

    sources = [spliced() for _ in range(size)]
    folder.mkdir(exist_ok=True)
    write_trained(folder, ((source, source) for source in sources), np.zeros(size, bool))
    shelf, times, found = open_trained(folder), [], 0
    for row in chance.sample(range(size), 1000):
        words = [w if chance.random() > 0.2 else "thing" for w in sources[row].split()]
        start = process_time()
        found += row in shelf.near(skeleton(" ".join(words)), 4)
        times.append(1000 * (process_time() - start))
    return [size, f"{median(times):.1f}", f"{max(times):.1f}", f"{found / len(times):.1%}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("languages", nargs="*", default=["de", "ja", "tr", "zh-CN", "th", "ar"])
    parser.add_argument("--data", type=Path, required=True)
    parser.add_argument("--thot")
    parser.add_argument("--crude", action="store_true")
    parser.add_argument("--scale", action="store_true")
    parser.add_argument("--out", type=Path, default=Path("runs/learning"))
    arguments = parser.parse_args()
    data, out = arguments.data.absolute(), arguments.out.absolute()
    jobs = (Job(data / "memories" / f"en-{code}", out) for code in arguments.languages)
    if arguments.scale:
        headings = ["learned pairs", "translate ms", "learn ms", "first line s"]
        print_table(headings, learned_scale(next(jobs)))
        row = near_match_times(data / "europarl-fr-en" / "train.en.xz", out / "million")
        print_table(["pairs", "median ms", "slowest ms", "found"], [row])
        return
    rows, bands = zip(*(compare(job, arguments) for job in jobs), strict=True)
    print_table([*rows[0]], [[*row.values()] for row in rows])
    print_table(["into", *(f"{low}-{high - 1}%" for low, high in BANDS)], bands)


if __name__ == "__main__":
    main()
