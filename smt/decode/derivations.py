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
    offsets = np.concatenate([[0], np.cumsum(paths.lengths)])
    phrases = np.empty(offsets[-1], np.int32)
    values = np.zeros((len(paths.scores), len(features.names)))
    _add_features(
        paths, stacks, options, matches, local, features.reordering_models, values, phrases
    )

    words = Ragged(matches.words, matches.word_offsets).take(phrases)
    links = Ragged(matches.links, matches.link_offsets).take(phrases)
    target_starts = words.offsets[:-1] - np.repeat(words.offsets[offsets[:-1]], paths.lengths)
    corners = np.column_stack([matches.start[phrases], target_starts])
    positions = links.values + np.repeat(corners, links.lengths(), axis=0)
    return Derivations(
        paths.scores,
        values,
        Ragged(words.values, words.offsets[offsets]),
        Ragged(positions, links.offsets[offsets]),
        Ragged(phrases, offsets),
        matches,
        target,
    )


@lean_kernel
def _add_features(
    paths: Paths,
    stacks: Stacks,
    options: Options,
    matches: Matches,
    local: Array,
    reordering_models: Array,
    values: Array,
    phrases: Array,
) -> None:
    """Sum each feature along each path, in the order of `Features.names`, and list its phrases."""
    distortion, models, count = local.shape[1], len(stacks.ngram_scores), 0
    for path, total in enumerate(values):
        before = stacks.hypotheses[0]
        for step in range(paths.lengths[path] - 1, -1, -1):
            number = paths.hypotheses[path, step]
            last = options.records[before["option"]]
            option = options.records[stacks.hypotheses[number]["option"]]
            phrases[count], count = option["phrase"], count + 1
            for feature in range(distortion):
                total[feature] += local[option["phrase"], feature]
            total[distortion] -= abs(option["start"] - last["end"])
            for model, kind in enumerate(reordering_models):
                way = block_orientation(before, option["start"], option["end"])
                column = 6 * model + (orientation(last, option) if kind == WORD_BASED else way)
                total[distortion + 1 + column] += matches.reordering[option["phrase"], column]
                if before["end"]:
                    total[distortion + 4 + column] += matches.reordering[last["phrase"], column + 3]
            for model in range(models):
                total[model - models] += math.log(10) * stacks.ngram_scores[model, number]
            before = stacks.hypotheses[number]
