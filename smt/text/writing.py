"""From the translations of a paragraph's sentences back to one segment of raw text."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import regex

from smt.text.accelerators import MARKS, Accelerator, place_inline
from smt.text.casing import first_word, later_starts
from smt.text.characters import JOINER, MASKS, PLACEHOLDER_MASK, WIDE_PUNCTUATION
from smt.text.codes import SPACE_IN_TOKEN, Code
from smt.text.detokenizer import from_moses
from smt.text.endings import NO_STOP, choose_stop, kind_of
from smt.text.escapes import from_entities
from smt.text.habits import ACCELERATOR, APPENDED, bracket_key
from smt.text.language import Language
from smt.text.marks import CODE, mark_of
from smt.text.paragraph import GIVEN, NO_ORIGIN, Decoded, Paragraph, SourceSentence
from smt.text.projection import Link, Projection, insert_tags

_CLOSERS = frozenset(")]}”’")
_MASK = re.compile(f"[{MASKS}]")
_MAY_JOIN_A_CODE = re.compile(rf"[\w{MASKS}%$#&@/\\-]")
_STRAY_MARK = re.compile(rf"_(?=[^\W_])|(?<![A-Z])&(?={JOINER}|[^\W_]+$)")
_APPENDS_ACCELERATORS = regex.compile(r"[\p{Han}\p{Hiragana}\p{Katakana}\p{Hangul}]")


class Written(NamedTuple):
    text: str
    emptied: bool = False  # whether a pair of tags lost its words


def write(
    target: Language, paragraph: Paragraph, translations: Sequence[Decoded], apart: bool = False
) -> Written:
    """With `apart`, no code touches a word or another code."""
    if target.tokenized and not paragraph.segment.codes and not paragraph.tags:
        return Written(" ".join(word for decoded in translations for word in decoded.words))
    codes: list[Code] = []
    sentences = [
        _finish(target, paragraph, sentence, decoded, codes)
        for sentence, decoded in zip(paragraph.sentences, translations, strict=True)
    ]
    texts = iter(_numbered(codes))
    if len(sentences) == 1 and not (paragraph.tags or paragraph.segment.accelerator or apart):
        text = target.written(target.detokenizer(sentences[0])).strip(" ")
        return Written(_MASK.sub(lambda _: next(texts), text) if codes else text)

    words: list[str] = []
    spaced: list[bool] = []
    for number, tokens in enumerate(sentences):
        own, spaces = target.detokenizer.pieces(tokens)
        own = [*map(target.written, own)]
        last = next((word for word in reversed(words) if word not in "”’"), "")
        spaces[:1] = [bool(last) and last[-1] not in WIDE_PUNCTUATION] * bool(own)
        for n in range(1, len(own)) if apart else ():
            edges = own[n - 1][-1:], own[n][:1]
            spaces[n] |= bool(_MASK.search("".join(edges))) and all(
                map(_MAY_JOIN_A_CODE.match, edges)
            )
        plain = [n for n, word in enumerate(own) if not any(c in word for c in MASKS + MARKS)]
        own = [next(texts) if word and word in MASKS else word for word in own]
        if number == paragraph.accelerated and paragraph.segment.accelerator:
            _accelerate(target, own, plain, paragraph.segment.accelerator)
        words += own
        spaced += spaces
    projection = _projection(paragraph, translations, sentences, words)
    projection.place(paragraph.tags, 0, len(words))
    return Written(insert_tags(words, spaced, projection.gaps), projection.emptied)


def _finish(
    target: Language,
    paragraph: Paragraph,
    source: SourceSentence,
    decoded: Decoded,
    codes: list[Code],
) -> list[str]:
    """A sentence's tokens as they are to be written. A dropped one is empty, and a code a mask."""
    tokens = from_moses([*map(from_entities, decoded.words)]) if target.moses else [*decoded.words]
    if paragraph.copies:
        tokens = [paragraph.copies.get(token, token) for token in tokens]
    for place, origin in enumerate(decoded.origins):
        if origin == NO_ORIGIN:
            continue
        token = tokens[place]
        if origin in source.codes:
            codes.append(source.codes[origin])
            tokens[place] = codes[-1].mask
        elif origin in source.brackets:
            bracket = source.brackets[origin]
            tokens[place] = token if token.strip(JOINER) == bracket else bracket
        elif origin == GIVEN and (mark_of(token) & CODE or _MASK.search(token)):
            codes.append(Code(token.replace(SPACE_IN_TOKEN, " ")))
            tokens[place] = PLACEHOLDER_MASK
    _drop_strays(tokens, decoded.origins, source, bool(paragraph.syntax))
    _end(tokens, source, target)
    _recase(tokens, source, decoded.links, target)
    if "（" in (target.style.get("("), target.style.get("(a")):
        _widen_brackets(tokens, target)
    return tokens


