"""Aligning one new pair, by what the phrase table and earlier pairs know of its words.

Each two words get an affinity. The aligner's HMM then reads those as its emissions, in both
directions, so a word that nothing explains is linked by its place between words that are explained.
"""

from collections.abc import Iterable

import numpy as np
from anyascii import anyascii
from rapidfuzz import fuzz, process

from smt.align.grids import Grid
from smt.align.hmm import first_jumps, hmm_posteriors
from smt.align.symmetrize import symmetrize
from smt.core.arrays import Array, Ragged
from smt.core.kernels import lean_kernel
from smt.memory.edits import Edits
from smt.phrases.matches import Matches
from smt.phrases.table import TableWithWords
from smt.text.characters import JOINER

# Affinities, from 0 to 1.
_FLOOR, _NULL, _BOTH_UNEXPLAINED = 1e-4, 0.002, 0.01
_EXPLAINED, _LINKED_BEFORE, _SPELT_ALIKE = 0.05, 0.05, 0.1
_EDITED, _TAKEN = 0.3, 0.08
_ALIKE_PERCENT = 80
_SHORTEST_STEM = 4
_JUMPS = first_jumps()
_NO_COUNTS = np.zeros((0, _JUMPS.shape[1]))  # of the type that training has, to share its kernel


def link_words(
    source: list[str],
    target: list[str],
    table: TableWithWords,
    linked_before: Iterable[tuple[int, str]] = (),
    edits: Edits | None = None,
) -> Array:
    """int32 (links, 2). `linked_before` has source positions, with words they were linked to."""
    matches = table.table.match(table.source.encode(source))
    affinity = np.zeros((len(source), len(target)), np.float32)
    _add_phrases(matches, table.target.encode(target), affinity)
    folded = np.array([word.casefold() for word in target], object)
    for position, word in enumerate(source):
        affinity[position, folded == word.casefold()] = 1
    _add_spellings(source, target, usual_translations(matches, table), affinity)
    for position, word in linked_before:
        same = folded == word.casefold()
        affinity[position, same] = np.maximum(affinity[position, same], _LINKED_BEFORE)
    replaced: dict[int, range] = {}
    if edits and edits.lost:
        by_others = np.delete(affinity, edits.lost, axis=0).max(axis=0, initial=0)
        # A word that another source word plainly gives is no new term. A character may well be.
        is_taken = (by_others > _TAKEN) & [len(word) > _SHORTEST_STEM for word in target]
        replaced = {i: run for i, run in edits.replaced.items() if not is_taken[run].any()}
        free = [j for run in edits.new if by_others[run].mean() < _EXPLAINED for j in run]
        affinity[np.ix_(edits.lost, free)] += _EDITED / len(edits.lost) ** 2
    unexplained = [1 - np.minimum(affinity.max(axis) / _EXPLAINED, 1) for axis in (1, 0)]
    affinity += _FLOOR + _BOTH_UNEXPLAINED * np.outer(*unexplained)
    forward, reverse = _best_links(affinity.T), _best_links(affinity)[:, ::-1]
    both = [Ragged(links, np.array([0, len(links)])) for links in (forward, reverse)]
    links = symmetrize(both[0], both[1], "grow-diag-final-and").values.tolist()
    for source_word, run in replaced.items():
        links = [[i, j] for i, j in links if i != source_word and j not in run]
        links += [[source_word, j] for j in run]
    return np.array(sorted(links), np.int32).reshape(-1, 2)


@lean_kernel
def _add_phrases(matches: Matches, target: Array, affinity: Array) -> None:
    """A pair of the table that is found here vouches for its links, by its mean score a word."""
    for row in range(len(matches.rows)):
        words = matches.words[matches.word_offsets[row] : matches.word_offsets[row + 1]]
        for start in range(len(target) - len(words) + 1):
            length = 0
            while length < len(words) and target[start + length] == words[length]:
                length += 1
            if length < len(words):
                continue
            total = 0.0
            for score in matches.scores[row, :4]:
                total += min(score, 0.0)
            strength = np.exp(total / (2 * (matches.end[row] - matches.start[row] + length)))
            for link in range(matches.link_offsets[row], matches.link_offsets[row + 1]):
                i, j = matches.start[row] + matches.links[link, 0], start + matches.links[link, 1]
                affinity[i, j] = max(affinity[i, j], strength)


def usual_translations(matches: Matches, table: TableWithWords) -> list[tuple[int, str]]:
    single = (matches.end - matches.start == 1) & (np.diff(matches.word_offsets) == 1)
    rows = np.flatnonzero(single & (matches.scores[:, :4].sum(axis=1) > -9))
    words = table.target.decode(matches.words[matches.word_offsets[rows]].tolist())
    return list(zip(matches.start[rows].tolist(), words, strict=True))


def _add_spellings(
    source: list[str], target: list[str], usual: list[tuple[int, str]], affinity: Array
) -> None:
    """A target word may be a loan, or an inflection or compound of a usual translation."""
    stems = [(at, _spelt(word)) for at, word in [*enumerate(source), *usual]]
    stems = [(at, stem) for at, stem in stems if len(stem) >= _SHORTEST_STEM]
    weak = np.flatnonzero(affinity.max(axis=0) < _SPELT_ALIKE).tolist()
    weak = [j for j in weak if len(target[j].strip(JOINER)) >= _SHORTEST_STEM]
    if stems and weak:
        spellings = [stem for _, stem in stems], [_spelt(target[j]) for j in weak]
        alike = process.cdist(*spellings, scorer=fuzz.partial_ratio, score_cutoff=_ALIKE_PERCENT)
        for stem, word in np.argwhere(alike).tolist():
            cell = stems[stem][0], weak[word]
            affinity[cell] = max(affinity[cell], _SPELT_ALIKE * (alike[stem, word] / 100) ** 4)


def _spelt(word: str) -> str:
    return anyascii(word.strip(JOINER)).lower()


def _best_links(emissions: Array) -> Array:
    """(given, emitted) positions. `emissions` has a row for each emitted word."""
    emitted, given = emissions.shape
    cells, null = emissions.flatten(), np.full(emitted, _NULL, np.float32)
    grid = Grid(cells, null, *(np.array([0, size]) for size in (len(cells), given, emitted)))
    hmm_posteriors(grid, np.zeros(given, np.int32), _JUMPS, _NO_COUNTS)
    posteriors = cells.reshape(emitted, given)
    linked = np.flatnonzero(posteriors.max(axis=1) > null)
    return np.column_stack([posteriors.argmax(axis=1)[linked], linked]).astype(np.int32)
