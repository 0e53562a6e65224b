"""Keeping the anchor of a translated heading, so that links to it still work from any page.

A tool makes an anchor from a heading's text. That name is called a slug.
"""

import html
import re
from collections import Counter
from collections.abc import Callable
from unicodedata import normalize

import regex

from smt.core.segments import InlineCode, Segment
from smt.files.documents.markdown.dialects import Dialect, SlugStyle
from smt.files.documents.markdown.inline import kind_of

ANCHOR_UNKNOWN = "links to this heading may break, since a template makes its anchor"

_OWN_ID = re.compile(r"""\{(?:[^{}]*[\s:])?(?:#|id=["']?)([^\s"'\\}]+)[^{}]*\}\Z""")
_ATTRIBUTES_AT_END = re.compile(r"(?<= )(\{:?)(?= *(?:\.|[\w-]+=))([^{}]*\})\Z")
_FLAG_AT_END = re.compile(r"(?<= )(\{)( *[\w-]+ *\})\Z")  # an attribute without a value
_EMPHASIZED = re.compile(r"(?<![^\W_])_.*_(?![^\W_])")  # as MkDocs would read `{#__init__}`
_SHOWN_AS_WRITTEN = (
    "address",
    "autolink",
    "mention",
    "formula",
    "keys",
    "index",
    "annotation",
    "{",
)


def _github_slug(text: str) -> str:
    return regex.sub(r"[^\p{L}\p{M}\p{Nd}\p{Nl}\p{Pc} -]", "", text.lower()).replace(" ", "-")


def _mkdocs_slug(text: str) -> str:
    text = normalize("NFKD", text).encode("ascii", "ignore").decode()
    return re.sub(r"[-\s]+", "-", re.sub(r"[^\w\s-]", "", text).strip().lower())


def _vitepress_slug(text: str) -> str:
    text = re.sub("[\u0300-\u036f]", "", normalize("NFKD", text))
    slug = re.sub(r"[\s!-/:-@\[-`{-~“”‘’]+", "-", text).strip("-").lower()
    return "_" + slug if re.match("[0-9]", slug) else slug


_SLUGS: dict[SlugStyle, Callable[[str], str]] = {
    "github": _github_slug,
    "mkdocs": _mkdocs_slug,
    "vitepress": _vitepress_slug,
}


class Anchors:
    """Names the anchors of a page's headings, which it must be given in their order."""

    def __init__(self, dialect: Dialect) -> None:
        self._dialect = dialect
        self._uses: Counter[tuple[SlugStyle, str]] = Counter()
        self._section = ""  # the anchor of the latest heading

    def of_heading(self, content: str, heading: Segment) -> list[str]:
        """The anchors that a heading would lose by translation: one for each tool it may be for."""
        if own_id := _OWN_ID.search(content):
            self._uses["mkdocs", own_id[1]] += 1
            self._section = own_id[1]
            return []
        anchors = []
        for style in self._dialect.slug_styles:
            slug = _SLUGS[style](_shown_text(heading, with_emoji=style == "github"))
            is_mkdocs = style == "mkdocs"
            # A repeated slug gets a number, and in MkDocs so does an empty one.
            number = self._uses[style, slug] + (is_mkdocs and not slug)
            self._uses[style, slug] += 1
            if slug or (is_mkdocs and self._dialect.is_mkdocs):
                separator = "_" if is_mkdocs else "-"
                anchors.append(f"{slug}{separator}{number}" if number else slug)
        self._section = anchors[0] if anchors else ""
        return [anchor for anchor in dict.fromkeys(anchors) if f'="{anchor}"' not in content]

    def of_tab(self, title: Segment) -> list[str]:
        """The anchor that a tab of MkDocs would lose, where the site makes that from its title."""
        if not self._dialect.tab_anchors:
            return []
        slug = _github_slug(_shown_text(title, with_emoji=False).strip())
        if self._section and self._dialect.tab_anchors == "heading and title":
            slug = f"{self._section}-{slug}"
        number = self._uses["mkdocs", slug]
        self._uses["mkdocs", slug] += 1
        return [f"{slug}_{number}" if number else slug]

    def added_to(self, heading: str, anchors: list[str]) -> str:
        """A written heading with anchors: as its id where the tool reads that, or else in HTML."""
        attributes = _ATTRIBUTES_AT_END.search(heading)
        if self._dialect.has_heading_ids and not self._dialect.is_mdx:
            attributes = attributes or _FLAG_AT_END.search(heading)
        ending = ""
        if attributes:
            heading = heading[: attributes.start()].rstrip()
            ending = " " + attributes[0]
        is_mkdocs = self._dialect.is_mkdocs
        takes_id = self._dialect.has_heading_ids or attributes is not None
        if takes_id and not (is_mkdocs and _EMPHASIZED.search(anchors[0])):
            first, *anchors = anchors
            # MkDocs may take `#2021` for the number of a ticket.
            name = f'id="{first}"' if is_mkdocs and first[0].isdigit() else f"#{first}"
            ending = f" {{{name}}}"
            if attributes:
                ending = f" {attributes[1]} {name} {attributes[2].lstrip()}"
        return heading + as_elements(anchors) + ending

    def has_template(self, heading: Segment) -> bool:
        """Whether a heading's text, and so its slug, is only known when the site is built."""
        starts = "{" if self._dialect.is_mdx else ("{{", "{%")
        codes = (item for item in heading if isinstance(item, InlineCode))
        return any(code.role != "mark" and code.markup.startswith(starts) for code in codes)


def as_elements(anchors: list[str], quote: str = '"') -> str:
    return "".join(f"<a id={quote}{anchor}{quote}></a>" for anchor in anchors)


def _shown_text(heading: Segment, with_emoji: bool) -> str:
    """The text from which a slug is made. Only GitHub's has the names of emoji."""
    text = ""
    in_image = False
    for item in heading:
        kind = kind_of(item)
        if kind == "image":
            in_image = not in_image
        elif in_image:
            continue
        elif isinstance(item, str):
            text += item
        elif kind == "backticks":
            text += item.markup.rpartition("`")[0].strip("`").strip()
        elif kind == "element":
            text += html.unescape(re.sub("<[^<>]*>", "", item.markup))
        elif kind in _SHOWN_AS_WRITTEN or (kind == "emoji" and with_emoji):
            text += item.markup
        elif kind == "attributes":
            text = text.rstrip()
    return text
