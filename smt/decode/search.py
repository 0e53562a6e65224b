"""Beam search over stacks."""

from smt.core.kernels import as_int, lean_kernel
from smt.decode.cube_pruning import best_corners, expand_best
from smt.decode.ngram_scoring import score_hypotheses
from smt.decode.stacks import fill, seed
from smt.decode.steps import score_steps
from smt.decode.structures import NONE, Beam, Ngrams, Options, Stacks, Steps


@lean_kernel
def search(options: Options, ngrams: Ngrams, steps: Steps, beam: Beam, stacks: Stacks) -> int:
    """Fill one stack per number of covered source words (Koehn 2010, section 6.3).

    Returns the best complete hypothesis. All other complete ones are its alternatives.
    """
    seed(stacks, options, ngrams)
    length = len(options.spans)
    last = as_int(1)
    best = NONE
    for covered in range(1, length + 1):
        cells = best_corners(stacks, covered, options, beam)
        first = last
        last = expand_best(stacks, cells, first, options, beam)
        score_hypotheses(ngrams, options, stacks, first, last, covered == length)
        score_steps(steps, options, stacks, first, last, covered == length)
        best = fill(stacks, covered, first, last, beam, covered == length)
    return best
