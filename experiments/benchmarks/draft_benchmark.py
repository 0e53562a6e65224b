"""Translating a job with another engine's drafts, beside both parents.

    python -m experiments.benchmarks.draft_benchmark --data DATA [--language de]

It reads DATA/memories/en-LANGUAGE, which has T5-small's drafts of `job` and `dev`. For another
language, lay out a memory and its drafts in the same way.
"""

import argparse
import random
from pathlib import Path
from time import process_time

import smt
from experiments.corpora import memory_data
from experiments.text_io import print_table, read_verbatim
from smt.memory.names import JOURNAL

FEW = 500  # pairs of the small memory


def trained(memory: Path, language: str, out: Path, limit: int | None = None) -> Path:
    data = memory_data(memory, language, limit)
    smt.train({"source": "en", "target": language, "out": out, "data": data})
    return out


def translated(
    run: Path, sources: list[str], drafts: list[str] | None, corrections: list[str] | None = None
) -> list[str]:
    """A job's lines in order. With `corrections`, each is learned before the next line."""
    draft_of = dict(zip(sources, drafts or [], strict=False))
    engine = (lambda texts: [draft_of.get(text, "") for text in texts]) if drafts else None
    translator = smt.Translator.load(run, engine=engine)
    if not corrections:
        return translator.translate(sources)
    outputs = []
    for source, correction in zip(sources, corrections, strict=True):
        outputs += translator.translate([source])
        translator.learn(source, correction)
    (run / JOURNAL).unlink()
    return outputs


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True)
    parser.add_argument("--language", default="de")
    parser.add_argument("--out", type=Path, default=Path("runs/drafts"))
    arguments = parser.parse_args()
    language = arguments.language
    memory = arguments.data.absolute() / f"memories/en-{language}"
    whole = trained(memory, language, arguments.out / f"{language}-all")
    small = trained(memory, language, arguments.out / f"{language}-{FEW}", FEW)

    rows = []
    for name in ("job", "dev"):
        sources, drafts, references = (
            read_verbatim(memory / f"{name}.{kind}.xz")
            for kind in ("en", f"t5-small.{language}", language)
        )
        systems = {"smt": (whole, None, None), "smt, drafts": (whole, drafts, None)}
        if name == "job":
            systems |= {
                "smt, learning": (whole, None, references),
                "smt, drafts, learning": (whole, drafts, references),
                "smt, shuffled drafts": (whole, random.Random(1).sample(drafts, len(drafts)), None),
                "smt, copies as drafts": (whole, sources, None),
                f"smt of {FEW} pairs, drafts": (small, drafts, None),
            }
        rows.append([name, "T5-small", *scores(drafts, references), "-"])
        for system, (run, given, corrections) in systems.items():
            started = process_time()
            outputs = translated(run, sources, given, corrections)
            milliseconds = 1000 * (process_time() - started) / len(sources)
            rows.append([name, system, *scores(outputs, references), f"{milliseconds:.0f}"])
    print_table(["set", "system", "BLEU", "chrF", "CPU ms a line"], rows)


def scores(outputs: list[str], references: list[str]) -> list[str]:
    result = smt.score(outputs, [references])
    return [f"{result[metric]:.1f}" for metric in ("bleu", "chrf")]


if __name__ == "__main__":
    main()
