"""The trial that chooses the beam."""

from pathlib import Path

from smt.decode.settings import NARROW_BEAM, NARROW_TABLE_LIMIT
from smt.evaluate.scoring import score
from smt.pipeline.assembly import Assembly
from smt.pipeline.context import Training
from smt.pipeline.trials import TRIAL_CHARACTERS, Trial, report_trial
from smt.pipeline.tuning import DevSet, translations
from smt.translate.request import PipelineSettings

_NARROW_SEARCHES = {NARROW_BEAM: NARROW_TABLE_LIMIT, 100: 20, 200: 20}  # beams and table limits
_SAME_ENOUGH = 98.7  # the chrF against the widest search that costs under 0.1 BLEU


def choose_beam(training: Training, assembly: Assembly, dev: DevSet) -> tuple[Assembly, Trial]:
    """The narrowest search that translates nearly as the widest does.

    Against references, so small a sample could not tell them apart.
    """
    workers = training.workers
    sample = dev.sample(TRIAL_CHARACTERS)
    widest = assembly.manifest.search
    limits = _NARROW_SEARCHES
    if training.config.decoder.table_limit != "auto":
        limits = dict.fromkeys(limits, widest.table_limit)

    def work(_folder: Path) -> Trial:
        chosen = widest.beam
        scores = {}
        with workers.scratch() as scratch:
            model = assembly.assemble(scratch)
            wanted = [translations(model, PipelineSettings(), sample, workers)]
            for beam, limit in limits.items():
                search = PipelineSettings(beam=beam, table_limit=limit)
                texts = translations(model, search, sample, workers)
                scores[str(beam)] = score(texts, wanted, metrics=["chrf"])["chrf"]
                if scores[str(beam)] >= _SAME_ENOUGH:
                    chosen = beam
                    break
        return {"chosen": chosen, "metric": f"chrf against beam {widest.beam}", "scores": scores}

    trial = training.stages.run("beam", [assembly.identity, sample, limits], work).figures
    report_trial("decoder.beam", trial)
    beam = trial["chosen"]
    return assembly.searching(beam=beam, table_limit=limits.get(beam, widest.table_limit)), trial
