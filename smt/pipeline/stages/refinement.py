"""The trial that chooses whether the word links are refined.

Refined links gain about a point of BLEU in most corpora of some ten thousand pairs. Where most
words are rare, as in a small corpus of a polysynthetic language, they lose as much.
"""

from smt.pipeline.context import Training
from smt.pipeline.corpus import StagedCorpus
from smt.pipeline.dev_set import DevSet
from smt.pipeline.quick_model import MOST_PAIRS, Way, compare_ways
from smt.pipeline.trials import Trial

_FEWEST_PAIRS = 10_000  # smaller corpora gained nothing


def choose_refinement(
    training: Training, corpus: StagedCorpus, dev: DevSet | None
) -> tuple[Training, Trial | None]:
    """Settle `align.refine: auto`. Returns the config that goes with that.

    A corpus that is too big for the trial is refined, unless it is large: there the gain fades, and
    training would take half as long again.
    """
    config = training.config
    keys = config.align
    if keys.refine != "auto":
        return training, None
    unrefined = training.with_key("align", "refine", None)  # unless `gold` or `encoder` ask for it
    is_open = keys.model == "hmm" and not (keys.gold or keys.encoder) and corpus.links is None
    pairs = len(corpus.source)
    if not is_open or config.system == "words" or pairs < _FEWEST_PAIRS or corpus.is_large:
        return unrefined, None
    if pairs > MOST_PAIRS:
        return training.with_key("align", "refine", "network"), None
    if not dev:
        return unrefined, None
    ways = {refine: Way(corpus, refine) for refine in ("none", "network")}
    trial = compare_ways(training, "align.refine", ways, dev)
    return training.with_key("align", "refine", trial["chosen"]), trial
