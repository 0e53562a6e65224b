"""The sentences of some pages, as the numbers that the sentence aligner takes."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import count, pairwise

import numpy as np
import regex

from smt.align.sentences.beads import Sentences
from smt.align.words import plain
from smt.core.arrays import Ragged
from smt.files.documents.spliced import TITLES
from smt.pairing.pages import Page
from smt.sense.stems import stem_of, words_of
from smt.text.characters import Memo

_HAN = regex.compile(r"\p{Han}")
_CLOSERS = "\"'”’»«“)）」』 "
_OPENERS = "\"'“‘«„「『-–—"
# The signs that end a sentence or a clause, by their ASCII counterparts.
_SIGNS = {".": ".。．…।۔։።", "?": "?？؟", "!": "!！", ":": ":：", ";": ";；؛", ",": ",，、،"}
_PLAIN_SIGN = {sign: name for name, signs in _SIGNS.items() for sign in signs}


def _stems_of_chunk(chunk: str) -> list[str]:
    """Stems without accents. Han characters count alone: with their pairs, they count thrice."""
    words = (word for word in words_of(chunk) if len(word) == 1 or not _HAN.search(word))
    return list(filter(None, (stem_of(plain(word) or word) for word in words)))


def numbered(sides: Sequence[list[Page]], has_blocks: bool) -> list[Sentences]:
    """Each side's sentences. Without `has_blocks`, the end of a block is like any other."""
    endings: dict[object, int] = defaultdict(count().__next__)
    return [_numbered(pages, has_blocks, endings) for pages in sides]


def _numbered(pages: list[Page], has_blocks: bool, endings: dict[object, int]) -> Sentences:
    ids: dict[str, int] = defaultdict(count().__next__)
    ids_of_chunk = Memo(lambda chunk: [ids[stem] for stem in _stems_of_chunk(chunk)])
    words = []
    columns = []
    for page in pages:
        for sentence, following in pairwise([*page.sentences, None]):
            assert sentence
            chunks = sentence.text.split()
            words.append([word for chunk in chunks for word in ids_of_chunk[chunk]])
            block = page.blocks[sentence.block]
            ends_block = has_blocks and (not following or following.block != sentence.block)
            after = block.kind if ends_block else _opening(following.text if following else "")
            ending = endings[_closing(sentence.text), ends_block, after]
            time = block.time if ends_block else np.nan
            around = page.blocks[sentence.block : sentence.block + 2]
            ends_bead = ends_block and any(near.kind in TITLES for near in around)
            columns.append((sum(map(len, chunks)), ending, ends_block, ends_bead, time))
    return Sentences(Ragged.from_rows(words), list(ids), *map(np.array, zip(*columns, strict=True)))


def _closing(sentence: str) -> tuple[str, bool]:
    """A sentence's last sign, and whether a quote or a bracket closes after it."""
    inner = sentence.rstrip(_CLOSERS)
    return _PLAIN_SIGN.get(inner[-1:], ""), inner != sentence


def _opening(sentence: str) -> str:
    first = sentence[:1] or "A"
    if first.isalpha():
        return "small letter" if first.islower() else "letter"
    return "quote" if first in _OPENERS else "sign"
