"""A preset's test scores on small and distant languages, from the config's defaults.

python -m experiments.benchmarks.languages_benchmark --data DATA
    [--preset best] [--seeds 1 2 3] [chr-en]
"""

import argparse
import json
from pathlib import Path
from statistics import mean

import sacrebleu

import smt
from experiments.text_io import print_table, read_verbatim

TASKS = {
    "ja-en": "tanaka-ja-en",
    **{pair: f"small-languages/{pair}" for pair in ("chr-en", "es-hch", "es-shp", "es-bzd")},
}


def measure(arguments: argparse.Namespace, pair: str, seed: int) -> tuple[list[float], str]:
    """BLEU, chrF++, the length in characters and CPU seconds; and what training chose."""
    source, target = pair.split("-")
    folder = arguments.data.absolute() / TASKS[pair]
    data = {
        name: {"source": folder / f"{name}.{source}.xz", "target": folder / f"{name}.{target}.xz"}
        for name in ("train", "dev", "test")
    }
    run = arguments.out.absolute() / pair
    tokenized = pair == "ja-en"
    config = {
        "source": source,
        "target": target,
        "out": run,
        "data": data | {"tokenized": tokenized},
    }
    results = smt.train(config | {"preset": arguments.preset, "seed": seed, "threads": 1})
    outputs = read_verbatim(run / "test.hyp")
    references = read_verbatim(run / "test.ref")
    tokenize = "none" if tokenized else "13a"
    chosen = {key: trial["chosen"] for key, trial in results["chosen"].items()}
    figures = [
        sacrebleu.corpus_bleu(outputs, [references], tokenize=tokenize, force=True).score,
        sacrebleu.corpus_chrf(outputs, [references], word_order=2).score,
        len("".join(outputs)) / len("".join(references)),
        sum(stage["cpu_seconds"] for name, stage in results["stages"].items() if name != "test"),
    ]
    return figures, json.dumps(chosen | {"metric": results["tune"]["metric"]})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pairs", nargs="*", default=list(TASKS))
    parser.add_argument("--data", type=Path, required=True)
    parser.add_argument("--preset", default="default")
    parser.add_argument("--seeds", type=int, nargs="+", default=[1])
    parser.add_argument("--out", type=Path, default=Path("runs/languages"))
    arguments = parser.parse_args()
    rows = []
    for pair in arguments.pairs:
        runs = [measure(arguments, pair, seed) for seed in arguments.seeds]
        figures, chosen = zip(*runs, strict=True)
        means = [f"{mean(by_seed):.2f}" for by_seed in zip(*figures, strict=True)]
        rows.append([pair, *means, chosen[0]])
    print_table(["pair", "BLEU", "chrF++", "length", "CPU s", "chosen"], rows)


if __name__ == "__main__":
    main()
