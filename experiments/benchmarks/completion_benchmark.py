"""How much typing completion saves, how quickly it answers, and how well confidence judges.

    python -m experiments.benchmarks.completion_benchmark --data DATA [--every N]
        [--thot PYTHON] [de europarl]

Each memory's `job` is played with learning, and the first 500 test lines of Europarl without. Every
line is judged, and every N-th is typed out as `typist.py` says. The baselines are the best of 1,000
translations that fits the prefix, for which this uses the engine's inside, and Thot's interactive
translator. What Thot gave is kept in `--out` and used again.
"""

import argparse
import json
import subprocess
from collections import Counter, defaultdict
from functools import partial
from pathlib import Path
from time import perf_counter

import numpy as np
import sacrebleu

import smt
from experiments.benchmarks.typist import folded, type_out
from experiments.text_io import print_table, read_verbatim
from smt.memory.names import JOURNAL
from smt.translate.checks import unchecked_text
from smt.translate.request import Request

EUROPARL, EUROPARL_LINES, LONGEST_TIMED = "europarl", 500, 40
MEMORIES = ["de", "ja", "tr", "zh-CN", "th", "ar"]


def prepare(arguments: argparse.Namespace, name: str) -> tuple[Path, Path, list[tuple[str, str]]]:
    """The data's folder, the run's, and the job."""
    codes, job = (("fr", "en"), "test") if name == EUROPARL else (("en", name), "job")
    folder = arguments.data.absolute() / (
        "europarl-fr-en" if name == EUROPARL else f"memories/en-{name}"
    )
    run = arguments.out.absolute() / f"mem-{name}"

    def files(part: str) -> dict[str, Path]:
        return {
            "source": folder / f"{part}.{codes[0]}.xz",
            "target": folder / f"{part}.{codes[1]}.xz",
        }

    (run / JOURNAL).unlink(missing_ok=True)
    if not (run / "model").exists():
        data = {
            "train": files("train") | {"limit": arguments.pairs},
            "dev": files("dev"),
            "test": "none",
        }
        smt.train({"source": codes[0], "target": codes[1], "out": run, "data": data})
    pairs = [*zip(*map(read_verbatim, files(job).values()), strict=True)]
    return folder, run, pairs[: EUROPARL_LINES if name == EUROPARL else None]


def best_that_fits(translations: list[str], prefix: str) -> str:
    return next((text for text in translations if text.startswith(folded(prefix))), prefix)


def spearman(first: list[float], second: list[float]) -> float:
    def ranks(values: list[float]) -> np.ndarray:
        _, places, counts = np.unique(values, return_inverse=True, return_counts=True)
        return (counts.cumsum() - counts / 2)[places]

    return float(np.corrcoef(ranks(first), ranks(second))[0, 1])


def play(
    run: Path, pairs: list[tuple[str, str]], every: int, learns: bool
) -> tuple[dict, list, list]:
    """The counts of each way to complete, the milliseconds of ours, and each line's judgements."""
    translator, counts, times, judged = smt.Translator.load(run), defaultdict(Counter), [], []
    translator.complete(pairs[0][0], "a")  # loads the kernels

    def timed(source: str, prefix: str) -> str:
        start, text = perf_counter(), translator.complete(source, prefix)
        times.extend([1000 * (perf_counter() - start)] * (len(source.split()) <= LONGEST_TIMED))
        return text

    for number, (source, reference) in enumerate(pairs):
        if number % every == every - 1:
            counts["smt"] += type_out(reference, partial(timed, source))
            pipeline = translator._pipeline
            searched = pipeline.search(Request(source, nbest=1000))
            listed = translator.translate([source])
            listed += [
                unchecked_text(pipeline.text, searched, choice.picks)
                for choice in searched.nbest(1000)
            ]
            counts["1,000-best"] += type_out(
                reference, partial(best_that_fits, [*map(folded, listed)])
            )
        found = translator.explain(source)
        words = sum(len(sentence["target"]) for sentence in found["sentences"])
        chrf = sacrebleu.sentence_chrf(found["translation"], [reference]).score
        judged.append((found["confidence"], found["score"] / max(words, 1), chrf))
        if learns:
            translator.learn(source, reference)
    return counts, times, judged


def thot_counts(arguments: argparse.Namespace, folder: Path, name: str) -> Counter:
    out = arguments.out / f"thot-{name}"
    stored = out / "typed.json"
    if not stored.exists() or json.loads(stored.read_text())["every"] != arguments.every:
        peer = ["-m", "experiments.benchmarks.thot_peer"]
        options = "--typed", str(arguments.every), "--tuning", str(arguments.thot_tuning)
        options += ("--pairs", str(arguments.pairs)) if arguments.pairs else ()
        subprocess.run([arguments.thot, *peer, folder, out, *options], check=True)
    return Counter(json.loads(stored.read_text())["counts"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("sets", nargs="*", default=[*MEMORIES, EUROPARL])
    parser.add_argument("--data", type=Path, required=True)
    parser.add_argument("--every", type=int, default=1)
    parser.add_argument("--thot", help="a Python that has sil-machine[thot]")
    parser.add_argument("--thot-tuning", type=int, default=1000, help="lines that Thot is tuned on")
    parser.add_argument("--pairs", type=int, help="train both on only so many, in a new --out")
    parser.add_argument("--out", type=Path, default=Path("runs/completion"))
    arguments, typing, others = parser.parse_args(), [], []
    for name in arguments.sets:
        folder, run, pairs = prepare(arguments, name)
        counts, times, judged = play(run, pairs, arguments.every, name != EUROPARL)
        if arguments.thot:
            counts["Thot"] = thot_counts(arguments, folder, name)
        for system, own in counts.items():
            shares = own["predicted"] / own["words"], 1 - own["keys"] / own["letters"]
            typing.append(
                [name, system, str(own["words"]), *(f"{100 * share:.1f}" for share in shares)]
            )
        confidence, score, chrf = map(list, zip(*judged, strict=True))
        figures = (f"{spearman(own, chrf):.2f}" for own in (confidence, score))
        others.append([name, *(f"{ms:.0f}" for ms in np.percentile(times, [50, 99])), *figures])
    print_table(["set", "system", "words", "% predicted", "% of keys saved"], typing)
    print_table(
        ["set", "median ms", "99th percentile", "Spearman: confidence", "score per word"], others
    )


if __name__ == "__main__":
    main()
