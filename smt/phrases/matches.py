"""What the phrase table knows about one sentence."""

from typing import NamedTuple

from smt.core.arrays import Array


class Matches(NamedTuple):
    """One row per phrase pair. Rows are grouped by span, and spans sorted by (start, end)."""

    start: Array  # int32 (n,)
    end: Array  # int32 (n,), exclusive
    words: Array  # int32: the target phrases, one after another
    word_offsets: Array  # int64 (n + 1,)
    links: Array  # int32 (links, 2): sorted (source, target) positions within each pair
    link_offsets: Array  # int64 (n + 1,)
    scores: Array  # float32 (n, scores): natural logarithms floored at -100, or 0/1 indicators
    reordering: Array  # float32 (n, 6 * models): ln p of previous M, S, D, then next M, S, D
    rows: Array  # int64 (n,): the pair's number in the table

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
        )
