"""Counts the n-gram matches behind BLEU and chrF for whole n-best lists, as sacreBLEU would.

N-grams of integers are counted and matched in a trie that one hash table holds.
"""

from collections.abc import Callable, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from smt.core.arrays import Array, Ragged, offsets_of
from smt.core.hashing import home_slot, probe
from smt.core.kernels import as_int, inline_kernel, lean_kernel
from smt.corpus.vocabulary import Vocabulary
from smt.evaluate.texts import choose_tokenizer, tokenizer, without_blanks
from smt.tune.objective import BLEU_ORDER, CHRF_ORDER, metric_score

Statistics = Callable[[int, Sequence[str]], Array]  # sentence, texts -> int32 (texts, statistics)


class NgramTrie(NamedTuple):
    """The counts of n-grams up to length `order`, in a hash table.

    The key of `a b c` is the slot of `a b` and the id of `c`, so no two n-grams share a key.
    """

    keys: Array  # uint64, by slot
    counts: Array  # float64, by slot
    order: int


def make_statistics(metric: str, references: list[list[str]], language: str | None) -> Statistics:
    """Make the function that compares one sentence's candidates with its references."""
    sentences = [*map(without_blanks, zip(*references, strict=True))]
    if metric == "chrf":
        characters = [_encode(_characters, lines) for lines in sentences]
        return lambda sentence, texts: _chrf(_encode(_characters, texts), characters[sentence])
    name = choose_tokenizer(references, language)
    ids = _characters if name == "char" else _word_ids(name)
    words = [_encode(ids, lines) for lines in sentences]
    return lambda sentence, texts: _bleu(_encode(ids, texts), words[sentence])


def _word_ids(name: str) -> Callable[[str], bytes]:
    """A function from text to packed word ids, by the named tokenizer."""
    tokenize = tokenizer(name)
    vocabulary = Vocabulary()

    def pack(text: str) -> bytes:
        ids = [vocabulary.add(word) for word in tokenize(text.rstrip()).split()]
        return np.array(ids, np.int32).tobytes()

    if name != "13a":
        return pack
    # None of 13a's rules looks across a space, so each run of non-blanks is tokenized only once.
    pack_run = cache(pack)

    def pack_by_runs(text: str) -> bytes:
        if "\n" in text:
            return pack(text)
        return b"".join(map(pack_run, text.split()))

    return pack_by_runs


def _characters(text: str) -> bytes:
    return "".join(text.split()).encode("utf-32-le", "surrogatepass")


def _encode(ids: Callable[[str], bytes], texts: Sequence[str]) -> Ragged:
    rows = list(map(ids, texts))
    offsets = offsets_of([*map(len, rows)]) // 4  # bytes in an id
    return Ragged(np.frombuffer(bytearray().join(rows), np.int32), offsets)


def _bleu(candidates: Ragged, references: Ragged) -> Array:
    """A row for each candidate: its length, the closest reference's, matches and n-gram totals.

    An n-gram may match as often as it occurs in the reference that has it most.
    """
    tables = count_each(references, BLEU_ORDER)
    allowed = tables[0]._replace(counts=np.max([table.counts for table in tables], axis=0))
    lengths = candidates.lengths()
    reference_lengths = np.sort(references.lengths())  # so that a tie goes to the shorter
    closest = reference_lengths[np.abs(lengths[:, None] - reference_lengths).argmin(axis=1)]
    matches = clipped_matches(allowed, candidates)
    totals = ngram_totals(lengths, BLEU_ORDER)
    return np.column_stack([lengths, closest, matches, totals]).astype(np.int32)


