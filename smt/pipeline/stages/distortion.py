"""The trial that chooses the distortion limit."""

from dataclasses import replace
from pathlib import Path

from smt.pipeline.assembly import Assembly
from smt.pipeline.context import Training
from smt.pipeline.rehearsal import Rehearsal, Weights, texts_of
from smt.pipeline.trials import Trial, plainest_good, report_trial
from smt.translate.translation import Translation
from smt.tune.scorer import Scorer

TUNED_LIMIT = (
    16  # weights tuned for a narrow limit misjudge a wide one, but not the other way round
)
_NARROWER_LIMITS = (10, 6)
_WIDER_LIMIT = 24


def choose_distortion_limit(
    training: Training, assembly: Assembly, rehearsal: Rehearsal, weights: Weights, metric: str
) -> Trial:
    """Find the narrowest limit that does well."""
    lines = rehearsal.sample.sources

    def work(_folder: Path) -> Trial:
        scorer = Scorer(metric, rehearsal.sample.references, training.config.target)
        translations = rehearsal.translations(weights, lines)
        scores = {str(TUNED_LIMIT): scorer(texts_of(translations))}
        for limit in _NARROWER_LIMITS:
            # A translation that keeps within the limit would only be found again.
            due = [number for number, own in enumerate(translations) if needed_limit(own) > limit]
            search = replace(rehearsal.search, distortion_limit=limit)
            again = rehearsal.best(weights, search, [lines[number] for number in due])
            for number, translation in zip(due, again, strict=True):
                translations[number] = translation
            scores = {str(limit): scorer(texts_of(translations)), **scores}
        if plainest_good(scores) == str(TUNED_LIMIT):
            search = replace(rehearsal.search, distortion_limit=_WIDER_LIMIT)
            scores[str(_WIDER_LIMIT)] = scorer(texts_of(rehearsal.best(weights, search, lines)))
        return {"chosen": int(plainest_good(scores)), "metric": metric, "scores": scores}

    inputs = [assembly.identity, rehearsal.identity, metric]
    trial = training.stages.run("distortion", inputs, work).figures
    report_trial("decoder.distortion_limit", trial)
    return trial


def needed_limit(translation: Translation) -> int:
    """The narrowest distortion limit under which the search could have found a translation."""
    searched = translation.searched
    if not searched:
        return 0
    needed = 0
    for ranked, pick in zip(searched.sentences, searched.best, strict=True):
        untranslated = set(range(len(ranked.source.tokens)))
        last_end = 0
        for phrase in ranked.derivations.phrases(pick):
            gap = min(untranslated)
            jump_back = phrase.end - gap if phrase.start > gap else 0
            needed = max(needed, abs(phrase.start - last_end), jump_back)
            untranslated -= set(range(phrase.start, phrase.end))
            last_end = phrase.end
    return needed
