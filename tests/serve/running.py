"""`smt serve` as a user starts it, on a free port of loopback."""

import re
import signal
import subprocess
import sys
from contextlib import contextmanager


@contextmanager
def serving(model, *options):
    """Yields the address. Checks that Ctrl-C stops the server and that no traceback showed."""
    command = [sys.executable, "-m", "smt", "serve", model, "--port", "0", *options]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server:
        try:
            said = ""
            while not (address := re.search(r"http://127\.0\.0\.1:\d+", said)):
                line = server.stderr.readline()
                assert line, said
                said += line
            yield address[0]
            server.send_signal(signal.SIGINT)
            said = server.communicate(timeout=60)[1]
            assert "Traceback" not in said, said
        finally:
            server.kill()
