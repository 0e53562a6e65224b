"""Carrying a segment's inline codes and outer spaces through the translator of text."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import count, groupby
from typing import NamedTuple, Protocol
from unicodedata import normalize

from smt.core.segments import (
    EXACT,
    IN_PIECES,
    Answer,
    InlineCode,
    Role,
    Segment,
    Syntax,
    Translate,
    text_of,
)

_TAG = re.compile(r"(</?[gx]\d+/?>)")


class Remarks(NamedTuple):
    """What a translator is told of a filled segment."""

    warnings: list[str]
    match: int
    confidence: float | None = None
    is_confirmed: bool = False

    @property
    def notes(self) -> list[str]:
        judged = [] if self.confidence is None else [f"confidence {self.confidence:.2f}"]
        return judged + self.warnings

    @property
    def origin(self) -> str:
        if self.match == EXACT:
            return "exact match"
        return f"{self.match}% match, completed by machine" if self.match else "machine translation"


class Document(Protocol):
    sources: list[Segment]  # one for each text to translate
    syntaxes: list[Syntax]  # of the sources
    kept: int  # targets that were left as they are
    languages: set[tuple[str | None, str | None]]

    def fill(self, translations: list[Segment], remarks: list[Remarks]) -> bytes: ...


@dataclass
class _Line:
    """What the translator sees at once: text in which every pair of codes is whole."""

    items: Segment

    def __post_init__(self) -> None:
        taken = {match[1] for match in re.finditer(r"</?[gx](\d+)", text_of(self.items))}
        numbers = (n for n in count(1) if str(n) not in taken)
        self.codes: dict[str, InlineCode] = {}
        self.text = ""
        opened = []
        for item in self.items:
            if isinstance(item, str):
                self.text += normalize("NFC", item)
                continue
            if item.role == "open":
                opened.append(next(numbers))
                tag = f"<g{opened[-1]}>"
            else:
                tag = f"</g{opened.pop()}>" if item.role == "close" else f"<x{next(numbers)}/>"
            self.codes[tag] = item
            self.text += tag

    def restore(self, translation: str) -> Segment | None:
        """The translation with its codes back, unless one is lost, doubled or badly nested."""
        parts = _TAG.split(translation)
        tags = [part for part in parts if part in self.codes]
        opened: list[str] = []
        for tag in tags:
            if self.codes[tag].role == "open":
                opened.append(tag)
            elif self.codes[tag].role == "close" and (not opened or opened.pop()[1:] != tag[2:]):
                return None
        if sorted(tags) != sorted(self.codes):
            return None
        return [self.codes.get(part, part) for part in parts if part]


_BREAK = re.compile(r"(\r(?!\n)|[\v\f\x1c-\x1e\x85\u2028\u2029])")


def _stretches(segment: Segment) -> Iterator[Segment]:
    """Cut at the rarer line breaks, which the translator would read as spaces."""
    stretch: Segment = []
    for is_text, items in groupby(segment, lambda item: isinstance(item, str)):
        if not is_text:
            stretch += items
            continue
        for index, part in enumerate(_BREAK.split("".join(map(str, items)))):
            if index % 2:
                yield from (stretch, [part])
                stretch = []
            elif part:
                stretch.append(part)
    yield stretch


def _free_codes(stretch: Segment) -> set[int]:
    """Where the codes stand that may move: lone ones, and pairs that close in order."""
    free, opened = set(), []
    for index, item in enumerate(stretch):
        if isinstance(item, str):
            continue
        if item.role == "alone":
            free.add(index)
        elif item.role == "open":
            opened.append((index, item.key))
        elif item.role == "close" and opened and opened[-1][1] == item.key:
            free |= {opened.pop()[0], index}
        else:
            opened.clear()
    return free


def _as_line(items: Segment) -> Iterator[str | InlineCode | _Line]:
    if not any(isinstance(item, str) and item.strip() for item in items):
        yield from items
        return
    before = after = ""
    if isinstance(first := items[0], str):
        before, items[0] = first[: len(first) - len(first.lstrip())], first.lstrip()
    if isinstance(last := items[-1], str):
        items[-1], after = last.rstrip(), last[len(last.rstrip()) :]
    yield from (before, _Line(items), after)


def _plan(segment: Segment, codes_move: bool = True) -> Iterator[str | InlineCode | _Line]:
    """Lines to translate, and between them all that stays in place."""
    for stretch in _stretches(segment):
        free = _free_codes(stretch) if codes_move else set()
        run: Segment = []
        for index, item in enumerate(stretch):
            if isinstance(item, str) or index in free:
                run.append(item)
            else:
                yield from (*_as_line(run), item)
                run = []
        yield from _as_line(run)


def lines_of(segment: Segment) -> list[str]:
    """What `translate_segments` will ask for."""
    return [step.text for step in _plan(segment) if isinstance(step, _Line)]


def each_once(translate: Translate) -> Translate:
    """A line that a file repeats is translated once."""

    def translate_distinct(requests: list[tuple[str, Syntax]]) -> list[Answer]:
        distinct = [*dict.fromkeys(requests)]
        answers = dict(zip(distinct, translate(distinct), strict=True))
        return [answers[request] for request in requests]

    return translate_distinct


def translate_segments(
    segments: list[Segment], syntaxes: list[Syntax], translate: Translate, codes_move: bool = True
) -> tuple[list[Segment], list[Remarks]]:
    plans = [list(_plan(segment, codes_move)) for segment in segments]
    requests = [
        (step.text, syntax)
        for plan, syntax in zip(plans, syntaxes, strict=True)
        for step in plan
        if isinstance(step, _Line)
    ]
    answers = iter(translate(requests) if requests else [])
    translations: list[Segment] = [[] for _ in plans]
    remarks = []
    for plan, syntax, items in zip(plans, syntaxes, translations, strict=True):
        parts = []
        for step in plan:
            if not isinstance(step, _Line):
                items.append(step)
                continue
            answer = next(answers)
            if (restored := step.restore(answer.text.strip() or step.text)) is None:
                (restored,), _ = translate_segments([step.items], [syntax], translate, False)
                answer = Answer("", (*answer.warnings, IN_PIECES), 0, answer.confidence)
            items += restored
            parts.append(answer)
        remarks.append(weakest(Remarks([*each.warnings], *each[2:]) for each in parts))
    return translations, remarks


def weakest(parts: Iterable[Remarks]) -> Remarks:
    """What holds of a whole, given its parts."""
    parts = [*parts]
    return Remarks(
        [*dict.fromkeys(warning for each in parts for warning in each.warnings)],
        min((each.match for each in parts), default=0),
        min((each.confidence for each in parts if each.confidence is not None), default=None),
        bool(parts) and all(each.is_confirmed for each in parts),
    )


def keeps_tags(source: str, translation: str) -> bool:
    """Whether a document's codes, which read `<g1>` or `<x2/>` in both, could be put back."""
    line = _Line([])
    for tag in _TAG.findall(source):
        role: Role = "close" if tag[1] == "/" else "alone" if tag[-2] == "/" else "open"
        line.codes[tag] = InlineCode(tag, role)
    return line.restore(source) is None or line.restore(translation) is not None
