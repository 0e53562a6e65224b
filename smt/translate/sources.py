"""The sources of translation options that follow the phrase table, in the order they are asked.

A source is a class that is made from the model's `TrainedParts`, and is an `OptionSource`. A later
one may build on what the earlier ones have offered.
"""

from collections.abc import Callable

from smt.decode.parts import TrainedParts
from smt.decode.sources import OptionSource
from smt.memory.example import MatchedSentence
from smt.memory.options.compounds import CompoundSource
from smt.memory.options.recall import RecallSource
from smt.memory.options.repair import RepairSource
from smt.translate.dictionary_source import DictionarySource
from smt.translate.draft_source import DraftSource
from smt.translate.inclusive_tags import InclusiveTagSource

SOURCES: list[Callable[[TrainedParts], OptionSource[MatchedSentence]]] = [
    InclusiveTagSource,
    RecallSource,
    CompoundSource,
    RepairSource,
    DraftSource,
    DictionarySource,
]
