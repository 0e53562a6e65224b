"""Running a command, and measuring its time and memory."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple


class Usage(NamedTuple):
    """What a command cost, with times in seconds, and what it printed."""

    cpu: float
    wall: float
    peak_mib: float
    output: str


def measure(*command: object, stdin: Path | None = None) -> Usage:
    """Run a command, and return what it cost and printed. If it fails, the benchmark ends."""
    with open(stdin or os.devnull, "rb") as source, tempfile.TemporaryFile() as output:
        with tempfile.TemporaryFile() as errors:
            start = time.monotonic()
            process = subprocess.Popen(
                [*map(str, command)], stdin=source, stdout=output, stderr=errors
            )
            _, status, usage = os.wait4(process.pid, 0)
            wall = time.monotonic() - start
            if status:
                errors.seek(0)
                sys.exit(f"{command[0]} failed:\n{errors.read().decode()[-2000:]}")
        output.seek(0)
        cpu = usage.ru_utime + usage.ru_stime
        return Usage(cpu, wall, usage.ru_maxrss / 1024, output.read().decode())
