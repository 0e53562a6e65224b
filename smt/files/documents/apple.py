"""Apple's `.strings`: lines of `"key" = "value";` between C's comments."""

import re
from collections.abc import Iterator

from smt.core.segments import Segment, text_of
from smt.files.documents.backslashes import unescape
from smt.files.documents.source import Source
from smt.files.documents.spliced import Slot, Spliced, is_prose
from smt.files.formats import syntaxes

_GAP = re.compile(r"(?:\s++|//[^\r\n]*+|/\*.*?\*/)*+", re.DOTALL)
_STRING = r'"(?:[^"\\]++|\\.)*+"|[\w$+/:.-]++'
_ENTRY = re.compile(
    rf"({_STRING}){_GAP.pattern}(?:={_GAP.pattern}({_STRING}){_GAP.pattern})?;", re.DOTALL
)
_ESCAPES = str.maketrans({"\\": r"\\", '"': r"\"", "\n": r"\n", "\r": r"\r", "\t": r"\t"})


def read(source: Source) -> Spliced:
    document = Spliced(source.read(), _slots(source), source.encode)
    document.syntaxes = syntaxes.if_formatted("c", document.sources)
    return document


def _slots(source: Source) -> Iterator[Slot]:
    """Yield a slot (a text and its place in the file) for each value that is prose."""
    text = source.text
    done = 0
    while (gap := _GAP.match(text, done)) and gap.end() < len(text):
        if not (entry := _ENTRY.match(text, gap.end())):
            raise source.error(gap.end(), 'this is no comment, and no "key" = "value";')
        if entry[2] and is_prose(value := _unquoted(entry[2])):
            yield Slot(*entry.span(2), [value], _write, (_unquoted(entry[1]),))
        done = entry.end()


def _unquoted(string: str) -> str:
    return unescape(string[1:-1]) if string[0] == '"' else string


def _write(translation: Segment) -> str:
    return f'"{text_of(translation).translate(_ESCAPES)}"'
