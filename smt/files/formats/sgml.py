"""The SGML of WMT test sets, which is seldom well-formed XML."""

import re
from collections.abc import Iterable
from html import unescape

from smt.core.errors import SmtError
from smt.files.textfile import join_pieces

MAX_CHARACTERS = 10_000_000  # test sets are small, and are read whole to match their documents

_TAG = re.compile(r"<(/?(?:doc|seg|(?:src|ref|tst)set))(\s[^<>]*)?>", re.I)
_ENTITY = re.compile(r"&(?:amp|lt|gt|quot|apos|#\d{1,7}|#x[0-9a-fA-F]{1,6});")
_ATTRIBUTE = re.compile(r"""\b(\w+)\s*=\s*(?:"([^"]*)"|'([^']*)'|(\S+))""")


def _attribute(tag: re.Match[str], name: str) -> str:
    """The value of a tag's attribute, or "" if it has none."""
    for key, double_quoted, single_quoted, bare in _ATTRIBUTE.findall(tag[2] or ""):
        if key.lower() == name:
            return str(double_quoted or single_quoted or bare)
    return ""


def segments(lines: Iterable[str], file: str) -> dict[tuple[str, str], str]:
    """Each segment's text by its document and id, in the order of the file."""
    text = join_pieces((line + "\n" for line in lines), file, MAX_CHARACTERS)

    def refusal(tag: re.Match[str], message: str) -> SmtError:
        line = text.count("\n", 0, tag.start()) + 1
        return SmtError(f"{file}, line {line:,}: {message}")

    texts: dict[tuple[str, str], str] = {}
    document = ""
    opened = None
    for tag in _TAG.finditer(text):
        name = tag[1].lower()
        if opened and name != "/seg":
            break
        if name == "doc":
            document = _attribute(tag, "docid") or f"after {len(texts)}"
        elif name == "seg":
            opened = tag
        elif name == "/seg" and opened:
            key = document, _attribute(opened, "id") or f"after {len(texts)}"
            if key in texts:
                raise refusal(tag, "a segment comes twice. Put each reference in its own file.")
            content = text[opened.end() : tag.start()].strip().replace("\n", " ")
            texts[key] = _ENTITY.sub(lambda entity: unescape(entity[0]), content)
            opened = None
    if opened:
        raise refusal(opened, "this <seg> is not closed. Mend the file, or copy it again.")
    return texts
