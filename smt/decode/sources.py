"""Sources of translation options, and what they offer."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Protocol, TypeVar

from smt.core.arrays import Array
from smt.decode.features.base import Feature
from smt.phrases.matches import Matches
from smt.text.paragraph import SourceSentence

if TYPE_CHECKING:
    from smt.decode.collector import Collector

# A layer above the decoder may give its sources a sentence with more to it.
AnySentence = TypeVar("AnySentence", bound=SourceSentence, contravariant=True)

# The two pieces of evidence that the decoder itself reads. A trusted pair is a translator's whole
# sentence, and may have other brackets and stops than its source. Both it and a part of a pair that
# was learned may leave a word without a link: their links are rough, and their words are not ours.
TRUSTED = "trusted"
LEARNED = "learned"
WHOLE_DRAFT = "whole_draft"  # another engine's sentence, whose links are as rough


@dataclass(frozen=True)
class Offer:
    """What one source has for one sentence. `proposals.offer` makes one from a plain list."""

    pairs: Matches
    # Named values, one for each pair. With evidence, a pair that was offered before is not added
    # again. It gains the evidence, unless it already has some.
    evidence: Mapping[str, Array] = field(default_factory=dict)
    # Features that join the model's for this sentence, and judge the pairs of all sources.
    features: Sequence[Feature] = ()
    distortion_limit: int = 0  # the least that its pairs need


class OptionSource(Protocol[AnySentence]):
    """Offers translations for spans of a sentence (Koehn 2010, section 6.1)."""

    origin: str  # what an explanation says of its phrases

    def propose(self, sentence: AnySentence, so_far: "Collector") -> Offer | None:
        """Its offer, if it has one. `so_far` holds what the sources before it have offered."""
