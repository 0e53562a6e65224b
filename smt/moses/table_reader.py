"""Moses' text tables become a stored table."""

import logging
import re
from collections.abc import Iterator
from functools import cache, lru_cache
from itertools import chain
from pathlib import Path

import numpy as np

from smt.core.arrays import Array, offsets_of
from smt.core.errors import SmtError, check_choice
from smt.core.hashing import combine, group
from smt.core.workers import Workers, batches
from smt.corpus.pharaoh import check_links, parse_links
from smt.corpus.vocabulary import Vocabulary
from smt.files.textfile import read_lines
from smt.phrases.layout import TableLayout
from smt.phrases.options import LONGEST_PHRASE, REORDERINGS
from smt.phrases.pairs import ORIENTATIONS, PhraseList, PhrasePairs, hash_phrases, link_width
from smt.phrases.sorter import by_source_phrase
from smt.phrases.writer import Encoded, best_first, encode, write_table
from smt.text.characters import split_tokens
from smt.text.escapes import unescape

log = logging.getLogger(__name__)

_PIECE_LINES = 50_000  # parsed at once, which bounds the memory taken
_LARGEST_SCORE = float(np.finfo(np.float32).max)
_PHRASE_TABLE = 0  # the tag of its lines; those of reordering tables count from 1
_OLD_LINKS = re.compile(r"[\s(),0-9]*\([\s(),0-9]*")  # before 2010: "(0) (1,2)"


_ParsedLine = tuple[list[str], list[str], list[float], int]  # source, target, scores, link bits


class _FileWords:
    """One side's vocabulary, which grows as the file spells new words."""

    def __init__(self) -> None:
        self.vocabulary = vocabulary = Vocabulary()
        self._id = cache(lambda spelling: vocabulary.add(unescape(spelling)))

    def phrases(self, spelt: list[list[str]]) -> PhraseList:
        words = np.fromiter(map(self._id, chain.from_iterable(spelt)), np.int32)
        return PhraseList.between(words, offsets_of([*map(len, spelt)]))


def read_moses_text(
    phrase_path: Path,
    reordering_paths: dict[str, Path],
    folder: Path,
    workers: Workers,
    encoding: str | None = None,
) -> tuple[Vocabulary, Vocabulary]:
    """Store the table in `folder`, and return its source and target vocabulary."""
    for model in reordering_paths:
        check_choice("reordering model", model, REORDERINGS)
    lines = _numbered_lines(phrase_path, encoding)
    first = next(lines, None)
    if first is None:
        raise SmtError(f"{phrase_path} holds no phrase pairs. Check the path.")
    fields = first[1].split("|||")
    scores = max(len(fields[2].split()) if len(fields) > 2 else 0, 1)
    layout = TableLayout([f"score_{number}" for number in range(scores)], list(reordering_paths))
    words = _FileWords(), _FileWords()

    def tagged() -> Iterator[tuple[PhrasePairs, int]]:
        for tag, path in enumerate([phrase_path, *reordering_paths.values()]):
            numbered = _numbered_lines(path, encoding) if tag else chain([first], lines)
            for pairs in _read_pieces(numbered, path, words, _columns(layout, tag), layout.width):
                yield pairs, tag

    with workers.scratch() as scratch:
        partitions = by_source_phrase(tagged(), scratch, workers)
        parts = workers.local().map(
            lambda part: _join(*part, layout), partitions, "storing phrases"
        )
        write_table(folder, layout, parts)
    return words[0].vocabulary, words[1].vocabulary


def _numbered_lines(path: Path, encoding: str | None) -> Iterator[tuple[int, str]]:
    numbered = enumerate(read_lines(path, encoding), 1)
    return (entry for entry in numbered if entry[1].strip())


def _columns(layout: TableLayout, tag: int) -> slice:
    """Where the scores of the file with this tag stand among a pair's values."""
    end = len(layout.score_names) + ORIENTATIONS * tag
    return slice(0 if tag == _PHRASE_TABLE else end - ORIENTATIONS, end)


