"""Carrying a segment's inline codes and outer spaces through the translator of text.

`core.segments` describes inline codes, their roles, and how a line spells them.
"""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import count, groupby
from typing import NamedTuple, Protocol
from unicodedata import normalize

from smt.core.segments import (
    EXACT,
    IN_PIECES,
    INLINE_TAG,
    NO_MARKUP,
    Answer,
    InlineCode,
    Markup,
    Role,
    Segment,
    Syntax,
    text_of,
)
from smt.files.context import OTHER_CONTEXT, OTHER_FORM, Context
from smt.files.formats.quoting import quoted, unquoted, unquoted_syntax

# Reads a line in a document's own markup. It is given the codes of the line that it translates.
ReadSpelled = Callable[[str, list[InlineCode]], Segment]


class Query(NamedTuple):
    """A line that a document wants translated, with what its format says of it."""

    line: str
    syntax: Syntax
    context: Context
    markup: Markup = NO_MARKUP


Translate = Callable[[list[Query]], list[Answer]]


class Remarks(NamedTuple):
    """What a translator is told of a filled segment."""

    warnings: list[str]
    match: int  # EXACT (100), the percentage of a near match in the memory, or 0
    confidence: float | None = None  # from 0 to 1
    is_confirmed: bool = False

    @property
    def notes(self) -> list[str]:
        judged = [] if self.confidence is None else [f"confidence {self.confidence:.2f}"]
        return judged + self.warnings

    @property
    def origin(self) -> str:
        if self.match == EXACT:
            return "exact match"
        if OTHER_CONTEXT in self.warnings or OTHER_FORM in self.warnings:
            return "match from another context"
        return f"{self.match}% match, completed by machine" if self.match else "machine translation"


class Document(Protocol):
    """A file whose texts can be taken out, and whose translations can be put in their place."""

    sources: list[Segment]  # one for each text to translate
    lines: list[int]  # where each source begins in the file
    syntaxes: list[Syntax]  # of the sources
    contexts: list[Context]  # likewise
    kept: int  # targets that were left as they are
    languages: set[tuple[str | None, str | None]]

    def fill(self, translations: list[Segment], remarks: list[Remarks]) -> bytes: ...


@dataclass
class _Line:
    """What the translator sees at once: text in which every pair of codes is whole.

    In `text`, a pair reads `<g1>..</g1>` and a lone code `<x2/>`. `codes` has each by its tag.
    """

    items: Segment

    def __post_init__(self) -> None:
        # The text may itself hold something like a tag, whose number must not be used again.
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
            elif item.role == "close":
                tag = f"</g{opened.pop()}>"
            else:
                tag = f"<x{next(numbers)}/>"
            self.codes[tag] = item
            self.text += tag

    def markup(self, spelled: bool) -> Markup:
        """What the document knows of the line's tags, with the line as it is `spelled` or not."""
        if not (self.codes or spelled):  # shared, since even empty sets take RAM
            return NO_MARKUP
        return Markup(
            words=frozenset(tag for tag, code in self.codes.items() if code.role == "word"),
            marks=frozenset(tag for tag, code in self.codes.items() if code.role == "mark"),
            spelled=TaggedLine(self.text, self.codes).spelled() if spelled else "",
        )

    def restore(self, translation: str) -> Segment | None:
        """The translation with its codes back, unless one is lost, doubled or badly nested."""
        parts = INLINE_TAG.split(translation)
        tags = [part for part in parts if part in self.codes]
        opened: list[str] = []
        for tag in tags:
            if self.codes[tag].role == "open":
                opened.append(tag)
            elif self.codes[tag].role == "close":
                innermost = opened.pop() if opened else ""
                if innermost.removeprefix("<") != tag.removeprefix("</"):
                    return None
        if sorted(tags) != sorted(self.codes):
            return None
        return [self.codes.get(part, part) for part in parts if part]


BREAK = re.compile(r"(\r(?!\n)|[\v\f\x1c-\x1e\x85\u2028\u2029])")


def _stretches(segment: Segment) -> Iterator[Segment]:
    """Cut at the rarer line breaks, which the translator would read as spaces."""
    stretch: Segment = []
    for is_text, items in groupby(segment, lambda item: isinstance(item, str)):
        if not is_text:
            stretch += items
            continue
        for index, part in enumerate(BREAK.split("".join(map(str, items)))):
            if index % 2:
                yield from (stretch, [part])
                stretch = []
            elif part:
                stretch.append(part)
    yield stretch


def _free_codes(stretch: Segment) -> set[int]:
    """Where the codes stand that may move: lone ones, and pairs that close in order."""
    free = set()
    opened = []
    for index, item in enumerate(stretch):
        if isinstance(item, str):
            continue
        if item.role in ("word", "mark", "alone"):
            free.add(index)
        elif item.role == "open":
            opened.append((index, item.key))
        elif item.role == "close" and opened and opened[-1][1] == item.key:
            free |= {opened.pop()[0], index}
        else:
            opened.clear()
    return free


def _as_line(items: Segment) -> Iterator[str | InlineCode | _Line]:
    """Yield items as a line between its outer spaces, or as they are if they have no text."""
    if not any(isinstance(item, str) and item.strip() for item in items):
        yield from items
        return
    before = ""
    first = items[0]
    if isinstance(first, str):
        items[0] = first.lstrip()
        before = first[: len(first) - len(first.lstrip())]
    after = ""
    last = items[-1]
    if isinstance(last, str):
        items[-1] = last.rstrip()
        after = last[len(last.rstrip()) :]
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


