"""Java's `.properties`."""

import re
from collections.abc import Iterator
from functools import partial

import javaproperties

from smt.core.segments import Segment
from smt.files.documents.source import Source
from smt.files.documents.spliced import Slot, Spliced, is_prose, written
from smt.files.formats import syntaxes

_GAP = r"(?:[ \t\f]|\\(?:\r\n?|\n))*+"
_UP_TO_VALUE = re.compile(rf"{_GAP}(?:[^\\\s=:]|\\(?:\r\n?|\n)[ \t\f]*|\\.)*+{_GAP}[=:]?{_GAP}")
_MOST_LINES = 300  # that one entry may be continued over; parsing is quadratic in them
_LONG_ENTRY = re.compile(rf"(?<![^\r\n])(?:[^\r\n]*+(?<=\\)(?:\r\n?|\n)){{{_MOST_LINES}}}")
_ESCAPES = str.maketrans({"\\": r"\\", "\n": r"\n", "\r": r"\r", "\t": r"\t", "\f": r"\f"})


def read(source: Source) -> Spliced:
    document = Spliced(source.read(), _slots(source), source.encode)
    document.syntaxes = [*map(syntaxes.of_java_value, document.sources)]
    return document


def _slots(source: Source) -> Iterator[Slot]:
    """Yield a slot (a text and its place in the file) for each value that is prose."""
    # Java before version 9 reads Latin-1, so only a file that shows itself to be Unicode stays so.
    is_unicode = source.is_unicode and (bool(source.file.mark) or not source.text.isascii())
    if long := _LONG_ENTRY.search(source.text):  # parsing time is quadratic in an entry's lines
        raise source.error(long.start(), f"an entry is over the limit of {_MOST_LINES} lines")
    start = 0
    try:
        for entry in javaproperties.parse(source.text):
            if isinstance(entry, javaproperties.KeyValue) and _is_text(value := entry.value):
                before = _UP_TO_VALUE.match(entry.source)
                assert before
                write = partial(_write, is_unicode)
                stop = start + len(entry.source.rstrip("\r\n"))
                yield Slot(start + before.end(), stop, [value], write, (entry.key,))
            start += len(entry.source)
    except javaproperties.InvalidUEscapeError:
        raise source.error(start, r"a \u is not followed by four hexadecimal digits") from None


def _is_text(value: str) -> bool:
    is_whole = not re.search("[\ud800-\udfff]", value)
    return is_whole and is_prose(value)


def _write(is_unicode: bool, translation: Segment) -> str:
    return re.sub("^(?=[ =:])", r"\\", written(translation, partial(_escape, is_unicode)))


def _escape(is_unicode: bool, text: str) -> str:
    text = text.translate(_ESCAPES)
    return text if is_unicode else text.encode("ascii", "javapropertiesreplace").decode()
