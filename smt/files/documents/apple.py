"""Apple's `.strings`: lines of `"key" = "value";` between C's comments."""

import re
from collections.abc import Iterator

from smt.core.segments import Segment
from smt.files.documents.backslashes import APPLE_ESCAPE, unescape_apple
from smt.files.documents.source import Source
from smt.files.documents.spliced import Slot, Spliced, is_prose, with_controls_kept, written
from smt.files.formats import syntaxes

_GAP = re.compile(r"(?:\s++|//[^\r\n]*+|/\*.*?\*/)*+", re.DOTALL)
_STRING = r""""(?:[^"\\]++|\\.)*+"|'(?:[^'\\]++|\\.)*+'|[\w$+/:.-]++"""
_ENTRY = re.compile(
    rf"({_STRING}){_GAP.pattern}(?:={_GAP.pattern}({_STRING}){_GAP.pattern})?;", re.DOTALL
)
_ESCAPES = str.maketrans(
    {
        **{chr(code): f"\\U{code:04x}" for code in (*range(32), 127)},
        **{"\\": r"\\", '"': r"\"", "\n": r"\n", "\r": r"\r", "\t": r"\t"},
    }
)
_KEPT_OCTAL = r"left as it is, since an octal escape over \177 is in NeXTSTEP's encoding; use \U"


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
        done = entry.end()
        key = _unquoted(entry[1])
        string = entry[2] or entry[1]  # `"key";` is short for `"key" = "key";`
        if not is_prose(value := _unquoted(string)):
            continue
        segment = with_controls_kept(value, _escape)
        if any(int(escape["octal"] or "0", 8) > 127 for escape in APPLE_ESCAPE.finditer(string)):
            source.report(source.lines.at(entry.start()), string, _KEPT_OCTAL)
        elif entry[2]:
            yield Slot(*entry.span(2), segment, _write, (key,))
        else:
            yield Slot(entry.end(1), entry.end(1), segment, _write_after_key, (key,))


def _unquoted(string: str) -> str:
    return unescape_apple(string[1:-1]) if string[0] in "\"'" else string


def _escape(text: str) -> str:
    return text.translate(_ESCAPES)


def _write(translation: Segment) -> str:
    return f'"{written(translation, _escape)}"'


def _write_after_key(translation: Segment) -> str:
    return f" = {_write(translation)}"
