"""A line's n-best list as a user gets it: written out, and with only its sound translations."""

from collections.abc import Iterator
from typing import NamedTuple

from smt.core.segments import Answer
from smt.translate.checks import sound_text
from smt.translate.pipeline import Pipeline
from smt.translate.request import Request
from smt.translate.translation import Choice, Searched


class NbestEntry(NamedTuple):
    """One translation of the list."""

    text: str
    choice: Choice
    memory_score: float | None  # what the memory and other sources add, if there are any


def search_line(
    pipeline: Pipeline, line: str, count: int = 1, distinct: bool = True, draft: str = ""
) -> tuple[Answer, Searched]:
    """A line's checked translation and its search, even if the memory has an exact match."""
    request = Request(
        line, nbest=count, distinct=distinct, exact_match=False, shown=False, draft=draft
    )
    answer, searched = pipeline.translate(request)
    assert searched
    return answer, searched


def nbest_entries(
    pipeline: Pipeline, best: Answer, searched: Searched, count: int, distinct: bool = True
) -> Iterator[NbestEntry]:
    """The entries, the best first. One that breaks a placeholder or another code is left out."""
    has_sources = pipeline.memory_state() or searched.other_sources
    listed = set()
    for rank, choice in enumerate(searched.nbest(count)):
        text = sound_text(pipeline.text, searched, choice.picks) if rank else best.text
        if text is None or (distinct and text in listed):
            continue
        listed.add(text)
        yield NbestEntry(text, choice, searched.sources_score(choice) if has_sources else None)
