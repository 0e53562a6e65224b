"""The TMX 1.4 that we write, and how it is read back character for character.

A tag such as `<g1>` is an inline code that holds the tag. What TMX has no place for, such as a
plural form, is in a `prop`, which other tools keep.
"""

import re
from collections.abc import Iterable, Iterator, Mapping
from unicodedata import normalize
from xml.sax.saxutils import escape, quoteattr

from smt.core.segments import INLINE_TAG, LONE_TAG
from smt.files.context import Context, PairInContext
from smt.files.formats.xmlstream import Element

TOOL = "smt"
# Private-use tags, for languages that are not known.
SOURCE_LANGUAGE = "x-source"
TARGET_LANGUAGE = "x-target"

_CONTEXT = "x-smt-context"
_FORM = "x-smt-form"
_MEMORY_ONLY = "x-smt-memory-only"

# XML cannot hold these even as references. They are spelled as in `\u001B`.
_FORBIDDEN = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_SPELLED = re.compile(r"\\u(00[0-7][0-9A-F]|FFF[EF])")
_FORBIDDEN_IN_PROP = re.compile(rf"{_FORBIDDEN.pattern}|(?={_SPELLED.pattern})\\")
_CHARACTER = "x-character"  # the type of the code that stands for one in a segment
_OPENING_TAG = re.compile(r"<g\d+>")


def spell(
    units: Iterable[tuple[PairInContext, Mapping[str, str]]], source: str | None, target: str | None
) -> Iterator[str]:
    """Yield the file's text in pieces. Each pair comes with its notes."""
    source = quoteattr(source or SOURCE_LANGUAGE)
    target = quoteattr(target or TARGET_LANGUAGE)
    yield (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        '<!DOCTYPE tmx SYSTEM "tmx14.dtd">\n'
        '<tmx version="1.4">\n'
        f'  <header creationtool="{TOOL}" creationtoolversion="{_version()}" o-tmf="{TOOL}"'
        f' segtype="sentence" datatype="plaintext" adminlang="en" srclang={source}/>\n'
        "  <body>\n"
    )
    for pair, notes in units:
        yield (
            f"    <tu>\n{''.join(_props(pair, notes))}"
            f"      <tuv xml:lang={source}><seg>{_segment(pair.source)}</seg></tuv>\n"
            f"      <tuv xml:lang={target}><seg>{_segment(pair.target)}</seg></tuv>\n"
            "    </tu>\n"
        )
    yield "  </body>\n</tmx>\n"


def _version() -> str:
    """Our release. To import it from `smt` would tie every reader's stage to all of the code."""
    from importlib import metadata

    try:
        return metadata.version("phrase-smt")
    except metadata.PackageNotFoundError:  # run from a folder of sources
        return "unknown"


def _props(pair: PairInContext, notes: Mapping[str, str]) -> Iterator[str]:
    props = {f"x-{name}": value for name, value in notes.items()}
    props[_CONTEXT] = pair.context.name
    if pair.context.form is not None:
        props[_FORM] = str(pair.context.form)
    if pair.is_further_form:
        props[_MEMORY_ONLY] = "yes"
    for name, value in props.items():
        if value:
            text = _escaped(_FORBIDDEN_IN_PROP.sub(_spelled, value))
            yield f"      <prop type={quoteattr(name)}>{text}</prop>\n"


def _segment(line: str) -> str:
    """The content of a `seg`. A tag that lacks its partner stays text."""
    parts = INLINE_TAG.split(line)
    content = [_escaped(part) for part in parts]
    opened: dict[str, int] = {}  # the place of each opening tag, by the tag that will close it
    pairs = 0
    for place in range(1, len(parts), 2):
        tag = parts[place]
        number = tag.strip("</gx>")
        if LONE_TAG.fullmatch(tag):
            content[place] = f'<ph x="{number}">{content[place]}</ph>'
        elif _OPENING_TAG.fullmatch(tag):
            opened[f"</g{number}>"] = place
        elif tag in opened:
            start = opened.pop(tag)
            pairs += 1
            content[start] = f'<bpt i="{pairs}" x="{number}">{content[start]}</bpt>'
            content[place] = f'<ept i="{pairs}">{content[place]}</ept>'
    return _FORBIDDEN.sub(_character_code, "".join(content))


def _escaped(text: str) -> str:
    return escape(text).replace("\r", "&#13;")  # a parser would read a bare CR as LF


def _spelled(character: re.Match[str]) -> str:
    return f"\\u{ord(character[0]):04X}"


def _character_code(character: re.Match[str]) -> str:
    return f'<ph type="{_CHARACTER}">{_spelled(character)}</ph>'


def _unspelled(text: str) -> str:
    return _SPELLED.sub(lambda match: chr(int(match[1], 16)), text)


def line_of(segment: Element | None) -> str | None:
    """The line that a `seg` was written from. None if it has codes of another kind."""
    if segment is None:
        return None
    parts = []
    for child in segment.children:
        if isinstance(child, str):
            parts.append(child)
        elif child.attributes.get("type") == _CHARACTER:
            parts.append(_unspelled(child.text))
        elif INLINE_TAG.fullmatch(child.text):
            parts.append(child.text)
        else:
            return None
    return normalize("NFC", "".join(parts))


def with_props(pair: PairInContext, props: Mapping[str | None, str]) -> PairInContext:
    """The pair with what our props say of it, whichever tool has saved the file since."""
    if _CONTEXT in props or _FORM in props:
        form = props.get(_FORM, "")
        name = _unspelled(props.get(_CONTEXT, ""))
        pair = pair._replace(context=Context(name, form_number(form)))
    return pair._replace(is_further_form=True) if props.get(_MEMORY_ONLY) == "yes" else pair


def form_number(text: str) -> int | None:
    """The number of a plural form, or None if the text is none. A table may be saved with `1.0`."""
    match = re.fullmatch(r"\s*([0-9]{1,9})(?:\.0+)?\s*", text)
    return int(match[1]) if match else None
