"""Carrying a learned correction over to the other forms of its words."""

from collections.abc import Iterator
from dataclasses import replace

from smt.decode.constraints import Constraint
from smt.memory.example import CORRECTED, AlignedPair, MatchedSentence
from smt.memory.index import key_of
from smt.memory.options.learned_terms import Correction, correction_of, corrections, term_at
from smt.memory.state import State
from smt.translate.term_forms import TermForms


def inflected_corrections(
    sentence: MatchedSentence, memory: State | None, forms: TermForms
) -> Iterator[Constraint]:
    """The corrections that bear on a sentence, each with the forms of its translation."""
    if not (memory and memory.learned.size):
        return
    learned = [*_of_other_forms(sentence, memory, forms)]
    learned += [
        (same, same.end - 1, sentence.folded[same.end - 1]) for same in corrections(sentence)
    ]
    for correction, position, learned_word in learned:
        span = correction.start, correction.end
        word = sentence.written[position].lower()
        options = forms.options(span, learned_word, word, correction.translations[0].words)
        yield replace(correction, translations=options)


def _of_other_forms(
    sentence: MatchedSentence, memory: State, forms: TermForms
) -> Iterator[tuple[Correction, int, str]]:
    """The corrections of words that were last learned in another form.

    Each comes with the word's position in the sentence, and the form that was learned.
    """
    for position, written in enumerate(sentence.written):
        word = written.lower()
        if not forms.other_forms(word):
            continue
        spellings = [word, *forms.other_forms(word)]
        rows, owners, _ = memory.learned.latest([*map(key_of, spellings)], limit=1)
        # The last pair decides, and within one pair, the word itself.
        uses = sorted(
            zip(rows.tolist(), owners.tolist(), strict=True), key=lambda use: (-use[0], use[1])
        )
        is_new = 0 not in owners  # or else only a sure sign overrules what was learned of it
        for row, owner in uses:
            other = spellings[owner]
            if other == word:
                break
            if forms.is_form(other, word) and forms.translates_alike(other, word, is_new):
                if correction := _carried_over(
                    memory.aligned(True, row), other, sentence, position
                ):
                    yield correction, position, other
                break


def _carried_over(
    pair: AlignedPair, word: str, sentence: MatchedSentence, position: int
) -> Correction | None:
    """The pair's correction of a word, if the sentence has the rest of its term at the position."""
    if word.casefold() not in pair.source:
        return None
    place = pair.source.index(word.casefold())
    term = term_at(pair, place) if pair.terms[place] == CORRECTED else None
    if not term:
        return None
    start = position - (place - term.start)
    end = position + (term.end - place)
    words = sentence.folded
    words[position] = pair.source[place]
    if start < 0 or words[start:end] != pair.source[term.start : term.end]:
        return None
    return correction_of(sentence, start, end, pair.target[term.target_start : term.target_end])
