"""Fits the weights that confidence starts from, on the jobs that `memory_weights.py` cuts out.

    python -m experiments.fitting.confidence_weights --data DATA

Each is played in a copy of its run's memory: translate a line, then learn it. No `job` or `test`
set is read. It writes `smt/model/weights/confidence.json`, or the file that `--write` names.
"""

import argparse
import shutil
import tempfile
from pathlib import Path

from experiments.fitting.memory_weights import Job, make_jobs
from smt.memory.names import TRAINED
from smt.model.calibration import SHIPPED, Calibration
from smt.model.folder import Model
from smt.translate.calibrating import calibrate
from smt.translate.confidence import Judged, judged_answer
from smt.translate.pipeline import Pipeline
from smt.translate.request import PipelineSettings

PULL = 2.0  # towards 0. So many lines need far less of it than one run's dev set


def play(job: Job) -> list[Judged]:
    """Translate a job in order, and return the evidence about each translation."""
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(job.run / TRAINED, Path(folder, TRAINED))
        pipeline = Pipeline(Model(job.run), PipelineSettings(run=Path(folder)))
        judged = []
        for source, reference in job.pairs:
            judged.append(judged_answer(pipeline, source))
            if job.learns:
                pipeline.learn([(source, reference)])
    return judged


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--data", type=Path, required=True)
    parser.add_argument("--out", type=Path, default=Path("runs/memory-weights"))
    parser.add_argument("--write", type=Path, default=SHIPPED)
    arguments = parser.parse_args()
    arguments.out.mkdir(parents=True, exist_ok=True)
    jobs, _ = make_jobs(arguments.data.absolute(), arguments.out.absolute())
    judged = []
    references = []
    for job in jobs:
        judged += play(job)
        references += [reference for _, reference in job.pairs]
    unfitted = Calibration({}, {}, Calibration.shipped().exact)
    calibrate(judged, references, unfitted, PULL).save(arguments.write)


if __name__ == "__main__":
    main()
