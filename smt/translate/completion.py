"""Finishing a translation that has been begun, from raw text to raw text."""

import re
from bisect import bisect_left
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, lru_cache
from itertools import accumulate, takewhile

import numpy as np
from rapidfuzz.distance import Levenshtein

from smt.core.errors import UsageError
from smt.core.segments import Answer, Syntax
from smt.decode.prefix.completion import Completer, Settings
from smt.memory.example import MatchedSentence
from smt.memory.state import State
from smt.text.characters import is_spaceless
from smt.text.paragraph import Decoded, Paragraph
from smt.text.sentences import LONGEST_SENTENCE, sentence_ends
from smt.text.typed import TypedText
from smt.text.writing import write
from smt.translate.pipeline import Pipeline
from smt.translate.request import Request
from smt.translate.translation import Searched

_GUESSES = 40  # words of the vocabulary that are tried for an unfinished one
_LONGEST_PREFIX, _SLACK = 10_000, 20  # characters


class TextCompleter:
    """Finishes a translation whose beginning a translator has typed. Threads may share one."""

    def __init__(self, pipeline: Pipeline) -> None:
        self._pipeline = pipeline
        self._completer = Completer(pipeline.decoder, Settings())
        self._translated = lru_cache(maxsize=8)(self._translate)  # each key pressed asks again

    def _translate(
        self, line: str, syntax: Syntax, _memory: State | None
    ) -> tuple[Searched, Answer | None]:
        """The search with no prefix, and the segment's exact match if it has one."""
        request = Request(line, syntax, checked=False, shown=False)
        answer, searched = self._pipeline.translate(request)
        if searched:
            return searched, None
        return self._pipeline.search(request), answer

    def complete(self, line: str, prefix: str, syntax: Syntax = "") -> str:
        if not (isinstance(line, str) and isinstance(prefix, str)):
            raise TypeError(
                "complete takes a source and the start of its translation, each a string"
            )
        if len(prefix) > _LONGEST_PREFIX:
            raise UsageError(
                f"the prefix has over {_LONGEST_PREFIX:,} characters. Give one segment."
            )
        pipeline = self._pipeline
        if not prefix:
            return pipeline.translate(Request(line, syntax)).answer.text
        searched, stored = self._translated(line, syntax, pipeline.memory_state())
        if stored and stored.text.startswith(prefix):
            return stored.text
        paragraph = searched.paragraph
        drafts = searched.decoded(searched.best)
        prefix += _rest_of_code(prefix, paragraph)
        accelerator, language, read = paragraph.segment.accelerator, pipeline.text.target, prefix
        if accelerator and (
            prefix.endswith(accelerator.mark) or language.parse(prefix).accelerator
        ):
            paragraph = replace(paragraph, segment=replace(paragraph.segment, accelerator=None))
            mark = re.escape(accelerator.mark)
            read = re.sub(rf"\({mark}\w\)|{mark}$", "", prefix)
        typed, translations = TypedText.read(re.sub(_any_tag(paragraph), "", read), language), []
        for number, ranked in enumerate(searched.sentences):
            if not typed.tokens:
                translations.append(drafts[number])
            elif end := _sentence_end(typed, drafts[number : number + 2]):
                translations.append(Decoded(typed.written[:end], [], [], []))
                typed = typed.part(end, len(typed.tokens))
            else:
                translations.append(self._finish(ranked.source, typed))
                typed = typed.part(0, 0)
        text = write(language, paragraph, translations).text
        return _joined(prefix, text[_end_of(read, text, paragraph) :], paragraph)

    def _finish(self, sentence: MatchedSentence, typed: TypedText) -> Decoded:
        found = None
        if len(typed.tokens) <= 2 * LONGEST_SENTENCE:
            typed.guesses = [] if typed.spaced else self._guesses(typed, sentence)
            constraints = self._pipeline.constraints(sentence)
            found = self._completer.complete(sentence, typed, self._pipeline.sources, constraints)
        return found.decoded if found else Decoded(typed.written, [], [], [])

    @cached_property
    def _sorted_words(self) -> tuple[list[str], np.ndarray]:
        words = self._pipeline.model.parts.target.words
        order = sorted(range(len(words)), key=words.__getitem__)
        return [words[number] for number in order], np.array(order)

    def _guesses(self, typed: TypedText, sentence: MatchedSentence) -> list[str]:
        """Words that the last token may be the start of. A low id marks a common word."""
        last, (words, ids) = typed.written[-1], self._sorted_words
        if is_spaceless(last) or last != typed.tokens[-1]:
            return []
        starts = (last, last.lower(), last.title()) if len(typed.tokens) == 1 else (last,)
        near = [
            *sentence.written,
            *(word for each in sentence.examples for word in each.pair.target),
        ]
        guesses = [word for word in near if word.startswith(starts) and word[0].isalpha()]
        for start in starts:
            own = ids[bisect_left(words, start) : bisect_left(words, start + chr(0x10FFFF))]
            guesses += self._pipeline.model.parts.target.decode(np.sort(own)[:_GUESSES])
        return [word for word in dict.fromkeys(guesses) if word[0].isalpha()]


