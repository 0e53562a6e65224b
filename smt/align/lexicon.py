"""The translation table in words."""

from collections.abc import Iterator

from smt.align.parameters import Parameters

SMALLEST_PROBABILITY = 1e-4


def translations(learned: Parameters, word: int, top: int | None) -> list[tuple[str, float]]:
    targets, probabilities = (column[:top].tolist() for column in learned.translations(word))
    return [
        (learned.target.forms[target], min(probability, 1.0))
        for target, probability in zip(targets, probabilities, strict=True)
        if probability >= SMALLEST_PROBABILITY
    ]


def entries(learned: Parameters, top: int | None) -> Iterator[tuple[str, str, float]]:
    """Source word, target word and t(target | source), by source word and then likeliest first."""
    for word, form in enumerate(learned.source.forms):
        for target, probability in translations(learned, word, top):
            yield form, target, probability
