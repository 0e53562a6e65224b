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
    """The text in lower case, at the same length, so that positions in it still hold."""
    return "".join(letter.lower()[0] for letter in text)


def type_out(reference: str, complete: Callable[[str], str]) -> Counter:
    """Type the reference, and count its `letters`, `words`, `predicted` words and `keys` pressed.

    `complete` is asked only when what is typed departs from its last answer, as on the page.
    """
    wanted = folded(reference)
    words = list(_WORD.finditer(wanted))
    counts = Counter(letters=len(reference))
    typed = 0
    while typed < len(wanted):
        suggestion = folded(complete(reference[:typed]))
        right_until = _first_difference(wanted, suggestion, typed)
        for word in words:
            if typed <= word.start() <= right_until:
                guess = _WORD.match(suggestion, word.start())
                is_predicted = guess is not None and guess[0] == word[0]
                counts.update(words=1, predicted=int(is_predicted))
        if right_until > typed:
            counts["keys"] += 1  # to accept what is right
        if right_until < len(wanted):
            counts["keys"] += 1  # to type the next letter
        typed = right_until + 1
    return counts


def _first_difference(wanted: str, suggestion: str, start: int) -> int:
    """Where the suggestion first goes wrong from `start` on, or the length of `wanted`."""
    for position in range(start, len(wanted)):
        if suggestion[position : position + 1] != wanted[position]:
            return position
    return len(wanted)
