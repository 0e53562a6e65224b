"""Fitting the weights of the memory's features, which all runs share.

    python experiments/memory_weights.py --data DATA [--rounds N]

A memory's `dev` is a random sample, and so is no job. A stretch of its `train` is cut out to be
one; no `job` or `test` set is read. Each round plays these jobs, with and without learning, and
the dev sets of Europarl and Tatoeba. It then raises the mean of their expected BLEU over all the
n-best lists so far (Smith and Eisner 2006), starting from the shipped weights. It writes
smt/memory/weights/features.json, or the file that `--write` names.
"""

import argparse
import shutil
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
from damage_benchmark import read
from sacrebleu import BLEU

import smt
from smt.memory.fitted import SHIPPED, MemoryWeights
from smt.memory.names import TRAINED
from smt.model.folder import Model
from smt.translate.checks import unchecked_text
from smt.translate.pipeline import Pipeline
from smt.translate.request import PipelineSettings, Request
from smt.translate.translation import Searched

WEIGHTS = MemoryWeights.load(SHIPPED).weights
JOB_SIZE, NBEST, BEAM = 600, 40, 100
MORE_JOBS = {"de": [("de-early", 0.0), ("de-late", 0.8)], "ja": [("ja-late", 0.8)]}
# Promises to the user, whatever BLEU says.
FIXED = {"memory_same", "memory_against_rewording"}
SHARPNESS, PULL, STEPS = 4.0, 0.02, 150  # PULL is towards the weights that it started from


class DevSet(NamedTuple):
    name: str
    run: Path
    pairs: list[tuple[str, str]]
    learns: bool


def trained(run: Path, source: str, target: str, data: dict) -> Path:
    if not (run / "results.json").exists():
        smt.train({"source": source, "target": target, "out": run, "data": data | {"test": "none"}})
    return run


def files(prefix: Path, source: str, target: str) -> dict[str, Path]:
    return {"source": Path(f"{prefix}.{source}.xz"), "target": Path(f"{prefix}.{target}.xz")}


def pairs_of(sides: dict[str, Path]) -> list[tuple[str, str]]:
    return list(zip(*map(read, sides.values()), strict=True))


def cut_job(memory: Path, code: str, share: float, run: Path) -> tuple[Path, list[tuple[str, str]]]:
    """A run trained without a stretch that begins so far into the memory, and that stretch."""
    pairs = pairs_of(files(memory / "train", "en", code))
    start = int(len(pairs) * share)
    job = [pair for pair in pairs[start:] if len(pair[0].split()) > 3][:JOB_SIZE]  # as in a `job`
    rest = pairs[:start] + pairs[pairs.index(job[-1], start) + 1 :]
    train = {side: run.with_name(f"{run.name}.{side}") for side in ("source", "target")}
    for path, lines in zip(train.values(), zip(*rest, strict=True), strict=True):
        path.write_text("\n".join(lines) + "\n", encoding="utf-8")
    return trained(run, "en", code, {"train": train, "dev": files(memory / "dev", "en", code)}), job


def dev_sets(data: Path, out: Path) -> list[DevSet]:
    sets = []
    for memory in sorted((data / "memories").glob("en-*")):
        code = memory.name.removeprefix("en-")
        for name, share in ((code, 0.5), *MORE_JOBS.get(code, ())):
            run, job = cut_job(memory, code, share, out / name)
            sets.append(DevSet(name, run, job, True))
            sets += [DevSet(f"{code}-", run, job[::2], False)] * (name == code)
    for name, source, size in (("tatoeba", "de", 900), ("europarl", "fr", 300)):
        folder = data / f"{name}-{source}-en"
        sides = {key: files(folder / key, source, "en") for key in ("train", "dev")}
        run = trained(out / name, source, "en", sides)
        sets.append(DevSet(name, run, pairs_of(sides["dev"])[:size], False))
    return sets


def play(weights: dict[str, float], dev: DevSet) -> list[np.ndarray]:
    """For each segment, a row for each translation: the model's score, features, and BLEU's counts.

    Scores and weights are relative to the model's scale. The first row is the one it chose.
    """
    model = Model(dev.run)
    memory = dev.run / f"played-{dev.name}"
    shutil.rmtree(memory, ignore_errors=True)
    shutil.copytree(dev.run / TRAINED, memory / TRAINED)
    scale = Pipeline(model, PipelineSettings()).decoder.model.scale
    scaled = tuple((name, scale * weight) for name, weight in weights.items())
    pipeline = Pipeline(model, PipelineSettings(weights=scaled, beam=BEAM, run=memory))
    bleu = BLEU(tokenize="char" if model.manifest.target[:2] in ("ja", "zh", "th") else "13a")
    lists = []
    for source, target in dev.pairs:
        answer, searched = pipeline.translate(Request(source, nbest=NBEST, checked=False))
        texts = [answer.text]
        values = np.zeros((1, 1 + len(WEIGHTS)))
        if searched:
            choices = searched.nbest(NBEST)
            texts = [unchecked_text(pipeline.text, searched, choice.picks) for choice in choices]
            scores = [choice.features @ [*pipeline.weights.values()] / scale for choice in choices]
            features = memory_features(searched, [choice.picks for choice in choices])
            values = np.column_stack([scores, features])
        counts = bleu._extract_corpus_statistics(texts, [[target] * len(texts)])
        lists.append(np.hstack([values, counts]))
        if dev.learns:
            pipeline.learn([(source, target)])
    shutil.rmtree(memory)
    return lists


