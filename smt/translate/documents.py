"""Answering the segments of a document."""

from smt.core.segments import Answer, Syntax
from smt.files.documents.registry import ANNOTATED
from smt.translate.confidence import judged_answer
from smt.translate.pipeline import Pipeline
from smt.translate.request import Request


def answer_for(kind: str, pipeline: Pipeline, line: str, syntax: Syntax) -> Answer:
    """Translate a segment of a file, with confidence only if its format has a place for that."""
    if kind in ANNOTATED:
        return judged_answer(pipeline, line, syntax).answer
    return pipeline.translate(Request(line, syntax)).answer
