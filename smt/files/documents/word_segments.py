"""From a Word paragraph's pieces to its segment.

The commonest formatting is its plain text, and any other is a pair of codes.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import regex

from smt.core.segments import InlineCode, Segment
from smt.files.documents.spliced import joined
from smt.files.documents.word_runs import FormattedText, Piece, RangeKey, RunFormat, WordCode

# A letter or digit of a script that puts spaces between its words.
_UNSPACED = r"\p{Han}\p{Hiragana}\p{Katakana}\p{Thai}\p{Lao}\p{Khmer}\p{Myanmar}"
_LETTER = rf"[^\W{_UNSPACED}]"
_ENDS_IN_WORD = regex.compile(rf"{_LETTER}['’]?\Z")
_REST_OF_WORD = regex.compile(rf"(?:['’]?{_LETTER})*+")


def commonest_format(pieces: list[Piece]) -> RunFormat | None:
    """The format that covers the most characters, or None if there is no text."""
    characters: Counter[object] = Counter()
    formats: dict[object, RunFormat] = {}
    for piece in pieces:
        if isinstance(piece, FormattedText):
            characters[piece.format.looks] += len(piece.text.strip())
            formats.setdefault(piece.format.looks, piece.format)
    if not characters:
        return None
    looks, _ = characters.most_common(1)[0]
    return formats[looks]


def segment_of(pieces: list[Piece], plain: RunFormat) -> Segment:
    """The segment of a paragraph. A pair of codes for formatting has a `RunFormat` as its key."""
    if any(isinstance(piece, WordCode) and piece.is_unseen for piece in pieces):
        pieces = _without_empty_pairs(_with_ranges_settled(list(_with_whole_words(pieces))))
    return joined(list(_items(pieces, plain)))


def _with_whole_words(pieces: list[Piece]) -> Iterator[Piece]:
    """Where unseen codes, such as a tracked change, cut a word, bring its rest before them."""
    held: list[Piece] = []  # the codes within the current word
    ending = ""  # of the text so far
    for piece in pieces:
        if isinstance(piece, WordCode):
            if piece.is_unseen and _ENDS_IN_WORD.search(ending):
                held.append(piece)
                continue
            ending = ""
        else:
            ending = (ending + piece.text)[-2:]
            if held and (rest := _REST_OF_WORD.match(piece.text)):
                if rest[0]:
                    yield piece._replace(text=rest[0])
                piece = piece._replace(text=piece.text[rest.end() :])
            if not piece.text:
                continue
        yield from held
        held = []
        yield piece
    yield from held


def _with_ranges_settled(pieces: list[Piece]) -> list[Piece]:
    """Move a bookmark that is empty, or reaches beyond the paragraph, to the paragraph's edge.

    Left in the middle, it would cut a sentence in two.
    """
    texts_before = 0
    edges: dict[object, set[int]] = {}  # for each range, how many texts precede each edge
    for piece in pieces:
        if isinstance(piece, FormattedText) or piece.role == "word":
            texts_before += 1
        elif isinstance(piece.key, RangeKey):
            edges.setdefault(piece.key, set()).add(texts_before)

    before: list[Piece] = []
    within: list[Piece] = []
    after: list[Piece] = []
    for piece in pieces:
        if isinstance(piece, FormattedText) or piece.key not in edges or len(edges[piece.key]) > 1:
            within.append(piece)
        elif piece.role == "open":
            before.append(replace(piece, role="fixed"))
        else:
            after.append(replace(piece, role="fixed"))
    return before + within + after


def _without_empty_pairs(pieces: list[Piece]) -> list[Piece]:
    """Make one mark of an insertion whose letters have all joined the word before it."""
    result: list[Piece] = []
    for piece in pieces:
        last = result[-1] if result else None
        if (
            isinstance(last, WordCode)
            and isinstance(piece, WordCode)
            and _is_empty_pair(last, piece)
        ):
            result[-1] = WordCode(last.markup + piece.markup, "mark", is_unseen=True)
        else:
            result.append(piece)
    return result


def _is_empty_pair(first: WordCode, second: WordCode) -> bool:
    is_pair = first.role == "open" and second.role == "close" and first.key == second.key
    return is_pair and first.is_unseen


def _items(pieces: list[Piece], plain: RunFormat) -> Iterator[str | InlineCode]:
    """Yield a segment's items, with a pair of codes around each stretch that is not `plain`.

    A space between two kinds of formatting is plain, so that a pair holds just its words.
    """
    current = plain
    spaces = ""  # held back until it is known whether the format changes
    end = WordCode("", "fixed")  # it closes the last pair
    for piece in [*pieces, end]:
        text = ""
        wanted = plain
        if isinstance(piece, FormattedText):
            text = piece.text
            wanted = piece.format
        elif piece.is_unseen and piece.role == "mark":  # a deletion does not end a bold phrase
            wanted = current
        spaces += text[: len(text) - len(text.lstrip())]
        if isinstance(piece, FormattedText) and not text.strip():
            continue
        if wanted.looks == current.looks:
            yield spaces
        else:
            if current is not plain:
                yield InlineCode("", "close", current)
            yield spaces
            current = plain if wanted.looks == plain.looks else wanted
            if current is not plain:
                yield InlineCode("", "open", current)
        if piece is not end:
            yield text.strip() if isinstance(piece, FormattedText) else piece
        spaces = text[len(text.rstrip()) :]
