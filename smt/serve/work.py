"""Translation runs on a fixed pool of threads, and requests take turns on it line by line."""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any, TypeVar

from starlette.exceptions import HTTPException
from starlette.requests import Request

from smt.core.segments import Answer, Syntax, Translate
from smt.serve.limits import MOST_FILES, MOST_REQUESTS
from smt.translate.documents import answer_for
from smt.translate.pipeline import Pipeline

Result = TypeVar("Result")


class Work:
    def __init__(self, threads: int) -> None:
        self._pool = ThreadPoolExecutor(threads)
        self._jobs = ThreadPoolExecutor(MOST_REQUESTS + MOST_FILES)  # these mostly wait

    async def turn(self, request: Request, work: Callable[[], Result]) -> Result:
        if await request.is_disconnected():
            raise HTTPException(408, "The client has gone.")
        return await asyncio.get_running_loop().run_in_executor(self._pool, work)

    async def job(
        self, request: Request, job: Callable[[Callable[[Pipeline, str], Translate]], Result]
    ) -> Result:
        """Run a job on a whole text. It is given a way to translate that waits for its turns."""
        loop = asyncio.get_running_loop()

        def translate(
            pipeline: Pipeline, kind: str, lines: list[tuple[str, Syntax]]
        ) -> list[Answer]:
            turns = (
                self.turn(request, partial(answer_for, kind, pipeline, *line)) for line in lines
            )
            return [_waited_for(asyncio.run_coroutine_threadsafe(t, loop), loop) for t in turns]

        return await loop.run_in_executor(self._jobs, job, partial(partial, translate))


def _waited_for(future: Any, loop: asyncio.AbstractEventLoop) -> Answer:
    while True:
        try:
            return future.result(timeout=1)
        except TimeoutError:
            if loop.is_closed():  # the server is stopping
                raise
