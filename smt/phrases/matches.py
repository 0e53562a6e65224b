"""The phrase pairs that match one sentence."""

from typing import NamedTuple

from smt.core.arrays import Array

TABLE = 0  # in `Matches.offered_by`. The decoder numbers its other sources of pairs from here on


class Matches(NamedTuple):
    """One row per phrase pair. The rows of a span stand together."""

    start: Array  # int32 (n,)
    end: Array  # int32 (n,), exclusive
    words: Array  # int32: the target phrases, one after another
    word_offsets: Array  # int64 (n + 1,)
    links: Array  # int32 (links, 2): sorted (source, target) positions within each pair
    link_offsets: Array  # int64 (n + 1,)
    scores: Array  # float32 (n, scores): natural logarithms floored at -100, or 0/1 indicators
    reordering: Array  # float32 (n, 6 * models): ln p of previous M, S, D, then next M, S, D
    rows: Array  # int64 (n,): the pair's number within its source of options, such as the table
    offered_by: Array  # int8 (n,): the number of that source; see `TABLE`
    copied: Array  # int8 (n,): how many of its source words it passes through as unknown

    def head(self, count: int) -> "Matches":
        """The first rows, without a copy."""
        return Matches(
            self.start[:count],
            self.end[:count],
            self.words[: self.word_offsets[count]],
            self.word_offsets[: count + 1],
            self.links[: self.link_offsets[count]],
            self.link_offsets[: count + 1],
            self.scores[:count],
            self.reordering[:count],
            self.rows[:count],
            self.offered_by[:count],
            self.copied[:count],
        )