def _drop_strays(
    tokens: list[str], origins: list[int], source: SourceSentence, printf: bool
) -> None:
    """A table may hold the accelerators of other labels, and half of a pair of single quotes."""
    text = "".join(tokens)
    if not ("’" in text or "_" in text or "&" in text or (printf and "%" in text)):
        return
    for place, token in enumerate(tokens):
        if printf:
            tokens[place] = token = token.replace("%", "%%")
        if origins and origins[place] != NO_ORIGIN:
            continue
        if token.strip(JOINER) == "’":
            is_possessive = "".join(tokens[place - 1 : place]).endswith(("s", "x", "z"))
            tokens[place] = token * is_possessive
        elif (stray := _STRAY_MARK.search(token)) and not any(
            stray[0] in w for w in source.written
        ):
            rest = _STRAY_MARK.sub("", token)
            tokens[place] = "" if rest == JOINER else rest


def _end(tokens: list[str], source: SourceSentence, target: Language) -> None:
    """End it with one stop, that which translators give the source's, or with none."""
    inner = len(tokens)
    while inner and tokens[inner - 1].strip(JOINER) in _CLOSERS:
        inner -= 1
    end = max(inner, len(tokens) - source.closers)
    start = end
    while (
        start and kind_of(tokens[start - 1]) != NO_STOP and (start == end or len(source.ending) < 2)
    ):
        start -= 1
    if not start:
        return
    offered = tokens[end - 1].strip(JOINER) if start < end else NO_STOP
    last = "".join(source.ending[-1:]).strip(JOINER)
    stop = choose_stop(last, offered, tokens[:start], target.endings)
    if stop == offered and end - start < 2:
        return
    if stop == "." and tokens[start - 1].endswith("."):  # an abbreviation's stop does for both
        stop = NO_STOP
    elif inner < end and tokens[inner - 1] == stop and stop not in source.tokens[:-1]:
        tokens[inner - 1] = ""  # it had strayed inside the brackets
    tokens[start:end] = [""] * max(end - start - 1, 0) + [stop * (stop != NO_STOP)]


def _recase(tokens: list[str], source: SourceSentence, links: list[Link], target: Language) -> None:
    truecaser, first = target.truecaser, first_word(tokens)
    if source.case == "heading":
        tokens[:] = map(truecaser.upper, tokens)
    elif source.case == "capital" and first is not None:
        later = later_starts(tokens)
        if later and later_starts(source.tokens):  # its stops end no sentence, so nor do these
            later = []
        for position in first, *later:
            tokens[position] = truecaser.capitalize(tokens[position])
    elif source.case == "lowered" and first is not None:
        if tokens[first].istitle() and (truecaser.usual_form(tokens[first]) or "a").islower():
            tokens[first] = truecaser.lower(tokens[first])
    elif source.case == "small" and first is not None and tokens[first] not in source.tokens:
        tokens[first] = truecaser.decapitalize(tokens[first]) if truecaser.forms else tokens[first]
    for word in source.shouted:  # a stray link further on is not part of its translation
        linked = sorted(translation for own, translation in links if own == word)
        for translation in (t for n, t in enumerate(linked) if t == linked[0] + n):
            tokens[translation] = truecaser.upper(tokens[translation])


def _widen_brackets(tokens: list[str], target: Language) -> None:
    opened = []
    for place, token in enumerate(tokens):
        if token.strip(JOINER) == "(":
            opened.append(place)
        elif token.strip(JOINER) == ")" and opened:
            start = opened.pop()
            if (
                target.style.get(bracket_key("".join(tokens[start:place]).replace(JOINER, "")))
                == "（"
            ):
                tokens[start], tokens[place] = "（）"


def _numbered(codes: list[Code]) -> list[str]:
    """The codes' texts. Arguments that have changed places say which they are: `%2$s`."""
    order = [code.argument for code in codes if code.argument]
    if order == sorted(order):
        return [code.text for code in codes]
    return [f"%{code.argument}${code.text[1:]}" if code.argument else code.text for code in codes]


def _accelerate(target: Language, words: list[str], plain: list[int], mark: Accelerator) -> None:
    """Put the accelerator in one of the `plain` words, or else in brackets before the last stop."""
    usual = target.style.get(ACCELERATOR)
    appends = usual == APPENDED if usual else _APPENDS_ACCELERATORS.search("".join(words))
    if appends or not place_inline(words, plain, mark):
        last = max(
            (n for n, w in enumerate(words) if w and kind_of(w.strip()) == NO_STOP), default=0
        )
        words[last] += f"({mark.mark}{mark.letter.upper()})"


def _projection(
    paragraph: Paragraph,
    translations: Sequence[Decoded],
    sentences: list[list[str]],
    words: list[str],
) -> Projection:
    """Tags may span sentences, so positions count from the start of the paragraph."""
    links: list[Link] = []
    guesses: list[Link] = []
    boundaries, source, target = {0: 0}, 0, 0
    for sentence, decoded, tokens in zip(paragraph.sentences, translations, sentences, strict=True):
        # A code is where its mark went, whatever the table links it to.
        marked = {origin: n for n, origin in enumerate(decoded.origins) if origin >= 0}
        taken = set(marked.values())
        own = [
            *marked.items(),
            *((i, j) for i, j in decoded.links if i not in marked and j not in taken),
        ]
        links += [(source + i, target + j) for i, j in own if tokens[j]]
        guesses += [(source + i, target + j) for i, j in decoded.guesses if tokens[j]]
        source, target = source + len(sentence.tokens), target + len(tokens)
        boundaries[source] = target
    return Projection(words, links, guesses, boundaries)
