"""The trial that chooses how near a match among the training pairs must be, to be used."""

from pathlib import Path

import numpy as np

from smt.core.arrays import Array
from smt.memory.shelf import USUAL_TRUST
from smt.pipeline.assembly import Assembly
from smt.pipeline.context import Training
from smt.pipeline.rehearsal import TRUST_LEVELS, Rehearsal, Weights, texts_of
from smt.pipeline.trials import Trial, report_trial
from smt.tune.noise import paired_gain
from smt.tune.objective import metric_score
from smt.tune.statistics import make_statistics


def choose_trust(
    training: Training, assembly: Assembly, rehearsal: Rehearsal, weights: Weights, metric: str
) -> Trial:
    """Keep the usual similarity, unless another scores better by more than the noise."""

    def work(_folder: Path) -> Trial:
        statistics = make_statistics(metric, rehearsal.sample.references, training.config.target)

        def rows_at(level: float) -> Array:
            texts = texts_of(rehearsal.translations_with_memory(weights, level))
            return np.array([statistics(line, [text])[0] for line, text in enumerate(texts)])

        rows = {level: rows_at(level) for level in TRUST_LEVELS}
        gains = {level: paired_gain(rows[USUAL_TRUST], own) for level, own in rows.items()}
        better = [level for level, gain in gains.items() if gain.is_clear]
        chosen = max(better, key=lambda level: gains[level].points, default=USUAL_TRUST)
        scores = {
            str(level): metric_score(own.sum(axis=0, dtype=np.float64))
            for level, own in rows.items()
        }
        return {"chosen": chosen, "metric": metric, "scores": scores}

    inputs = [assembly.identity, rehearsal.identity, rehearsal.memory, metric]
    trial = training.stages.run("trust", inputs, work).figures
    report_trial("the similarity from which a near match is used", trial)
    return trial
