"""Word formats Arabic, Hebrew, Thai and Indic text by properties of their own."""

import re

import regex

_RIGHT_TO_LEFT = regex.compile(r"[\p{Bidi_Class=R}\p{Bidi_Class=AL}]")
_COMPLEX = re.compile("[\u0590-\u109f\u1780-\u17ff\ufb1d-\ufdff\ufe70-\ufefc]")
# The schema fixes the order of properties. These come after the one for the direction.
_LATER = {
    "rtl": "cs|em|lang|eastAsianLayout|specVanish|oMath|rPrChange",
    "bidi": "adjustRightInd|snapToGrid|spacing|ind|contextualSpacing|mirrorIndents|suppressOverlap"
    "|jc|textDirection|textAlignment|textboxTightWrap|outlineLvl|divId|cnfStyle|rPr|sectPr"
    "|pPrChange",
}


def runs_right_to_left(text: str) -> bool:
    """Whether most of a text's letters are written from right to left."""
    return 2 * len(_RIGHT_TO_LEFT.findall(text)) > sum(map(str.isalpha, text))


def for_run(properties: str, text: str, w: str) -> str:
    """Adapt a run's properties to the script of `text`. `w` is the prefix of Word's elements."""
    if _COMPLEX.search(text):
        for name in ("b", "i", "sz"):  # bold, italic and size each have a twin, such as `bCs`
            if f"<{w}{name}Cs" not in properties:
                element = rf"<{w}{name}((?:\s[^>]*)?)/>"
                properties = re.sub(element, rf"\g<0><{w}{name}Cs\1/>", properties, count=1)
    if any(map(str.isalpha, text)):
        properties = with_flag(properties, w, "rPr", "rtl", runs_right_to_left(text))
    return properties


def with_flag(properties: str, w: str, holder: str, flag: str, is_set: bool) -> str:
    """Set or clear a flag in `properties`, which are one `holder` element, or empty."""
    properties = re.sub(rf"<{w}{flag}(?:\s[^>]*)?/>", "", properties, count=1)
    if not is_set:
        return properties
    if not properties.endswith(f"</{w}{holder}>"):
        properties = f"<{w}{holder}></{w}{holder}>"
    place = rf"(?=<{w}(?:{_LATER[flag]})[\s/>]|</{w}{holder}>)"
    return re.sub(place, f"<{w}{flag}/>", properties, count=1)
