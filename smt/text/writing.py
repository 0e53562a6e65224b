"""From the translations of a paragraph's sentences back to one segment of raw text.

This undoes `reader`. Each sentence gets its final stop and its capitals, and is detokenized. Then
the codes (numbers and placeholders), the accelerator and the tags are put back.

A token is dropped by making it empty, so that the word links still point to the right positions.
"""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import regex

from smt.text.accelerators import MARKS, Accelerator, place_inline
from smt.text.casing import first_word, later_starts
from smt.text.characters import JOINER, MASKS, PLACEHOLDER_MASK, WIDE_PUNCTUATION
from smt.text.codes import SPACE_IN_TOKEN, Code
from smt.text.contractions import is_enclitic
from smt.text.detokenizer import from_moses
from smt.text.directives import doubles_percent
from smt.text.endings import NO_STOP, choose_stop, kind_of
from smt.text.escapes import from_entities
from smt.text.language import Language
from smt.text.marks import CODE, mark_of
from smt.text.paragraph import GIVEN, NO_ORIGIN, Decoded, Paragraph, SourceSentence
from smt.text.projection import Link, Projection, insert_tags
from smt.text.style import ACCELERATOR, APPENDED, bracket_key
from smt.text.unknown import capitalizes_nouns

_CLOSERS = frozenset(")]}”’")
_MASK = re.compile(f"[{MASKS}]")
# A character that could be read as part of a code that it touches.
_MAY_JOIN_A_CODE = re.compile(rf"[\w{MASKS}%$#&@/\\-]")
# An accelerator's mark inside a token, as in `_Open` or `Sa&ve`, but not `R&D`.
_ACCELERATOR_MARK = re.compile(rf"_(?=[^\W_])|(?<![A-Z])&(?={JOINER}|[^\W_]+$)")
# Scripts whose labels name the shortcut key in brackets, as in `保存(_S)`.
_APPENDS_ACCELERATORS = regex.compile(r"[\p{Han}\p{Hiragana}\p{Katakana}\p{Hangul}]")
_LETTER = regex.compile(r"[\p{L}\p{M}]")
_TWO_CAPITALS = regex.compile(r"\p{Lu}{2}")
_SHORT_ACRONYM = 3  # letters; so short a word in capitals may be `US` as well as `us`
# Latin consonants alone spell no word: `HTML`.
_UNPRONOUNCEABLE = re.compile("[B-DF-HJ-NP-TV-XZ]+")


class Written(NamedTuple):
    """A segment's translation as raw text."""

    text: str
    keeps_pairs: bool = True  # whether each pair of tags still has words, and its own placeholders


def write(
    target: Language, paragraph: Paragraph, translations: Sequence[Decoded], apart: bool = False
) -> Written:
    """Turn the decoder's tokens, one translation for each sentence, into raw text.

    With `apart`, no code touches a word or another code.
    """
    if target.tokenized and not paragraph.segment.codes and not paragraph.tags:
        return Written(" ".join(word for decoded in translations for word in decoded.words))

    codes: list[Code] = []  # in the order of the translation
    sentences = []
    for sentence, decoded in zip(paragraph.sentences, translations, strict=True):
        tokens = _target_tokens(target, paragraph, decoded)
        _detach_clitics(tokens, sentence)
        codes += _mask_codes(tokens, decoded.origins, sentence)
        _drop_stray_joiners(tokens)
        _drop_date_stops(tokens, decoded.origins, sentence)
        _drop_stray_marks(tokens, decoded.origins, sentence, doubles_percent(paragraph.syntax))
        _set_final_stop(tokens, sentence, target)
        _lower_invented_capitals(tokens, sentence, decoded, target)
        _recase(tokens, sentence, target)
        _restore_emphasis(tokens, sentence, decoded.links, target)
        _widen_brackets(tokens, target)
        sentences.append(tokens)
    code_texts = iter(_code_texts(codes))

    has_markup = paragraph.tags or paragraph.segment.accelerator
    if len(sentences) == 1 and not has_markup and not apart:  # most segments, quickly
        text = target.written(target.detokenizer(sentences[0])).strip(" ")
        if codes:
            text = _MASK.sub(lambda _: next(code_texts), text)
        return Written(text)

    words, spaced = _words_and_spaces(target, paragraph, sentences, code_texts, apart)
    projection = _projection(paragraph, translations, sentences, words)
    projection.place(paragraph.tags, 0, len(words))
    return Written(insert_tags(words, spaced, projection.gaps), projection.is_sound)