def _sentence_end(typed: TypedText, drafts: list[Decoded]) -> int:
    """How many typed tokens translate the first of two sentences; 0 if it goes on, or is last."""
    if len(drafts) < 2:
        return 0
    lengths, usual = (
        [*accumulate(map(len, typed.written), initial=0)],
        len("".join(drafts[0].words)),
    )
    cased = [typed.language.truecaser.capitalize(token) for token in typed.written]
    if ends := [end for end in sentence_ends([*cased, "A"]) if lengths[end] > usual / 2]:
        return min(ends, key=lambda end: abs(lengths[end] - usual))
    # The translator may have joined the two.
    due, later = bisect_left(lengths, 0.8 * usual), {*drafts[1].words} - {*drafts[0].words}
    early = [n for n, token in enumerate(typed.tokens) if n >= due and token in later]
    if len(early) > 1 and 2 * len(early) > len(typed.tokens) - early[0] and lengths[-1] > usual:
        return _start_of_copy(typed.tokens, early[0], drafts[1].words)
    return bisect_left(lengths, usual) if lengths[-1] > 1.5 * usual + 10 else 0


def _start_of_copy(tokens: Sequence[str], place: int, draft: Sequence[str]) -> int:
    """Go back from a typed word of a draft, for as long as the words before it are the draft's."""
    in_draft = draft.index(tokens[place])
    while place > 1 and in_draft and tokens[place - 1] == draft[in_draft - 1]:
        place -= 1
        in_draft -= 1
    return place


def _tags(paragraph: Paragraph) -> Counter[str]:
    return Counter(tag.text for tag in paragraph.segment.tags if tag.role != "layout")


def _any_tag(paragraph: Paragraph) -> str:
    """A pattern, which matches nothing if there are no tags."""
    return "|".join(map(re.escape, sorted(_tags(paragraph), key=len, reverse=True))) or "(?!)"


def _rest_of_code(prefix: str, paragraph: Paragraph) -> str:
    """Half of a tag or a placeholder would be read as ordinary text."""
    codes = _tags(paragraph) + Counter(code.text for code in paragraph.segment.codes)
    if accelerator := paragraph.segment.accelerator:  # as some scripts append it
        codes[f"({accelerator.mark}{accelerator.letter.upper()})"] = 1
    halves = [
        (size, code[size:])
        for code, count in codes.items()
        if not code[0].isalnum() and prefix.count(code) < count
        for size in range(1, len(code))
        if prefix.endswith(code[:size]) and code[:size] not in paragraph.segment.text
    ]
    is_whole = prefix.endswith(tuple(codes))
    return max(halves, key=lambda half: half[0])[1] if halves and not is_whole else ""


def _end_of(prefix: str, text: str, paragraph: Paragraph) -> int:
    """Where the part of `text` ends that is most like the prefix, tags and spaces aside.

    The two may differ a little, since we write quotes, stops and numbers our own way.
    """
    pattern = re.compile(rf"{_any_tag(paragraph)}|(\S)")
    typed, written = ([m for m in pattern.finditer(own) if m[1]] for own in (prefix, text))
    wanted, letters = ([m[1].lower() for m in own] for own in (typed, written))
    middle, reach = min(len(wanted), len(letters)), _SLACK + len(wanted) // 8
    start = max(middle - 3 * reach, 0)  # only the end matters
    cuts = range(min(middle + reach, len(letters)), max(middle - reach, 0) - 1, -1)
    cut = min(cuts, key=lambda cut: Levenshtein.distance(wanted[start:], letters[start:cut]))
    return written[cut - 1].end() if cut else 0


def _joined(prefix: str, rest: str, paragraph: Paragraph) -> str:
    """With each tag as often as the source has it, wherever the translator has put some."""
    missing = ""
    for tag, count in _tags(paragraph).items():
        surplus = rest.count(tag) - max(count - prefix.count(tag), 0)
        rest, missing = rest.replace(tag, "", max(surplus, 0)), missing + tag * -surplus
    tags = _any_tag(paragraph)
    if not re.sub(tags, "", prefix)[-1:].strip():
        rest = re.sub(rf"^((?:{tags})*)\s+", r"\1", rest)
    word = len([*takewhile(str.isalpha, rest)])
    return prefix + rest[:word] + missing + rest[word:]
