"""Finding a sentence's brackets, codes and last stop, and so what the search may not do.

A mark here is the number that `marks.mark_of` gives a token: flags such as CODE, and a hash, or 0
for an ordinary word. A zone is a span that is translated without a break, and `zones` maps the
position of its first token to that of its last.
"""

from itertools import compress

import numpy as np

from smt.text import numbers
from smt.text.characters import JOINER
from smt.text.endings import NO_STOP, kind_of
from smt.text.language import Language
from smt.text.marks import CLOSES, CODE, FLAGS, IN_ORDER, OPENS, bracket_token, code_mark, mark_of
from smt.text.paragraph import SourceSentence
from smt.text.structure import Guards, constrain, pair_up
from smt.text.unknown import Known


def add_guards(sentence: SourceSentence, source: Language, target: Language, known: Known) -> None:
    """Fill in the sentence's `guards`, `brackets` and `ending`.

    A final stop that the target language does not write is removed from the tokens.
    """
    tokens = sentence.tokens
    usual = [0 if token.isalpha() else mark_of(token, source.moses) for token in tokens]
    for position in sentence.codes:
        if not usual[position] & CODE:  # only its context, or the format, made it a code
            usual[position] = code_mark(tokens[position])
    marks = usual.copy()
    zones = pair_up(marks)
    formula = _sort_marks(sentence, marks, zones)

    last = _note_ending(sentence, marks)
    stop = last if sentence.ending else None
    is_unwritten = target.endings.get(kind_of(tokens[last])) == NO_STOP  # as in Thai
    if stop and is_unwritten and not sentence.closers:
        del tokens[stop], sentence.written[stop], marks[stop], usual[stop]
        stop = None

    zones |= _codes_with_units(sentence, known)
    rules = constrain(marks, zones, stop, formula)
    sentence.guards = Guards(np.array(usual, np.int64), np.array(marks, np.int64), rules)


def _sort_marks(sentence: SourceSentence, marks: list[int], zones: dict[int, int]) -> list[int]:
    """Note each bracket, and mark the arguments that keep their order.

    Returns the positions of what may be a formula: numbers, and the signs among them.
    """
    codes = sentence.codes
    formula = []
    for position in compress(range(len(marks)), marks):
        mark = marks[position]
        code = codes.get(position)
        if mark & CLOSES and position - 1 in codes and codes[position - 1].after[:1] == '"':
            is_quote = position in zones.values()
            sentence.brackets[position] = "”" if is_quote else JOINER + '"'  # or else inches
        elif mark & (OPENS | CLOSES):
            sentence.brackets[position] = bracket_token(sentence.written[position], mark)
        elif code and code.is_unnumbered and not code.argument:
            marks[position] |= IN_ORDER
        elif not mark & FLAGS or (code and code.is_number):
            formula.append(position)
    return formula


def _note_ending(sentence: SourceSentence, marks: list[int]) -> int:
    """Note the final stops and the closing brackets after them.

    Returns the position of the last token before those brackets.
    """
    tokens = sentence.tokens
    end = len(tokens)
    while end and marks[end - 1] & (OPENS | CLOSES) == CLOSES:
        end -= 1
    start = end
    while start and start - 1 not in sentence.codes and kind_of(tokens[start - 1]) != NO_STOP:
        start -= 1
    sentence.ending = tokens[start:end]
    sentence.closers = len(tokens) - end
    return end - 1


def _codes_with_units(sentence: SourceSentence, known: Known) -> dict[int, int]:
    """The zones that keep a number with its unit, and `--to=` with `FILE`."""
    zones = {}
    for position, code in sentence.codes.items():
        unit = "".join(sentence.tokens[position + 1 : position + 2])
        if position + 1 in sentence.codes and code.is_number and numbers.has_unit(code.after):
            zones[position] = position + 1  # as in 5 m<sup>2</sup>
        if not unit.isalpha():
            continue
        has_unit = code.is_number and (not known(unit) or numbers.has_unit(code.after))
        if has_unit or code.text[-1] == "=":
            zones[position] = position + 1
    return zones