def _target_tokens(target: Language, paragraph: Paragraph, decoded: Decoded) -> list[str]:
    """The decoder's words as our tokens, with untranslated words spelt as in the source."""
    if target.moses:
        tokens = from_moses([from_entities(word) for word in decoded.words])
    else:
        tokens = list(decoded.words)
    if paragraph.copies:
        tokens = [paragraph.copies.get(token, token) for token in tokens]
    return tokens


def _detach_clitics(tokens: list[str], source: SourceSentence) -> None:
    """Keep a copied clitic, such as `'re`, off any word but the one that it has in the source."""
    if not source.clitics:
        return
    neighbours = set(pairwise(map(from_entities, source.tokens)))
    padded = ["", *tokens, ""]
    for position, token in enumerate(tokens):
        if token not in source.clitics:
            continue
        with_host = (padded[position], token)
        if not is_enclitic(token):
            with_host = (token, padded[position + 2])
        if with_host not in neighbours:
            tokens[position] = source.clitics[token]


def _drop_stray_joiners(tokens: list[str]) -> None:
    """Drop a lone joiner that would make one word of two. Its place is beside a code: `%dx`."""
    if JOINER not in tokens:
        return
    words = [position for position, token in enumerate(tokens) if token.strip(JOINER)]
    for left, right in pairwise(words):
        if _LETTER.match(tokens[left][-1]) and _LETTER.match(tokens[right]):
            tokens[left + 1 : right] = [""] * (right - left - 1)


def _drop_date_stops(tokens: list[str], origins: list[int], source: SourceSentence) -> None:
    """Drop the stop of `3. Oktober`. If the source has no other inner stop, wherever it went."""
    if not source.date_stops:
        return
    has_others = len(later_starts(source.tokens)) > len(source.date_stops)
    for position in range(1, len(tokens) - 1 - source.closers):
        follows_day = origins[position - 1] + 1 in source.date_stops
        if tokens[position] == "." and (follows_day or not has_others):
            tokens[position] = ""


def _mask_codes(tokens: list[str], origins: list[int], source: SourceSentence) -> list[Code]:
    """Replace each code by its mask, out of reach of later steps, and return the codes in order.

    A bracket or a quote is made the same kind as the one that it translates.
    `origins` has each token's source position, or else NO_ORIGIN or GIVEN, which are negative.
    """
    codes = []
    for position, origin in enumerate(origins):
        if origin == NO_ORIGIN:
            continue
        token = tokens[position]
        if origin in source.codes:
            code = source.codes[origin]
            codes.append(code)
            tokens[position] = code.mask
        elif origin in source.brackets:
            bracket = source.brackets[origin]
            if position and _touches_sign(source, origin, tokens[position - 1]):
                tokens[position] = JOINER + bracket
            elif token.strip(JOINER) != bracket:
                tokens[position] = bracket
        elif origin == GIVEN and (mark_of(token) & CODE or _MASK.search(token)):
            codes.append(Code(token.replace(SPACE_IN_TOKEN, " ")))
            tokens[position] = PLACEHOLDER_MASK
    return codes


def _touches_sign(source: SourceSentence, origin: int, previous: str) -> bool:
    """Whether a source quote touches the sign that now precedes it too, as in `'red','green'`."""
    is_joined_quote = source.written[origin] in (JOINER + "“", JOINER + "‘")
    return (
        is_joined_quote and previous in (",", ";", ":") and previous == source.written[origin - 1]
    )


def _drop_stray_marks(
    tokens: list[str], origins: list[int], source: SourceSentence, printf: bool
) -> None:
    """Drop the signs (`_`, `&`, `’`) that came with a phrase but answer to nothing in the source.

    A phrase table may hold the accelerators of other labels, and half of a pair of single quotes.
    In a `printf` message, a percent sign that is no code is doubled.
    """
    text = "".join(tokens)
    if not ("’" in text or "_" in text or "&" in text or (printf and "%" in text)):
        return
    for position, token in enumerate(tokens):
        if printf:
            token = token.replace("%", "%%")
            tokens[position] = token
        if origins and origins[position] != NO_ORIGIN:
            continue
        if token.strip(JOINER) == "’":
            is_possessive = position > 0 and tokens[position - 1].endswith(("s", "x", "z"))
            if not is_possessive:
                tokens[position] = ""
            continue
        mark = _ACCELERATOR_MARK.search(token)
        if mark and not any(mark[0] in word for word in source.written):
            unmarked = _ACCELERATOR_MARK.sub("", token)
            tokens[position] = "" if unmarked == JOINER else unmarked


