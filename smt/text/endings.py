"""How a sentence ends: which final stop a corpus' translators write for each of the source's."""

from collections import Counter
from collections.abc import Mapping
from functools import lru_cache

import regex

from smt.text.characters import JOINER, TERMINALS, is_spaceless

NO_STOP = "-"  # stands for an ending without punctuation

_KINDS = {
    **dict.fromkeys(TERMINALS, "."),
    **dict.fromkeys("?？؟", "?"),
    **dict.fromkeys("!！", "!"),
    **dict.fromkeys(":：", ":"),
    **dict.fromkeys(";；؛", ";"),
    **dict.fromkeys(",，、،", ","),
    "…": "…",
}
_WIDE = dict(zip(".?!:;,", "。？！：；，", strict=True))
_HAS_NO_FULL_STOP = regex.compile(r"[\p{Thai}\p{Lao}]")
_FEWEST_SEEN = 5  # sources that end in a kind of stop, before anything is learned of it
_LEAST_SHARE = 0.15  # of their translations, for a stop to count as usual


@lru_cache(2**14)
def kind_of(token: str) -> str:
    """`.` for any full stop, `?` for any question mark, and so on; NO_STOP for a word."""
    bare = token.strip(JOINER)
    if bare.startswith("..") and not bare.strip("."):
        return "…"
    if bare and bare[0] in _KINDS and bare[-1] in _KINDS:
        return _KINDS[bare[0]]
    return NO_STOP


def ending_of(source: list[str], target: list[str]) -> tuple[str, str]:
    """What one pair shows: the kind of the source's last token, and the stop that answers it."""
    last = target[-1].strip(JOINER)
    return kind_of(source[-1]), NO_STOP if kind_of(last) == NO_STOP else last


def usual_endings(seen: Counter[tuple[str, str]]) -> dict[str, str]:
    """For each kind, the stops that often answer it: the commonest first, with spaces between.

    `seen` counts the results of `ending_of`. An entry may be `"?": "？ ?"`.
    """
    totals: Counter[str] = Counter()
    for (kind, _), count in seen.items():
        totals[kind] += count
    usual: dict[str, list[str]] = {}
    for (kind, stop), count in sorted(seen.items(), key=lambda entry: (-entry[1], entry[0])):
        if totals[kind] >= _FEWEST_SEEN and count >= _LEAST_SHARE * totals[kind]:
            usual.setdefault(kind, []).append(stop)
    return {kind: " ".join(stops) for kind, stops in sorted(usual.items())}


def choose_stop(source: str, offered: str, words: list[str], usual: Mapping[str, str]) -> str:
    """The stop to end a translation's `words` with, given the `source`'s stop.

    It is the one that the decoder `offered` if translators use that, or else their commonest.
    `usual` is from `usual_endings`.
    """
    kind = kind_of(source)
    if kind in ("?", "!") and len(source) > 1:  # as in ?!
        return source
    if accepted := usual.get(kind, "").split():
        preferred = source if kind == "…" else offered  # three dots or one mark, as in the source
        return preferred if preferred in accepted else accepted[0]

    # The corpus says nothing of this kind, so go by the script of most words.
    word = sorted(words, key=is_spaceless)[len(words) // 2]
    if kind == NO_STOP or (kind == "." and _HAS_NO_FULL_STOP.match(word)):
        return NO_STOP
    is_wide = is_spaceless(word) and not _HAS_NO_FULL_STOP.match(word)
    suits_script = offered.isascii() != is_wide
    if kind_of(offered) == kind and (offered != source or suits_script):
        return offered
    if kind == "…":
        return source
    return _WIDE[kind] if is_wide and kind != ":" else kind
