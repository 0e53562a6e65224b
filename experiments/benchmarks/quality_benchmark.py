"""Each preset's test scores over several tuning seeds, against tuned Moses' translations.

    python -m experiments.benchmarks.quality_benchmark --data DATA [--parts]

With `--parts` it adds the parts of the presets one by one to a smaller system. Each system is tuned
on dev and scored on test.
"""

import argparse
import json
import subprocess
import sys
from pathlib import Path
from statistics import mean
from typing import NamedTuple

import smt

CORPORA = {"europarl": "fr", "tatoeba": "de"}
# Each of these is added to all before it, which leads from `baseline` to the parts of `default`.
DEFAULT_PARTS = {
    "`baseline`": {},
    "smoothing and count bins": {
        "phrases": {"smoothing": "kneser-ney"},
        "extras": {"count_bins": True},
    },
    "unknown words": {"extras": {"unknown_words": True}},
    "hierarchical reordering": {"phrases": {"reordering": ["word", "hierarchical"]}},
    "class language model": {"extras": {"class_lm": True}},
    "operation sequences": {"extras": {"operations": True}},
}
PARTS_PAIRS = 20_000
PARTS_DEV_LINES = {"europarl": 500, "tatoeba": 1000}  # Tatoeba's lines are much shorter
PARTS_BEAM = 100


class Run(NamedTuple):
    """A preset tuned with one seed. Runs sort by BLEU."""

    bleu: float
    chrf: float
    cpu_seconds: float
    output: Path


def files(data: Path, corpus: str, name: str) -> dict:
    folder = data / f"{corpus}-{CORPORA[corpus]}-en"
    return {"source": folder / f"{name}.{CORPORA[corpus]}.xz", "target": folder / f"{name}.en.xz"}


def config(arguments: argparse.Namespace, corpus: str, out: str) -> dict:
    sets = {name: files(arguments.data, corpus, name) for name in ("train", "dev", "test")}
    languages = {"source": CORPORA[corpus], "target": "en"}
    return languages | {"data": sets, "out": arguments.out / out, "threads": arguments.threads}


def cpu_seconds(results: dict) -> float:
    """What training and tuning cost, without the test."""
    return sum(stage["cpu_seconds"] for name, stage in results["stages"].items() if name != "test")


def p_value(output: Path, other: Path, reference: Path) -> float:
    """The p-value of the difference in BLEU between two outputs, by paired bootstrap."""
    command = [sys.executable, "-m", "smt", "score", output, reference, "--against", other]
    return json.loads(subprocess.check_output([*command, "--json"]))["against"]["bleu"]["p_value"]


def compare_with_moses(arguments: argparse.Namespace, corpus: str, preset: str) -> None:
    """Print a preset's row. The p-value is that of its median run against Moses."""
    runs = []
    for seed in arguments.seeds:
        settings = config(arguments, corpus, corpus) | {"preset": preset, "seed": seed}
        results = smt.train(settings)
        output = arguments.out / f"{corpus}.{preset}.{seed}"
        output.write_bytes((settings["out"] / "test.hyp").read_bytes())
        test = results["test"]
        runs.append(Run(test["bleu"], test["chrf"], cpu_seconds(results), output))
        print(f"{output.name}: BLEU {test['bleu']:.2f}", file=sys.stderr, flush=True)
    median_run = sorted(runs)[len(runs) // 2]
    moses = arguments.data / "moses-reference" / f"{corpus}.tuned.en.xz"
    p = p_value(median_run.output, moses, settings["data"]["test"]["target"])
    bleu = mean(run.bleu for run in runs)
    by_seed = " ".join(f"{run.bleu:.2f}" for run in runs)
    chrf = mean(run.chrf for run in runs)
    seconds = mean(run.cpu_seconds for run in runs)
    print(
        f"| {corpus} | `{preset}` | {bleu:.2f} | {by_seed} "
        f"| {chrf:.2f} | {p:.3f} | {seconds:.0f} |",
        flush=True,
    )


def add_parts(arguments: argparse.Namespace, corpus: str) -> None:
    """Print a row for each of `DEFAULT_PARTS`, with its p-value against the row before."""
    settings = config(arguments, corpus, f"{corpus}-parts")
    settings |= {"preset": "baseline", "seed": arguments.seeds[0], "decoder": {"beam": PARTS_BEAM}}
    settings["data"]["train"]["limit"] = PARTS_PAIRS
    settings["data"]["dev"]["limit"] = PARTS_DEV_LINES[corpus]
    reference = settings["data"]["test"]["target"]
    previous_output = None
    baseline_seconds = None
    for number, (name, part) in enumerate(DEFAULT_PARTS.items()):
        settings = settings | {key: settings.get(key, {}) | part[key] for key in part}
        results = smt.train(settings)
        output = arguments.out / f"{corpus}.part.{number}"
        output.write_bytes((settings["out"] / "test.hyp").read_bytes())
        p = f"{p_value(output, previous_output, reference):.3f}" if previous_output else ""
        seconds = results["stages"]["test"]["cpu_seconds"]
        baseline_seconds = baseline_seconds or seconds
        print(
            f"| {corpus} | {name} | {results['test']['bleu']:.2f} | {results['test']['chrf']:.2f} "
            f"| {p} | {seconds / baseline_seconds:.1f} |",
            flush=True,
        )
        previous_output = output


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--data", type=Path, required=True, help="see docs/experiments.md")
    parser.add_argument("--corpora", nargs="+", choices=CORPORA, default=list(CORPORA))
    parser.add_argument("--presets", nargs="+", default=["baseline", "default", "best"])
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3])
    parser.add_argument("--parts", action="store_true")
    parser.add_argument("--threads", type=int)
    parser.add_argument("--out", type=Path, default=Path("runs/quality-benchmark"))
    arguments = parser.parse_args()
    if arguments.parts:
        columns = ["corpus", "with", "test BLEU", "chrF", "p", "CPU time of the test, as a ratio"]
    else:
        columns = ["corpus", "preset", "test BLEU", "by seed", "chrF", "p", "CPU s to train"]
    print(f"| {' | '.join(columns)} |\n{'|---' * len(columns)}|")
    for corpus in arguments.corpora:
        if arguments.parts:
            add_parts(arguments, corpus)
        else:
            for preset in arguments.presets:
                compare_with_moses(arguments, corpus, preset)


if __name__ == "__main__":
    main()
