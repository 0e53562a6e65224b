"""Fitting a stored translation to a segment that has the same words, and other codes or markup.

If `3 files` is stored as `3 Dateien`, then `5 files` gets `5 Dateien`. If `Press **Save**` is
stored as `**Speichern** drücken`, then `Press <b>Save</b>` gets `<b>Speichern</b> drücken`.
"""

import re
from collections.abc import Sequence

from smt.core.segments import INLINE_TAG, LONE_TAG
from smt.files.formats.reading import Pair
from smt.text.codes import Code
from smt.text.paragraph import Paragraph
from smt.text.pieces import Piece, outline, pieces_of, replace_pieces, wrapping
from smt.text.text_model import TextModel

ARGUMENT_NUMBER = re.compile(r"%\d+\$")
_LAYOUT = re.compile(r"[\t\n]")


def in_place_of(line: str, stored: Pair) -> str | None:
    """The stored target within the line's outer spaces, unless that would lose its layout."""
    source = stored[0].strip()
    target = stored[1].strip()
    layout = _LAYOUT.findall(line.strip())
    if layout and layout != _LAYOUT.findall(source):
        return None
    if "\n" not in layout:  # one line in, one line out
        target = " ".join(map(str.strip, target.splitlines()))
    leading = line[: len(line) - len(line.lstrip())]
    trailing = line[len(line.rstrip()) :]
    return leading + target + trailing


def with_new_codes(text: TextModel, paragraph: Paragraph, stored: Pair) -> str | None:
    """The stored target, with the segment's codes and markup in place of its own.

    None unless the sources differ only in those, and the target holds each one that differs.
    """
    source, target = _rewrapped(text, paragraph, stored)
    old = pieces_of(text.source.parse(source, None, paragraph.syntax))
    new = pieces_of(paragraph.segment)
    if outline(source, old) != outline(paragraph.line, new):
        return None
    written = pieces_of(text.target.parse(target, None, paragraph.syntax))
    if _is_ambiguous(old, new, written):
        return None

    counterparts, added = _counterparts(old, written)
    codes = {
        code.start: code for sentence in paragraph.sentences for code in sentence.codes.values()
    }
    changes: list[tuple[Piece, Sequence[str]]] = []
    for before, after, counterpart in zip(old, new, counterparts, strict=True):
        if before.texts == after.texts:
            continue
        if not counterpart:
            return None  # the translator wrote it in words, converted it or left it out
        changes.append((counterpart, _spelling(after, codes.get(after.starts[0]), counterpart)))
    if INLINE_TAG.search(paragraph.line):  # a document has no markup but its own
        changes += [(piece, _bare(piece)) for piece in added]
    else:  # and a document's tags mean nothing elsewhere
        changes += [(piece, _bare(piece)) for piece in added if INLINE_TAG.match(piece.texts[0])]
    return in_place_of(paragraph.line, (source, replace_pieces(target, changes)))


def _rewrapped(text: TextModel, paragraph: Paragraph, stored: Pair) -> Pair:
    """The stored pair with the segment's bullet and outermost pairs, in place of its own."""
    line = paragraph.line
    source = stored[0].strip()
    target = stored[1].strip()
    start, end = wrapping(line, pieces_of(paragraph.segment))
    before = line[:start].lstrip()
    after = line[end:].rstrip()
    start, end = wrapping(source, pieces_of(text.source.parse(source, None, paragraph.syntax)))
    old_before = source[:start]
    old_after = source[end:]
    if not (target.startswith(old_before) and target.endswith(old_after)):
        return source, target
    words = target.removeprefix(old_before).removesuffix(old_after)
    return before + source[start:end] + after, before + words + after


def _counterparts(
    source: list[Piece], target: list[Piece]
) -> tuple[list[Piece | None], list[Piece]]:
    """The target's piece for each of the source's, and those that the translator added.

    Equal pieces pair up in order. So do the pairs of tags that are then left, if both sides have as
    many: a translator may change a link's address.
    """
    unused = list(target)
    counterparts: list[Piece | None] = []
    for piece in source:
        counterpart = next((other for other in unused if other.identity == piece.identity), None)
        counterparts.append(counterpart)
        if counterpart:
            unused.remove(counterpart)
    lacking = [
        number
        for number, piece in enumerate(source)
        if piece.kind == "pair" and not counterparts[number]
    ]
    spare = [piece for piece in unused if piece.kind == "pair"]
    if len(lacking) == len(spare):
        for number, piece in zip(lacking, spare, strict=True):
            counterparts[number] = piece
            unused.remove(piece)
    return counterparts, unused


def _spelling(piece: Piece, code: Code | None, counterpart: Piece) -> Sequence[str]:
    """How the translation writes a piece of the segment, where the stored one has `counterpart`."""
    if not code:
        return piece.texts
    # Where the translator made `%2$s` of `%s`, the new code keeps the number.
    argument = ARGUMENT_NUMBER.match(counterpart.texts[0]) if code.is_unnumbered else None
    return [argument[0] + code.text[1:] if argument else code.text]


def _bare(piece: Piece) -> Sequence[str]:
    """What is left of a piece without markup."""
    if piece.kind == "pair":
        return "", ""
    return [piece.shown or piece.texts[0]]


def _is_ambiguous(old: list[Piece], new: list[Piece], written: list[Piece]) -> bool:
    """Whether a repeated code changes, so that its place in the target cannot be told.

    For example, `2 of 2` becomes `1 of 2`. A document numbers even equal markup apart, so its tags
    are taken in order.
    """
    changes = [
        (before.identity, after.identity)
        for before, after in zip(old, new, strict=True)
        if after.kind != "pair" and not LONE_TAG.fullmatch(after.identity)
    ]
    for identity in {before for before, after in changes if before != after}:
        becomes = [after for before, after in changes if before == identity]
        places = sum(piece.identity == identity for piece in written)
        if len(set(becomes)) > 1 or places > len(becomes):
            return True
    return False
