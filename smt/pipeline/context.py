"""What every stage of training is given."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

from smt.core.workers import Workers
from smt.pipeline.config import Config
from smt.pipeline.inputs import Inputs
from smt.pipeline.resume import Stages


@dataclass(frozen=True)
class Training:
    """A run in progress: its config and files, its store of stages, and who does the work."""

    config: Config
    inputs: Inputs
    stages: Stages
    workers: Workers
    verdicts: Path | None = None  # of the filter, on each pair, once it has run

    def with_key(self, section: str, key: str, value: object) -> Self:
        """The same run, with another value for one key of its config."""
        keys = getattr(self.config, section).model_copy(update={key: value})
        return replace(self, config=self.config.model_copy(update={section: keys}))
