"""Cutting HTML into tags and text, and telling which text is to be translated.

The parsers that build trees give no offsets in the text, and Python's own takes quadratic time
on broken pages.
"""

import html
import re
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

# Every branch matches once it has begun, even if the markup is never closed, so time is linear.
_MARKUP = re.compile(
    r"""<!--.*?(?:-->|\Z) | <!\[CDATA\[.*?(?:\]\]>|\Z) | <\?(?:php|=).*?(?:\?>|\Z) | <[!?][^>]*+>?
      | <(?P<raw>script|style|textarea)(?=[\s>])(?![^>]{0,500}/>).*?(?:</(?P=raw)\s*+>|\Z)
      | </?(?P<name>[a-z][\w:.-]*+)(?:=\s*+"[^"]*+"?|=\s*+'[^']*+'?|[^>])*+>?""",
    re.DOTALL | re.IGNORECASE | re.VERBOSE,
)
_ATTRIBUTE = re.compile(r"""([^\s=/>"']++)(?:\s*+=\s*+("[^"]*+"|'[^']*+'|[^\s>"']++))?""")


def _names(text: str) -> frozenset[str]:
    return frozenset(text.split())


VOID = _names("area base br col embed hr img input link meta source track wbr")
# The last five are the inline tags of XLIFF.
INLINE = _names(
    "a abbr acronym b bdi bdo big cite code data del dfn em font i img ins kbd mark math nobr q s "
    "samp small span strike strong sub sup svg time tt u var wbr g x ph bx ex"
)
_VERBATIM = _names("pre code kbd samp tt math svg")
_ENDED_BY = {  # elements whose end tag may be left out
    "p": _names("p div ul ol dl table pre blockquote section form hr h1 h2 h3 h4 h5 h6 li"),
    "li": _names("li"),
    "option": _names("option optgroup"),
    "tr": _names("tr"),
    **dict.fromkeys(["td", "th"], _names("td th tr")),
    **dict.fromkeys(["dt", "dd"], _names("dt dd")),
}


class Token(NamedTuple):
    """A tag, a comment, or the text between two of them."""

    start: int
    stop: int
    role: str  # text, open, close or alone
    name: str  # empty for text and comments
    is_wanted: bool  # it, or the element that it opens or closes, is to be translated
    depth: int  # 1 plus the number of open elements around it
    attributes: dict[str, re.Match[str]]


def unescape(text: str) -> str:
    # Python refuses to convert huge numbers.
    return html.unescape(re.sub("&#[0-9]{100,};?", "\ufffd", text))


def value_of(attribute: re.Match[str] | None) -> str:
    """The value of an attribute, without quotes and entities. It is empty if there is none."""
    written = (attribute and attribute[2]) or ""
    return unescape(written[1:-1] if written.startswith(('"', "'")) else written)


def tokens(text: str, start: int, stop: int) -> Iterator[Token]:
    """Yield the tokens of a stretch of HTML, and close the elements that a browser would."""
    opened = [("", True)]  # each open element's name, and whether it is to be translated
    counts: Counter[str] = Counter()  # of the names in `opened`

    def close() -> tuple[str, bool]:
        counts[opened[-1][0]] -= 1
        return opened.pop()

    for match in _MARKUP.finditer(text, start, stop):
        if start < match.start():
            yield Token(start, match.start(), "text", "", opened[-1][1], len(opened), {})
        name = (match["raw"] or match["name"] or "").lower()
        start = match.end()
        if match[0].startswith("</"):
            is_wanted = opened[-1][1]
            while counts[name]:
                closed, is_wanted = close()
                if closed == name:
                    break
            yield Token(*match.span(), "close", name, is_wanted, len(opened), {})
            continue
        while name in _ENDED_BY.get(opened[-1][0], ()):
            close()
        attributes = {}
        if match["name"]:
            for attribute in _ATTRIBUTE.finditer(text, match.end("name"), match.end()):
                attributes[attribute[1].lower()] = attribute
        is_wanted = _is_wanted(name, attributes, opened[-1][1])
        is_alone = not match["name"] or name in VOID or match[0].endswith("/>")
        role = "alone" if is_alone else "open"
        yield Token(*match.span(), role, name, is_wanted, len(opened), attributes)
        if not is_alone:
            opened.append((name, is_wanted))
            counts[name] += 1
    if start < stop:
        yield Token(start, stop, "text", "", opened[-1][1], len(opened), {})


def _is_wanted(name: str, attributes: dict[str, re.Match[str]], inherited: bool) -> bool:
    """Whether an element is to be translated. `inherited` says so of its parent."""
    if name == "html":  # `translate="no"` there only turns off a browser's own translation
        return True
    if "translate" in attributes:
        return value_of(attributes["translate"]).lower() != "no"
    is_marked = "notranslate" in value_of(attributes.get("class")).split()
    return inherited and not is_marked and name.rpartition(":")[2] not in _VERBATIM
