"""Answering a segment with a stored translation."""

import re
from collections.abc import Iterable, Iterator
from functools import cache, partial
from itertools import groupby

from smt.core.segments import EXACT, Answer
from smt.files.context import NO_CONTEXT, Context
from smt.files.formats.reading import Pair
from smt.memory.contexts import best_first, doubt_about
from smt.memory.new_codes import ARGUMENT_NUMBER, in_place_of, with_new_codes
from smt.memory.pairs import StoredPair, wording_of
from smt.text.check import broken_codes
from smt.text.directives import GRAMMARS, keeps_directives
from smt.text.paragraph import Paragraph
from smt.text.text_model import TextModel

_OTHER_CODES = "the stored translation has other placeholders or tags than its source"
_ARGUMENT = re.compile(r"%(?:\d\$|\(\w+\))?[sdif]\b|\{\w*\}", re.ASCII)


def exact_answers(
    text: TextModel,
    paragraph: Paragraph,
    stored: Iterable[StoredPair],
    context: Context = NO_CONTEXT,
    spelled: str = "",
) -> Iterator[Answer]:
    """The answers that stored pairs give a segment, those that best fit its context first.

    One that may belong to another context has a warning, and counts as a match of 99%.
    `spelled` is the segment with its document's own markup, as a pair may have been stored.
    """
    answer_of = cache(partial(_answer, text, paragraph, spelled))
    for _, group in groupby(stored, lambda candidate: candidate.is_same):
        candidates = best_first(group, context)
        if context.form is None and all(other.context == NO_CONTEXT for other in candidates):
            # With no contexts to compare, later pairs need not be looked at.
            for candidate in candidates:
                if answer := answer_of(candidate.pair, candidate.is_learned):
                    yield answer
            continue
        answers = {}
        for candidate in candidates:
            if answer := answer_of(candidate.pair, candidate.is_learned):
                answers[candidate] = answer
        texts = {candidate: answer.text for candidate, answer in answers.items()}
        for candidate, answer in answers.items():
            if doubt := doubt_about(candidate, context, texts):
                yield answer._replace(warnings=(doubt, *answer.warnings), match=EXACT - 1)
            else:
                yield answer


def _answer(
    text: TextModel, paragraph: Paragraph, spelled: str, pair: Pair, is_learned: bool
) -> Answer | None:
    """The answer that a stored pair gives the segment, if its codes and layout allow one."""
    wording = wording_of(pair[0])
    if spelled and wording == wording_of(spelled):  # then the translator's own markup will do
        as_spelled = Paragraph(spelled, text.source.parse(spelled))
        answer = _answer(text, as_spelled, "", pair, is_learned)
        return answer._replace(is_spelled=True) if answer else None
    is_same = wording == wording_of(paragraph.line)
    if is_same:
        translation = in_place_of(paragraph.line, pair)
    else:
        translation = None if text.tokenized else with_new_codes(text, paragraph, pair)
    if not translation or _numbers_wrongly(paragraph, translation):
        return None
    frames = tuple(text.source.frames)
    if text.tokenized or "placeholders" not in broken_codes(paragraph, translation, frames):
        return Answer(translation, () if is_same else tuple(paragraph.warnings), EXACT)
    if not keeps_directives(paragraph.line, translation, paragraph.syntax) and not is_learned:
        return None
    # An argument that the program does not give would crash it.
    invented = {*_ARGUMENT.findall(translation)} - {*_ARGUMENT.findall(paragraph.line)}
    if is_same and (is_learned or not invented):
        return Answer(translation, (_OTHER_CODES,), EXACT)
    return None


def _numbers_wrongly(paragraph: Paragraph, translation: str) -> bool:
    """Whether the translation numbers arguments, as in `%2$s`, where the format forbids that."""
    codes = (code for sentence in paragraph.sentences for code in sentence.codes.values())
    may_not = any(code.is_unnumbered and not code.argument for code in codes)
    return paragraph.syntax in GRAMMARS and may_not and bool(ARGUMENT_NUMBER.search(translation))
