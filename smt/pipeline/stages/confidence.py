"""Fitting the model's confidence to a part of the dev set."""

import shutil
from pathlib import Path

from smt.core.output import link_or_copy
from smt.memory.names import TRAINED
from smt.model.calibration import Calibration
from smt.model.manifest import CONFIDENCE
from smt.pipeline.assembly import Assembly
from smt.pipeline.context import Training
from smt.pipeline.resume import Stage
from smt.pipeline.tuning import DevSet
from smt.translate.batches import map_lines
from smt.translate.calibrating import calibrate
from smt.translate.confidence import judged_answer
from smt.translate.pipeline import Pipeline
from smt.translate.request import PipelineSettings

# The budget: so much of the dev set, at a beam no wider than this.
_CHARACTERS = 30_000
_BEAM = 100


def calibrate_confidence(
    training: Training, assembly: Assembly, memory: Stage | None, dev: DevSet
) -> Stage:
    sample = dev.sample(_CHARACTERS)
    workers = training.workers.local()

    def work(folder: Path) -> None:
        with workers.scratch() as scratch, workers.scratch() as run:
            if memory:
                shutil.copytree(memory.folder, run / TRAINED, copy_function=link_or_copy)
            beam = min(assembly.manifest.search.beam, _BEAM)
            settings = PipelineSettings(beam=beam, run=run, tested=tuple(sample.sources))
            pipeline = Pipeline(assembly.assemble(scratch), settings)
            judged = [*map_lines(judged_answer, pipeline, sample.sources, workers, "Calibrating")]
        calibrate(judged, sample.references[0], Calibration.shipped()).save(folder / CONFIDENCE)

    return training.stages.run("confidence", [assembly.identity, memory, sample], work)
