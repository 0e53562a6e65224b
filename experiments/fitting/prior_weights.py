"""Fitting the prior: the weights that tuning starts from, and stays near.

    python -m experiments.fitting.prior_weights --data DATA
    python -m experiments.fitting.prior_weights --without de

Each language pair is trained with the default preset, and tuned on its dev set by MIRA from Moses'
weights. So no pair's weights owe anything to another's, and no `job` or `test` set is read. They
are written to smt/model/weights/prior.json, or to the file that `--write` names.

`--without` prints the prior of the pairs that lack a language, as a value for `tune.weights`. That
is how a language is judged as if it were new.
"""

import argparse
import json
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import smt
from experiments.corpora import Corpus
from smt.model.prior import SHIPPED, PriorWeights

# Large and small corpora of three kinds, into and out of English.
PAIRS = [
    Corpus("europarl-fr-en", "fr", "en"),
    Corpus("europarl-fr-en", "en", "fr", 10_000),
    Corpus("tatoeba-de-en", "de", "en"),
    Corpus("tatoeba-de-en", "en", "de", 20_000),
    *(
        Corpus(f"memories/en-{code}", "en", code)
        for code in ("ar", "de", "ja", "th", "tr", "zh-CN")
    ),
    *(Corpus(f"memories/en-{code}", code, "en") for code in ("ar", "tr", "zh-CN")),
]


def name_of(pair: Corpus) -> str:
    kind = pair.folder.split("/")[0].split("-")[0]
    return f"{kind} {pair.source} {pair.target}"


def tuned_weights(data: Path, out: Path, pair: Corpus) -> dict[str, float]:
    """Train and tune one language pair, and return its weights.

    MIRA keeps the sum of Moses' weights, so those of all pairs are on one scale.
    """
    config = {
        "source": pair.source,
        "target": pair.target,
        "out": out / name_of(pair).replace(" ", "-"),
        "data": {"train": pair.train(data), "dev": pair.dev(data), "test": "none"},
        "tune": {"method": "mira", "prior": False, "metric": "bleu"},
        "decoder": {"beam": 100},
        "extras": {"translation_memory": False, "confidence": False},
        "threads": 1,
    }
    weights = smt.train(config)["tune"]["weights"]
    return {feature: round(weight, 3) for feature, weight in weights.items()}


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    task = parser.add_mutually_exclusive_group(required=True)
    task.add_argument("--data", type=Path)
    task.add_argument("--without", nargs="+", metavar="LANGUAGE")
    parser.add_argument("--out", type=Path, default=Path("runs/prior-weights"))
    parser.add_argument("--write", type=Path, default=SHIPPED)
    arguments = parser.parse_args()
    if arguments.without:
        print(json.dumps(PriorWeights.load(SHIPPED).means(arguments.without)))
        return
    tune = partial(tuned_weights, arguments.data.absolute(), arguments.out.absolute())
    with ProcessPoolExecutor() as workers:
        fitted = dict(zip(map(name_of, PAIRS), workers.map(tune, PAIRS), strict=True))
    PriorWeights(fitted).save(arguments.write)


if __name__ == "__main__":
    main()
