"""What speaks for a bead besides its words: its shape, lengths, endings and times.

Each score but the shape's is the log of a likelihood ratio, of a translation against chance. All
are estimated from the beads of the round before, with priors that suffice for one short page. The
constants were chosen on the dev sets of Text+Berg and MAC.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from smt.align.sentences.beads import FIRST_MATCH, LONGEST, SHAPES, Beads, Sentences
from smt.core.arrays import Array, ranges
from smt.core.kernels import inline_kernel

_PRIOR_BEADS = 30  # imagined beads, which have the guesses below
_UNMATCHED = 0.02  # the guess for a sentence of one side, against 1 for a bead of one and one
_FURTHER_SENTENCE = 0.2  # the guess for a bead with one more sentence
_GAP_GOES_ON = 0.6  # the guess that an unmatched sentence follows another

# Lengths are counted in mean sentences of their own language, so that any script will do.
_ADDED_LENGTH = 0.02  # to each, so that the log of a very short one is not wild
_STEADY_LENGTH = 0.5  # the ratio of lengths has twice the least variance in a bead this long
_SPREAD = 0.15  # the guess for the least deviation of that ratio's log
_TAILS = 5  # degrees of freedom of Student's t, which forgives a few beads any lengths
_MEAN_DEVIATION = 0.95  # of that distribution

_PRIOR_ENDINGS = 200  # imagined beads; there are many pairs of endings to estimate
_SAME_ENDING = 0.5  # the guess that a translation simply ends as its source does
_ENDING_WEIGHT = 0.6  # the words hold some of the same signs
_BLOCK_GOES_ON = 0.05  # the guess for a block's end inside a bead, against 1 for another end
_JOINED_TITLE = -20.0  # the score of a bead that joins a title to other text, which is never right

_OTHER_TIME = 0.3  # the share of subtitles whose translation ends at another time
_TIME_SPREAD = 0.5  # seconds, for the others
_TIME_ODDS = 5.0  # the density at the very same time, over that of chance
_DRIFT_BEADS = 15  # over which the offset between two tracks is taken to be steady


class Runs(NamedTuple):
    """What one side adds to a bead. Entry [i, n - 1] is for the n sentences before node i."""

    log_lengths: Array
    scores: Array  # of the endings inside the run, and of how rare its length is
    endings: Array  # of the sentence before each node
    times: Array  # likewise

    def of(self, sentences: range) -> "Runs":
        return Runs(*(column[sentences.start : sentences.stop + 1] for column in self))


class BeadModel(NamedTuple):
    """The scores that a bead gets from both sides together."""

    shapes: Array  # the log-probability of each
    gap_goes_on: float  # a log-probability
    gap_ends: float
    ratio: float  # the usual log of a target's length over its source's
    spread: float  # its deviation in a long bead
    endings: Array  # by the last endings of the two sides


@inline_kernel
def length_score(model: BeadModel, source: float, target: float) -> float:
    """The log-density of the ratio of two lengths, which are given as logs."""
    return _student(target - source - model.ratio, model.spread**2 * _unsteadiness(source, target))


@inline_kernel
def time_score(source: float, target: float) -> float:
    """The score of a bead whose two sides end at these times."""
    if np.isnan(source - target):
        return 0.0
    closeness = np.exp(-0.5 * ((source - target) / _TIME_SPREAD) ** 2)
    return np.log(_OTHER_TIME + (1 - _OTHER_TIME) * _TIME_ODDS * closeness)


def _unsteadiness_of(source: Any, target: Any) -> Any:
    """How many times the least variance the ratio of these log-lengths has."""
    return 1 + _STEADY_LENGTH * np.exp(-(source + target) / 2)


def _student_of(deviation: Any, variance: Any) -> Any:
    """The log-density of Student's t, but for a constant that cancels in a ratio."""
    return -0.5 * np.log(variance * (1 + deviation**2 / (_TAILS * variance)) ** (_TAILS + 1))


# The same two for a single bead, compiled.
_unsteadiness = inline_kernel(_unsteadiness_of)
_student = inline_kernel(_student_of)


def estimate(source: Sentences, target: Sentences, beads: Beads) -> tuple[BeadModel, Runs, Runs]:
    """The model that fits some beads, with each side's runs of sentences."""
    matches = beads.where(beads.is_match)
    kinds = 1 + max(source.endings.max(), target.endings.max())
    source_runs = _runs(source, matches.source_starts, matches.source_stops, kinds)
    target_runs = _runs(target, matches.target_starts, matches.target_stops, kinds)
    source_runs.times[1:] += _drift(source, target, matches)

    source_sizes, target_sizes = SHAPES[matches.shapes].T
    source_lengths = source_runs.log_lengths[matches.source_stops, source_sizes - 1]
    target_lengths = target_runs.log_lengths[matches.target_stops, target_sizes - 1]
    ratios = target_lengths - source_lengths
    # The guess is that all text is translated. A large gap would make it a wild one.
    guess = np.clip(np.log(len(target) / len(source)), -0.5, 0.5)
    ratio = np.median(np.append(ratios, [guess] * 3))
    deviations = abs(ratios - ratio) / np.sqrt(_unsteadiness_of(source_lengths, target_lengths))
    summed = deviations.sum() / _MEAN_DEVIATION + _PRIOR_BEADS * _SPREAD
    spread = summed / (len(deviations) + _PRIOR_BEADS)

    shapes, goes_on = _shapes(beads)
    endings = _ENDING_WEIGHT * _last_endings(source, target, matches, kinds)
    model = BeadModel(shapes, np.log(goes_on), np.log(1 - goes_on), ratio, spread, endings)
    return model, source_runs, target_runs


