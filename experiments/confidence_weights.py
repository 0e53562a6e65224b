"""Fits the weights that confidence starts from, on the jobs that `memory_weights.py` cuts out.

    python experiments/confidence_weights.py --data DATA

Each is played in a copy of its run's memory: translate a line, then learn it. No `job` or `test`
set is read. The weights are printed, for `smt/model/calibration.py`. This uses the model's inside.
"""

import argparse
import json
import shutil
import tempfile
from dataclasses import asdict
from pathlib import Path

from memory_weights import DevSet, dev_sets

from smt.memory.names import TRAINED
from smt.model.calibrating import calibrate
from smt.model.calibration import Calibration
from smt.model.confidence import Judged, judged_answer
from smt.model.engine import Engine, EngineOptions
from smt.model.folder import Model


def play(job: DevSet) -> list[Judged]:
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(job.run / TRAINED, Path(folder, TRAINED))
        engine, judged = Engine(Model(job.run), EngineOptions(run=Path(folder))), []
        for source, reference in job.pairs:
            judged.append(judged_answer(engine, source))
            if job.learns:
                engine.learn([(source, reference)])
    return judged


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--data", type=Path, required=True)
    parser.add_argument("--out", type=Path, default=Path("runs/memory-weights"))
    arguments = parser.parse_args()
    arguments.out.mkdir(parents=True, exist_ok=True)
    jobs = dev_sets(arguments.data.absolute(), arguments.out.absolute())
    judged = [each for job in jobs for each in play(job)]
    references = [reference for job in jobs for _, reference in job.pairs]
    print(json.dumps(asdict(calibrate(judged, references, Calibration({}, {}), 2.0)), indent=4))


if __name__ == "__main__":
    main()
