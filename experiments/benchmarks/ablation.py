"""What the models of word order, context and titles each gain, on dev sets.

    python -m experiments.benchmarks.ablation --data DATA

Each corpus is trained with all three, and then without one at a time. Every system is tuned anew,
and translates its dev set without a memory. A gain is followed by its standard error over the
sentences, and by the time that the part takes to train. Seeds would all give the same.
"""

import argparse
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import smt
from experiments.corpora import Corpus
from experiments.text_io import read_verbatim
from smt.tune.noise import paired_gain
from smt.tune.scorer import DevScorer

PARTS = ("precedence", "context", "titles")  # keys of `extras`
DEV_LINES = 1000

CORPORA = [
    Corpus("tatoeba-de-en", "de", "en"),
    Corpus("europarl-fr-en", "fr", "en", 20_000),
    Corpus("tanaka-ja-en", "ja", "en"),
    *(Corpus(f"memories/en-{code}", "en", code) for code in ("de", "ja", "tr", "ar")),
]


def measure(data: Path, out: Path, corpus: Corpus) -> str:
    """A corpus's row: its BLEU with all the parts, and what each of them gains."""
    run = out / Path(corpus.folder).name

    def train(extras: dict[str, bool]) -> tuple[list[str], dict]:
        dev = corpus.dev(data) | {"limit": DEV_LINES}
        sets = {"train": corpus.train(data), "dev": dev, "test": dev}
        config = {
            "source": corpus.source,
            "target": corpus.target,
            "out": run,
            "data": sets | {"source_units": "plain", "target_units": "plain"},
            "decoder": {"beam": 100},
            "extras": {"translation_memory": False, "confidence": False, "titles": True, **extras},
            "threads": 1,
        }
        stages = smt.train(config)["stages"]
        return read_verbatim(run / "test.hyp"), stages

    whole, stages = train({})
    scorer = DevScorer("bleu", [read_verbatim(run / "test.ref")], corpus.target)
    cells = [corpus.folder, f"{scorer(whole):.1f}"]
    for part in PARTS:
        without, _ = train({part: False})
        gain = paired_gain(scorer.rows(without), scorer.rows(whole))
        cells.append(f"{gain.points:+.2f} ± {gain.noise:.2f} ({stages[part]['cpu_seconds']:.1f} s)")
    return f"| {' | '.join(cells)} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--data", type=Path, required=True)
    parser.add_argument("--out", type=Path, default=Path("runs/ablation"))
    arguments = parser.parse_args()
    print(f"| corpus | dev BLEU | {' | '.join(PARTS)} |")
    with ProcessPoolExecutor() as workers:
        row_of = partial(measure, arguments.data.absolute(), arguments.out.absolute())
        for row in workers.map(row_of, CORPORA):
            print(row, flush=True)


if __name__ == "__main__":
    main()
