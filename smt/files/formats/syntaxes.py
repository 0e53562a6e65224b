"""Which syntax a format declares for a message: by a flag, a data type or the kind of file."""

import re
from collections.abc import Iterable

from smt.core.segments import Segment, Syntax, text_of

# By gettext's flags, without `-format`. Of an entry's several flags, the first one here counts.
_OF_FLAG: dict[str, Syntax] = {
    "c": "c",
    "objc": "c",
    "python": "python",
    "java-printf": "java-printf",
    "php": "php",
    "awk": "awk",
    "perl": "perl",
    "ruby": "ruby",
    "go": "go",
    "d": "d",
    "ocaml": "ocaml",
    "object-pascal": "object-pascal",
    "boost": "boost",
    "gcc-internal": "gcc-internal",
    "gfc-internal": "printf",
    "javascript": "printf",
    "lua": "printf",
    "tcl": "printf",
    "elisp": "printf",
    "librep": "printf",
    "modula2": "printf",
    "sh-printf": "printf",
    "smalltalk": "smalltalk",
    "ycp": "smalltalk",
    "lisp": "lisp",
    "scheme": "lisp",
    "java": "java",
    "icu": "icu",
    "icu-message": "icu",
    "python-brace": "brace",
    "csharp": "brace",
    "c++": "brace",
    "rust": "brace",
    "perl-brace": "perl-brace",
    "sh": "sh",
    "kde": "kde",
    "kde-kuit": "kde",
    "qt": "qt",
    "qt-plural": "qt",
}
_JAVA_DATATYPES = ("javapropertyresourcebundle", "javalistresourcebundle")

_JAVA_ARGUMENT = re.compile(r"\{\d+\s*[,}]")
_DOUBLED_IN_WORD = re.compile(r"\w''\w")
_ICU_ARGUMENT = re.compile(
    r"(?<!\{)\{\s*+\w++\s*+,\s*+(?:plural|select|selectordinal|number|date|time)\s*+[,}]"
)
# Not `100% sure`, `5%off` or `%PRODUCTNAME`: a program does not format such a string.
_PRINTF = re.compile(
    r"(?<![0-9])%(?:[0-9]{1,2}\$)?[-+#0,(]{0,5}[0-9]{0,3}(?:\.[0-9]{1,3})?"
    r"(?:@|(?:(?:ll?|z)?[dfisux]|t[A-Za-z])(?![a-z]{2}))"
)


def of_flags(flags: Iterable[str]) -> Syntax:
    """The syntax of a PO entry."""
    declared = {flag.removeprefix("possible-") for flag in flags}
    return next((syntax for name, syntax in _OF_FLAG.items() if f"{name}-format" in declared), "")


def of_java_value(segment: Segment) -> Syntax:
    """The syntax of a value in a resource bundle. One without arguments is shown as it is."""
    text = "".join(item if isinstance(item, str) else item.markup for item in segment)
    return "java" if _JAVA_ARGUMENT.search(text) or _DOUBLED_IN_WORD.search(text) else ""


def of_datatype(datatype: str | None, segment: Segment) -> Syntax:
    """The syntax of a segment of XLIFF 1.2."""
    return of_java_value(segment) if datatype in _JAVA_DATATYPES else ""


def if_formatted(syntax: Syntax, segments: list[Segment]) -> list[Syntax]:
    """A syntax of printf for each segment with a directive. The others are shown as they are."""
    return [syntax if _PRINTF.search(text_of(segment)) else "" for segment in segments]


def of_json(segments: list[Segment], is_icu: bool) -> list[Syntax]:
    """The syntaxes of a file's values. Unless it `is_icu` by its kind, a value must show it."""
    texts = [text_of(segment) for segment in segments]
    syntax: Syntax = "maybe-icu"
    if is_icu or any(map(_ICU_ARGUMENT.search, texts)):
        syntax = "icu-strict" if any(map(_DOUBLED_IN_WORD.search, texts)) else "icu"
    return [syntax] * len(segments)
