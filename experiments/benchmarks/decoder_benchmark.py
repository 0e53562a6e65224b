"""Our decoder beside Moses2, and our training beside lmplz and the Moses recipe.

    python -m experiments.benchmarks.decoder_benchmark --data DATA [--moses MOSES]

MOSES is an installation whose `bin` holds moses2, CreateProbingPT and lmplz. Run it on an idle
machine: the decoders take turns, and every time is CPU time, loading included.
"""

import argparse
import gzip
import json
import lzma
import re
import shutil
import statistics
import sys
from pathlib import Path
from typing import NamedTuple

from matplotlib.figure import Figure

from experiments.timing import Usage, measure

SMT = [sys.executable, "-m", "smt"]
OUR_BEAMS = (25, 50, 100, 200, 400)
MOSES_BEAMS = (50, 100, 400)
ROUNDS = 5  # of taking turns
RECIPE_SECONDS = 5570  # the Moses recipe on this corpus
RECIPE_LMPLZ_SECONDS = 9  # of which its lmplz; this scales the recipe to another machine


class Point(NamedTuple):
    """One beam on a decoder's curve of speed against model score."""

    beam: int
    words_per_second: float
    score: float


def megabytes(folder: Path) -> float:
    """The size of a folder. A file with several names counts once."""
    size_by_inode = {}
    for path in folder.rglob("*"):
        status = path.stat()
        size_by_inode[status.st_ino] = status.st_size
    return sum(size_by_inode.values()) / 1e6


def mean_score(nbest: str) -> float:
    return statistics.mean(float(line.split(" ||| ")[3]) for line in nbest.splitlines())


def train(data: Path, work: Path, preset: str, name: str) -> dict:
    corpus = data.absolute() / "europarl-fr-en"
    sets = {
        role: {"source": f"{corpus}/{role}.fr.xz", "target": f"{corpus}/{role}.en.xz"}
        for role in ("train", "dev", "test")
    }
    config = {"source": "fr", "target": "en", "out": name, "data": sets, "preset": preset}
    path = work / f"{name}.yaml"
    path.write_text(json.dumps(config))
    return json.loads(measure(*SMT, "train", path, "--threads", 1, "--json").output)


def compare_training(data: Path, moses: Path | None, work: Path) -> None:
    """Train two presets, and print their cost beside lmplz's and the Moses recipe's."""
    text = work / "lm-text"
    text.write_bytes(lzma.decompress((data / "moses-reference/lm-text.en.xz").read_bytes()))
    options = ["-o", 5, "-S", "1G", "-T", work, "--arpa", work / "lm.arpa"]
    totals = {}
    lmplz_seconds = []
    for preset, name in (("baseline", "run"), ("default", "default")):
        results = train(data, work, preset, name)
        stages = {stage: round(cost["cpu_seconds"], 1) for stage, cost in results["stages"].items()}
        totals[preset] = sum(stages.values()) - stages["test"]
        sizes = [f"{megabytes(folder):.0f} MB" for folder in (work / name / "model", work / name)]
        print(f"{preset}: BLEU {results['test']['bleu']:.2f}; model and run:", *sizes, stages)
        if moses:
            for _ in range(2):
                lmplz_seconds.append(measure(moses / "bin/lmplz", *options, stdin=text).cpu)
    ours = measure(*SMT, "lm", text, "-o", work / "lm.arpa", "--threads", 1).cpu
    theirs = [f"{seconds:.1f}" for seconds in lmplz_seconds]
    print(f"\n`smt lm` to ARPA: {ours:.1f} CPU s. lmplz:", *theirs)
    for preset, total in totals.items():
        print(f"Training and tuning `{preset}`: {total:.0f} CPU s.")
        if lmplz_seconds:
            times = total / statistics.median(lmplz_seconds)
            share = times * RECIPE_LMPLZ_SECONDS / RECIPE_SECONDS
            print(f"That is {times:.1f} times lmplz, and {share:.3f} of the recipe scaled by it.")