def lines_of(segment: Segment, syntax: Syntax) -> list[str]:
    """The lines that `translate_segments` will send to the translator for this segment."""
    return [step.text for step in _plan(unquoted(segment, syntax)) if isinstance(step, _Line)]


class TaggedLine(NamedTuple):
    """A line of a segment, with the code that each of its tags stands for."""

    text: str
    codes: dict[str, InlineCode]

    def spelled(self) -> str:
        """The line with its document's own markup."""
        parts = INLINE_TAG.split(self.text)
        return "".join(self.codes[part].markup if part in self.codes else part for part in parts)


def tagged_lines(segment: Segment) -> list[TaggedLine]:
    return [TaggedLine(step.text, step.codes) for step in _plan(segment) if isinstance(step, _Line)]


def each_once(translate: Translate) -> Translate:
    """Wrap a translator so that a line that a file repeats is translated once."""

    def translate_distinct(requests: list[Query]) -> list[Answer]:
        distinct = [*dict.fromkeys(requests)]
        answers = dict(zip(distinct, translate(distinct), strict=True))
        return [answers[request] for request in requests]

    return translate_distinct


def translate_segments(
    document: Document, translate: Translate
) -> tuple[list[Segment], list[Remarks]]:
    """Translate the lines of all segments in one batch, and put their codes back.

    A document whose markup is that of plain text has a `read_spelled`, so that a stored translation
    can come back with the markup that its translator wrote.
    """
    read_spelled: ReadSpelled | None = getattr(document, "read_spelled", None)
    plans = [list(_plan(segment)) for segment in map(unquoted, document.sources, document.syntaxes)]
    queries = []
    for plan, syntax, context in zip(plans, document.syntaxes, document.contexts, strict=True):
        queries += _queries(plan, syntax, context, spelled=bool(read_spelled))
    answers = iter(zip(queries, translate(queries), strict=True) if queries else [])

    translations = []
    remarks = []
    for plan in plans:
        translation: Segment = []
        line_remarks = []
        for step in plan:
            if not isinstance(step, _Line):
                translation.append(step)
                continue
            query, answer = next(answers)
            if answer.is_spelled and read_spelled:
                restored: Segment | None = read_spelled(answer.text, [*step.codes.values()])
            else:
                restored = step.restore(answer.text.strip() or step.text)
            if restored is None:
                restored, warnings = _in_pieces(step, query, translate)
                answer = Answer("", (*answer.warnings, *warnings), 0, answer.confidence)
            translation += restored
            line_remarks.append(
                Remarks(list(answer.warnings), answer.match, answer.confidence, answer.is_confirmed)
            )
        translations.append(translation)
        remarks.append(weakest(line_remarks))
    return [*map(quoted, translations, document.sources, document.syntaxes)], remarks


def queries_of(document: Document) -> Iterator[Query]:
    """The lines that `translate_segments` will ask for, without their documents' own spelling."""
    described = zip(document.sources, document.syntaxes, document.contexts, strict=True)
    for segment, syntax, context in described:
        yield from _queries(list(_plan(unquoted(segment, syntax))), syntax, context)


def _queries(
    plan: list[str | InlineCode | _Line], syntax: Syntax, context: Context, spelled: bool = False
) -> list[Query]:
    lines = (step for step in plan if isinstance(step, _Line))
    return [
        Query(line.text, unquoted_syntax(syntax), context, line.markup(spelled)) for line in lines
    ]


def _in_pieces(line: _Line, query: Query, translate: Translate) -> tuple[Segment, list[str]]:
    """Translate the text between a line's codes, which came back damaged. Also gives warnings."""
    plan = list(_plan(line.items, codes_move=False))
    answers = iter(translate(_queries(plan, query.syntax, query.context)))
    translation: Segment = []
    warnings: list[str] = []
    for step in plan:
        if isinstance(step, _Line):
            answer = next(answers)
            translation.append(answer.text.strip() or step.text)
            warnings += answer.warnings
        else:
            translation.append(step)
    return translation, [*warnings, IN_PIECES]


def weakest(parts: Iterable[Remarks]) -> Remarks:
    """The remarks on a whole: all its parts' warnings, and their lowest match and confidence."""
    parts = list(parts)
    warnings = []
    for part in parts:
        warnings.extend(part.warnings)
    confidences = [part.confidence for part in parts if part.confidence is not None]
    return Remarks(
        warnings=list(dict.fromkeys(warnings)),
        match=min((part.match for part in parts), default=0),
        confidence=min(confidences, default=None),
        is_confirmed=bool(parts) and all(part.is_confirmed for part in parts),
    )


def keeps_tags(source: str, translation: str) -> bool:
    """Whether a translation has each of its source's tags (`<g1>`, `<x2/>`) once, well nested.

    It is also true if the source's own tags fail that test.
    """
    line = _Line([])
    for tag in INLINE_TAG.findall(source):
        role: Role = "open"
        if tag.startswith("</"):
            role = "close"
        elif tag.endswith("/>"):
            role = "alone"
        line.codes[tag] = InlineCode(tag, role)
    return line.restore(source) is None or line.restore(translation) is not None
