"""Workers on a Dask cluster that shares our file system."""

import logging
import uuid
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any

from smt.core.errors import SmtError, UsageError
from smt.core.workers import Job, Result, Workers, in_order

_CONNECT_SECONDS = 5  # for the scheduler to answer
_WORKER_SECONDS = 600  # for a first worker to join it

log = logging.getLogger(__name__)


@dataclass
class ClusterWorkers(Workers):
    """The scheduler gives a lost worker's jobs to another, so `map` survives it."""

    client: Any = None

    remote = True

    def _run(self, function: Callable[[Job], Result], jobs: Iterable[Job]) -> Iterator[Result]:
        from distributed import KilledWorker

        # `partial` hides a job from Dask, which would search its lists and tuples for tasks.
        futures = (
            self.client.submit(partial(function, job), key=f"smt-{uuid.uuid4().hex}")
            for job in jobs
        )
        try:
            yield from in_order(futures, 2 * max(sum(self.client.nthreads().values()), 1))
        except KilledWorker as error:
            raise SmtError(
                "a job ended every worker that tried it. Give the workers more memory."
            ) from error
        except CancelledError as error:
            raise SmtError("the scheduler was lost. Start it, and run again to resume.") from error


@contextmanager
def connect(address: str, local: Workers) -> Iterator[Workers]:
    """Yield the workers of the Dask scheduler at `address`, once it has any."""
    try:
        from distributed import Client
    except ImportError:
        raise UsageError(
            'a scheduler needs Dask. In smt\'s folder, run: pip install ".[cluster]"'
        ) from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise SmtError(
            f"no Dask scheduler answers at {address}. Start one with `dask scheduler`, or correct "
            "the address."
        ) from error
    with client:
        if not client.nthreads():
            log.info("Waiting for a worker to join %s.", address)
            try:
                client.wait_for_workers(1, timeout=_WORKER_SECONDS)
            except TimeoutError:
                raise SmtError(f"{address} has no worker. Start one with `dask worker`.") from None
        yield ClusterWorkers(local.threads, local.memory, local.temp, local.progress, client)
