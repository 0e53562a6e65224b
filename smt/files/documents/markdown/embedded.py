"""Other languages within Markdown: tags of HTML, JSX and Vue, and all that stands in braces.

Braces hold an attribute list, an expression of MDX or Vue, a tag of Liquid or a shortcode of Hugo.
"""

import re
from bisect import bisect_left
from collections import defaultdict
from functools import cached_property
from typing import NamedTuple

from markdown_it.common.html_blocks import block_names

from smt.core.segments import Role

NOT_UNDERSTOOD = "left as it is, since it may be code"
TEXT_IN_CODE = "has text within code, which is left as it is"

# `{ .class #id key="value" }`, kramdown's `{: … }`, and Docusaurus' `{/* #id */}`.
ATTRIBUTE_LIST = re.compile(r"\{(?::|(?:/\*)? *(?:[#.][\w-]|[\w-]+=[^=>]))")
UNTRANSLATED = re.compile(r"""(?<![\w:-])translate\s*=\s*["']?no\b|\bnotranslate\b""", re.I)

_LIQUID = r"%-?\s*(?P<end>end|/)?"
_SHORTCODE = r"\{[<%]\s*(?P<slash>/)?\s*"
_TEMPLATE_TAG = re.compile(rf"\{{(?:{_LIQUID}|{_SHORTCODE})(?P<name>\w[\w./-]*+)")
_CONTROL_FLOW = re.compile("if|unless|els(?:e|if)|elif|case|when|for|tablerow|assign|capture")
# Names of the template tags that are known to enclose code, and of those that enclose text.
_HOLDS_CODE = re.compile(r"highlight|comment|code(?:block)?|mermaid|math|katex|(?:raw)?html|gist")
_HOLDS_TEXT = re.compile(
    r"raw|block|note|notice|tip|hint|info|important|warning|caution|danger|alert|callout|aside"
    r"|admonition|details|expand|collapse|(?:block)?quote|tabs?|tabpane|cards?|columns|steps?|lead"
)
_NAMES_A_LANGUAGE = re.compile(r"lang(?:uage)?=")
_BRACE = re.compile(r"""(["'])[{}]+\1|[{}]""")  # one in quotes does not count
_TWO_WORDS = re.compile(r"[^\W\d_]{2}[,.]?\s+[^\W\d_]{2}")

_TAG_START = re.compile(r"<(?P<slash>/?)(?P<name>[A-Za-z][\w.:-]*+|(?=>))")
_VALUE = r"""(?:"[^"]*+"|'[^']*+'|[^\s"'=<>`{]*+)"""
_ATTRIBUTES = re.compile(rf"(?:\s*+[\w@:#.\[\]-]++(?:\s*+=\s*+{_VALUE})?)*+\s*+")
_VOID = re.compile("area|br|embed|img|input|source|wbr")
_VERBATIM = re.compile("pre|code|kbd|samp|tt|math|svg|script|style|textarea|CodeBlock|Mermaid")
_BRANCH = re.compile(r"\sv-(?:if|else)\b")  # Vue wants these in their order


class Embedded(NamedTuple):
    """A tag, or what stands in braces, from the place where it was looked for."""

    stop: int
    role: Role
    name: str = ""
    has_body: bool = False  # it reaches to the end of a closing tag, and all within it is kept
    warning: str = ""


class RawTag(NamedTuple):
    """A tag of HTML or of a component."""

    markup: str
    name: str

    @property
    def closes(self) -> bool:
        return self.markup.startswith("</")

    @property
    def is_empty(self) -> bool:
        return self.markup.endswith("/>") or bool(_VOID.fullmatch(self.name))

    @property
    def is_untranslated(self) -> bool:
        return bool(_VERBATIM.fullmatch(self.name) or UNTRANSLATED.search(self.markup))

    @property
    def role(self) -> Role:
        if self.name in block_names or _BRANCH.search(self.markup):
            return "fixed"
        if self.is_empty:
            return "mark" if self.name in ("br", "wbr") else "word"
        return "close" if self.closes else "open"


class Scanner:
    """Finds where embedded code ends, in time that is linear in the text.

    If the text is one paragraph, `page` is the scanner of the page around it.
    """

    def __init__(self, text: str, page: "Scanner | None" = None) -> None:
        self.text = text
        self._page = page or self

    @cached_property
    def brace_ends(self) -> dict[int, int]:
        """For each `{` that is closed, the place after its `}`."""
        ends = {}
        opened = []
        for brace in _BRACE.finditer(self.text):
            if brace[0] == "{":
                opened.append(brace.start())
            elif brace[0] == "}" and opened:
                ends[opened.pop()] = brace.end()
        return ends

    @cached_property
    def closing_tags(self) -> dict[str, list[int]]:
        """Where the tags such as `{% endname %}` and `{{< /name >}}` start, by their names."""
        starts = defaultdict(list)
        for tag in _TEMPLATE_TAG.finditer(self.text):
            if (tag["end"] or tag["slash"]) and tag.start() in self.brace_ends:
                starts[tag["name"]].append(tag.start())
        return dict(starts)

    def braces(self, start: int) -> Embedded | None:
        """What stands in the braces that open at `start`, if they are closed."""
        stop = self.brace_ends.get(start)
        if stop is None:
            return None
        if tag := _TEMPLATE_TAG.match(self.text, start):
            return self._template_tag(tag, stop)
        if ATTRIBUTE_LIST.match(self.text, start) or self.text.startswith(("{/*", "{#"), start):
            return Embedded(stop, "mark")
        return Embedded(stop, "word")

    def _template_tag(self, tag: re.Match[str], stop: int) -> Embedded:
        name = tag["name"]
        if _CONTROL_FLOW.fullmatch(name):
            return Embedded(stop, "fixed", name)
        if tag["end"] or tag["slash"]:
            return Embedded(stop, "close", name)
        if name not in self._page.closing_tags or self.text[stop - 4] == "/":
            return Embedded(stop, "word", name)
        is_code = _HOLDS_CODE.fullmatch(name) or _NAMES_A_LANGUAGE.search(
            self.text, tag.end(), stop
        )
        if not is_code and (tag[0].startswith("{{%") or _HOLDS_TEXT.fullmatch(name)):
            return Embedded(stop, "open", name)
        closings = self.closing_tags.get(name, [])
        following = bisect_left(closings, stop)
        if following == len(closings):
            return Embedded(stop, "fixed", name, warning=NOT_UNDERSTOOD)
        end = self.brace_ends[closings[following]]
        return Embedded(end, "word", name, has_body=True, warning="" if is_code else NOT_UNDERSTOOD)

    def tag(self, start: int) -> RawTag | None:
        """The tag that opens at `start`. Its attributes may be those of JSX or Vue."""
        opening = _TAG_START.match(self.text, start)
        if not opening:
            return None
        position = opening.end()
        while attributes := _ATTRIBUTES.match(self.text, position):
            position = attributes.end()
            if not self.text.startswith("{", position) or position not in self.brace_ends:
                break
            position = self.brace_ends[position]
        if not self.text.startswith((">", "/>"), position):
            return None
        name = opening["name"]
        stop = self.text.index(">", position) + 1
        return RawTag(self.text[start:stop], name.lower() if name.isupper() else name)


def may_be_text(markup: str) -> bool:
    """Whether braces outside MDX hold words, and nothing that a template would begin with."""
    return not markup.startswith(("{{", "{%")) and bool(_TWO_WORDS.search(markup))
