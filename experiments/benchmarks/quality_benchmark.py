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


def files(data: Path, corpus: str, name: str) -> dict:
    folder = data / f"{corpus}-{CORPORA[corpus]}-en"
    return {"source": folder / f"{name}.{CORPORA[corpus]}.xz", "target": folder / f"{name}.en.xz"}


def config(arguments: argparse.Namespace, corpus: str, out: str) -> dict:
    sets = {name: files(arguments.data, corpus, name) for name in ("train", "dev", "test")}
    languages = {"source": CORPORA[corpus], "target": "en"}
    return languages | {"data": sets, "out": arguments.out / out, "threads": arguments.threads}


def cpu_seconds(results: dict) -> float:
    return sum(stage["cpu_seconds"] for name, stage in results["stages"].items() if name != "test")


def p_value(output: Path, other: Path, reference: Path) -> float:
    """Of the difference in BLEU between two outputs, by paired bootstrap."""
    command = [sys.executable, "-m", "smt", "score", output, reference, "--against", other]
    return json.loads(subprocess.check_output([*command, "--json"]))["against"]["bleu"]["p_value"]


def compare_with_moses(arguments: argparse.Namespace, corpus: str, preset: str) -> None:
    runs = []
    for seed in arguments.seeds:
        settings = config(arguments, corpus, corpus) | {"preset": preset, "seed": seed}
        results, kept = smt.train(settings), arguments.out / f"{corpus}.{preset}.{seed}"
        kept.write_bytes((settings["out"] / "test.hyp").read_bytes())
        runs.append((results["test"]["bleu"], results["test"]["chrf"], cpu_seconds(results), kept))
        print(f"{kept.name}: BLEU {runs[-1][0]:.2f}", file=sys.stderr, flush=True)
    bleus, chrfs, seconds, _ = zip(*runs, strict=True)
    moses = arguments.data / "moses-reference" / f"{corpus}.tuned.en.xz"
    p = p_value(sorted(runs)[len(runs) // 2][3], moses, settings["data"]["test"]["target"])
    print(
        f"| {corpus} | `{preset}` | {mean(bleus):.2f} | {' '.join(f'{b:.2f}' for b in bleus)} "
        f"| {mean(chrfs):.2f} | {p:.3f} | {mean(seconds):.0f} |",
        flush=True,
    )


def add_parts(arguments: argparse.Namespace, corpus: str) -> None:
    settings = config(arguments, corpus, f"{corpus}-parts")
    settings |= {"preset": "baseline", "seed": arguments.seeds[0], "decoder": {"beam": PARTS_BEAM}}
    settings["data"]["train"]["limit"] = PARTS_PAIRS
    settings["data"]["dev"]["limit"] = PARTS_DEV_LINES[corpus]
    reference, before, baseline_seconds = settings["data"]["test"]["target"], None, None
    for number, (name, part) in enumerate(DEFAULT_PARTS.items()):
        extended = settings | {key: settings.get(key, {}) | part[key] for key in part}
        results, output = smt.train(extended), arguments.out / f"{corpus}.part.{number}"
        output.write_bytes((settings["out"] / "test.hyp").read_bytes())
        p = f"{p_value(output, before, reference):.3f}" if before else ""
        seconds = results["stages"]["test"]["cpu_seconds"]
        baseline_seconds = baseline_seconds or seconds
        print(
            f"| {corpus} | {name} | {results['test']['bleu']:.2f} | {results['test']['chrf']:.2f} "
            f"| {p} | {seconds / baseline_seconds:.1f} |",
            flush=True,
        )
        settings, before = extended, output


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
