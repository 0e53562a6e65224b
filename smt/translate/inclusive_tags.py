"""The translations that Moses' tags give in `inclusive` mode, where they compete with the table."""

from smt.decode.collector import Collector
from smt.decode.pairs import FORCED, given_pairs
from smt.decode.parts import TrainedParts
from smt.decode.sources import Offer
from smt.text.paragraph import SourceSentence


class InclusiveTagSource:
    """Offers each such translation with the probability that its tag gives it."""

    origin = "forced"  # given with the input, not found by the model

    def __init__(self, parts: TrainedParts) -> None:
        """It needs nothing of the model."""

    def propose(self, sentence: SourceSentence, so_far: Collector) -> Offer | None:
        given = [pair for pair in sentence.given if pair.competes]
        return Offer(given_pairs(given, FORCED, so_far.offered, so_far.target)) if given else None
