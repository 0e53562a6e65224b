"""Precision and recall of the output's words, in any order (Koehn 2010, section 8.2.1)."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Sequence
from typing import Any

from smt.evaluate.texts import Texts

LENGTH_BANDS = {"0-5": 5, "6-10": 10, "11-20": 20, "21-40": 40, "41+": float("inf")}


def word_scores(
    hypotheses: Sequence[str],
    references: Sequence[str],
    language: str | None = None,
    tokenize: str | None = None,
) -> dict[str, Any]:
    """Clipped bags of lowercased tokens, summed over the corpus and by the reference's length."""
    texts = Texts.checked(hypotheses, [references], language, tokenize, lowercase=True)
    limits = list(LENGTH_BANDS.values())
    bands: list[Counter[str]] = [Counter() for _ in limits]
    for hypothesis, (reference,) in texts.sentences():
        bands[bisect_left(limits, len(reference))].update(
            sentences=1,
            matches=(Counter(hypothesis) & Counter(reference)).total(),
            hypothesis_length=len(hypothesis),
            reference_length=len(reference),
        )
    by_length = {
        name: _figures(band) for name, band in zip(LENGTH_BANDS, bands, strict=True) if band
    }
    return _figures(sum(bands, Counter())) | {"by_length": by_length}


def _figures(counts: Counter[str]) -> dict[str, Any]:
    matches, found, wanted = (
        counts[key] for key in ("matches", "hypothesis_length", "reference_length")
    )
    return {
        "precision": matches / max(found, 1),
        "recall": matches / max(wanted, 1),
        "f1": 2 * matches / max(found + wanted, 1),
        "sentences": counts["sentences"],
        "matches": matches,
        "hypothesis_length": found,
        "reference_length": wanted,
    }
