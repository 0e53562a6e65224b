"""Filling the empty translations of a Qt `.ts` file. They stay marked as unfinished."""

from functools import partial

from smt.core.segments import Segment, text_of
from smt.files.documents.source import MAX_DOCUMENT, Source
from smt.files.documents.spliced import Slot, Spliced
from smt.files.documents.xmltext import XmlText, with_attributes
from smt.files.formats import qt
from smt.files.formats.xmlstream import Element

_UNFINISHED = {"type": "unfinished"}


def read(source: Source) -> Spliced:
    """Make a slot (a source text and the place for its translation) of each empty form."""
    xml = XmlText(source.read(MAX_DOCUMENT).encode(), source.name, source.is_unicode)
    slots = []
    contexts = []
    kept = 0
    languages = set()
    for message, name in qt.messages(xml.units(*qt.UNITS)):
        languages.add(qt.languages(message))
        original = message.find("source")
        translation = message.find("translation")
        if not (original and translation) or translation.attributes.get("type") in qt.OBSOLETE:
            continue
        forms = qt.forms(translation)
        empty = [form for form in forms if original.text.strip() and not form.text.strip()]
        kept += len(forms) - len(empty)
        for form in empty:
            # The slot of the first form reaches back to <translation>, to mark it unfinished.
            start = translation.start if form is empty[0] else form.start
            write = partial(_write, xml, translation, start, form)
            slots.append(Slot(start, xml.end(form), [original.text], write, is_empty=True))
            contexts.append(qt.context_of(name, translation, form))
    document = Spliced(xml.data, slots, source.encode, kept)
    document.contexts = contexts
    document.syntaxes = ["qt"] * len(document.sources)
    document.languages = languages
    return document


def _write(xml: XmlText, translation: Element, start: int, form: Element, new: Segment) -> str:
    """Spell the XML from `start` to the end of `form`, with `new` as the form's text."""
    text = xml.escape(text_of(new))
    if form is translation:
        is_plural = translation.inherited("numerus") == "yes"
        return xml.around(
            form, f"<numerusform>{text}</numerusform>" if is_plural else text, _UNFINISHED
        )
    before = ""
    if start == translation.start:
        before = with_attributes(xml.start_tag(translation), _UNFINISHED)
        before += xml.slice(xml.tag_end(start), form.start)
    return before + xml.around(form, text, {})
