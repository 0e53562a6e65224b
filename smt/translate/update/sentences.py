"""A segment's sentences with their markup, and fitting a translation to other codes."""

import re
from collections import defaultdict
from dataclasses import replace
from itertools import pairwise

from smt.core.segments import InlineCode, Segment, text_of
from smt.files.documents.spliced import joined
from smt.files.formats.markup import tagged_lines
from smt.pairing.pages import plain_text
from smt.text.characters import PLACEHOLDER_MASK, WIDE_PUNCTUATION, is_spaceless
from smt.text.splitter import SentenceSplitter

_CODE = "\0"  # in an outline, before a code's role
_SPACES = re.compile(r"[ \t\r\n]+")
_TAG_NAME = re.compile(r"\s*(?:</?|\\)[\w:+-]+")  # of XML, HTML or USFM


def sentences_of(segment: Segment, splitter: SentenceSplitter) -> list[Segment]:
    """Cut a segment after each sentence that ends outside any pair of codes. Nothing is dropped."""
    units: Segment = []  # single characters, and codes
    for item in segment:
        units += item if isinstance(item, str) else [item]
    shown = [place for place, unit in enumerate(units) if _is_shown(unit)]
    line = "".join(u if isinstance(u := units[place], str) else PLACEHOLDER_MASK for place in shown)
    ends = {shown[end - 1] for end in splitter.ends(line)}

    cuts = [0]
    depth = 0
    has_ended = False
    for place, unit in enumerate(units):
        role = "" if isinstance(unit, str) else unit.role
        if has_ended and role not in ("close", "mark", "alone"):
            has_ended = False
            if depth == 0:
                cuts.append(place)
        depth += {"open": 1, "close": -1}.get(role, 0)
        has_ended = has_ended or place in ends
    return [joined(units[start:stop]) for start, stop in pairwise([*cuts, len(units)])]


def _is_shown(unit: str | InlineCode) -> bool:
    return isinstance(unit, str) or unit.role == "word"


def stripped(segment: Segment) -> Segment:
    """A segment without its outer spaces."""
    items = joined(segment)
    if items and isinstance(items[0], str):
        items[0] = items[0].lstrip()
    if items and isinstance(items[-1], str):
        items[-1] = items[-1].rstrip()
    return joined(items)


def appended(translation: Segment, sentence: Segment, source: Segment) -> Segment:
    """A translation with one more sentence, whose `source` may begin with a space or a break."""
    if not sentence:
        return translation
    first = source[0] if isinstance(source[0], str) else ""
    space = first[: len(first) - len(first.lstrip())]
    last = text_of(translation)[-1:]
    if last and not space.strip(" "):
        space = "" if is_spaceless(last) or last in WIDE_PUNCTUATION else " "
    return [*translation, space, *sentence]


def plain_of(segment: Segment) -> str:
    return " ".join(map(plain_text, tagged_lines(segment)))


def outline_of(segment: Segment) -> str:
    """A segment's words and the roles of its codes, whatever their markup and the wrapping."""
    parts = (item if isinstance(item, str) else _CODE + item.role for item in segment)
    return _SPACES.sub(" ", "".join(parts)).strip()


def spelling_of(segment: Segment) -> str:
    """As `outline_of`, with the codes' markup."""
    return _CODE.join([outline_of(segment), *(code.markup for code in codes_of(segment))])


def codes_of(segment: Segment) -> list[InlineCode]:
    return [item for item in segment if isinstance(item, InlineCode)]


def with_new_markup(translation: Segment, old: Segment, new: Segment) -> Segment | None:
    """The translation of `old` as that of `new`, which has the same outline.

    Codes that changed, such as a link's address, are replaced. None if the translation lacks one.
    """
    places = counterparts(codes_of(old), translation)
    items = detached(translation)
    for place, before, after in zip(places, codes_of(old), codes_of(new), strict=True):
        if before.markup != after.markup:
            if place is None:
                return None
            items[place] = after
    return items


def detached(translation: Segment) -> Segment:
    """A translation whose codes no longer point into its own file."""
    return [i if isinstance(i, str) else replace(i, span=None) for i in translation]


def counterparts(codes: list[InlineCode], translation: Segment) -> list[int | None]:
    """Where each code stands in a translation: by its markup, or else the next of its kind."""
    places: list[int | None] = [None] * len(codes)
    for identity in (_markup_of, _kind_of):
        taken = set(places)
        unused = defaultdict(list)
        for place, item in reversed([*enumerate(translation)]):
            if isinstance(item, InlineCode) and place not in taken:
                unused[identity(item)].append(place)
        for number, code in enumerate(codes):
            if places[number] is None and unused[identity(code)]:
                places[number] = unused[identity(code)].pop()
    return places


def _markup_of(code: InlineCode) -> object:
    return code.role, code.markup


def _kind_of(code: InlineCode) -> object:
    name = _TAG_NAME.match(code.markup)
    return code.role, name[0] if name else code.key
