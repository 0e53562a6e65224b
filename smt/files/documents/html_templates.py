"""The tags of templates within a web page: those of Liquid, Jinja, Go, Handlebars and their like.

A program replaces them before a browser sees the page, so their `>` and quotes are not HTML's.
"""

import re
from collections.abc import Iterator

from smt.files.documents.html_tokens import Token

# A tag that is still open at the next one, or at one of these end tags, was only talked about.
_BODY = r"(?:(?!\{[{%]|</(?:p|code|script|style)>).)*?"
_GO_COMMENT = r"\{\{-?\s*+/\*(?:(?!\{\{-?\s*+/\*).)*?\*/\s*+-?\}\}"
_CODE_BLOCK = (
    r"\{%-?\s*+(?P<block>comment|highlight)\b(?:(?!\{%-?\s*+(?P=block)).)*?"
    r"\{%-?\s*+end(?P=block)\s*+-?%\}"
)
_CONTROL = r"(?:if|else|end|range|with|define|block|break|continue|return)\b"
_ASSIGNMENT = r"\$\w++\s*+:?="
_STATEMENT = (
    rf"{_GO_COMMENT}|{_CODE_BLOCK}|\{{%{_BODY}%\}}"
    rf"|\{{\{{[-~]?\s*+(?:{_CONTROL}|{_ASSIGNMENT}|[#/^!>]){_BODY}\}}\}}"
)
# A bare `{{name}}` is a placeholder in any text, and its braces may be those of a plural.
_VALUE = rf"\{{\{{(?!\{{|\s*+[\w.]*+\s*+\}}){_BODY}\}}\}}"
TEMPLATE = re.compile(rf"(?=\{{)(?:(?P<statement>{_STATEMENT})|{_VALUE})", re.DOTALL)


def masked(text: str) -> str:
    """The text with each template's tag blotted out, so that positions stay the same."""
    return TEMPLATE.sub(lambda tag: "_" * len(tag[0]), text)


def with_templates(text: str, token: Token) -> Iterator[Token]:
    """Cut a token of text at its templates' tags. One that prints no value acts as a block tag."""
    done = token.start
    for tag in TEMPLATE.finditer(text, token.start, token.stop):
        if done < tag.start():
            yield token._replace(start=done, stop=tag.start())
        name = "template" if tag["statement"] else "var"
        yield token._replace(start=tag.start(), stop=tag.end(), role="alone", name=name)
        done = tag.end()
    if done < token.stop:
        yield token._replace(start=done)
