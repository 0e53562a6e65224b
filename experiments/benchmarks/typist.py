"""A translator who wants the reference, and is offered completions. Case is ignored.

One key takes as much of the suggestion as is right, and one types the letter that comes next
(Barrachina et al. 2009). In a script without spaces, each character counts as a word.
"""

from collections import Counter
from collections.abc import Callable

import regex

UNSPACED = r"[\p{Han}\p{Hiragana}\p{Katakana}\p{Thai}\u3000-\u303f\u30fc\uff00-\uffef]"
_WORD = regex.compile(rf"{UNSPACED}\p{{M}}*|(?:(?!{UNSPACED})\S)+")


def folded(text: str) -> str:
    return "".join(letter.lower()[0] for letter in text)


def type_out(reference: str, complete: Callable[[str], str]) -> Counter:
    """`complete` is asked only when what is typed departs from its last answer, as on the page."""
    wanted, counts, typed = folded(reference), Counter(letters=len(reference)), 0
    words = [*_WORD.finditer(wanted)]
    while typed < len(wanted):
        suggestion = folded(complete(reference[:typed]))
        right = next(
            (n for n in range(typed, len(wanted)) if suggestion[n : n + 1] != wanted[n]),
            len(wanted),
        )
        for word in (word for word in words if typed <= word.start() <= right):
            guess = _WORD.match(suggestion, word.start())
            counts.update(words=1, predicted=int(bool(guess) and guess[0] == word[0]))
        counts["keys"] += (right > typed) + (right < len(wanted))
        typed = right + 1
    return counts