def binarize(moses: Path, work: Path) -> Path:
    """Convert our model for Moses2, and return its config file.

    Moses2 reads one binary table that holds the reordering scores too.
    """
    exported = work / "exported"
    merged = work / "merged"
    ini = work / "moses2.ini"
    measure(*SMT, "export", work / "run", "-o", exported)
    (reordering,) = exported.glob("reordering-table.*")
    with (
        gzip.open(exported / "phrase-table.gz") as pairs,
        gzip.open(reordering) as orientations,
        merged.open("wb") as output,
    ):
        for pair, orientation in zip(pairs, orientations, strict=True):
            fields = b" ||| ".join(pair.rstrip(b" |\n").split(b" ||| ")[:4])
            scores = orientation.rstrip().rpartition(b" ||| ")[2]
            output.write(b"%s ||| ||| ||| {{LexRO %s}}\n" % (fields, scores))
    shutil.rmtree(work / "probing", ignore_errors=True)
    options = ["--num-scores", 4, "--num-lex-scores", 6, "--log-prob"]
    measure(
        moses / "bin/CreateProbingPT",
        *options,
        "--input-pt",
        merged,
        "--output-dir",
        work / "probing",
    )
    merged.unlink()
    text = (exported / "moses.ini").read_text().replace("PhraseDictionaryMemory", "ProbingPT")
    text = re.sub(r"path=\S*phrase-table.gz", f"path={work / 'probing'}", text)
    ini.write_text(re.sub(r"path=\S*reordering-table\S*", "property-index=0", text))
    return ini


def moses_command(moses: Path, work: Path) -> list[object]:
    return [moses / "bin/moses2", "-f", work / "moses2.ini", "-threads", 1]


def compare_decoders(moses: Path | None, work: Path, tokens: Path) -> dict[str, list[Point]]:
    """Print and return each decoder's speed and model score at each beam."""
    if moses:
        ini = work / "moses2.ini"
        weights = work / "run/model/weights.json"
        if not ini.exists() or ini.stat().st_mtime < weights.stat().st_mtime:
            binarize(moses, work)
    words = len(tokens.read_text().split())
    curves = {"smt": [], "Moses2": []}
    print(f"\n{words:,} words.\n")
    print("| decoder | beam | words per CPU s | mean model score | peak MiB |")
    print("|---|---|---|---|---|")

    def record(name: str, beam: int, usage: Usage, score: float) -> None:
        speed = words / usage.cpu
        curves[name].append(Point(beam, speed, score))
        row = f"| {name} | {beam} | {speed:,.0f} | {score:.4f} | {usage.peak_mib:,.0f} |"
        print(row, flush=True)

    ours = [*SMT, "decode", work / "run", "--tokenized", "--threads", 1]
    for beam in OUR_BEAMS:
        usage = measure(*ours, "--beam", beam, "--nbest", 1, stdin=tokens)
        record("smt", beam, usage, mean_score(usage.output))
        if moses and beam in MOSES_BEAMS:
            options = ["-cube-pruning-pop-limit", beam, "-output-hypo-score", "true"]
            usage = measure(*moses_command(moses, work), *options, stdin=tokens)
            scores = [float(line.split()[0]) for line in usage.output.splitlines()]
            record("Moses2", beam, usage, statistics.mean(scores))
    return curves


def compare_start_up(moses: Path | None, work: Path) -> None:
    """Print each decoder's time for a single line, and the size of its table."""
    (work / "line").write_text("Merci beaucoup.\n")
    first = min(measure(*SMT, "decode", work / "run", stdin=work / "line").wall for _ in range(3))
    idle = measure(sys.executable, "-c", "import numba; numba.njit(lambda: 0)()").peak_mib
    print(f"\nsmt: one line in {first:.2f} s; table {megabytes(work / 'run/model/table'):.0f} MB.")
    print(f"An idle interpreter with Numba: {idle:.0f} MiB.")
    if moses:
        first = measure(*moses_command(moses, work), stdin=work / "line").wall
        print(f"Moses2: one line in {first:.2f} s; table {megabytes(work / 'probing'):.0f} MB.")


def matching_beam(work: Path, tokens: Path, curves: dict[str, list[Point]]) -> int:
    """Our narrowest beam, to within 5, that scores as well as Moses2's widest."""
    decode = [*SMT, "decode", work / "run", "--tokenized", "--nbest", 1, "--beam"]
    wanted = curves["Moses2"][-1].score
    low = max((beam for beam, _, score in curves["smt"] if score < wanted), default=0)
    high = min((beam for beam, _, score in curves["smt"] if score >= wanted), default=0)
    if not high:
        sys.exit("No beam scores as well as Moses2's widest.")
    while high - low > 5:
        beam = (low + high) // 2
        score = mean_score(measure(*decode, beam, stdin=tokens).output)
        print(f"Beam {beam} scores {score:.4f}, against {wanted:.4f}.")
        if score >= wanted:
            high = beam
        else:
            low = beam
    return high


