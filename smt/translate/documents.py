"""Answering the segments of documents."""

import hashlib
from collections.abc import Callable
from functools import partial

from smt.core.segments import Answer
from smt.core.workers import Workers
from smt.files.context import NO_CONTEXT
from smt.files.documents.registry import ANNOTATED
from smt.files.formats.markup import Query
from smt.translate.batches import map_lines
from smt.translate.confidence import judged_answer
from smt.translate.pipeline import Pipeline
from smt.translate.request import Request


def answer_for(kind: str, pipeline: Pipeline, query: Query) -> Answer:
    """Translate a segment of a file, with confidence only if its format has a place for that."""
    if kind in ANNOTATED:
        return judged_answer(pipeline, *query).answer
    return pipeline.translate(request_of(query)).answer


def request_of(query: Query) -> Request:
    return Request(query.line, query.syntax, context=query.context, markup=query.markup)


class SegmentTranslator:
    """Answers the segments of any number of documents, and a repeated one only once.

    `answers` are those given before, by their keys. `on_answer` is told of each new one.
    """

    def __init__(
        self,
        pipeline: Pipeline,
        workers: Workers,
        answers: dict[str, Answer] | None = None,
        on_answer: Callable[[str, Answer], None] | None = None,
    ) -> None:
        self._pipeline = pipeline
        self._workers = workers
        self._answers = dict(answers or {})
        self._on_answer = on_answer
        self._firsts: dict[Query, Query] = {}  # by the query without its context and spelling

    def __call__(self, kind: str, queries: list[Query]) -> list[Answer]:
        queries = [self._first_like(query) for query in queries]
        keys = [_key_of(kind, query) for query in queries]
        pairs = zip(keys, queries, strict=True)
        new = {key: query for key, query in pairs if key not in self._answers}
        answer_query = partial(answer_for, kind)
        answers = map_lines(
            answer_query, self._pipeline, [*new.values()], self._workers, request_of=request_of
        )
        for key, answer in zip(new, answers, strict=True):
            self._answers[key] = answer
            if self._on_answer:
                self._on_answer(key, answer)
        return [self._answers[key] for key in keys]

    def _first_like(self, query: Query) -> Query:
        """An earlier query that must get the same answer, or else the query itself.

        A context and a spelling only find stored pairs. Without any, they make no difference.
        """
        general = query._replace(context=NO_CONTEXT, markup=query.markup._replace(spelled=""))
        first = self._firsts.setdefault(general, query)
        if first == query:
            return query
        spellings = {first.markup.spelled, query.markup.spelled}
        is_stored = any(self._pipeline.is_stored(query.line, spelled) for spelled in spellings)
        return query if is_stored else first


def _key_of(kind: str, query: Query) -> str:
    """A short text that is the same for equal queries, in any process."""
    markup = [sorted(part) if isinstance(part, frozenset) else part for part in query.markup]
    spelling = ascii((kind in ANNOTATED, query.line, query.syntax, query.context, markup))
    return hashlib.sha256(spelling.encode()).hexdigest()[:32]
