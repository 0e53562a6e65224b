"""Each preset's test scores over three tuning seeds, against tuned Moses' translations.

    python experiments/quality_benchmark.py --data DATA [--parts]

With `--parts` it adds the parts of the presets one by one, on 20,000 pairs, and scores on dev.
"""

import argparse
import json
import subprocess
import sys
from pathlib import Path
from statistics import mean

import smt

CORPORA = {"europarl": "fr", "tatoeba": "de"}
SEEDS = (1, 2, 3)
PARTS = {
    "`baseline`": {},
    "smoothing and count bins": {
        "phrases": {"smoothing": "kneser-ney"},
        "extras": {"count_bins": True},
    },
    "unknown words": {"extras": {"unknown_words": True}},
    "hierarchical reordering": {"phrases": {"reordering": ["word", "hierarchical"]}},
    "class language model": {"extras": {"class_lm": True}},
    "operation sequences": {"extras": {"operations": True}},
    "pooled alignments": {"extras": {"pooled_alignments": True}},
    "the neural model in their place": {"extras": {"pooled_alignments": False, "neural": True}},
}


def files(data: Path, corpus: str, name: str) -> dict:
    folder = data / f"{corpus}-{CORPORA[corpus]}-en"
    return {"source": folder / f"{name}.{CORPORA[corpus]}.xz", "target": folder / f"{name}.en.xz"}


def config(arguments: argparse.Namespace, corpus: str, out: str) -> dict:
    sets = {name: files(arguments.data, corpus, name) for name in ("train", "dev", "test")}
    languages = {"source": CORPORA[corpus], "target": "en"}
    return languages | {"data": sets, "out": arguments.out / out, "threads": arguments.threads}


def cpu_seconds(results: dict) -> float:
    return sum(stage["cpu_seconds"] for name, stage in results["stages"].items() if name != "test")


def compare_with_moses(arguments: argparse.Namespace, corpus: str, preset: str) -> None:
    runs = []
    for seed in SEEDS:
        settings = config(arguments, corpus, corpus) | {"preset": preset, "seed": seed}
        results, kept = smt.train(settings), arguments.out / f"{corpus}.{preset}.{seed}"
        kept.write_bytes((settings["out"] / "test.hyp").read_bytes())
        runs.append((results["test"]["bleu"], results["test"]["chrf"], cpu_seconds(results), kept))
        print(f"{kept.name}: BLEU {runs[-1][0]:.2f}", file=sys.stderr, flush=True)
    bleus, chrfs, seconds, _ = zip(*runs, strict=True)
    moses = arguments.data / "moses-reference" / f"{corpus}.tuned.en.xz"
    command = ["score", sorted(runs)[1][3], settings["data"]["test"]["target"], "--against", moses]
    compared = json.loads(
        subprocess.check_output([sys.executable, "-m", "smt", *command, "--json"])
    )
    p_value = compared["against"]["bleu"]["p_value"]
    print(
        f"| {corpus} | `{preset}` | {mean(bleus):.2f} | {' '.join(f'{b:.2f}' for b in bleus)} "
        f"| {mean(chrfs):.2f} | {p_value:.3f} | {mean(seconds):.0f} |",
        flush=True,
    )


def add_parts(arguments: argparse.Namespace, corpus: str) -> None:
    settings = config(arguments, corpus, f"{corpus}-parts") | {"preset": "baseline"}
    settings["data"]["train"]["limit"] = 20_000
    settings["data"]["dev"]["limit"] = 1000 if corpus == "europarl" else None
    settings["data"]["test"]["limit"] = 5  # parts are chosen on dev
    for name, part in PARTS.items():
        for section, keys in part.items():
            settings[section] = settings.get(section, {}) | keys
        results = smt.train(settings)
        history, tuning = results["tune"]["history"], results["stages"]["tune"]["cpu_seconds"]
        print(
            f"| {corpus} | {name} | {max(entry['score'] for entry in history):.2f} "
            f"| {cpu_seconds(results) - tuning:.0f} | {tuning / len(history):.0f} |",
            flush=True,
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--data", type=Path, required=True, help="see docs/experiments.md")
    parser.add_argument("--corpora", nargs="+", choices=CORPORA, default=list(CORPORA))
    parser.add_argument("--presets", nargs="+", default=["baseline", "default", "best"])
    parser.add_argument("--parts", action="store_true")
    parser.add_argument("--threads", type=int)
    parser.add_argument("--out", type=Path, default=Path("runs/quality-benchmark"))
    arguments = parser.parse_args()
    if arguments.parts:
        print(
            "| corpus | with | dev BLEU | CPU s to train | CPU s a tuning round |\n"
            + "|---" * 5
            + "|"
        )
    else:
        print(
            "| corpus | preset | BLEU | by seed | chrF | p | CPU s to train |\n" + "|---" * 7 + "|"
        )
    for corpus in arguments.corpora:
        if arguments.parts:
            add_parts(arguments, corpus)
        else:
            for preset in arguments.presets:
                compare_with_moses(arguments, corpus, preset)


if __name__ == "__main__":
    main()