def take_turns(moses: Path | None, work: Path, tokens: Path, beam: int) -> None:
    """Time the systems in turn for several rounds, and compare their medians.

    `default` goes from raw text to raw text.
    """
    decode = [*SMT, "decode", "--threads", 1]
    raw = work / "run/test.src"
    systems = {  # the command of each, and its input
        "`default`": ([*decode, work / "default"], raw),
        "`default --no-memory`": ([*decode, work / "default", "--no-memory"], raw),
        f"`baseline` at {beam}": ([*decode, work / "run", "--tokenized", "--beam", beam], tokens),
    }
    if moses:
        systems["Moses2"] = [*moses_command(moses, work), "-cube-pruning-pop-limit", 400], tokens
    times = {name: [] for name in systems}
    for _ in range(ROUNDS):
        for name, (command, text) in systems.items():
            times[name].append(measure(*command, stdin=text).cpu)

    words = len(tokens.read_text().split())
    last_median = statistics.median(list(times.values())[-1])
    print("\n| system | CPU s | words per CPU s | times the last row's |\n|---|---|---|---|")
    for name, seconds in times.items():
        median = statistics.median(seconds)
        by_round = " ".join(f"{cpu:.1f}" for cpu in seconds)
        print(f"| {name} | {by_round} | {words / median:,.0f} | {last_median / median:.2f} |")


def measure_scaling(work: Path, tokens: Path) -> None:
    """Print how speed changes with threads and with sentence length, start-up left out."""
    decode = [*SMT, "decode", work / "run", "--tokenized"]
    start = measure(*decode, stdin=work / "line")
    one = measure(*decode, "--threads", 1, stdin=tokens).wall - start.wall
    two = measure(*decode, "--threads", 2, stdin=tokens).wall - start.wall
    print(f"Two threads are {one / two:.2f} times as fast as one.")
    words = tokens.read_text().split()[:20_000]
    for length in (20, 50, 200):
        lines = (" ".join(words[at : at + length]) + "\n" for at in range(0, len(words), length))
        (work / "cut").write_text("".join(lines))
        cpu = measure(*decode, "--threads", 1, stdin=work / "cut").cpu - start.cpu
        print(f"Sentences of {length} words: {1e6 * cpu / len(words):.0f} microseconds a word.")


def draw(curves: dict[str, list[Point]], path: Path) -> None:
    figure = Figure(figsize=(6, 3.6), layout="constrained")
    axes = figure.subplots()
    for name, points in curves.items():
        if points:
            speeds = [point.words_per_second for point in points]
            scores = [point.score for point in points]
            axes.plot(speeds, scores, "o-", label=name)
        for beam, speed, score in points:
            axes.annotate(str(beam), (speed, score), (4, 4), textcoords="offset points", fontsize=8)
    axes.set(xlabel="words per CPU second", ylabel="mean model score", xlim=(0, None))
    axes.legend()
    figure.savefig(path, dpi=110)
    print(f"The curve is in {path}.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--data", type=Path, required=True, help="see docs/experiments.md")
    parser.add_argument("--moses", type=Path, help="a Moses installation")
    parser.add_argument("--out", type=Path, default=Path("runs/decoder-benchmark"))
    arguments = parser.parse_args()
    work = arguments.out.absolute()
    moses = arguments.moses
    work.mkdir(parents=True, exist_ok=True)
    if not moses:
        print("No --moses was given, so these are our figures alone.\n")
    compare_training(arguments.data, moses, work)
    tokens = work / "test.tokens"
    measure(
        *SMT, "decode", work / "run", "--show-tokens", "-i", work / "run/test.src", "-o", tokens
    )
    curves = compare_decoders(moses, work, tokens)
    compare_start_up(moses, work)
    beam = matching_beam(work, tokens, curves) if moses else 200
    take_turns(moses, work, tokens, beam)
    measure_scaling(work, tokens)
    draw(curves, work / "decoder-speed.png")


if __name__ == "__main__":
    main()
