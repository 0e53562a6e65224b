"""Cutting HTML into tags and text, and telling which text is to be translated."""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from smt.files.documents.html_syntax import (
    CDATA,
    MARKUP,
    PHP,
    PLAIN_HTML,
    RAW_TEXT,
    Attributes,
    HtmlDialect,
    attributes_of,
    raw_text_end,
    unquoted,
    value_of,
)


def _names(text: str) -> frozenset[str]:
    return frozenset(text.split())


VOID = _names("area base br col embed frame hr img input link meta param source track wbr")
# The last five are the inline tags of XLIFF.
INLINE = _names(
    "abbr acronym b bdi bdo big cite code data del dfn em font i img ins kbd mark math nobr q rb "
    "rp rt ruby s samp small span strike strong sub sup svg time tt u var wbr g x ph bx ex"
)
_ENDS_PARAGRAPH = _names(
    "address article aside blockquote center dd details dialog dir div dl dt fieldset figcaption "
    "figure footer form h1 h2 h3 h4 h5 h6 header hgroup hr li listing main menu nav ol p plaintext "
    "pre search section summary table ul xmp"
)
# Elements that no sentence runs into or out of.
BLOCK = (_ENDS_PARAGRAPH | RAW_TEXT | (VOID - INLINE)) | _names(
    "applet audio body button canvas caption colgroup datalist frameset head html legend map "
    "marquee noscript object optgroup option picture select tbody td template tfoot th thead tr "
    "video"
)
_VERBATIM = _names("pre listing code kbd samp tt math svg rp rt")
_KEEPS_SPACES = re.compile(r"white-space\s*+:\s*+(?:pre|break-spaces)", re.IGNORECASE)

# Within SVG and MathML, tags are read as in XML. These elements of theirs hold HTML again,
_HOLDS_HTML = _names("foreignobject desc title mi mo mn ms mtext")
# and these of HTML's end them.
_ENDS_FOREIGN = _names(
    "b big blockquote body br center code dd div dl dt em embed h1 h2 h3 h4 h5 h6 head hr i img li "
    "listing menu meta nobr ol p pre ruby s small span strong strike sub sup table tt u ul var"
)


class _ImpliedEnd(NamedTuple):
    """Elements whose end tag may be left out."""

    names: frozenset[str]
    ended_by: frozenset[str]  # start tags
    shielded_by: frozenset[str]  # an element that is open within them


# A browser would open `code` and `tt` again in the next paragraph, so their text stays code.
_SCOPE = _names("table td th caption button object template foreignobject code tt")
_IMPLIED_ENDS = [
    _ImpliedEnd(_names("p"), _ENDS_PARAGRAPH, _SCOPE),
    _ImpliedEnd(_names("li"), _names("li"), _SCOPE | _names("ul ol menu dir dl")),
    _ImpliedEnd(_names("dt dd"), _names("dt dd"), _SCOPE | _names("ul ol dl")),
    _ImpliedEnd(_names("option"), _names("option optgroup"), _names("select")),
    _ImpliedEnd(_names("optgroup"), _names("optgroup"), _names("select")),
    _ImpliedEnd(_names("rb rp rt"), _names("rb rp rt"), _names("ruby")),
    _ImpliedEnd(_names("td th caption"), _names("td th tr tbody tfoot thead"), _names("table")),
    _ImpliedEnd(_names("tr"), _names("tr tbody tfoot thead"), _names("table")),
    _ImpliedEnd(_names("tbody tfoot thead"), _names("tbody tfoot thead"), _names("table")),
]
_ENDS_IMPLIED_BY = {
    name: [end for end in _IMPLIED_ENDS if name in end.ended_by] for name in BLOCK | INLINE
}


class Token(NamedTuple):
    """A tag, a comment, a whole script or the like, or the text between two of them."""

    start: int
    stop: int
    role: str  # text, open, close or alone
    name: str  # empty for text and comments
    is_wanted: bool  # it, or the element that it opens or closes, is to be translated
    depth: int  # 1 plus the number of open elements around it
    attributes: Attributes
    keeps_spaces: bool = False  # of text: its spaces and line breaks are shown as they are
    doubt: str = ""  # why it may hold text that was meant to be read


class _OpenElement(NamedTuple):
    name: str
    is_wanted: bool
    keeps_spaces: bool
    is_foreign: bool = False  # it holds SVG or MathML


class _OpenElements:
    """The elements that are open at a place in the page, from the outermost."""

    def __init__(self, root: _OpenElement) -> None:
        self.stack = [root]
        self._depths: dict[str, list[int]] = defaultdict(list)  # in the stack, by name

    def push(self, element: _OpenElement) -> None:
        self._depths[element.name].append(len(self.stack))
        self.stack.append(element)

    def close(self, name: str) -> _OpenElement:
        """Close the innermost element of this name, and return it; or the innermost of all."""
        depths = self._depths[name]
        if not depths:
            return self.stack[-1]
        element = self.stack[depths[-1]]
        self._close_from(depths[-1])
        return element

    def close_before(self, name: str) -> None:
        """Close the elements that a start tag of this name ends."""
        while self.stack[-1].is_foreign and name in _ENDS_FOREIGN:
            self._close_from(len(self.stack) - 1)
        for end in _ENDS_IMPLIED_BY.get(name, ()):
            depth = self._innermost(end.names)
            if depth and depth > self._innermost(end.shielded_by):
                self._close_from(depth)

    def _innermost(self, names: frozenset[str]) -> int:
        innermost = 0
        for name in names:
            if depths := self._depths[name]:
                innermost = max(innermost, depths[-1])
        return innermost

    def _close_from(self, depth: int) -> None:
        while len(self.stack) > depth:
            self._depths[self.stack.pop().name].pop()


