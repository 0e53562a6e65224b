"""Seeded documents in two invented languages, which share no letter and no word."""

import random
from itertools import accumulate

_SOURCE_LETTERS = "bdfgklmnprst", "aeiou"
_TARGET_LETTERS = "бвжзхцчшщ", "ыэюя"
_WORDS = 600


def _vocabulary(letters, rng):
    words = set()
    while len(words) < _WORDS:
        syllables = (map(rng.choice, letters) for _ in range(rng.randint(2, 3)))
        words.add("".join(map("".join, syllables)))
    return sorted(words, key=lambda word: word[::-1])


_RNG = random.Random(0)
_SOURCE = _vocabulary(_SOURCE_LETTERS, _RNG)
_TARGET = _vocabulary(_TARGET_LETTERS, _RNG)
_ZIPF = list(accumulate(1 / rank for rank in range(3, _WORDS + 3)))


def sentence_pairs(count, seed=1):
    """Sentences with their translations, which drop a word now and then."""
    rng = random.Random(seed)
    pairs = []
    for _ in range(count):
        words = rng.choices(range(_WORDS), cum_weights=_ZIPF, k=rng.randint(4, 24))
        source = " ".join(_SOURCE[word] for word in words)
        target = " ".join(_TARGET[word] for word in words if rng.random() < 0.9)
        pairs.append((f"{source.capitalize()}.", f"{target.capitalize()}."))
    return pairs


def loosely_translated(count, seed=1):
    """Two lists of sentences, of which some are joined or left out, and their true beads."""
    rng = random.Random(seed)
    pairs = iter(sentence_pairs(2 * count, seed))
    sides = [], []
    beads = []
    for _ in range(count):
        parts = [[text] for text in next(pairs)]
        side = rng.randrange(2)
        chance = rng.random()
        if chance < 0.04:
            parts[side] = []
        elif chance < 0.2:
            parts = [[*part, text] for part, text in zip(parts, next(pairs), strict=True)]
            parts[side] = [f"{parts[side][0][:-1]}, {parts[side][1].lower()}"]
        starts = [len(sentences) for sentences in sides]
        for sentences, part in zip(sides, parts, strict=True):
            sentences += part
        beads.append(tuple([*range(a, len(s))] for a, s in zip(starts, sides, strict=True)))
    return *sides, beads