def _shapes(beads: Beads) -> tuple[Array, float]:
    """The log-probability of each shape, and the probability that a gap goes on."""
    guesses = _FURTHER_SENTENCE ** (SHAPES.sum(axis=1) - 2.0)
    guesses[:FIRST_MATCH] = _UNMATCHED
    goes_on = ~beads.is_match & (np.diff(beads.shapes, prepend=-1) == 0)
    counts = np.bincount(beads.shapes[~goes_on], minlength=len(SHAPES))
    smoothed = counts + _PRIOR_BEADS * guesses / guesses.sum()
    gaps = (~beads.is_match).sum()
    share = (goes_on.sum() + _PRIOR_BEADS * _GAP_GOES_ON) / (gaps + _PRIOR_BEADS)
    return np.log(smoothed / smoothed.sum()), share


def _runs(side: Sentences, starts: Array, stops: Array, kinds: int) -> Runs:
    """One side's runs. Its matched sentences go from `starts` to `stops`."""
    nodes = np.arange(len(side) + 1)[:, None]
    firsts = np.maximum(nodes - np.arange(1, LONGEST + 1), 0)
    characters = side.characters_before[nodes] - side.characters_before[firsts]
    log_lengths = np.log(characters / side.lengths.mean() + _ADDED_LENGTH)

    # By chance, a length is as likely as it is common. Each side gives half of that score.
    variance = log_lengths[1:].var(axis=0) * (_TAILS - 2) / _TAILS + _SPREAD**2
    by_chance = _student_of(log_lengths - log_lengths[1:].mean(axis=0), variance)

    goes_on = _inner_endings(side, starts, stops, kinds)[side.endings]
    inner = np.append(0, np.cumsum(np.where(side.ends_bead, _JOINED_TITLE, goes_on)))
    scores = inner[np.maximum(nodes - 1, 0)] - inner[firsts] - by_chance / 2
    return Runs(log_lengths, scores, np.append(0, side.endings), np.append(np.nan, side.times))


def _shares(side: Sentences, kinds: int) -> Array:
    """How common each kind of ending is. None is impossible."""
    counts = np.bincount(side.endings, minlength=kinds) + 0.01
    return counts / counts.sum()


def _inner_endings(side: Sentences, starts: Array, stops: Array, kinds: int) -> Array:
    """The score of each kind of ending, where a bead goes on after it."""
    shares = _shares(side, kinds)
    guesses = shares.copy()
    guesses[side.endings[side.ends_block]] *= _BLOCK_GOES_ON
    counts = np.bincount(side.endings[ranges(starts, stops - starts - 1)], minlength=kinds)
    smoothed = counts + _PRIOR_BEADS * guesses / guesses.sum()
    return np.log(smoothed / smoothed.sum() / shares)


def _last_endings(source: Sentences, target: Sentences, matches: Beads, kinds: int) -> Array:
    """The score of each pair of endings, at the end of a bead."""
    source_shares = _shares(source, kinds)
    target_shares = _shares(target, kinds)
    by_chance = np.outer(source_shares, target_shares)
    same = _SAME_ENDING * np.diag(np.minimum(source_shares, target_shares))
    counts = _PRIOR_ENDINGS * (same + (1 - same.sum()) * by_chance)
    endings = source.endings[matches.source_stops - 1], target.endings[matches.target_stops - 1]
    np.add.at(counts, endings, 1)
    return np.log(counts / counts.sum() / by_chance)


def _drift(source: Sentences, target: Sentences, matches: Beads) -> Array | float:
    """By how many seconds the target's track is later, at each source sentence. NaN if unknown."""
    offsets = target.times[matches.target_stops - 1] - source.times[matches.source_stops - 1]
    is_timed = ~np.isnan(offsets)
    if not is_timed.any():  # then the times help only if the tracks have them in common
        times = source.times[~np.isnan(source.times)]
        return 0.0 if 2 * np.isin(times, target.times).sum() > len(times) else np.nan
    padded = np.pad(offsets[is_timed], _DRIFT_BEADS // 2, "reflect")
    medians = np.median(sliding_window_view(padded, _DRIFT_BEADS), axis=1)
    return np.interp(np.arange(len(source)), matches.source_stops[is_timed] - 1, medians)
