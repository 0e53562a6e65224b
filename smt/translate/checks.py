"""Writes a translation out, if it keeps its source's codes: numbers, placeholders and tags."""

from smt.text.check import broken_codes
from smt.text.paragraph import GIVEN
from smt.text.text_model import TextModel
from smt.text.writing import write
from smt.translate.translation import Picks, Searched


def unchecked_text(text: TextModel, searched: Searched, picks: Picks) -> str:
    """The translation as raw text, whatever it does to the codes."""
    return write(text.target, searched.paragraph, searched.decoded(picks)).text


def sound_text(text: TextModel, searched: Searched, picks: Picks) -> str | None:
    """The translation as raw text, or None if it breaks a code or a pair of tags."""
    paragraph = searched.paragraph
    decoded = searched.decoded(picks)
    if text.tokenized:
        return write(text.target, paragraph, decoded).text
    excused = set()
    if any(GIVEN in sentence.origins for sentence in decoded):
        excused = {"numbers", "brackets"}  # what a glossary says of those is the user's choice
    for apart in (False, True):
        written, keeps_pairs = write(text.target, paragraph, decoded, apart)
        if keeps_pairs and broken_codes(paragraph, written, tuple(text.source.frames)) <= excused:
            return written
    return None
