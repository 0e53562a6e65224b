"""Answering each line as it arrives, on several threads, in order."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from queue import Queue
from threading import Thread

_AHEAD = 32  # lines for each thread, so that one long line leaves no thread idle


def stream(answer: Callable[[int, str], str], lines: Iterable[str], threads: int) -> Iterator[str]:
    """A thread of its own waits for input, so that no answer waits for a line yet to be typed."""
    if threads == 1:
        yield from (answer(number, line) for number, line in enumerate(lines))
        return
    pending: Queue[Future[str] | Exception | None] = Queue(_AHEAD * threads)
    pool = ThreadPoolExecutor(threads)

    def read() -> None:
        try:
            for number, line in enumerate(lines):
                pending.put(pool.submit(answer, number, line))
            pending.put(None)
        except Exception as error:
            pending.put(error)

    Thread(target=read, daemon=True).start()
    try:
        while next_answer := pending.get():
            if isinstance(next_answer, Exception):
                raise next_answer
            yield next_answer.result()
    finally:
        pool.shutdown(cancel_futures=True)
