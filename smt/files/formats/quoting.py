"""Apostrophes in the messages of Java and ICU, where `''` is an apostrophe and `'{'` a brace.

The translator and its memory see a message as its reader will, with plain apostrophes. The quoting
is taken off when a file is read, and put on when it is written.
"""

import re
from collections.abc import Iterable, Iterator

from smt.core.segments import InlineCode, Segment, Syntax
from smt.files.context import PairInContext
from smt.files.formats.messages import Branch, Part, Quoting, parts_of

_MESSAGE_FORMATS = ("java", "icu", "icu-strict")
_CODE = "\ufffc"  # stands for an inline code while a message is parsed
_LITERAL = "quoted literal"  # the key of its inline code
_OPENING_QUOTE = re.compile(r"(?<![^\s(\[])'(?=\S)")
_BY_AN_ARGUMENT = re.compile(r"'(\{\w+\})'|'(?=\{\w+\})")


def unquoted(segment: Segment, syntax: Syntax) -> Segment:
    """The segment with plain apostrophes. Quoted syntax, such as `'{'`, becomes an inline code."""
    if syntax == "gcc-internal":  # which may write an apostrophe as `%'`
        return [_without_gcc_escapes(item) if isinstance(item, str) else item for item in segment]
    if syntax not in _MESSAGE_FORMATS:
        return segment
    message = _message(segment)
    codes = _codes(segment)
    items: Segment = []
    for part in _parts(message, "java" if syntax == "java" else "icu"):
        text = message[part.start : part.end]
        if part.kind == "literal" and _CODE not in text:
            items.append(InlineCode(text, "word", _LITERAL))
            continue
        if part.kind == "text":
            text = text.replace(_apostrophe(part.branch, syntax), "'").replace("''", "'")
        items += _with_codes(text, codes)
    return items


def unquoted_syntax(syntax: Syntax) -> Syntax:
    """The syntax that the translator is told. `maybe-icu` says only how to write apostrophes."""
    return "" if syntax == "maybe-icu" else syntax


def unquoted_text(message: str, syntax: Syntax) -> str:
    """A message of a corpus with plain apostrophes. Its quoted syntax stays."""
    if "'" not in message:
        return message
    items = unquoted([message], syntax)
    return "".join(item if isinstance(item, str) else item.markup for item in items)


def with_doubled_apostrophes(message: str, syntax: Syntax) -> str:
    """A message as its file may spell it, and so an older memory. Empty if it has no other form."""
    return message.replace("'", "''") if syntax in _MESSAGE_FORMATS and "'" in message else ""


def unquoted_pairs(pairs: Iterable[PairInContext], syntax: Syntax) -> Iterator[PairInContext]:
    for pair in pairs:
        source = unquoted_text(pair.source, syntax)
        yield pair._replace(source=source, target=unquoted_text(pair.target, syntax))


def quoted(translation: Segment, source: Segment, syntax: Syntax) -> Segment:
    """A translation as its syntax writes it. `source` is as it stands in the file."""
    if syntax == "maybe-icu" and "'{" not in _message(source):
        return [_curled(item) if isinstance(item, str) else item for item in translation]
    if syntax not in _MESSAGE_FORMATS:
        return translation
    plain_source = unquoted(source, syntax)
    message = _message(translation)
    if message == _message(plain_source) and [*_codes(translation)] == [*_codes(plain_source)]:
        return source
    if "''" not in _message(plain_source):  # a stored translation may be quoted already
        message = re.sub("''(?:'')?(?!')", "'", message)
    if syntax == "java" and _has_lone_apostrophe(_message(source)):
        # The source is wrong, or its program does not quote. Curly ones are right either way.
        message = _OPENING_QUOTE.sub("‘", message).replace("'", "’")
    # Where ICU needs none doubled, the message is also right for a program that does not quote.
    doubles = syntax != "icu" or _starts_a_quote(message)
    codes = _codes(translation)
    items: Segment = []
    for part in _parts(message):
        text = message[part.start : part.end]
        if doubles and part.kind == "text":
            text = text.replace("'", _apostrophe(part.branch, syntax))
        items += map(_as_text, _with_codes(text, codes))
    return items


def _parts(message: str, quoting: Quoting = "") -> list[Part]:
    """The message's parts. One that is broken is all text."""
    return parts_of(message, quoting) or [Part(0, len(message), "text", Branch())]


def _apostrophe(branch: Branch, syntax: Syntax) -> str:
    """An apostrophe, doubled. Java unquotes a choice twice if it holds an argument."""
    is_read_twice = syntax == "java" and branch.kind == "choice" and branch.has_argument
    return "''''" if is_read_twice else "''"


def _starts_a_quote(message: str) -> bool:
    """Whether ICU would misread one of the apostrophes. It takes most single ones as they are."""
    if "''" in message or f"{_CODE}'" in message:
        return True
    for part in _parts(message):
        if part.kind == "text":
            text = message[part.start : part.end + 1]
            if any(f"'{sign}" in text for sign in part.branch.special + _CODE):
                return True
    return False


def _has_lone_apostrophe(message: str) -> bool:
    texts = (part for part in _parts(message, "java") if part.kind == "text")
    return any("'" in message[part.start : part.end].replace("''", "") for part in texts)


def _curled(text: str) -> str:
    """The text with curly apostrophes where straight ones would hide an argument from ICU."""
    return _BY_AN_ARGUMENT.sub(lambda match: f"‘{match[1]}’" if match[1] else "’", text)


def _without_gcc_escapes(text: str) -> str:
    return re.sub("(%%)|%(')", r"\1\2", text)


def _message(segment: Segment) -> str:
    return "".join(item if isinstance(item, str) else _CODE for item in segment)


def _codes(segment: Segment) -> Iterator[str | InlineCode]:
    """What each stand-in of the segment's message stands for: a code, or else itself."""
    for item in segment:
        if isinstance(item, str):
            yield from _CODE * item.count(_CODE)
        else:
            yield item


def _with_codes(text: str, codes: Iterator[str | InlineCode]) -> Segment:
    first, *others = text.split(_CODE)
    items: Segment = [first]
    for other in others:
        items += [next(codes), other]
    return items


def _as_text(item: str | InlineCode) -> str | InlineCode:
    """A quoted literal as text again, for the format to escape like any other."""
    return item.markup if isinstance(item, InlineCode) and item.key == _LITERAL else item