def _set_final_stop(tokens: list[str], source: SourceSentence, target: Language) -> None:
    """End the sentence with the one stop that translators give for the source's, or with none."""
    # The stop stands before as many closing brackets and quotes as it does in the source.
    first_closer = len(tokens)
    while first_closer and tokens[first_closer - 1].strip(JOINER) in _CLOSERS:
        first_closer -= 1
    end = max(first_closer, len(tokens) - source.closers)

    # The decoder's stops are tokens[start:end]. If the source has several, only the last counts.
    start = end
    while start and kind_of(tokens[start - 1]) != NO_STOP:
        start -= 1
        if len(source.ending) > 1:
            break
    if start == 0:  # there are no words
        return

    decoded_stop = tokens[end - 1].strip(JOINER) if start < end else NO_STOP
    source_stop = source.ending[-1].strip(JOINER) if source.ending else ""
    stop = choose_stop(source_stop, decoded_stop, tokens[:start], target.endings)
    if stop == decoded_stop and end - start <= 1:
        return
    if stop == "." and tokens[start - 1].endswith("."):  # an abbreviation's stop does for both
        stop = NO_STOP
    elif first_closer < end and tokens[first_closer - 1] == stop and stop not in source.tokens[:-1]:
        tokens[first_closer - 1] = ""  # it had strayed inside the brackets
    dropped = [""] * max(end - start - 1, 0)
    tokens[start:end] = [*dropped, "" if stop == NO_STOP else stop]


def _lower_invented_capitals(
    tokens: list[str], source: SourceSentence, decoded: Decoded, target: Language
) -> None:
    """Give a word in capitals its ordinary case, unless it is an acronym or the user's choice.

    Nothing changes if the source has a word in capitals that it may translate.
    """
    in_capitals = [position for position, token in enumerate(tokens) if token.isupper()]
    if not (in_capitals and decoded.origins and target.truecaser.forms):
        return
    if any(_TWO_CAPITALS.search(word) and word not in tokens for word in source.words):
        return
    for position in in_capitals:
        word = tokens[position]
        is_meant = decoded.origins[position] == GIVEN or word in decoded.confirmed
        if not word.isalpha() or is_meant or word in source.words:
            continue
        if not _is_acronym(word, source, target):
            tokens[position] = _ordinary_case(word, source, target)


def _is_acronym(word: str, source: SourceSentence, target: Language) -> bool:
    """Whether the word is short, is usual in capitals in running text, or is made of initials."""
    if len(word) <= _SHORT_ACRONYM or _UNPRONOUNCEABLE.fullmatch(word):
        return True
    initials = "".join(written[0] for written in source.words if written[0].isupper())
    return target.truecaser.usual_form(word) == word or word in initials


def _ordinary_case(word: str, source: SourceSentence, target: Language) -> str:
    """The corpus' usual form of a word in capitals, or the source's, or else a guess."""
    truecaser = target.truecaser
    if usual_form := truecaser.usual_form(word):
        return usual_form
    for written in source.words:
        if written.istitle() and written.upper() == word:  # a name
            return written
    small = truecaser.lower(word)
    if capitalizes_nouns(target.code) and truecaser.is_likely_noun(small):
        return truecaser.capitalize(small)
    return small


def _recase(tokens: list[str], source: SourceSentence, target: Language) -> None:
    """Give the sentence the capitals that `source.case` asks for."""
    truecaser = target.truecaser
    if source.case == "heading":
        tokens[:] = map(truecaser.upper, tokens)
        return
    first = first_word(tokens)
    if first is None:
        return
    word = tokens[first]
    if source.case == "capital":
        after_stops = later_starts(tokens)
        if after_stops and later_starts(source.tokens):
            after_stops = []  # the source's inner stops end no sentence, so nor do these
        for position in (first, *after_stops):
            tokens[position] = truecaser.capitalize(tokens[position])
    elif source.case == "lowered" and word.istitle():
        usual_form = truecaser.usual_form(word)
        if not usual_form or usual_form.islower():
            tokens[first] = truecaser.lower(word)
    elif source.case == "small" and word not in source.tokens and truecaser.forms:
        tokens[first] = truecaser.decapitalize(word)


def _restore_emphasis(
    tokens: list[str], source: SourceSentence, links: list[Link], target: Language
) -> None:
    """Write in capitals the translation of each word that the source has in capitals."""
    for shouted in source.shouted:
        linked = sorted(position for origin, position in links if origin == shouted)
        for distance, position in enumerate(linked):
            if position == linked[0] + distance:  # a link further on is likely to be wrong
                tokens[position] = target.truecaser.upper(tokens[position])


def _widen_brackets(tokens: list[str], target: Language) -> None:
    """Write round brackets as （） where the corpus does, as Chinese and Japanese may."""
    if "（" not in (target.style.get("("), target.style.get("(a")):
        return
    opened = []
    for position, token in enumerate(tokens):
        if token.strip(JOINER) == "(":
            opened.append(position)
        elif token.strip(JOINER) == ")" and opened:
            start = opened.pop()
            bracketed = "".join(tokens[start:position]).replace(JOINER, "")
            if target.style.get(bracket_key(bracketed)) == "（":
                tokens[start] = "（"
                tokens[position] = "）"