def _read_pieces(
    lines: Iterator[tuple[int, str]],
    path: Path,
    words: tuple[_FileWords, _FileWords],
    columns: slice,
    width: int,
) -> Iterator[PhrasePairs]:
    """Parse one file's lines into batches of pairs, whose values it fills in `columns`."""
    empty = 0
    for piece in batches(lines, _PIECE_LINES):
        parsed = []
        for number, line in piece:
            try:
                parsed.append(_parse(line, columns.stop - columns.start))
            except SmtError as error:
                raise SmtError(f"{path}, line {number}{error}") from None
        usable = [fields for fields in parsed if fields[0] and fields[1]]
        empty += len(parsed) - len(usable)
        if not usable:
            continue
        yield _as_pairs(usable, words, columns, width)
    if empty:
        log.warning("%s: left out %d pairs with an empty side.", path, empty)


def _as_pairs(
    lines: list[_ParsedLine], words: tuple[_FileWords, _FileWords], columns: slice, width: int
) -> PhrasePairs:
    source, target, scores, links = map(list, zip(*lines, strict=True))
    values = np.ones((len(lines), width), np.float32)  # ln 1 stands for a missing entry
    values[:, columns] = scores
    source_words, target_words = words
    sources = source_words.phrases(source)
    targets = target_words.phrases(target)
    most_cells = int((sources.length * targets.length).max())
    matrix_bytes = 4 * link_width(most_cells)
    packed = bytearray().join(bits.to_bytes(matrix_bytes, "little") for bits in links)
    matrices = np.frombuffer(packed, "<u4").reshape(len(lines), -1)
    no_counts = np.empty((len(lines), 0), np.int64)
    return PhrasePairs(sources, targets, matrices, values, no_counts)


def _parse(line: str, expected: int) -> _ParsedLine:
    """Read one line, which must have `expected` scores.

    An error's message continues the name of the file and line.
    """
    fields = line.split("|||", 4)
    if len(fields) < 3:
        raise SmtError(": this is not a phrase pair. Write 'source ||| target ||| scores'.")
    source = split_tokens(fields[0])
    target = split_tokens(fields[1])
    if max(len(source), len(target)) > LONGEST_PHRASE:
        raise SmtError(f": a phrase has over {LONGEST_PHRASE} words. Remove such lines.")
    try:
        scores = list(map(float, fields[2].split()))
    except ValueError:
        if _OLD_LINKS.fullmatch(fields[2]):
            raise SmtError(": links stand before the scores. Remove those two fields.") from None
        scores = [np.nan]
    if scores and not (min(scores) >= 0 and sum(scores) <= _LARGEST_SCORE):
        raise SmtError(
            f": '{fields[2].strip()[:60]}' is not a list of scores. "
            "Give probabilities such as 0.25, not logarithms or named features."
        )
    if len(scores) != expected:
        raise SmtError(
            f": there are {len(scores)} scores where {expected} are due. A phrase table has the "
            f"same number on each line, and a reordering table {ORIENTATIONS}."
        )
    links = _link_bits(fields[3], len(source), len(target)) if len(fields) > 3 else 0
    return source, target, scores, links


@lru_cache(maxsize=2**16)
def _link_bits(field: str, sources: int, targets: int) -> int:
    """A pair's links as one integer: link `i-j` sets bit `i * targets + j`."""
    links = parse_links(field, "")
    check_links(links, sources, targets, "")
    return sum(1 << (source * targets + target) for source, target in links)


def _join(pairs: PhrasePairs, tags: Array, layout: TableLayout) -> Encoded:
    """Give each line of the phrase table the scores of its lines in the reordering tables."""
    same = group(combine(hash_phrases(pairs.source), hash_phrases(pairs.target)))
    for tag in range(1, len(layout.reordering) + 1):
        columns = _columns(layout, tag)
        in_this_table = tags == tag
        orientations = np.ones((len(same.first), ORIENTATIONS), np.float32)
        orientations[same.of[in_this_table]] = pairs.values[in_this_table, columns]
        pairs.values[:, columns] = orientations[same.of]
    pairs = pairs.take(np.flatnonzero(tags == _PHRASE_TABLE))
    return encode(pairs, best_first(pairs))
