"""Qt Linguist's `.ts`."""

import re
from collections.abc import Iterable, Iterator
from unicodedata import normalize

from smt.files.context import Context, PairInContext
from smt.files.formats.reading import UNCONFIRMED, UNTRANSLATED, Reading
from smt.files.formats.xmlstream import Element, read_units
from smt.files.language_names import primary_code

OBSOLETE = ("obsolete", "vanished")
UNITS = ("name", "message")  # a context has its name before its messages
_BYTE = re.compile(r"x(?P<hex>[0-9a-fA-F]{1,4})|(?P<decimal>[0-9]{1,4})")
# The languages for which Qt has other than two plural forms, by their number.
_PLURAL_FORMS = {
    1: "bi bo dz fa fj gn hu id ja jv ko ms my na om su th tr tt vi yo za zh",
    3: "be bs cs dv ga gv hr ik iu lt lv mi mk pl ro ru sa se sk sm sr uk",
    4: "gd mt sl",
    5: "cy",
    6: "ar",
}


def plural_forms(language: str) -> int:
    """How many plural forms Qt expects of a language."""
    code = primary_code(language)
    return next((count for count, codes in _PLURAL_FORMS.items() if code in codes.split()), 2)


def content(element: Element) -> str:
    """An element's text. XML cannot hold a control character, so Qt has `<byte value="x1b"/>`."""
    pieces = []
    for child in element.children:
        if isinstance(child, str):
            pieces.append(child)
        elif child.name == "byte" and (byte := _BYTE.fullmatch(child.attributes.get("value", ""))):
            code = int(byte["hex"], 16) if byte["hex"] else int(byte["decimal"])
            pieces.append(chr(code))
        else:
            pieces.append(content(child))
    # Going through UTF-16 joins the two halves of a character such as an emoji.
    return "".join(pieces).encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def languages(message: Element) -> tuple[str | None, str | None]:
    return message.inherited("sourcelanguage") or None, message.inherited("language") or None


def forms(translation: Element) -> list[Element]:
    """The elements that hold a translation's text: itself, or one per plural form or length."""
    elements = []
    for plural in translation.find_all("numerusform") or [translation]:
        elements.extend(plural.find_all("lengthvariant") or [plural])
    return elements


def messages(units: Iterable[Element]) -> Iterator[tuple[Element, str]]:
    """Each message among a file's `UNITS`, with its context's name and its own comment, if any."""
    context = ""
    for unit in units:
        if unit.name == "name":
            context = unit.text.strip()
        elif (comment := unit.find("comment")) and comment.text.strip():
            yield unit, f"{context}|{comment.text.strip()}"
        else:
            yield unit, context


def context_of(name: str, translation: Element, form: Element) -> Context:
    """The context of one of a translation's `forms`."""
    plurals = translation.find_all("numerusform")
    for number, plural in enumerate(plurals):
        if len(plurals) > 1 and (plural is form or plural is form.parent):
            return Context(name, number)
    return Context(name)


def pairs(reading: Reading) -> Iterator[PairInContext]:
    """Yield the finished translations: each plural form, in its first length."""
    units = read_units(map(str.encode, reading.file), reading.file.name, set(UNITS))
    for message, name in messages(units):
        if (backwards := reading.is_reversed(*languages(message))) is None:
            raise reading.other_languages([*filter(None, languages(message))])
        source = message.find("source")
        translation = message.find("translation")
        state = translation and translation.attributes.get("type")
        if state in OBSOLETE:
            reading.left_out["obsolete"] += 1
        elif not (
            source and translation and (reading.keeps_drafts or forms(translation)[0].text.strip())
        ):
            reading.left_out[UNTRANSLATED] += 1
        elif state and not reading.keeps_drafts:
            reading.left_out[UNCONFIRMED] += 1
        else:
            original = normalize("NFC", content(source).strip())
            for number, plural in enumerate(translation.find_all("numerusform") or [translation]):
                text = normalize("NFC", content(forms(plural)[0]).strip())
                if not text:
                    reading.left_out[UNTRANSLATED] += 1
                elif backwards:
                    yield PairInContext(text, original, Context(name), is_further_form=number > 0)
                else:
                    context = context_of(name, translation, plural)
                    yield PairInContext(original, text, context, is_further_form=number > 0)
