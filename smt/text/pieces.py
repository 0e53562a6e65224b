"""A line's codes and markup by their kinds, whatever their spelling.

``Use `size` **now**``, `Use <code>size</code> <b>now</b>` and `Use <x1/> <g2>now</g2>` have the
same words, and pieces of the same kinds: one that stands alone, and a pair.
"""

import re
from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple

from smt.core.segments import LONE_TAG
from smt.text.characters import NUMBER_MASK, PLACEHOLDER_MASK, TAG_MASK
from smt.text.codes import identities
from smt.text.markup import BULLET
from smt.text.segment import ParsedSegment, Tag, parse

Kind = Literal["number", "alone", "pair"]

_OPENS = f"{TAG_MASK}<"
_CLOSES = f">{TAG_MASK}"
_MASKS: dict[Kind, tuple[str, ...]] = {
    "number": (NUMBER_MASK,),
    "alone": (PLACEHOLDER_MASK,),
    "pair": (_OPENS, _CLOSES),
}
# A word processor lets a pair take in the space beside it.
_SPACE_INSIDE = re.compile(rf"((?:{_OPENS})+)(\s+)|(\s+)((?:{_CLOSES})+)")
_INLINE_CODE = re.compile(r"(`+) ?(?P<quoted>.+?) ?\1|<(code|kbd)>(?P<tagged>.+)</\3>", re.DOTALL)
_ADDRESS = re.compile(r"""\]\(([^\s)]+)|\shref=["']?([^\s"'>]+)""")
MAY_HAVE_MARKUP = re.compile(r"[<`*_~\[]")


class Piece(NamedTuple):
    """A number, a placeholder, a lone tag or a pair of tags."""

    kind: Kind
    identity: str  # what it shares with its counterpart in a translation
    starts: tuple[int, ...]  # in its line; a pair has two
    texts: tuple[str, ...]

    @property
    def shown(self) -> str | None:
        """What inline code shows to a reader: `size`. None for other pieces."""
        match = _INLINE_CODE.fullmatch(self.texts[0])
        return (match["quoted"] or match["tagged"]) if match else None

    @property
    def address(self) -> str | None:
        """Where a link leads. None for other pieces, and for a document's numbered tags."""
        match = _ADDRESS.search(" ".join(self.texts))
        return (match[1] or match[2]) if match else None


def pieces_of(segment: ParsedSegment) -> list[Piece]:
    """The segment's pieces, from left to right. Layout is none, nor are the signs of `<None>`."""
    pieces = []
    for code, identity in zip(segment.codes, identities(segment.codes), strict=True):
        kind: Kind = "number" if code.is_number else "alone"
        pieces.append(Piece(kind, identity, (code.start,), (code.text,)))
    opened: list[Tag] = []
    for tag in segment.tags:
        if tag.role == "lone":
            pieces.append(Piece("alone", tag.text, (tag.start,), (tag.text,)))
        elif tag.role == "open":
            opened.append(tag)
        elif tag.role == "close" and (opening := opened.pop()).text != "<":
            texts = (opening.text, tag.text)
            pieces.append(Piece("pair", "".join(texts), (opening.start, tag.start), texts))
    return sorted(pieces, key=lambda piece: piece.starts)


def replace_pieces(line: str, changes: Iterable[tuple[Piece, Sequence[str]]]) -> str:
    """The line with each of these pieces spelt anew. A pair takes two texts."""
    edits: list[tuple[int, str, str]] = []
    for piece, texts in changes:
        edits += zip(piece.starts, piece.texts, texts, strict=True)
    parts = []
    done = 0
    for start, old, new in sorted(edits):
        parts += [line[done:start], new]
        done = start + len(old)
    return "".join([*parts, line[done:]])


def outline(line: str, pieces: list[Piece]) -> list[str]:
    """The line's words, with a mask for the kind of each piece."""
    masked = replace_pieces(line, ((piece, _MASKS[piece.kind]) for piece in pieces))
    return _SPACE_INSIDE.sub(r"\2\1\4\3", masked).split()


def differs_only_in_markup(line: str, other: str) -> bool:
    """Whether two lines may be one segment, in the spellings of two formats."""
    pieces = pieces_of(parse(line))
    other_pieces = pieces_of(parse(other))
    if outline(line, pieces) != outline(other, other_pieces):
        return False
    return all(map(_may_be_the_same, pieces, other_pieces))


def _may_be_the_same(piece: Piece, other: Piece) -> bool:
    if piece.texts == other.texts:
        return True
    if piece.kind == "pair":
        return None in (piece.address, other.address) or piece.address == other.address
    if LONE_TAG.fullmatch(piece.texts[0]) or LONE_TAG.fullmatch(other.texts[0]):
        return True  # a document's tag does not say what it holds
    return piece.shown is not None and piece.shown == other.shown


def wrapping(line: str, pieces: list[Piece]) -> tuple[int, int]:
    """Where a line's words start and end, inside its bullet and the pairs that hold them all."""
    start = len(line) - len(line.lstrip())
    end = len(line.rstrip())
    if bullet := BULLET.match(line, start):
        start = bullet.end()
    for piece in pieces:
        if piece.kind != "pair" or piece.starts != (start, end - len(piece.texts[1])):
            break
        start += len(piece.texts[0])
        end = piece.starts[1]
    return start, end
