"""The trial that chooses the distortion limit."""

from dataclasses import replace
from pathlib import Path

from smt.evaluate.scoring import score
from smt.pipeline.assembly import Assembly
from smt.pipeline.context import Training
from smt.pipeline.trials import TRIAL_BEAM, TRIAL_CHARACTERS, Trial, plainest_good, report_trial
from smt.pipeline.tuning import DevSet, translations, tune_model
from smt.translate.request import PipelineSettings

_LIMITS = (6, 10, 16, 24)
# Weights tuned for a narrow limit misjudge a wide one, but not the other way round.
_TUNED_LIMIT = 16
_ROUNDS = 3  # of tuning


def choose_distortion_limit(
    training: Training, assembly: Assembly, dev: DevSet
) -> tuple[Assembly, Trial]:
    """The narrowest limit that does well. The trial's weights are also where tuning then starts."""
    config = training.config
    workers = training.workers
    sample = dev.sample(TRIAL_CHARACTERS)
    options = {"metric": config.tune.metric, "iterations": _ROUNDS, "seed": config.seed}

    def work(_folder: Path) -> Trial:
        with workers.scratch() as scratch:
            model = assembly.assemble(scratch)
            search = PipelineSettings(beam=TRIAL_BEAM, distortion_limit=_TUNED_LIMIT)
            weights, metric, _ = tune_model(
                model, model.stored_weights(), sample, workers, search, hold_length=True, **options
            )
            scores = {}
            for limit in _LIMITS:
                search = replace(search, weights=tuple(weights.items()), distortion_limit=limit)
                texts = translations(model, search, sample, workers)
                scored = score(texts, sample.references, metrics=[metric], language=config.target)
                scores[str(limit)] = scored[metric]
        chosen = int(plainest_good(scores))
        return {"chosen": chosen, "metric": metric, "scores": scores, "weights": weights}

    stage = training.stages.run("distortion", [assembly.identity, sample, options], work)
    trial = dict(stage.figures)
    assembly = replace(assembly, weights=trial.pop("weights"))
    report_trial("decoder.distortion_limit", trial)
    return assembly.searching(distortion_limit=trial["chosen"]), trial
