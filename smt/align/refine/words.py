"""What the spelling of a text's words shows, and their tags."""

import math
import zlib
from typing import NamedTuple

import numpy as np

from smt.align.parameters import Parameters
from smt.align.spelling import spell
from smt.align.words import TrainingWords, form_of, split_tag
from smt.core.arrays import Array, Ragged

# The columns of `WrittenWords.shapes`.
LENGTH = 0  # half the logarithm of the word's length; the other columns hold 0 or 1
PUNCTUATION = 1
DIGIT = 2
CAPITAL = 3


class WrittenWords(NamedTuple):
    """One side's words as they are written, by their ids in the text being aligned."""

    words: list[str]  # without tags
    known: Array  # each one's id in training, or one past the last
    shapes: Array  # float32: (words, 4)
    tags: Array  # the hash of each word's tag, or 0 if it has none
    spellings: Ragged


def describe_text(
    words: tuple[list[str], list[str]], learned: Parameters
) -> tuple[WrittenWords, WrittenWords]:
    """Describe a text's source words and its target words."""
    source = _describe(words[0], learned.source, learned)
    target = _describe(words[1], learned.target, learned)
    return source, target


def _describe(tokens: list[str], training: TrainingWords, learned: Parameters) -> WrittenWords:
    split = [split_tag(token, learned.tagged) for token in tokens]
    words = [word for word, _ in split]
    shapes = [
        (
            math.log(len(word) or 1) / 2,
            not any(map(str.isalnum, word)),
            any(map(str.isdigit, word)),
            word[:1].isupper(),
        )
        for word in words
    ]
    tag_hashes = [zlib.crc32(tag.encode(errors="replace")) for _, tag in split]
    return WrittenWords(
        words=words,
        known=training.levels[0].find([form_of(word, learned.keep_case) for word in words]),
        shapes=np.array(shapes, np.float32).reshape(-1, 4),
        tags=np.array(tag_hashes, np.int64),
        spellings=spell(words),
    )
