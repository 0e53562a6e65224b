"""The markers of USFM 2 and 3, and cutting a file into them and the text between them."""

import re
from collections.abc import Iterator
from typing import Literal, NamedTuple

from smt.files.documents.limits import check_limit

MAX_TOKENS = 2_000_000  # an aligned book has about eight for each word


def _names(names: str) -> frozenset[str]:
    return frozenset(names.split())


# Markers are listed without their levels: `q` stands for `q1` and `q2` too.
# Paragraphs of scripture, over which a verse's sentences run on.
RUNNING = _names("p m po pr cls pmo pm pmc pmr pi mi nb pc ph phi ps psi q qr qc qm b pb sd")
CHUNK = "s5"  # unfoldingWord's divider, which is no heading
# Parts of a verse that stand by themselves.
LIST_ITEMS = _names("lh li lf lim tr")
CELLS = _names("th thr thc tc tcr tcc")
# Paragraphs that are no part of a verse.
OTHER_TEXT = _names(
    "h toc toca mt mte ms s sp d qa qd cl cd lit periph esb esbe "
    "imt imte is ip ipi ipc im imi ipq imq ipr iq ib ili ilit iot io iex ie"
)
KEPT_PARAGRAPHS = _names("id ide usfm sts rem restore cp r mr sr")

FOOTNOTES = _names("f fe ef efe")
CROSS_REFERENCES = _names("x ex")
NOTES = FOOTNOTES | CROSS_REFERENCES
# The parts of a note need no end: each lasts until the next.
NOTE_TEXT = _names("ft fq fqa fk fl fw fp fdc xq xk xta")
NOTE_REFERENCES = _names("fr fv xo xop xt xot xnt xdc")
# Character markers whose content stays: as a word of its sentence, or beside the sentence.
KEPT_WORDS = _names("xt xot xnt xdc ref tl wg wh wa")
KEPT_MARKS = _names("ca va vp cat rq ior fr fv fm efm xo xop pro")

_WITH_DEFAULT_ATTRIBUTE = _names("w rb jmp k ref xt")

ESCAPE = r"""\\(?:[\\|~/"']|u[0-9A-Fa-f]{4}|U[0-9A-Fa-f]{8})"""
_NAME = r"[A-Za-z][A-Za-z0-9_]*+(?:-[A-Za-z0-9]++)?+"
_ATTRIBUTES = rf"\|(?:[^\\]|{ESCAPE})*+"
_LEADING_ATTRIBUTES = r"(?:\|[\w-]++=[^|\\\r\n]*+\|)?"
_DELIMITER = r"(?:\r\n|[ \t\r\n])?"
_ONE_NUMBER = r"\d{1,4}+(?!\d)(?:[a-z](?![^\W\d]))?"
_NUMBER = rf"{_ONE_NUMBER}(?:[\u200e\u200f]?[-–,][\u200e\u200f]?{_ONE_NUMBER})*+"
_MARKER = re.compile(
    rf"(?P<escape>{ESCAPE})"
    rf"|\\(?P<numbered>[cv])(?![A-Za-z*]){_LEADING_ATTRIBUTES}(?:\s*+(?P<number>{_NUMBER}))?"
    rf"|\\\+?(?P<milestone>{_NAME})\s*+(?:{_ATTRIBUTES})?\\\*"
    rf"|\\(?P<old_milestone>[A-Za-z0-9]++-[se])\b(?:[ \t]*+\|[^\\\r\n]*+)?"  # it has no `\*`
    rf"|\\\+?(?P<close>{_NAME})\*"
    rf"|\\\+?(?P<open>{_NAME}){_LEADING_ATTRIBUTES}{_DELIMITER}"
)
_BOOK = re.compile(r"\\id\b\s*+([A-Za-z0-9]{3})?")
_BAR = re.compile(r"(?<!\\)\|")
_NAMED_ATTRIBUTE = re.compile(r'(?<!\\)\|\s*+[\w-]++\s*+=\s*+"')
_PARAGRAPHS = RUNNING | LIST_ITEMS | CELLS | OTHER_TEXT | KEPT_PARAGRAPHS

TokenKind = Literal["text", "chapter", "verse", "paragraph", "open", "close", "milestone"]


class UsfmToken(NamedTuple):
    """A marker, or the text between two. A closing marker begins with its attributes."""

    start: int
    stop: int
    kind: TokenKind
    name: str = ""  # of the marker; for a chapter or a verse, its number as written

    @property
    def family(self) -> str:
        """The marker's name without its level, or its columns: `tc` for `tc1-2`."""
        return self.name.rstrip("0123456789-")

    @property
    def is_structure(self) -> bool:
        return self.kind in ("chapter", "verse", "paragraph")


def book_at(text: str, start: int = 0) -> str | None:
    """The code of the first book that begins at or after `start`, such as `MRK`."""
    match = _BOOK.search(text, start)
    return match[1].upper() if match and match[1] else None


def tokens_of(text: str) -> list[UsfmToken]:
    tokens = []
    for token in _scan(text):
        tokens.append(token)
        check_limit(len(tokens), MAX_TOKENS, "markers and texts")
    return tokens


def _scan(text: str) -> Iterator[UsfmToken]:
    done = 0
    for match in _MARKER.finditer(text):
        if match["escape"]:
            continue
        token = _marker(match)
        if token.kind == "close":
            has_default = token.name in _WITH_DEFAULT_ATTRIBUTE or token.name.startswith("z")
            # Any other bar is text, as where it is typed for Devanagari's full stop.
            bar = (_BAR if has_default else _NAMED_ATTRIBUTE).search(text, done, token.start)
            if bar:
                token = token._replace(start=bar.start())
        if done < token.start:
            yield UsfmToken(done, token.start, "text")
        yield token
        done = token.stop
    if done < len(text):
        yield UsfmToken(done, len(text), "text")


def _marker(match: re.Match[str]) -> UsfmToken:
    start, stop = match.span()
    if match["numbered"]:
        kind: TokenKind = "chapter" if match["numbered"] == "c" else "verse"
        return UsfmToken(start, stop, kind, match["number"] or "")
    if name := match["milestone"] or match["old_milestone"]:
        return UsfmToken(start, stop, "milestone", name)
    if match["close"]:
        return UsfmToken(start, stop, "close", match["close"])
    token = UsfmToken(start, stop, "open", match["open"])
    return token._replace(kind="paragraph") if token.family in _PARAGRAPHS else token


def closers_of(tokens: list[UsfmToken]) -> dict[int, int]:
    """For each character marker or note that is closed in its paragraph, the place of its end."""
    closers = {}
    opened: dict[str, list[int]] = {}
    for place, token in enumerate(tokens):
        if token.kind in ("chapter", "paragraph"):
            opened.clear()
        elif token.kind == "open":
            opened.setdefault(token.name, []).append(place)
        elif token.kind == "close" and opened.get(token.name):
            closers[opened[token.name].pop()] = place
        if token.kind == "verse" or token.name in NOTES:  # no part of a note reaches past these
            for name in NOTE_TEXT | NOTE_REFERENCES | KEPT_MARKS:
                opened.pop(name, None)
    return closers