def _code_texts(codes: list[Code]) -> list[str]:
    """How to write each code. Arguments that have changed places say which they are: `%2$s`."""
    order = [code.argument for code in codes if code.argument]
    if order == sorted(order):
        return [code.text for code in codes]
    return [f"%{code.argument}${code.text[1:]}" if code.argument else code.text for code in codes]


def _words_and_spaces(
    target: Language,
    paragraph: Paragraph,
    sentences: list[list[str]],
    code_texts: Iterator[str],
    apart: bool,
) -> tuple[list[str], list[bool]]:
    """Each token of the paragraph as it is written, and whether a space precedes it.

    They are not joined yet, since tags have still to go between them.
    """
    accelerator = paragraph.segment.accelerator
    all_words: list[str] = []
    all_spaced: list[bool] = []
    for number, tokens in enumerate(sentences):
        pieces, spaced = target.detokenizer.pieces(tokens)
        masked = [target.written(piece) for piece in pieces]
        if masked:
            spaced[0] = _needs_space_after(all_words)
        if apart:
            _space_out_codes(masked, spaced)
        words = [next(code_texts) if word and word in MASKS else word for word in masked]
        if accelerator and number == paragraph.accelerated:
            _add_accelerator(target, words, _plain_positions(masked), accelerator)
        all_words += words
        all_spaced += spaced
    return all_words, all_spaced


def _needs_space_after(words: list[str]) -> bool:
    """Whether a space parts these words from the next sentence. None follows a wide stop: 。"""
    for word in reversed(words):
        if word and word not in "”’":
            return word[-1] not in WIDE_PUNCTUATION
    return False


def _space_out_codes(words: list[str], spaced: list[bool]) -> None:
    """Put a space wherever a code's mask touches something that could be read as part of it."""
    for position in range(1, len(words)):
        left = words[position - 1][-1:]
        right = words[position][:1]
        may_join = _MAY_JOIN_A_CODE.match(left) and _MAY_JOIN_A_CODE.match(right)
        if may_join and _MASK.search(left + right):
            spaced[position] = True


def _plain_positions(words: list[str]) -> list[int]:
    """The positions of words that may take an accelerator: with no code, `_`, `&` or `~`."""
    reserved = set(MASKS + MARKS)
    return [position for position, word in enumerate(words) if reserved.isdisjoint(word)]


def _add_accelerator(
    target: Language, words: list[str], plain: list[int], accelerator: Accelerator
) -> None:
    """Put the accelerator in one of the `plain` words, or else in brackets before the last stop."""
    if placement := target.style.get(ACCELERATOR):
        appends = placement == APPENDED
    else:
        appends = bool(_APPENDS_ACCELERATORS.search("".join(words)))
    if not appends and place_inline(words, plain, accelerator):
        return
    last_word = 0
    for position, word in enumerate(words):
        if word and kind_of(word.strip()) == NO_STOP:
            last_word = position
    words[last_word] += f"({accelerator.mark}{accelerator.letter.upper()})"


def _projection(
    paragraph: Paragraph,
    translations: Sequence[Decoded],
    sentences: list[list[str]],
    words: list[str],
) -> Projection:
    """Gather the sentences' word links, along which the tags are carried over.

    Tags may span sentences, so positions count from the start of the paragraph.
    """
    links: list[Link] = []
    guesses: list[Link] = []
    placeholders: list[Link] = []
    boundaries = {0: 0}
    source_start = 0
    target_start = 0
    for sentence, decoded, tokens in zip(paragraph.sentences, translations, sentences, strict=True):
        for source, target in _word_links(decoded):
            if tokens[target]:
                links.append((source_start + source, target_start + target))
        for source, target in decoded.guesses:
            if tokens[target]:
                guesses.append((source_start + source, target_start + target))
        for target, source in enumerate(decoded.origins):
            if source in sentence.codes and not sentence.codes[source].is_number:
                placeholders.append((source_start + source, target_start + target))
        source_start += len(sentence.tokens)
        target_start += len(tokens)
        boundaries[source_start] = target_start
    return Projection(words, links, guesses, boundaries, placeholders)


def _word_links(decoded: Decoded) -> list[Link]:
    """A sentence's links. A code is linked to where it went, whatever the phrase table says."""
    target_of = {source: target for target, source in enumerate(decoded.origins) if source >= 0}
    taken = set(target_of.values())
    links = list(target_of.items())
    for source, target in decoded.links:
        if source not in target_of and target not in taken:
            links.append((source, target))
    return links
