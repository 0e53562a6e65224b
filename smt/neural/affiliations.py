"""The one source word that each target word is taken to translate."""

import numpy as np

from smt.core.arrays import Array, Ragged, owners_of


def affiliations(links: Ragged, starts: Array, source_lengths: Array) -> Array:
    """The source position of each target word and sentence end (Devlin et al. 2014, section 2).

    `starts` holds the offsets of the target sentences, in which each end counts as a word.
    A linked word takes its middle link. Any other takes that of the nearest linked word, the
    right one on a tie. The end of the sentence looks just past the source's last word.
    """
    sentences = owners_of(links.lengths())
    source, target = links.values.reshape(-1, 2).astype(np.int64).T
    lengths = np.diff(starts)
    outside_source = (source < 0) | (source >= source_lengths[sentences])
    outside_target = (target < 0) | (target >= lengths[sentences] - 1)
    if outside_source.any() or outside_target.any():
        raise ValueError("a link points outside its sentence pair")

    words = starts[sentences] + target  # of each link, counted over all sentences
    link_counts = np.bincount(words, minlength=starts[-1])
    positions = _middle_links(words, source, link_counts)
    positions[starts[1:] - 1] = source_lengths
    return positions[_nearest_linked(link_counts > 0, starts)]


def _middle_links(words: Array, source: Array, link_counts: Array) -> Array:
    """The median source position of each target word's links, or 0 if it has none."""
    sorted_sources = np.sort(words << 32 | source) & 0xFFFFFFFF  # by word, then by position
    middles = np.cumsum(link_counts) - link_counts // 2 - 1
    is_linked = link_counts > 0
    positions = np.zeros(len(link_counts), np.int64)
    positions[is_linked] = sorted_sources[middles[is_linked]]
    return positions


def _nearest_linked(is_linked: Array, starts: Array) -> Array:
    """For each word the nearest linked one of its sentence, or else the sentence's end."""
    has_position = is_linked.copy()
    has_position[starts[1:] - 1] = True
    here = np.arange(len(is_linked))
    left = np.maximum.accumulate(np.where(has_position, here, -1))
    right = np.minimum.accumulate(np.where(has_position, here, len(here))[::-1])[::-1]
    has_left = left >= np.repeat(starts[:-1], np.diff(starts))
    has_right = is_linked[right]  # the end of the sentence lends its place only as a last resort
    takes_left = has_left & (~has_right | (here - left < right - here))
    return np.where(takes_left, left, right)
