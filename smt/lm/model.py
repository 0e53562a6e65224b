"""A language model ready for lookup, from a file of any supported kind."""

import shutil
import tempfile
import weakref
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from smt.core.arrays import Array
from smt.core.kernels import lean_kernel
from smt.core.output import atomic_file
from smt.core.stored import damaged
from smt.core.workers import Workers
from smt.lm.header import PROBING, Header, is_binary
from smt.lm.lookup import STATE_WIDTH, begin_state, score_word
from smt.lm.probing import ProbingFile
from smt.lm.soundness import check_library_file
from smt.lm.spelling import RESPELLINGS, Spellings

if TYPE_CHECKING:
    from smt.lm.library import LibraryModel

NGRAM_FILE = "model.kenlm"  # its name within a model folder
ARPA_FILE = "lm.arpa.gz"  # the same as text, within a run folder


class LanguageModel:
    """An ARPA or KenLM file. `layout`, for `smt.lm.lookup`, is valid while this object lives."""

    def __init__(self, path: Path | str, encoding: str | None = None) -> None:
        path = Path(path)
        if not is_binary(path):
            path = self._convert(path, encoding)
        header = Header.read(path)
        self.words = header.counts[0]
        self.order = header.order
        self._file: ProbingFile | LibraryModel
        if header.kind == PROBING:
            self._file = ProbingFile.open(path, header)
        else:
            from smt.lm import library

            self._file = library.LibraryModel(path, header)
        self.layout = self._file.layout()

    def _convert(self, arpa: Path, encoding: str | None) -> Path:
        from smt.lm.convert import convert_arpa

        folder = tempfile.mkdtemp(prefix="smt-")
        weakref.finalize(self, shutil.rmtree, folder, ignore_errors=True)
        convert_arpa(arpa, Path(folder, "model"), Workers(), encoding)
        return Path(folder, "model")

    def ids(self, words: list[str]) -> Array:
        """The model's id of each word, under whichever spelling it knows. 0 is <unk>."""
        plain = Spellings.of(words)
        ids = self._look_up(words, plain)
        pending = np.array(plain.escapable(), np.int64)
        for spell in RESPELLINGS:
            if len(pending):
                ids[pending] = self._look_up([spell(words[number]) for number in pending.tolist()])
                pending = pending[ids[pending] == 0]
        return ids

    def _look_up(self, words: list[str], encoded: Spellings | None = None) -> Array:
        if isinstance(self._file, ProbingFile):
            return self._file.word_ids((encoded or Spellings.of(words)).hashes())
        return self._file.ids(words)

    def word_scores(self, ids: Array, offsets: Array) -> Array:
        """log10 probabilities of sentences' words, each sentence followed by that of its </s>."""
        scores = np.empty(len(ids) + len(offsets) - 1)
        _score_sentences(self.layout, ids, offsets, np.zeros((2, STATE_WIDTH), np.int32), scores)
        return scores

    def score(self, words: list[str]) -> float:
        """The log10 probability of a sentence, between <s> and </s>."""
        return float(self.word_scores(self.ids(words), np.array([0, len(words)], np.int64)).sum())


def install(source: Path, destination: Path, workers: Workers) -> None:
    """Put a user's model at `destination` as a binary: ARPA converted, a binary checked."""
    with atomic_file(destination) as partial:
        if is_binary(source):
            _check_binary(source)
            shutil.copyfile(source, partial)
        else:
            from smt.lm.convert import convert_arpa

            convert_arpa(source, partial, workers)


def _check_binary(path: Path) -> None:
    header = Header.read(path)
    if header.kind != PROBING:
        check_library_file(path, header)
        LanguageModel(path)
    elif not ProbingFile.open(path, header).is_sound():
        raise damaged(path, "its tables hold impossible values")


@lean_kernel
def _score_sentences(
    layout: Array, ids: Array, offsets: Array, states: Array, scores: Array
) -> None:
    model = layout[0]
    for sentence in range(len(offsets) - 1):
        start = offsets[sentence]
        stop = offsets[sentence + 1]
        begin_state(model, states[start % 2])
        for position in range(start, stop + 1):
            word = ids[position] if position < stop else model["end"]
            state = states[position % 2]  # the two rows take turns
            following = states[1 - position % 2]
            scores[position + sentence] = score_word(model, state, word, following)
