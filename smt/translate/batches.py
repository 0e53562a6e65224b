"""Spreading many segments over the workers."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial

from smt.core.segments import Answer
from smt.core.workers import Job, Result, Workers, batches
from smt.translate.pipeline import Pipeline
from smt.translate.request import Request

_BATCH = 25  # segments in a job: enough to be worth sending, and few enough to share out evenly


def map_lines(
    function: Callable[[Pipeline, Job], Result],
    pipeline: Pipeline,
    lines: Sequence[Job],
    workers: Workers,
    label: str = "Translating",
    request_of: Callable[[Job], Request] | None = None,
) -> Iterator[Result]:
    """Yield `function(pipeline, line)` for each line, in order.

    With `request_of`, the lines' drafts are fetched in batches.
    """
    jobs = list(batches(lines, _BATCH))
    for results in workers.map(partial(_apply, function, request_of, pipeline), jobs, label):
        yield from results


def translate_lines(
    pipeline: Pipeline, lines: Sequence[str], workers: Workers, label: str = "Translating"
) -> list[str]:
    """The text of each line's translation. Its warnings are not logged."""
    return [answer.text for answer in map_lines(answer_of, pipeline, lines, workers, label)]


def answer_of(pipeline: Pipeline, line: str) -> Answer:
    return pipeline.translate(Request(line)).answer


def prefetch_drafts(pipeline: Pipeline, requests: Iterable[Request]) -> None:
    """Ask the engine, if there is one, for the drafts that these requests will need."""
    if drafts := pipeline.settings.drafts:
        drafts.prefetch(filter(pipeline.needs_draft, requests))


def with_drafts_fetched(
    pipeline: Pipeline, jobs: Iterable[Job], request_of: Callable[[Job], Request]
) -> Iterator[Job]:
    """Yield the jobs, and before each batch of them fetch its drafts."""
    for batch in batches(jobs, _BATCH):
        prefetch_drafts(pipeline, map(request_of, batch))
        yield from batch


def _apply(
    function: Callable[[Pipeline, Job], Result],
    request_of: Callable[[Job], Request] | None,
    pipeline: Pipeline,
    lines: Sequence[Job],
) -> list[Result]:
    if request_of:
        prefetch_drafts(pipeline, map(request_of, lines))
    return [function(pipeline, line) for line in lines]
