"""A config's gold links, carried from the words of the user's files to the prepared tokens.

Gold links are word links that people drew. Each is either sure or only possible.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from itertools import islice, product
from pathlib import Path

import numpy as np
from rapidfuzz.distance import Levenshtein

from smt.core.arrays import owners_of
from smt.core.errors import SmtError, UsageError
from smt.corpus.gold import Alignments, Links, read_alignments
from smt.corpus.prepared import Prepared
from smt.text.characters import JOINER, split_tokens


def read_gold(
    path: Path, pairs: Iterable[tuple[str, str]]
) -> tuple[Alignments, list[list[list[str]]]]:
    """The links of a corpus' first pairs, and those pairs' words: what stands between spaces."""
    try:
        gold = read_alignments(path, "gold")
    except UsageError:
        raise SmtError(
            f"{path} has 'sentence i j' rows. Give align.gold lines such as 0-0 2-1."
        ) from None
    words = [[*map(split_tokens, pair)] for pair in islice(pairs, gold.sentences.stop)]
    source_lengths = np.array([len(source) for source, _ in words])
    target_lengths = np.array([len(target) for _, target in words])
    gold.check_fit(source_lengths, target_lengths)
    return gold, words


def on_tokens(gold: Alignments, words: list[list[list[str]]], corpus: Prepared) -> Alignments:
    """Move the gold links from the user's words to the tokens of the prepared corpus.

    A sure link joins its words' longest tokens. Between their others, links are possible.
    """
    rows = {pair: row for row, pair in enumerate(corpus.kept(range(len(words))))}
    moved = defaultdict(Links)
    for pair, links in gold.linked().items():
        if pair not in rows:
            continue
        row = rows[pair]
        source_words, target_words = words[pair]
        source = _tokens_of(source_words, corpus.source_vocabulary.decode(corpus.source[row]))
        target = _tokens_of(target_words, corpus.target_vocabulary.decode(corpus.target[row]))
        sure: set[tuple[int, int]] = set()
        for i, j in links.sure:
            sure.update(product(source[i][:1], target[j][:1]))
        possible: set[tuple[int, int]] = set()
        for i, j in links.possible:
            possible.update(product(source[i], target[j]))
        moved[row] = Links(sure, possible)
    if not any(links.sure for links in moved.values()):
        raise SmtError(f"no pair of {gold.name} is trained on. Give the links of some that are.")
    return replace(gold, links=moved)


def _tokens_of(words: list[str], tokens: list[str]) -> list[list[int]]:
    """For each word the positions of its tokens, the longest first.

    The tokens' letters may have been normalized, so the two spellings are aligned by edit distance.
    """
    words = [word.strip(JOINER).casefold() for word in words]
    tokens = [token.strip(JOINER).casefold() for token in tokens]
    word_of_letter = owners_of(np.array([len(word) for word in words], np.int64))
    token_of_letter = owners_of(np.array([len(token) for token in tokens], np.int64))
    word_of_token: dict[int, int] = {}
    for edit in Levenshtein.opcodes("".join(words), "".join(tokens)):
        in_words = word_of_letter[edit.src_start : edit.src_end].tolist()
        in_tokens = token_of_letter[edit.dest_start : edit.dest_end].tolist()
        word_of_token.update(zip(in_tokens, in_words, strict=False))
    tokens_of_word: list[list[int]] = [[] for _ in words]
    for position in sorted(word_of_token, key=lambda position: -len(tokens[position])):
        tokens_of_word[word_of_token[position]].append(position)
    return tokens_of_word
