"""Telling which tool publishes a Markdown page.

Most of what the tools add to Markdown does not clash, and is read in every page. They differ in
how they read HTML, and in the anchors that they give to headings.
"""

import re
from pathlib import Path
from typing import Literal, NamedTuple

from smt.files.streams import suffix_of

# Docusaurus, Jekyll and Hugo make anchors as GitHub does.
SlugStyle = Literal["github", "mkdocs", "vitepress"]


class Dialect(NamedTuple):
    """What is known of the tool that publishes a page."""

    slug_styles: tuple[SlugStyle, ...] = ("github", "mkdocs", "vitepress")  # those it may have
    has_heading_ids: bool = False  # it reads `# Title {#id}`
    is_mdx: bool = False  # tags hold Markdown, and an indent makes no code
    tab_anchors: Literal["", "title", "heading and title"] = ""  # what MkDocs makes those from

    @property
    def is_mkdocs(self) -> bool:
        return self.slug_styles[0] == "mkdocs"


_HUGO = Dialect(("github",), has_heading_ids=True)
_DOCUSAURUS = Dialect(("github",), has_heading_ids=True, is_mdx=True)
_VITEPRESS = Dialect(("vitepress",), has_heading_ids=True)

_DOCUSAURUS_FOLDERS = ("docs", "blog", "src", "versioned_docs", "i18n")
_DOCUSAURUS_CONFIGS = [
    f"{folder}docusaurus.config.{suffix}"
    for folder in ("", "website/")
    for suffix in ("js", "ts", "mjs")
]
_HUGO_CONFIGS = ("hugo.toml", "hugo.yaml", "hugo.json", "config.toml", "config/_default")

_FENCED_CODE = r"^[ \t>]*+(?P<fence>`{3,}+(?![^`\n]*`)|~{3,}+).*?(?:^[ \t>]*+(?P=fence)|\Z)"
_CODE = re.compile(rf"{_FENCED_CODE}|`[^`\n]++`", re.M | re.S)
_IMPORT = r"^import (?:[^\n]{0,300} from )?['\"]|^export (?:const|default|function) "
_SIGN_OF_MDX = re.compile(rf"{_IMPORT}|\{{/\*|^ *<[A-Z]\w* [^<>]{{0,300}}=\{{(?![{{%] )", re.M)
_VUE_SCRIPT = re.compile(r"^<script\b.*?(?:</script>|\Z)", re.M | re.S)
_SIGN_OF_HUGO = re.compile(r"\A\+\+\+\s|\{\{[<%]")
_SIGN_OF_MKDOCS = re.compile(
    r'^ *+(?:!!! \w|\?\?\?\+? \w|=== "|--8<--)| markdown>|:(?:material|octicons|fontawesome)-', re.M
)
_HEADING_ID = re.compile(r"^#[^\n{]*\{:? ?#[\w-]+ ?\}", re.M)


def dialect_of(path: Path | str, name: str, text: str) -> Dialect:
    """Tell a page's dialect by the site that it lies in, its name, and its own syntax."""
    dialect = _dialect_of_site(Path(path))
    is_settled = dialect and dialect.has_heading_ids
    prose = "" if is_settled else _VUE_SCRIPT.sub("", _CODE.sub("", text))
    if dialect is None:
        dialect = _HUGO if _SIGN_OF_HUGO.search(prose) else Dialect()
        if _SIGN_OF_MKDOCS.search(prose):
            dialect = Dialect(("mkdocs", "github"))
        if _SIGN_OF_MDX.search(prose):
            dialect = Dialect(("github",), is_mdx=True)
    if suffix_of(name) == ".mdx":
        dialect = dialect._replace(slug_styles=("github",), is_mdx=True)
    if _HEADING_ID.search(prose):
        dialect = dialect._replace(has_heading_ids=True)
    return dialect


def _dialect_of_site(page: Path) -> Dialect | None:
    """The dialect of the nearest site that has the page among its sources, if there is one."""
    try:
        for folder in page.resolve().parents:
            root = folder.parent
            if (folder / ".vitepress").is_dir():
                return _VITEPRESS
            if folder.name in _DOCUSAURUS_FOLDERS and _has_any(root, *_DOCUSAURUS_CONFIGS):
                return _DOCUSAURUS
            if folder.name == "content" and _has_any(root, *_HUGO_CONFIGS):
                return _HUGO
            if dialect := _mkdocs_dialect(folder):
                return dialect
    except OSError:
        pass  # a folder that may not be read tells nothing
    return None


def _has_any(folder: Path, *names: str) -> bool:
    return any((folder / name).exists() for name in names)


def _mkdocs_dialect(folder: Path) -> Dialect | None:
    """The dialect that a `mkdocs.yml` beside the folder sets, if it takes its pages from there."""
    path = folder.parent / "mkdocs.yml"
    if not path.is_file():
        return None
    # Its YAML has tags that only MkDocs can load.
    config = re.sub("#.*", "", path.read_text(encoding="utf-8", errors="replace"))
    named = re.search(r"^docs_dir:[ '\"./]*([\w-]+)", config, re.M)
    if folder.name != (named[1] if named else "docs"):
        return None
    has_heading_ids = bool(re.search(r"\battr_list\b|(?:- |extensions\.)extra\b", config))
    dialect = Dialect(("mkdocs",), has_heading_ids)
    if re.search(r"\btoc:[^-]*slugify", config):  # the usual choices are close to GitHub's
        dialect = dialect._replace(slug_styles=("mkdocs", "github"))
    if re.search(r"\btabbed:[^-]*slugify", config):
        is_combined = "combine_header_slug: true" in config
        dialect = dialect._replace(tab_anchors="heading and title" if is_combined else "title")
    return dialect