def tokens(text: str, start: int, stop: int, dialect: HtmlDialect = PLAIN_HTML) -> Iterator[Token]:
    """Yield the tokens of a stretch of HTML, and close the elements that a browser would."""
    return _Tokenizer(text, stop, dialect).tokens(start)


class _Tokenizer:
    def __init__(self, text: str, stop: int, dialect: HtmlDialect) -> None:
        self._text = text
        self._stop = stop
        self._is_xml = dialect.is_xml
        self._opened = _OpenElements(_OpenElement("", True, dialect.keeps_spaces))
        self._stack = self._opened.stack

    def tokens(self, start: int) -> Iterator[Token]:
        while match := MARKUP.search(self._text, start, self._stop):
            if start < match.start():
                yield self._text_token(start, match.start())
            name = (match["name"] or "").lower()
            if not name or match.end("tail") == match.end():  # a browser drops a tag with no `>`
                token = self._comment(match)
            elif match[0][1] == "/":
                is_wanted = self._opened.close(name).is_wanted
                token = Token(*match.span(), "close", name, is_wanted, len(self._stack), {})
            else:
                token = self._start_tag(match, name)
            yield token
            start = token.stop
            if name == "title" and token.role == "open" and self._stack[-1].is_wanted:
                start = raw_text_end(self._text, name, start, self._stop)
                yield from self._title(token.stop, start)
        if start < self._stop:
            yield self._text_token(start, self._stop)

    def _text_token(self, start: int, stop: int) -> Token:
        parent = self._stack[-1]
        depth = len(self._stack)
        return Token(start, stop, "text", "", parent.is_wanted, depth, {}, parent.keeps_spaces)

    def _title(self, start: int, stop: int) -> Iterator[Token]:
        """Yield the text of a title, in which nothing is a tag."""
        for code in (CDATA if self._is_xml else PHP).finditer(self._text, start, stop):
            yield self._text_token(start, code.start())
            yield Token(*code.span(), "alone", "", True, len(self._stack), {})
            start = code.end()
        yield self._text_token(start, stop)

    def _comment(self, match: re.Match[str]) -> Token:
        """The token of any markup that is no tag."""
        parent = self._stack[-1]
        doubt = ""
        has_cdata = self._is_xml or parent.is_foreign
        if has_cdata and (cdata := CDATA.match(self._text, match.start(), self._stop)):
            match = cdata
            doubt = "it is a CDATA section"
        elif match.end() == self._stop and _is_unclosed(match):
            doubt = "the markup that begins here is never closed"
        depth = len(self._stack)
        return Token(*match.span(), "alone", "", parent.is_wanted, depth, {}, doubt=doubt)

    def _start_tag(self, tag: re.Match[str], name: str) -> Token:
        """The token of a start tag, or of a whole element that holds raw text."""
        self._opened.close_before(name)
        parent = self._stack[-1]
        attributes = attributes_of(tag)
        is_wanted = _is_wanted(name, attributes, parent.is_wanted)
        token = Token(*tag.span(), "alone", name, is_wanted, len(self._stack), attributes)

        is_foreign = parent.is_foreign or name in ("svg", "math")
        has_slash = tag["tail"].endswith("/")
        if name in VOID or (has_slash and (self._is_xml or is_foreign)):
            return token
        if name in RAW_TEXT and not is_foreign and not (name == "title" and is_wanted):
            return self._raw_text(token, has_slash)

        keeps_spaces = parent.keeps_spaces
        if "style" in attributes and _KEEPS_SPACES.search(value_of(attributes["style"])):
            keeps_spaces = True
        holds_foreign = is_foreign and name not in _HOLDS_HTML
        self._opened.push(_OpenElement(name, is_wanted, keeps_spaces, holds_foreign))
        # A browser ignores the slash of `<my-icon/>`, but no end tag will come to make a pair.
        if has_slash and name not in BLOCK and is_wanted == parent.is_wanted:
            return token
        return token._replace(role="open")

    def _raw_text(self, start_tag: Token, has_slash: bool) -> Token:
        """The token of a start tag, widened to take in the element's raw text and its end tag."""
        name = start_tag.name
        end = raw_text_end(self._text, name, start_tag.stop, self._stop)
        end_tag = MARKUP.match(self._text, end, self._stop)
        doubt = ""
        if not end_tag and name != "plaintext":
            doubt = f"its <{name}> is never closed"
        elif has_slash and "<" in self._text[start_tag.stop : end]:
            doubt = f"in HTML, <{name}/> goes on until </{name}>"
        return start_tag._replace(stop=end_tag.end() if end_tag else end, doubt=doubt)


def _is_unclosed(markup: re.Match[str]) -> bool:
    if markup["name"]:
        return markup.end("tail") == markup.end()
    if markup[0].startswith("<!--"):
        return not markup[0].endswith(("-->", "--!>"))
    return not (markup[0].endswith(">") or PHP.match(markup[0]))


def _is_wanted(name: str, attributes: Attributes, inherited: bool) -> bool:
    """Whether an element is to be translated. `inherited` says so of its parent."""
    if name == "html":  # `translate="no"` there only turns off a browser's own translation
        return True
    if "translate" in attributes:
        said = value_of(attributes["translate"]).lower()
        if said in ("", "yes", "no"):
            return said != "no"
    if "class" in attributes and "notranslate" in unquoted(attributes["class"]).split():
        return False
    return inherited and name.rpartition(":")[2] not in _VERBATIM
