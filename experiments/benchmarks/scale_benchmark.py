"""How training grows from 100,000 Europarl pairs to a million.

    python -m experiments.benchmarks.scale_benchmark --data DATA
        [--preset default] [--memory 3G] [--cluster]

Run it on an idle machine. A second preset in the same `--out` reuses the stages that the two share,
and is charged what they cost when they ran. With `--cluster`, the small corpus is trained here and
then on a Dask scheduler with two workers on loopback, and the two models are compared.
"""

import argparse
import filecmp
import json
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from experiments.benchmarks.decoder_benchmark import megabytes
from experiments.benchmarks.quality_benchmark import cpu_seconds

SMT = [sys.executable, "-m", "smt"]


def train(data: Path, name: str, out: Path, settings: dict) -> dict:
    corpus = data.absolute() / "europarl-fr-en"
    sets = {
        role: {"source": f"{corpus}/{file}.fr.xz", "target": f"{corpus}/{file}.en.xz"}
        for role, file in (("train", name), ("dev", "dev"), ("test", "test"))
    }
    config = out / f"{name}.yaml"
    config.write_text(
        json.dumps({"source": "fr", "target": "en", "out": name, "data": sets} | settings)
    )
    return json.loads(subprocess.check_output([*SMT, "train", config, "--json"]))


def first_line_seconds(run: Path) -> float:
    start = time.monotonic()
    subprocess.check_output([*SMT, "decode", run], input=b"Merci beaucoup.\n")
    return time.monotonic() - start


@contextmanager
def loopback_cluster(out: Path) -> Iterator[str]:
    """Run a scheduler and two workers on this machine, and give the scheduler's address."""
    with ExitStack() as stack:

        def start(*arguments: object) -> subprocess.Popen:
            command = [sys.executable, "-m", "dask", *map(str, arguments), "--host", "127.0.0.1"]
            command += ["--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
            process = stack.enter_context(subprocess.Popen(command, stderr=subprocess.DEVNULL))
            stack.callback(process.terminate)
            return process

        record = out / "scheduler.json"
        record.unlink(missing_ok=True)
        scheduler = start("scheduler", "--port", 0, "--scheduler-file", record)
        while not (record.exists() and record.read_text().endswith("}")):
            if scheduler.poll() is not None:
                sys.exit("The scheduler did not start. Install the extra 'cluster'.")
            time.sleep(0.1)
        address = json.loads(record.read_text())["address"]
        for _ in range(2):
            start("worker", address, "--nthreads", 1, "--no-nanny")
        yield address


def compare_with_cluster(data: Path, out: Path, settings: dict) -> None:
    """Train here and on a cluster, and compare the costs and the models.

    What the first machine still spends is the cost of the merges.
    """
    local = train(data, "train", out, settings)
    with loopback_cluster(out) as address:
        remote = train(data, "train", out, settings | {"scheduler": address, "out": "cluster"})
    print("| stage | CPU s, all on one machine | CPU s left on the first machine |\n|---|---|---|")
    for name, stage in local["stages"].items():
        print(
            f"| {name} | {stage['cpu_seconds']:.1f} | {remote['stages'][name]['cpu_seconds']:.1f} |"
        )
    here = out / "train/model"
    there = out / "cluster/model"
    files = [str(path.relative_to(here)) for path in here.rglob("*") if path.is_file()]
    same = filecmp.cmpfiles(here, there, files, shallow=False)[0]
    print(f"\n{len(same)} of the model's {len(files)} files have the same bytes.")


def compare_sizes(data: Path, out: Path, settings: dict) -> None:
    """Train on the small and the large corpus, and print what each stage costs."""
    small = train(data, "train", out, settings)
    large = train(data, "train-1m", out, settings)

    print("| stage | CPU s, 100k | CPU s, 1M | ratio | wall s, 1M | peak MB, 1M |")
    print("|---|---|---|---|---|---|")
    for name, stage in large["stages"].items():
        before = small["stages"][name]["cpu_seconds"]
        after = stage["cpu_seconds"]
        if name != "model":  # it only links files
            print(
                f"| {name} | {before:.1f} | {after:.1f} | {after / before:.1f} "
                f"| {stage['wall_seconds']:.0f} | {stage['peak_mb']:,.0f} |"
            )
    minutes = sum(stage["wall_seconds"] for stage in large["stages"].values()) / 60
    print(
        f"\nIn all {minutes:.1f} minutes. BLEU {small['test']['bleu']:.2f} at 100k, "
        f"{large['test']['bleu']:.2f} at 1M."
    )
    size = megabytes(out / "train-1m/model")
    print(
        f"Training: {cpu_seconds(small):.0f} and {cpu_seconds(large):.0f} CPU s. "
        f"The large model has {size:,.0f} MB."
    )
    first = min(first_line_seconds(out / "train-1m") for _ in range(3))
    print(f"The large model answers its first line in {first:.2f} s.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--data", type=Path, required=True, help="see docs/experiments.md")
    parser.add_argument("--preset", default="baseline")
    parser.add_argument("--memory", default="4G")
    parser.add_argument("--cluster", action="store_true")
    parser.add_argument("--out", type=Path, default=Path("runs/scale-benchmark"))
    arguments = parser.parse_args()
    arguments.out.mkdir(parents=True, exist_ok=True)
    settings = {"preset": arguments.preset, "memory": arguments.memory}
    if arguments.cluster:
        compare_with_cluster(arguments.data, arguments.out, settings)
    else:
        compare_sizes(arguments.data, arguments.out, settings)


if __name__ == "__main__":
    main()
