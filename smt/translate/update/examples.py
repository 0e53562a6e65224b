"""An old translation's pairs as examples for the decoder, in a memory that is not kept."""

import shutil
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

from smt.core.segments import LONGEST_LINE
from smt.files.context import PairInContext
from smt.files.formats.markup import tagged_lines
from smt.memory.names import CHECKPOINT, JOURNAL
from smt.pairing.pages import Block, plain_text
from smt.pairing.prose import coded_pair
from smt.translate.pipeline import Pipeline
from smt.translate.update.matches import SentencePair


def with_own_journal(pipeline: Pipeline, scratch: Path) -> Pipeline:
    """A pipeline that knows all that this one does, and writes what it learns to `scratch`."""
    run = pipeline.settings.run
    for name in (JOURNAL, CHECKPOINT):
        if run and (run / name).exists():
            shutil.copyfile(run / name, scratch / name)
    settings = replace(pipeline.settings, run=run or scratch, journal_folder=scratch)
    return Pipeline(pipeline.model, settings)


def as_stored(pairs: Iterable[SentencePair], kind: str) -> Iterator[PairInContext]:
    """The pairs as the memory takes them, line by line."""
    for pair in pairs:
        sources = tagged_lines([item for sentence in pair.source for item in sentence])
        targets = tagged_lines(pair.target)
        for lines in zip(sources, targets, strict=True) if len(sources) == len(targets) else ():
            source, target = (Block(line, plain_text(line), 0) for line in lines)
            yield PairInContext(*coded_pair((source, target), kind == "markdown"))


def learn_examples(pipeline: Pipeline, pairs: Iterable[PairInContext]) -> None:
    """Have a pipeline learn those of the pairs that it can."""
    fit = [
        pair for pair in pairs if all(0 < len(side.strip()) <= LONGEST_LINE for side in pair[:2])
    ]
    pipeline.learn(fit, file="previous")
