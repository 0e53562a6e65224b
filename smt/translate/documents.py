"""Answering the segments of a document."""

from smt.core.segments import Answer
from smt.files.documents.registry import ANNOTATED
from smt.files.formats.markup import Query
from smt.translate.confidence import judged_answer
from smt.translate.pipeline import Pipeline
from smt.translate.request import Request


def answer_for(kind: str, pipeline: Pipeline, query: Query) -> Answer:
    """Translate a segment of a file, with confidence only if its format has a place for that."""
    if kind in ANNOTATED:
        return judged_answer(pipeline, *query).answer
    request = Request(query.line, query.syntax, context=query.context, markup=query.markup)
    return pipeline.translate(request).answer
