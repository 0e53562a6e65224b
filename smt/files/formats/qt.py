"""Qt Linguist's `.ts`."""

from collections.abc import Iterator
from unicodedata import normalize

from smt.files.formats.reading import UNCONFIRMED, UNTRANSLATED, Pair, Reading
from smt.files.formats.xmlstream import Element, read_units

OBSOLETE = ("obsolete", "vanished")


def languages(message: Element) -> tuple[str | None, str | None]:
    return message.inherited("sourcelanguage") or None, message.inherited("language") or None


def forms(translation: Element) -> list[Element]:
    """The elements that hold a translation's text: itself, or one per plural form or length."""
    elements = []
    for plural in translation.find_all("numerusform") or [translation]:
        elements.extend(plural.find_all("lengthvariant") or [plural])
    return elements


def pairs(reading: Reading) -> Iterator[Pair]:
    """Yield the finished translations, each in its first form."""
    for message in read_units(map(str.encode, reading.file), reading.file.name, {"message"}):
        if (backwards := reading.is_reversed(*languages(message))) is None:
            raise reading.other_languages([*filter(None, languages(message))])
        source = message.find("source")
        translation = message.find("translation")
        state = translation and translation.attributes.get("type")
        if state in OBSOLETE:
            reading.left_out["obsolete"] += 1
        elif not (source and translation and forms(translation)[0].text.strip()):
            reading.left_out[UNTRANSLATED] += 1
        elif state:
            reading.left_out[UNCONFIRMED] += 1
        else:
            first = normalize("NFC", source.text.strip())
            second = normalize("NFC", forms(translation)[0].text.strip())
            yield (second, first) if backwards else (first, second)
