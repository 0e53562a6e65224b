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
from typing import NamedTuple

import numpy as np
import sacrebleu

import smt
from experiments.benchmarks.typist import folded, type_out
from experiments.text_io import print_table, read_verbatim
from smt.memory.names import JOURNAL
from smt.translate.checks import unchecked_text
from smt.translate.request import Request

EUROPARL = "europarl"
EUROPARL_LINES = 500
LONGEST_TIMED = 40  # source words
NBEST = 1000
MEMORIES = ["de", "ja", "tr", "zh-CN", "th", "ar"]


class Judgement(NamedTuple):
    """Two guesses at the quality of a translation, and its true quality."""

    confidence: float
    score_per_word: float
    chrf: float


def prepare(arguments: argparse.Namespace, name: str) -> tuple[Path, Path, list[tuple[str, str]]]:
    """Train a set's run if there is none. Returns the data's folder, the run's, and the job."""
    if name == EUROPARL:
        source = "fr"
        target = "en"
        folder = arguments.data.absolute() / "europarl-fr-en"
    else:
        source = "en"
        target = name
        folder = arguments.data.absolute() / f"memories/en-{name}"
    run = arguments.out.absolute() / f"mem-{name}"

    def files(part: str) -> dict[str, Path]:
        return {"source": folder / f"{part}.{source}.xz", "target": folder / f"{part}.{target}.xz"}

    (run / JOURNAL).unlink(missing_ok=True)
    if not (run / "model").exists():
        train = files("train") | {"limit": arguments.pairs}
        data = {"train": train, "dev": files("dev"), "test": "none"}
        smt.train({"source": source, "target": target, "out": run, "data": data})
    job = files("test" if name == EUROPARL else "job")
    pairs = list(zip(read_verbatim(job["source"]), read_verbatim(job["target"]), strict=True))
    if name == EUROPARL:
        pairs = pairs[:EUROPARL_LINES]
    return folder, run, pairs


def best_that_fits(translations: list[str], prefix: str) -> str:
    """The first translation that starts with the prefix, or else the prefix itself."""
    for text in translations:
        if text.startswith(folded(prefix)):
            return text
    return prefix


def spearman(first: list[float], second: list[float]) -> float:
    """The correlation of two lists' ranks. Equal values share their mean rank."""

    def ranks(values: list[float]) -> np.ndarray:
        _, places, counts = np.unique(values, return_inverse=True, return_counts=True)
        return (counts.cumsum() - counts / 2)[places]

    return float(np.corrcoef(ranks(first), ranks(second))[0, 1])


def nbest_translations(translator: smt.Translator, source: str) -> list[str]:
    """The translation and then the n-best list, in lower case."""
    pipeline = translator._pipeline
    searched = pipeline.search(Request(source, nbest=NBEST))
    texts = translator.translate([source])
    for choice in searched.nbest(NBEST):
        texts.append(unchecked_text(pipeline.text, searched, choice.picks))
    return [folded(text) for text in texts]


def judge(translator: smt.Translator, source: str, reference: str) -> Judgement:
    explanation = translator.explain(source)
    words = sum(len(sentence["target"]) for sentence in explanation["sentences"])
    return Judgement(
        confidence=explanation["confidence"],
        score_per_word=explanation["score"] / max(words, 1),
        chrf=sacrebleu.sentence_chrf(explanation["translation"], [reference]).score,
    )


def play(
    run: Path, pairs: list[tuple[str, str]], every: int, learns: bool
) -> tuple[dict[str, Counter], list[float], list[Judgement]]:
    """The counts of each way to complete, the milliseconds of ours, and each line's judgement."""
    translator = smt.Translator.load(run)
    translator.complete(pairs[0][0], "a")  # loads the kernels
    counts = defaultdict(Counter)
    times = []
    judgements = []

    def timed_completion(source: str, prefix: str) -> str:
        start = perf_counter()
        text = translator.complete(source, prefix)
        milliseconds = 1000 * (perf_counter() - start)
        if len(source.split()) <= LONGEST_TIMED:
            times.append(milliseconds)
        return text

    for number, (source, reference) in enumerate(pairs):
        if number % every == every - 1:
            counts["smt"] += type_out(reference, partial(timed_completion, source))
            translations = nbest_translations(translator, source)
            counts["1,000-best"] += type_out(reference, partial(best_that_fits, translations))
        judgements.append(judge(translator, source, reference))
        if learns:
            translator.learn(source, reference)
    return counts, times, judgements


def thot_counts(arguments: argparse.Namespace, folder: Path, name: str) -> Counter:
    """The counts of typing with Thot, from `thot_peer` under Thot's interpreter."""
    out = arguments.out / f"thot-{name}"
    stored = out / "typed.json"
    if not stored.exists() or json.loads(stored.read_text())["every"] != arguments.every:
        command = [arguments.thot, "-m", "experiments.benchmarks.thot_peer", folder, out]
        command += ["--typed", str(arguments.every), "--tuning", str(arguments.thot_tuning)]
        if arguments.pairs:
            command += ["--pairs", str(arguments.pairs)]
        subprocess.run(command, check=True)
    return Counter(json.loads(stored.read_text())["counts"])


def typing_cells(counts: Counter) -> list[str]:
    """The words, the percentage that was predicted, and the percentage of keys saved."""
    predicted = counts["predicted"] / counts["words"]
    saved = 1 - counts["keys"] / counts["letters"]
    return [str(counts["words"]), f"{100 * predicted:.1f}", f"{100 * saved:.1f}"]


def correlation_cells(judgements: list[Judgement]) -> list[str]:
    """How well confidence and the model's score each rank the lines by chrF."""
    confidences = [line.confidence for line in judgements]
    scores = [line.score_per_word for line in judgements]
    chrfs = [line.chrf for line in judgements]
    return [f"{spearman(confidences, chrfs):.2f}", f"{spearman(scores, chrfs):.2f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("sets", nargs="*", default=[*MEMORIES, EUROPARL])
    parser.add_argument("--data", type=Path, required=True)
    parser.add_argument("--every", type=int, default=1)
    parser.add_argument("--thot", help="a Python that has sil-machine[thot]")
    parser.add_argument("--thot-tuning", type=int, default=1000, help="lines that Thot is tuned on")
    parser.add_argument("--pairs", type=int, help="train both on only so many, in a new --out")
    parser.add_argument("--out", type=Path, default=Path("runs/completion"))
    arguments = parser.parse_args()
    typing_rows = []
    timing_rows = []
    for name in arguments.sets:
        folder, run, pairs = prepare(arguments, name)
        counts, times, judgements = play(run, pairs, arguments.every, learns=name != EUROPARL)
        if arguments.thot:
            counts["Thot"] = thot_counts(arguments, folder, name)
        for system in counts:
            typing_rows.append([name, system, *typing_cells(counts[system])])
        median, slow = np.percentile(times, [50, 99])
        timing_rows.append([name, f"{median:.0f}", f"{slow:.0f}", *correlation_cells(judgements)])
    print_table(["set", "system", "words", "% predicted", "% of keys saved"], typing_rows)
    headings = ["set", "median ms", "99th percentile", "Spearman: confidence", "score per word"]
    print_table(headings, timing_rows)


if __name__ == "__main__":
    main()
