import os
import pty
import re
import shlex
import subprocess
import sys

from smt.cli.train import example_command

SLOW_WORK = """
import logging, time
from smt.cli.terminal import PROGRESS, show_notes
show_notes()
for done in range(11):
    PROGRESS("Working", done, 10)
    time.sleep(0.1)
    if done == 8:
        logging.getLogger("smt").warning("mind [b]this[/b]")
"""
SLOW_RUN = """
import logging, time
from smt.cli.terminal import show_notes
from smt.cli.time_left import showing
from smt.pipeline.forecast import Forecast
show_notes()
forecast = Forecast()
forecast.plan({"align": 30, "tune": 600})
with showing(forecast):
    forecast.begin("align")
    time.sleep(1.2)
    logging.getLogger("smt").info("align: done")
"""


def on_a_terminal(kind, program=SLOW_WORK):
    screen, terminal = pty.openpty()
    command, shown = [sys.executable, "-c", program], b""
    with subprocess.Popen(command, stderr=terminal, env=os.environ | {"TERM": kind}):
        os.close(terminal)
        with open(screen, "rb", buffering=0) as stream:
            try:
                while piece := stream.read(4096):
                    shown += piece
            except OSError:  # how Linux ends a terminal
                pass
    return shown.decode()


def test_progress_is_drawn_only_with_codes_that_the_terminal_knows():
    plain = re.sub(r"\x1b\[[\d;?]*\w", "", on_a_terminal("xterm"))
    assert re.search(r"Working.*\d/10", plain) and "warning: mind [b]this[/b]" in plain
    assert "\x1b" not in on_a_terminal("dumb")


def test_training_has_one_bar_with_the_time_left():
    plain = re.sub(r"\x1b\[[\d;?]*\w", "", on_a_terminal("xterm", SLOW_RUN))
    assert re.search(r"Training.*align, about 1\d min left", plain) and "align: done" in plain


def test_the_example_command_is_quoted_for_the_shell():
    sentence, folder = "L'été & « moi »", "my runs & co"
    words = shlex.split(example_command(sentence, folder, windows=False))
    assert (words[1], words[-1]) == (sentence, folder)
    expected = 'smt decode "my runs & co" -i "my runs & co\\test.src"'
    assert example_command(sentence, folder, windows=True) == expected
