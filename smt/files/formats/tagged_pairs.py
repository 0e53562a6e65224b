"""A corpus' pairs with their inline codes, in the lines that a document would give the translator.

A code that holds a placeholder keeps its spelling, as `%s`. The others become tags such as `<g1>`
and `<x2/>`, which the source numbers.
"""

from collections import defaultdict, deque
from collections.abc import Iterator

from smt.core.segments import INLINE_TAG, InlineCode, Segment
from smt.files.context import PairInContext
from smt.files.formats.inline import GAP, PLACEHOLDER, without_gaps, without_tags
from smt.files.formats.markup import TaggedLine, keeps_tags, tagged_lines
from smt.files.formats.reading import Pair, Reading
from smt.files.formats.xmlstream import Element

DETAIL_FOLLOWS = "\n#"  # in a code's identity; what follows need not agree, if nothing else does


class Identities:
    """Spells a code of TMX or XLIFF as what it shares with its counterpart in a translation."""

    def whole(self, element: Element) -> str:
        get = element.attributes.get
        if name := get("x") or get("id") or get("mid"):
            return name
        # TMX's `i` need not agree between the languages, though it mostly does.
        held = element.text if element.name != "hi" else ""
        return f"{element.name} {get('type')} {held}{DETAIL_FOLLOWS}{get('i')}"

    start_tag = whole

    def end_tag(self, element: Element) -> str:
        return ""

    def between(self, first: Element, last: Element) -> str:
        return self.whole(first)

    def escape(self, text: str) -> str:
        return text


def with_codes(
    reading: Reading, pair: PairInContext, source: Segment, target: Segment, in_blocks: bool = False
) -> Iterator[PairInContext]:
    """Yield a pair with the codes of its two segments, if the target has all of the source's.

    If the tags stand for some of the pair's words, it is yielded as it is too. Segments `in_blocks`
    are paired paragraph by paragraph.
    """
    lines = _paired_lines(source, target, in_blocks)
    if len(lines) == 1:
        tagged = pair._replace(source=lines[0][0], target=lines[0][1])
        has_same_words = without_tags(tagged.source).split() == pair.source.split()
        if has_same_words or reading.keeps_drafts:  # drafts are read to be checked, each once
            yield tagged
            return
    yield pair
    if not reading.keeps_drafts:
        for source_line, target_line in lines:
            yield PairInContext(source_line, target_line, pair.context, is_further_form=True)


def _paired_lines(source: Segment, target: Segment, in_blocks: bool) -> list[Pair]:
    sources = tagged_lines([*map(_spelled, source)])
    targets = tagged_lines([*map(_spelled, target)])
    # Where a fixed code cuts a sentence, its pieces need not translate each other.
    if len(sources) != len(targets) or (len(sources) > 1 and not in_blocks):
        return []
    pairs = []
    for source_line, target_line in zip(sources, targets, strict=True):
        if renumbered := with_source_tags(source_line, target_line):
            pairs.append((source_line.text, renumbered))
    return pairs


def _spelled(item: str | InlineCode) -> str | InlineCode:
    """The placeholder that a code holds, or else the item itself."""
    held = item.key if isinstance(item, InlineCode) and item.role == "word" else None
    return held if isinstance(held, str) and PLACEHOLDER.fullmatch(held) else item


def with_source_tags(source: TaggedLine, target: TaggedLine) -> str | None:
    """The target with the source's tags, and without codes of its own. None if it lacks a tag."""
    tags = _counterparts(source, target, is_strict=True)
    if tags is None:
        tags = _counterparts(source, target, is_strict=False)
    if tags is None:
        return None
    parts = []
    for part in INLINE_TAG.split(target.text):
        if part in target.codes:
            part = tags.get(part, GAP if target.codes[part].role in ("alone", "word") else "")
        parts.append(part)
    line = without_gaps("".join(parts))
    return line if keeps_tags(source.text, line) else None


def _counterparts(source: TaggedLine, target: TaggedLine, is_strict: bool) -> dict[str, str] | None:
    """The source's tag for each of the target's, equal codes in order. None if one is left."""

    def identity(code: InlineCode) -> tuple[bool, str]:
        name = code.markup if is_strict else code.markup.partition(DETAIL_FOLLOWS)[0]
        return code.role == "open", name

    unused: dict[tuple[bool, str], deque[str]] = defaultdict(deque)
    for tag, code in target.codes.items():
        if code.role != "close":
            unused[identity(code)].append(tag)
    tags = {}
    for tag, code in source.codes.items():
        if code.role == "close":
            continue
        if not unused[identity(code)]:
            return None
        counterpart = unused[identity(code)].popleft()
        tags[counterpart] = tag
        if code.role == "open":
            tags[counterpart.replace("<", "</")] = tag.replace("<", "</")
    return tags
