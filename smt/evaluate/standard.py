"""BLEU, chrF and TER, computed by sacreBLEU.

Statistics per sentence come from the two methods that its own significance tests are built on.
"""

from dataclasses import replace
from itertools import zip_longest
from typing import Any

import numpy as np
from sacrebleu.metrics import BLEU, CHRF, TER

from smt.core.arrays import Array
from smt.core.errors import SmtError
from smt.evaluate.texts import Formula, Measured, Texts, without_blanks

LONGEST_TER_SENTENCE = 500  # words; the search for shifts grows too slow beyond


def bleu(texts: Texts) -> Measured:
    """BLEU (Papineni et al. 2002): n-gram precision, with a penalty for short output."""
    settings: dict[str, Any] = {"tokenize": texts.tokenizer, "lowercase": texts.lowercase}
    metric = BLEU(**settings, force=True)
    statistics = _statistics(metric, texts)
    corpus = metric._compute_score_from_stats(statistics.sum(axis=0).tolist())
    details = {
        "signature": str(metric.get_signature()),
        "precisions": corpus.precisions,
        "brevity_penalty": corpus.bp,
        "ratio": float(corpus.ratio),
        "hypothesis_length": corpus.sys_len,
        "reference_length": corpus.ref_len,
    }
    per_sentence = BLEU(**settings, effective_order=True)
    return Measured(statistics, _formula(metric), _formula(per_sentence), details)


def chrf(texts: Texts) -> Measured:
    """chrF (Popović 2015): an F-score over n-grams of characters."""
    metric = CHRF(lowercase=texts.lowercase)
    statistics = _statistics(metric, texts)
    details = {"chrf_signature": str(metric.get_signature())}
    return Measured(statistics, _formula(metric), details=details)


def ter(texts: Texts) -> Measured:
    """TER (Snover et al. 2006): edits per reference word, where moving a block is one edit."""
    unspaced = texts.tokenizer in ("zh", "char")
    if unspaced:  # TER splits at spaces only
        hypotheses = _with_spaces(texts, texts.hypotheses)
        references = [_with_spaces(texts, lines) for lines in texts.references]
        texts = replace(texts, hypotheses=hypotheses, references=references)
    for number, lines in enumerate(zip(texts.hypotheses, *texts.references, strict=True), 1):
        if max(len(line.split()) for line in lines) > LONGEST_TER_SENTENCE:
            raise SmtError(
                f"line {number:,} has over {LONGEST_TER_SENTENCE} words, too many for TER. "
                "Split it into sentences, or use WER."
            )
    metric = TER()
    statistics = _statistics(metric, texts)
    signature = str(metric.get_signature()) + (f"|split:{texts.tokenizer}" if unspaced else "")
    return Measured(statistics, _formula(metric), details={"ter_signature": signature})


def _with_spaces(texts: Texts, lines: list[str]) -> list[str]:
    return [" ".join(texts.words(line)) for line in lines]


def _statistics(metric: Any, texts: Texts) -> Array:
    """One row of sacreBLEU's statistics for each sentence."""
    sentences = map(without_blanks, zip(*texts.references, strict=True))
    files = list(zip_longest(*sentences))  # sacreBLEU takes None for a missing reference
    return np.array(metric._extract_corpus_statistics(texts.hypotheses, files), float)


def _formula(metric: Any) -> Formula:
    # Rounding puts a perfect BLEU a hair above 100.
    return lambda totals: round(metric._compute_score_from_stats(totals).score, 12)
