"""Running the `smt` command in a process of its own, without its second of start-up.

Each call is forked from a process that has already loaded the package and its kernels. It has its
own arguments, folder, environment, standard streams and exit code, as from a shell.
"""

import atexit
import multiprocessing
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

_TIMEOUT_SECONDS = 600

if "forkserver" in multiprocessing.get_all_start_methods():
    _PROCESSES = multiprocessing.get_context("forkserver")
    _PROCESSES.set_forkserver_preload(["tests.preloaded"])
else:
    _PROCESSES = multiprocessing.get_context("spawn")


class Command:
    """A running call of `smt`. Leaving its `with` block kills it."""

    def __init__(self, arguments, stdin=b"", cwd=None):
        self._arguments = [*map(str, arguments)]
        self._scratch = tempfile.TemporaryDirectory()
        self._streams = [Path(self._scratch.name, name) for name in ("stdin", "stdout", "stderr")]
        for path, content in zip(self._streams, (stdin, b"", b""), strict=True):
            path.write_bytes(content)
        call = self._arguments, self._streams, cwd or os.getcwd(), dict(os.environ)
        self._process = _PROCESSES.Process(target=_run, args=call)
        self._process.start()
        self.pid = self._process.pid

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._process.kill()
        self._process.join()
        self._scratch.cleanup()

    def wait_for(self, note):
        """Return as soon as it has written this to standard error."""
        while True:
            was_running = self._process.is_alive()
            written = self._streams[2].read_text("utf-8", "replace")
            if note in written:
                return
            assert was_running, written
            time.sleep(0.002)

    def result(self):
        self._process.join(_TIMEOUT_SECONDS)
        stdout, stderr = (path.read_bytes().decode() for path in self._streams[1:])
        return subprocess.CompletedProcess(self._arguments, self._process.exitcode, stdout, stderr)


def _run(arguments, streams, cwd, environment):
    from smt.cli.main import main

    os.chdir(cwd)
    os.environ.clear()
    os.environ.update(environment)
    for number, path in enumerate(streams):
        opened = os.open(path, os.O_WRONLY if number else os.O_RDONLY)
        if opened != number:
            os.dup2(opened, number)
            os.close(opened)
    sys.stdin = os.fdopen(0, closefd=False)
    sys.argv = ["smt", *arguments]
    try:
        main()
    finally:
        atexit._run_exitfuncs()  # a forked process would skip them
