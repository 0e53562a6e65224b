"""Text, with masks for its codes, to tokens (Koehn 2010, section 2.1.1).

Stored models depend on these rules: a change to them needs a new model format.
"""

import re
from collections.abc import Iterable, Sequence
from functools import reduce
from itertools import pairwise
from operator import iadd
from sys import intern

import regex

from smt.text.alphabet import Speller
from smt.text.characters import (
    GERSHAYIM,
    JOINER,
    MASKS,
    SPACELESS,
    Memo,
    attaches_left,
    attaches_right,
    base_language,
    is_spaceless,
    normalize,
)
from smt.text.units import Units

_ENTITY = "&(?:amp|quot|apos);"  # other entities are codes
_LETTER = rf"[[\p{{L}}\p{{M}}\p{{N}}_\u200c\u200d]--[{SPACELESS}]]"
_PIECE = regex.compile(
    rf"[{MASKS}]|{_ENTITY}"
    # A word may start like .txt, --help, -5 or #tag, and hold marks like R&D, 1,5 or 12:30.
    rf"|(?P<word>(?:^(?:[.#@]|--|-(?=\d)))?{_LETTER}+"
    rf"(?:(?:[-.'·]|(?!{_ENTITY})&|(?<=\d)[,:/٫٬](?=\d)){_LETTER}+)*)"
    rf"|(?<=[\w{MASKS}])'s\b|[?!]+|(?P<repeated>[-.|*=+#%~/<>])(?P=repeated)+"
    r"|.[\p{M}\p{Emoji_Modifier}]*(?:\u200d\p{So}\p{M}*)*",
    regex.VERSION1,
)
_PLAIN = re.compile(r"(?:([A-Za-z]{1,2})['’])?([A-Za-zÀ-ÖØ-öø-ɏ]+)([,.?!:;])?")
_DOTTED = regex.compile(r"\p{L}{1,2}(?:\.\p{L})+")  # U.S, e.g
_DETACHED_POSSESSIVE = regex.compile(r"(?<=\w)['’] s(?![\w'’&])")

# Hebrew sets gershayim, often typed as a quote, before an acronym's last letter. A quote may also
# open after a prefix, so only other letters allow an ending. A geresh alters its letter's sound.
_DOUBLE_QUOTE = re.compile(f'["”“{GERSHAYIM}]')
_HEBREW_SIGNS = frozenset(f'"”“{GERSHAYIM}׳')
_HEBREW_PREFIX = "[והבלמשכ]{1,3}"
_HEBREW_ENDING = "ים|ית|יות|ות|י"
_HEBREW_ACRONYM = re.compile(
    rf"(?:[א-ת]++{_DOUBLE_QUOTE.pattern}[א-ת]"
    rf"|(?!{_HEBREW_PREFIX}\W)[א-ת]++{_DOUBLE_QUOTE.pattern}[א-ת](?:{_HEBREW_ENDING})"
    r"|(?:[א-ת]++׳)++[א-ת]*+)(?!\w)"
)

# Words that lean on the next word, and on the one before.
_ELISIONS = {
    "fr": r"[cçdjlmnst]|\p{L}{0,4}qu|aujourd",
    "it": r"[cdlmnstv]|\p{L}{0,4}ll|un|quest|anch|nessun|senz|com|dov|cos",
    "ca": r"[dlmnst]",
}
_ENCLITICS = {
    "en": r"'(?:s|m|d|re|ve|ll)",
    "de": r"'s",
    "fr": r"-(?:t-)?(?:je|tu|ils?|elles?|on|nous|vous|moi|toi|les?|la|lui|leur|y|en|là)",
}
_MOSES_ENCLITICS = {"en": r"'\p{L}+"}

_DOUBLE_QUOTES = '"“”„‟«»'
_SINGLE_QUOTES = "'‘’‚‹›"
_QUOTES = frozenset(_DOUBLE_QUOTES + _SINGLE_QUOTES)


def has_elision(language: str) -> bool:
    return base_language(language) in (*_ELISIONS, "en")


def standard_abbreviations(language: str) -> list[str]:
    """Words whose full stop ends no sentence. A model stores them, as sacremoses loads slowly."""
    from sacremoses.corpus import NonbreakingPrefixes

    lines = NonbreakingPrefixes().words(base_language(language))
    return sorted({line for line in lines if "#" not in line} | {"etc", "cf", "approx"})