def memory_features(searched: Searched, picks: list[list[int]]) -> np.ndarray:
    """(translations, WEIGHTS). A sentence has only the features of the sources that had a say."""
    values = np.zeros((len(picks), len(WEIGHTS)))
    for ranked, ranks in zip(searched.sentences, zip(*picks, strict=True), strict=True):
        derivations = ranked.derivations
        columns = dict(
            zip(derivations.feature_names, derivations.features[[*ranks]].T, strict=True)
        )
        for number, name in enumerate(WEIGHTS):
            values[:, number] += columns.get(name, 0.0)
    return values


def log_bleu(counts: np.ndarray) -> tuple[float, np.ndarray]:
    """And its gradient. The counts are both lengths, matched n-grams, and all n-grams."""
    length, wanted, matched, total = counts[0], counts[1], counts[2:6], counts[6:]
    brevity = [wanted / length**2 if length < wanted else 0, 0]
    value = min(0, 1 - wanted / length) + np.log(matched / total).mean()
    return value, np.concatenate([brevity, 0.25 / matched, -0.25 / total])


def gradient(rows: np.ndarray, starts: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Of one set's expected BLEU. `starts` has each segment's first row."""
    features, counts = rows[:, 1:-10], rows[:, -10:]
    sizes, scores = np.diff(starts, append=len(rows)), SHARPNESS * (rows[:, 0] + features @ weights)
    chances = np.exp(scores - np.maximum.reduceat(scores, starts).repeat(sizes))
    chances /= np.add.reduceat(chances, starts).repeat(sizes)
    value, slope = log_bleu(chances @ counts)
    gains = counts @ slope
    gains -= np.add.reduceat(chances * gains, starts).repeat(sizes)
    return 100 * np.exp(value) * SHARPNESS * (chances * gains) @ features


def fit(pools: list[list[np.ndarray]], weights: np.ndarray, first: np.ndarray) -> np.ndarray:
    """By steps that follow each weight's own sign (Rprop)."""
    sets = [(np.vstack(pool), np.cumsum([0, *map(len, pool[:-1])])) for pool in pools]
    steps, last = np.full(len(weights), 0.02), np.zeros(len(weights))
    for _ in range(STEPS):
        slope = np.mean([gradient(*each, weights) for each in sets], axis=0)
        signs = np.sign(slope - 2 * PULL * (weights - first))
        steps = np.minimum(steps * np.where(signs * last < 0, 0.5, 1.2), 0.05)
        signs[[name in FIXED for name in WEIGHTS]] = 0
        weights, last = weights + steps * signs, signs
    return weights


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True)
    parser.add_argument("--rounds", type=int, default=4)
    parser.add_argument("--out", type=Path, default=Path("runs/memory-weights"))
    parser.add_argument("--write", type=Path, default=SHIPPED)
    arguments = parser.parse_args()
    arguments.out.mkdir(parents=True, exist_ok=True)
    sets = dev_sets(arguments.data.absolute(), arguments.out.absolute())
    first = weights = np.array([*WEIGHTS.values()])
    pools = [[np.zeros((0, 11 + len(WEIGHTS)))] * len(dev.pairs) for dev in sets]
    for done in range(arguments.rounds + 1):
        named = dict(zip(WEIGHTS, weights.round(2).tolist(), strict=True))
        with ProcessPoolExecutor() as workers:
            played = list(workers.map(partial(play, named), sets))
        scores = [100 * np.exp(log_bleu(sum(rows[0, -10:] for rows in own))[0]) for own in played]
        figures = (f"{dev.name} {score:.2f}" for dev, score in zip(sets, scores, strict=True))
        print(f"mean {np.mean(scores):.2f}:", *figures, flush=True)
        if done < arguments.rounds:
            for pool, lists in zip(pools, played, strict=True):
                both = map(np.vstack, zip(pool, lists, strict=True))
                pool[:] = [np.unique(rows, axis=0) for rows in both]
            weights = fit(pools, weights, first)
    MemoryWeights(named).save(arguments.write)


if __name__ == "__main__":
    main()