def _chrf(candidates: Ragged, references: Ragged) -> Array:
    """A row for each candidate: for each order, its n-grams, the reference's, and the matches.

    Each candidate counts against the reference that it scores best with.
    """
    in_output = ngram_totals(candidates.lengths(), CHRF_ORDER)
    in_reference = ngram_totals(references.lengths(), CHRF_ORDER)
    rows = np.empty((len(candidates), len(references), 3 * CHRF_ORDER))
    for number, table in enumerate(count_each(references, CHRF_ORDER)):
        rows[:, number, 0::3] = np.where(in_reference[number] > 0, in_output, 0)
        rows[:, number, 1::3] = in_reference[number]
        rows[:, number, 2::3] = clipped_matches(table, candidates)
    if len(references) == 1:
        return rows[:, 0].astype(np.int32)
    best = np.argmax([[metric_score(row) for row in choices] for choices in rows], axis=1)
    return rows[np.arange(len(rows)), best].astype(np.int32)


def count_each(sentences: Ragged, order: int) -> list[NgramTrie]:
    """The n-grams of each sentence, in tables that share their slots."""
    keys = np.zeros(3 * len(sentences.values) * order + 1, np.uint64)  # most slots stay free
    tables = [NgramTrie(keys, np.zeros(len(keys)), order) for _ in range(len(sentences))]
    for table, words in zip(tables, sentences, strict=True):
        _add(table, words, 1.0)
    return tables


def expected_counts(sentences: Ragged, shares: Array, order: int) -> NgramTrie:
    """The n-grams of all sentences in one table, each counted by its sentence's share."""
    keys = np.zeros(len(sentences.values) * order + 1, np.uint64)
    table = NgramTrie(keys, np.zeros(len(keys)), order)
    for words, share in zip(sentences, shares.tolist(), strict=True):
        _add(table, words, share)
    return table


def clipped_matches(ngrams: NgramTrie, sentences: Ragged) -> Array:
    """(sentences, order): n-grams found in the table, each at most as often as it is there."""
    matches = np.zeros((len(sentences), ngrams.order))
    left = np.empty(len(ngrams.keys))
    owners = np.full(len(ngrams.keys), -1, np.int64)
    _match(ngrams, sentences.values, sentences.offsets, left, owners, matches)
    return matches


def ngram_totals(lengths: Array, order: int) -> Array:
    """(sentences, order): how many n-grams of each length a sentence has."""
    return np.maximum(lengths[:, None] - np.arange(order), 0)


@inline_kernel
def _find(keys: Array, prefix: int, word: int) -> tuple[int, np.uint64]:
    """The slot that holds an n-gram or is free for it, and its key.

    `prefix` is the slot of the n-gram without its last word. The key has `prefix + 1` in its
    high 32 bits and `word` in its low ones, so it is never 0, which marks a free slot.
    """
    key = np.uint64((prefix + 1) << 32 | word)
    return as_int(probe(keys, key, home_slot(key, len(keys)))), key


@lean_kernel
def _add(ngrams: NgramTrie, words: Array, count: float) -> None:
    for start in range(len(words)):
        slot = len(ngrams.keys)  # the empty prefix
        for position in range(start, min(start + ngrams.order, len(words))):
            slot, key = _find(ngrams.keys, slot, words[position])
            ngrams.keys[slot] = key
            ngrams.counts[slot] += count


@lean_kernel
def _match(
    ngrams: NgramTrie, words: Array, offsets: Array, left: Array, owners: Array, matches: Array
) -> None:
    """Add up each sentence's clipped `matches`.

    `left[slot]` is what the sentence `owners[slot]` has not yet used of an n-gram's count.
    """
    for sentence in range(len(offsets) - 1):
        end = offsets[sentence + 1]
        for start in range(offsets[sentence], end):
            slot = len(ngrams.keys)
            for position in range(start, min(start + ngrams.order, end)):
                slot, key = _find(ngrams.keys, slot, words[position])
                if ngrams.keys[slot] != key:
                    break
                count = left[slot] if owners[slot] == sentence else ngrams.counts[slot]
                credit = min(count, 1.0)
                matches[sentence, position - start] += credit
                left[slot] = count - credit
                owners[slot] = sentence
