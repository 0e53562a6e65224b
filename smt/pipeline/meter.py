"""What a stage costs in time and memory."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

import psutil

_SAMPLE_SECONDS = 0.05


def anonymous_mb() -> float:
    """Resident memory less mapped files, which the system can drop whenever it likes."""
    memory = psutil.Process().memory_info()
    return float(memory.rss - getattr(memory, "shared", 0)) / 2**20


@contextmanager
def metered() -> Iterator[dict[str, float]]:
    """Yields a dict that holds the block's costs once it ends."""
    costs: dict[str, float] = {}
    peak, ended = anonymous_mb(), threading.Event()

    def sample() -> None:
        nonlocal peak
        while not ended.wait(_SAMPLE_SECONDS):
            peak = max(peak, anonymous_mb())

    wall, cpu = time.monotonic(), time.process_time()
    threading.Thread(target=sample, daemon=True).start()
    try:
        yield costs
    finally:
        ended.set()
    costs["wall_seconds"] = round(time.monotonic() - wall, 3)
    costs["cpu_seconds"] = round(time.process_time() - cpu, 3)
    costs["peak_mb"] = round(max(peak, anonymous_mb()), 1)
