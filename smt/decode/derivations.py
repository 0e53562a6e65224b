"""What a path through the search graph stands for: words, links, phrases and feature values."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from smt.core.arrays import Array, Ragged
from smt.core.kernels import lean_kernel
from smt.decode.candidates import TargetWords
from smt.decode.features import Features
from smt.decode.nbest import Paths
from smt.decode.reordering import block_orientation, orientation
from smt.decode.structures import WORD_BASED, Options, Stacks
from smt.phrases.matches import Matches


class Step(NamedTuple):
    """One phrase of a translation. Spans exclude their ends."""

    start: int
    end: int
    target_start: int
    target_end: int
    row: int  # in the phrase table, or PASSED_THROUGH or FORCED


@dataclass(frozen=True)
class Derivations:
    """A sentence's translations, the best first."""

    scores: Array
    features: Array  # (translations, features)
    ids: Ragged
    links: Ragged  # (source, target) positions
    _phrases: Ragged  # rows of `_matches`, in target order
    _matches: Matches
    _target: TargetWords

    def __len__(self) -> int:
        return len(self.scores)

    def words(self, rank: int) -> list[str]:
        return self._target.decode(self.ids[rank].tolist())

    def steps(self, rank: int) -> list[Step]:
        matches, phrases = self._matches, self._phrases[rank]
        ends = np.cumsum(np.diff(matches.word_offsets)[phrases]).tolist()
        starts, rows = matches.start[phrases].tolist(), matches.rows[phrases].tolist()
        return list(map(Step, starts, matches.end[phrases].tolist(), [0, *ends], ends, rows))


def describe_paths(
    paths: Paths,
    stacks: Stacks,
    options: Options,
    matches: Matches,
    local: Array,
    features: Features,
    target: TargetWords,
) -> Derivations:
    offsets = np.zeros((3, len(paths.scores) + 1), np.int64)  # of phrases, words and links
    phrases = np.empty(paths.hypotheses.size, np.int32)
    values = np.zeros((len(paths.scores), len(features.names)))
    kinds = features.reordering_models
    _follow_paths(paths, stacks, options, matches, local, kinds, values, phrases, offsets)
    words, links = np.empty(offsets[1, -1], np.int32), np.empty((offsets[2, -1], 2), np.int32)
    _spell_out(matches, phrases, offsets, words, links)
    return Derivations(
        paths.scores,
        values,
        Ragged(words, offsets[1]),
        Ragged(links, offsets[2]),
        Ragged(phrases, offsets[0]),
        matches,
        target,
    )


@lean_kernel
def _spell_out(
    matches: Matches, phrases: Array, offsets: Array, words: Array, links: Array
) -> None:
    written = linked = 0
    for path in range(offsets.shape[1] - 1):
        for phrase in phrases[offsets[0, path] : offsets[0, path + 1]]:
            for link in range(matches.link_offsets[phrase], matches.link_offsets[phrase + 1]):
                links[linked, 0] = matches.links[link, 0] + matches.start[phrase]
                links[linked, 1] = matches.links[link, 1] + written - offsets[1, path]
                linked += 1
            for word in range(matches.word_offsets[phrase], matches.word_offsets[phrase + 1]):
                words[written] = matches.words[word]
                written += 1


@lean_kernel
def _follow_paths(
    paths: Paths,
    stacks: Stacks,
    options: Options,
    matches: Matches,
    local: Array,
    reordering_models: Array,
    values: Array,
    phrases: Array,
    offsets: Array,
) -> None:
    """Sum each feature along each path, in the order of `Features.names`, and list its phrases."""
    distortion, models = local.shape[1], len(stacks.ngram_scores)
    count = words = links = 0
    for path, total in enumerate(values):
        before = stacks.hypotheses[0]
        for step in range(paths.lengths[path] - 1, -1, -1):
            number = paths.hypotheses[path, step]
            last = options.records[before["option"]]
            option = options.records[stacks.hypotheses[number]["option"]]
            phrases[count] = phrase = option["phrase"]
            count += 1
            words += matches.word_offsets[phrase + 1] - matches.word_offsets[phrase]
            links += matches.link_offsets[phrase + 1] - matches.link_offsets[phrase]
            for feature in range(distortion):
                total[feature] += local[phrase, feature]
            total[distortion] -= abs(option["start"] - last["end"])
            for model, kind in enumerate(reordering_models):
                way = block_orientation(before, option["start"], option["end"])
                column = 6 * model + (orientation(last, option) if kind == WORD_BASED else way)
                total[distortion + 1 + column] += matches.reordering[phrase, column]
                if before["end"]:
                    total[distortion + 4 + column] += matches.reordering[last["phrase"], column + 3]
            for model in range(models):
                total[model - models] += math.log(10) * stacks.ngram_scores[model, number]
            before = stacks.hypotheses[number]
        offsets[0, path + 1], offsets[1, path + 1], offsets[2, path + 1] = count, words, links
