"""Ctrl-C and `kill` leave through the `finally` blocks, which remove temporary files."""

import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any


@contextmanager
def quiet_interruptions() -> Iterator[None]:
    """A signal can arrive inside Numba, which swallows the exception or turns it into another."""
    received: list[int] = []

    def leave(number: int, _frame: Any) -> None:
        received.append(number)
        sys.exit(128 + number)

    def try_again(swallowed: Any) -> None:
        if not received:
            sys.__unraisablehook__(swallowed)
        elif swallowed.exc_type is SystemExit:
            again = threading.Timer(0.05, signal.raise_signal, received[:1])
            again.daemon = True
            again.start()

    for number in (signal.SIGINT, signal.SIGTERM):
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, leave)
    sys.unraisablehook = try_again
    try:
        yield
    finally:
        if received:
            sys.exit(128 + received[0])
