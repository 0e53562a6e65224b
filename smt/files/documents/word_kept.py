"""Which text of a Word file is not for translation: references, symbols, and what Word fills in."""

import re

from smt.files.formats.xmlstream import Element

# Fields that show the author's own words: a link, a table of contents, an index.
_TRANSLATED_FIELD = re.compile(r"\s*(?:HYPERLINK|TOC|INDEX)\b", re.I)
# Fields of Word's own references, and of the managers that add theirs, such as Zotero.
_REFERENCE_FIELD = re.compile(r"\s*(?:BIBLIOGRAPHY|CITATION|ADDIN|TOA)\b", re.I)
_REFERENCE_STYLE = re.compile(r"(?:EndNote)?Bibliography\d*")
_REFERENCE_TAG = re.compile(r"MENDELEY_(?:CITATION|BIBLIOGRAPHY)|Citavi")
# Content controls whose text Word works out.
_GENERATED = {"bibliography", "citation", "checkbox", "databinding"}
# Fonts that draw a picture or a Greek letter in the place of a Latin one.
_SYMBOL_FONT = re.compile(
    r".*(?:wingdings|webdings|dingbats).*|symbol ?(?:mt|ps)?|marlett|mt extra|monotype sorts"
    r"|bookshelf symbol \d|ms outlook|ms reference specialty",
    re.I,
)
_LONGEST_FONT_NAME = 31  # characters; Word's own limit


def value_of(element: Element | None, attribute: str = "val") -> str:
    """An attribute, under whichever prefix. It is empty if the element is missing, or lacks it."""
    for name, value in element.attributes.items() if element else ():
        if name.rpartition(":")[2] == attribute:
            return value
    return ""


def is_translated_field(instruction: str) -> bool:
    return bool(_TRANSLATED_FIELD.match(instruction))


def is_reference_field(instruction: str) -> bool:
    return bool(_REFERENCE_FIELD.match(instruction))


def is_reference_paragraph(properties: Element) -> bool:
    """Whether a paragraph has the style of a bibliography's entries."""
    return bool(_REFERENCE_STYLE.fullmatch(value_of(properties.find("pstyle"))))


def is_generated(properties: Element) -> bool:
    """Whether a content control shows references, a box, a date or a value stored elsewhere."""
    names = {child.name for child in properties.elements}
    if "showingplchdr" in names or "repeatingsection" in names:  # a prompt, or other controls
        return False
    is_reference = _REFERENCE_TAG.match(value_of(properties.find("tag")))
    return bool(names & _GENERATED or "date" in names or is_reference)


def is_symbol_font(properties: Element, symbol_styles: set[str]) -> bool:
    """Whether a run's properties choose a symbol font, by its name or through a style."""
    style = ""
    for child in properties.elements:
        if child.name == "rstyle":
            style = value_of(child)
        elif child.name == "rfonts" and (font := value_of(child, "ascii")):
            return bool(_SYMBOL_FONT.fullmatch(font[:_LONGEST_FONT_NAME]))
    return style in symbol_styles