class Tokenizer:
    """Cuts text into tokens, with a joiner where the detokenizer must leave out a space.

    With `moses`, it leaves quotes as they are and marks no joins, as Moses' tokenizer does.
    With `gershayim`, a Hebrew acronym or abbreviation is one token.
    """

    def __init__(
        self,
        language: str,
        abbreviations: Iterable[str] = (),
        moses: bool = False,
        speller: Speller | None = None,
        merges: Sequence[str] = (),
        gershayim: bool = False,
    ) -> None:
        self._speller = speller
        self._language = base_language(language)
        self._abbreviations = frozenset(abbreviations)
        self._moses = moses
        self._gershayim = gershayim
        elision = _ELISIONS.get(self._language, "(?!)")
        enclitic = (_MOSES_ENCLITICS if moses else _ENCLITICS).get(self._language, "(?!)")
        self._elision = regex.compile(f"(?i)(?:{elision})'")
        self._enclitic = regex.compile(f"(?i)(?<=\\w)(?:{enclitic})$")
        units = Units(merges) if merges else tuple
        self._chunks = Memo(lambda chunk: tuple(map(intern, units(self._split_chunk(chunk)))))

    def __call__(self, text: str) -> list[str]:
        if self._language == "en" and ("' s" in text or "’ s" in text):
            text = _DETACHED_POSSESSIVE.sub("'s", text)
        # All the chunks' tokens in one list. This is the inner loop of preparing a corpus.
        tokens: list[str] = reduce(iadd, map(self._chunks.__getitem__, text.split()), [])
        if tokens and tokens[-1][-1] == "." and tokens[-1][0].isalnum():
            abbreviation = tokens.pop()  # its stop also ends the line
            tokens += [abbreviation[:-1], "."]
        return tokens

    def _split_chunk(self, chunk: str) -> tuple[str, ...]:
        """The tokens of a stretch without spaces."""
        if self._speller:
            chunk = self._speller.spelt(chunk)
        if plain := _PLAIN.fullmatch(chunk):  # most chunks, quickly
            elided, word, mark = plain.groups()
            elision = f"{elided}'" if elided else ""
            is_regular = not elision or self._elision.fullmatch(elision)
            if is_regular and word not in self._abbreviations:
                return tuple(filter(None, (elision, word, mark)))
        pieces = self._pieces(normalize(chunk))
        if self._moses:
            return tuple(pieces)
        for position, piece in enumerate(pieces):
            if piece in _QUOTES:
                before = pieces[position - 1] if position else ""
                after = pieces[position + 1] if position + 1 < len(pieces) else ""
                follows_item = position > 1 and pieces[position - 2] in ("”", "’")
                if follows_item and before in ",;=|+" and after[:1].isalnum():  # 'red','green'
                    before = ""
                pieces[position] = _quote(before, piece, after)
        return _mark_joins(pieces)

    def _pieces(self, chunk: str) -> list[str]:
        """Cut a chunk into words and symbols, which have no joiners yet."""
        pieces: list[str] = []
        position = 0
        has_acronyms = self._gershayim and not _HEBREW_SIGNS.isdisjoint(chunk)
        while match := self._elision.match(chunk, position) or _PIECE.match(chunk, position):
            if has_acronyms and (acronym := _HEBREW_ACRONYM.match(chunk, position)):
                pieces.append(_DOUBLE_QUOTE.sub(GERSHAYIM, acronym[0]))
                position = acronym.end()
                continue
            piece = match[0]
            position = match.end()
            if match.lastgroup != "word":
                pieces.append(piece)
            elif self._abbreviates(piece, chunk[position : position + 2]):
                pieces.append(piece + ".")
                position += 1
            else:
                pieces += self._split_word(piece)
        return pieces

    def _abbreviates(self, word: str, following: str) -> bool:
        """Whether a full stop follows that belongs to the word."""
        if not following.startswith(".") or following == "..":
            return False
        return word in self._abbreviations or bool(_DOTTED.fullmatch(word))

    def _split_word(self, word: str) -> list[str]:
        """Split off an enclitic, such as the `'s` of `it's`."""
        enclitic = self._enclitic.search(word)
        return [word[: enclitic.start()], enclitic[0]] if enclitic else [word]


def _is_symbol(piece: str) -> bool:
    """Whether the piece may carry a joiner. Words and codes keep one spelling."""
    return piece[0] == "-" or (
        not piece[0].isalnum() and len(set(piece)) == 1 and piece not in MASKS
    )


def _quote(before: str, quote: str, after: str) -> str:
    """Every style of quotation mark becomes “ ” or ‘ ’, by its place or else by its shape."""
    opening, closing = "“”" if quote in _DOUBLE_QUOTES else "‘’"
    follows_text = bool(before) and not attaches_right(before) and before not in "-–—/"
    precedes_text = bool(after) and (not attaches_left(after) or after in ("...", "…"))
    if follows_text and precedes_text:
        if before == ":":
            return opening
        if _is_symbol(after) and not is_spaceless(after):
            return closing
    elif follows_text or precedes_text:
        return closing if follows_text else opening
    if quote in "\"'":
        return closing if after and not precedes_text else quote
    return closing if quote in "”»’›" else opening


def _mark_joins(pieces: list[str]) -> tuple[str, ...]:
    """Add a joiner wherever the detokenizer would otherwise put a space."""
    tokens = pieces[:1]
    for left, right in pairwise(pieces):
        if (
            attaches_right(left)
            or attaches_left(right)
            or is_spaceless(left)
            or is_spaceless(right)
        ):
            tokens.append(right)
        elif _is_symbol(right):
            tokens.append(JOINER + right)
        elif _is_symbol(left):
            tokens[-1] += JOINER
            tokens.append(right)
        else:
            tokens += JOINER, right
    return tuple(tokens)
