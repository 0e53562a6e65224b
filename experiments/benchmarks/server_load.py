"""Sixteen clients at once against `smt serve` on loopback, checked against `smt decode`.

    python -m experiments.benchmarks.server_load runs/europarl runs/europarl/test.src

Exits with 1 on any error or different translation.
"""

import argparse
import http.client
import json
import re
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import closing, contextmanager
from itertools import cycle, islice
from pathlib import Path

import psutil

SMT = [sys.executable, "-m", "smt"]
SAMPLES = 10  # lines of progress


@contextmanager
def serving(model: Path) -> Iterator[tuple[psutil.Process, int]]:
    """Run `smt serve` on a free port, and give its process and that port."""
    command = [*SMT, "serve", model, "--port", "0"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server:
        try:
            for line in server.stderr:
                if address := re.search(r"http://127\.0\.0\.1:(\d+)", line):
                    break
                sys.stderr.write(line)
            else:
                sys.exit("the server did not start")
            threading.Thread(target=sys.stderr.writelines, args=[server.stderr]).start()
            yield psutil.Process(server.pid), int(address[1])
        finally:
            server.terminate()
            server.wait()


def client(port: int, pairs: Iterator[tuple[str, str]], end: float, outcomes: list[str]) -> None:
    """Ask for one line after another until the time `end`, and note each outcome."""
    with closing(http.client.HTTPConnection("127.0.0.1", port, timeout=120)) as connection:
        connection.request("GET", "/languages")
        target = json.load(connection.getresponse())[0]["targets"][0]
        for line, expected in pairs:
            body = json.dumps({"q": line, "source": "auto", "target": target})
            try:
                connection.request("POST", "/translate", body, {"Content-Type": "application/json"})
                answer = json.load(connection.getresponse())["translatedText"]
                outcomes.append("same" if answer == expected else "different")
            except (OSError, http.client.HTTPException, ValueError, KeyError):
                outcomes.append("error")
                connection.close()
            if time.monotonic() > end:
                return


def megabytes(process: psutil.Process) -> float:
    """Resident memory without the model's mapped files, where the system tells them apart."""
    memory = process.memory_info()
    return (memory.rss - getattr(memory, "shared", 0)) / 2**20


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("model", type=Path)
    parser.add_argument("text", type=Path, help="UTF-8 sentences to translate")
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--clients", type=int, default=16)
    parser.add_argument("--lines", type=int, default=200, help="how many of the text to use")
    options = parser.parse_args()

    lines = options.text.read_text(encoding="utf-8").rstrip("\n").split("\n")[: options.lines]
    text = "".join(f"{line}\n" for line in lines).encode()
    decoded = subprocess.check_output([*SMT, "decode", options.model], input=text)
    pairs = list(zip(lines, decoded.decode().split("\n")[:-1], strict=True))

    outcomes: list[str] = []
    with serving(options.model) as (server, port), ThreadPoolExecutor(options.clients) as pool:
        start = time.monotonic()
        jobs = []
        for number in range(options.clients):
            first = number * len(pairs) // options.clients  # each starts at another line
            endless_pairs = islice(cycle(pairs), first, None)
            jobs.append(pool.submit(client, port, endless_pairs, start + options.seconds, outcomes))
        print("seconds  requests  errors  memory (MB)")
        while wait(jobs, options.seconds / SAMPLES).not_done:
            elapsed = time.monotonic() - start
            errors = outcomes.count("error")
            print(f"{elapsed:7.1f}{len(outcomes):10}{errors:8}{megabytes(server):13.1f}")
        for job in jobs:
            job.result()
    errors = outcomes.count("error")
    different = outcomes.count("different")
    print(f"{len(outcomes)} requests, {errors} errors, {different} different from smt decode")
    sys.exit(1 if errors or different else 0)


if __name__ == "__main__":
    main()
