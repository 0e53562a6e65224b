"""What the tokenizer and the detokenizer agree on: characters, and where spaces go."""

import re
import unicodedata
from collections.abc import Callable
from functools import lru_cache
from hashlib import blake2b
from typing import TypeVar

import regex

Value = TypeVar("Value")

JOINER = "￭"  # on the side of a token that touches its neighbour, where one would expect a space
# Stand-ins for codes while text is tokenized. Unicode keeps these characters for such uses.
NUMBER_MASK = "\ufdd0"
PLACEHOLDER_MASK = "\ufdd1"
TAG_MASK = "\ufdd2"
MASKS = NUMBER_MASK + PLACEHOLDER_MASK + TAG_MASK
GERSHAYIM = "״"  # the sign inside a Hebrew acronym
TERMINALS = ".!?…。！？।॥؟۔።։။។"

# Scripts written without spaces, which are translated character by character.
SPACELESS = r"\p{Han}\p{Hiragana}\p{Katakana}ー\p{Thai}\p{Lao}\p{Khmer}\p{Myanmar}\p{Tibetan}"
WIDE_PUNCTUATION = "、。，．！？：；（）［］｛｝「」『』【】〈〉《》〔〕・"

_SPACELESS = regex.compile(f"[{SPACELESS}{WIDE_PUNCTUATION}]")
_CLOSING = regex.compile(rf"[\p{{Pe}}”’,;:%‰،؛{TERMINALS}]+|'\p{{L}}+")
_OPENING = regex.compile(r"[\p{Ps}“‘¿¡]+|\p{L}+'")
_PLAIN = re.compile("[ -_a-~\xa0«»°À-ɏ–—“”…€]*")
_PLAIN_APOSTROPHE = re.compile("’(?<=[0-9A-Za-zÀ-ÖØ-öø-ɏ]’)")
_INVISIBLE = regex.compile(
    r"[\p{Cc}\xad\u061c\u200b\u200e\u200f\u202a-\u202e\u2060\u2066-\u2069\ufeff]"
    r"|\p{M}(?<=\p{M}{31})"  # an endless pile of marks would take quadratic time to normalize
)
_APOSTROPHE = regex.compile(rf"(?<=[\p{{L}}\p{{M}}\p{{N}}{MASKS}])(?:[’‘]|[´`ʼ](?=\p{{Ll}}))")
_LOOK_ALIKES = {ord(JOINER): "■", 0x2010: "-", 0x2011: "-"} | dict.fromkeys(
    range(0xD800, 0xE000), "\ufffd"
)


def normalize(chunk: str) -> str:
    """One spelling for whatever looks the same to a reader. `chunk` holds no white space."""
    plain = _PLAIN_APOSTROPHE.sub("'", chunk) if "’" in chunk else chunk
    if _PLAIN.fullmatch(plain):  # most chunks, quickly
        return plain
    visible = _INVISIBLE.sub("", chunk).translate(_LOOK_ALIKES)
    return _APOSTROPHE.sub("'", unicodedata.normalize("NFC", visible))


def is_spaceless(token: str) -> bool:
    """Whether the token begins in a script without spaces. None of those comes before Thai."""
    return token >= "\u0e00" and bool(_SPACELESS.match(token))


def columns_of(text: str) -> int:
    """A text's width in a font of fixed width, where East Asian characters take two columns."""
    return sum(2 if unicodedata.east_asian_width(character) in "WF" else 1 for character in text)


@lru_cache(4096)
def attaches_left(token: str) -> bool:
    """Whether it is written with no space before it, as `,` and `'s` are."""
    return bool(_CLOSING.fullmatch(token))


@lru_cache(4096)
def attaches_right(token: str) -> bool:
    """Whether it is written with no space after it, as `(` and `l'` are."""
    return bool(_OPENING.fullmatch(token))


def base_language(code: str) -> str:
    """The language without its region or script: `pt` for `pt_BR`."""
    return code.replace("_", "-").partition("-")[0].lower()


class Memo(dict[str, Value]):
    """A bounded cache of `function`, as quick as a dictionary and safe between threads."""

    def __init__(self, function: Callable[[str], Value]) -> None:
        self._function = function

    def __missing__(self, key: str) -> Value:
        value = self._function(key)
        # Long keys seldom recur. The two limits together bound the RAM.
        if len(key) <= 64:
            if len(self) >= 200_000:
                self.clear()
            self[key] = value
        return value


def split_tokens(line: str) -> list[str]:
    """Split tokenized text, only at ASCII space and tab, so that the user's word indices hold."""
    return [token for token in line.replace("\t", " ").split(" ") if token]


def text_key(text: str) -> int:
    """A signed 64-bit hash of the text, the same on every machine."""
    digest = blake2b(text.encode(errors="surrogatepass"), digest_size=8).digest()
    return int.from_bytes(digest, "big", signed=True)
