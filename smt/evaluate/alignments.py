"""Precision, recall, F1 and alignment error rate against gold links (Och and Ney 2003)."""

import logging
from collections.abc import Callable
from dataclasses import replace

from smt.core.errors import SmtError
from smt.corpus.gold import Alignments, Link, Links

log = logging.getLogger(__name__)

_SUSPICIOUS_GAIN = 0.02  # in AER: if a misreading gains more, the user is warned
# Common ways in which two files disagree on what a link means, each with its correction.
_MISREADINGS: dict[str, Callable[[Link], Link]] = {
    "swapping source and target": lambda link: (link[1], link[0]),
    "adding 1 to the predicted positions": lambda link: (link[0] + 1, link[1] + 1),
    "taking 1 from the predicted positions": lambda link: (link[0] - 1, link[1] - 1),
}


def evaluate_alignments(gold: Alignments, predicted: Alignments) -> dict[str, float]:
    """Score the pairs that the gold covers. Every predicted link counts, sure or possible."""
    if not any(links.sure for links in gold.links.values()):
        raise SmtError(f"{gold.name} has no sure link. Check that it is the gold file.")
    needed = gold.sentences.stop
    given = predicted.sentences.stop
    linked = max(gold.links) + 1  # only blank lines follow, in a file of lines
    if gold.by_line and predicted.by_line and linked <= given < needed:
        log.info(f"{gold.name} ends in {needed - given:,} extra blank line(s), which are ignored.")
        gold = replace(gold, sentences=range(given))
    elif given < needed and predicted.by_line:
        raise SmtError(
            f"{gold.name} covers {needed:,} sentence pairs but {predicted.name} has {given:,}. "
            "Align the gold sentences first, in their order."
        )
    if given > needed:
        log.info(f"Scoring the first {needed:,} of {given:,} predicted sentence pairs.")
        if gold.by_line and linked < needed:
            log.warning(
                f"{gold.name} ends in {needed - linked:,} blank line(s), which count as sentence "
                "pairs without links. Remove them if they are not."
            )
    figures = _figures(gold, predicted, lambda link: link)
    for change, correct in _MISREADINGS.items():
        aer = _figures(gold, predicted, correct)["aer"]
        if aer < figures["aer"] - _SUSPICIOUS_GAIN:
            log.warning(f"{change} gives an AER of {aer:.3f}. Check each file's order and base.")
    return figures


def _figures(
    gold: Alignments, predicted: Alignments, correct: Callable[[Link], Link]
) -> dict[str, float]:
    """Score the predicted links, after applying `correct` to each of them."""
    predicted_links = 0
    sure_matches = 0
    possible_matches = 0
    for sentence, links in predicted.links.items():
        if sentence in gold.sentences:
            truth = gold.links.get(sentence, Links())
            guesses = set(map(correct, links.possible))
            predicted_links += len(guesses)
            sure_matches += len(guesses & truth.sure)
            possible_matches += len(guesses & truth.possible)
    sure_links = sum(len(links.sure) for links in gold.links.values())
    precision = possible_matches / max(predicted_links, 1)
    recall = sure_matches / sure_links
    return {
        "precision": precision,
        "recall": recall,
        "f1": 2 * precision * recall / (precision + recall or 1),
        "aer": 1 - (sure_matches + possible_matches) / (predicted_links + sure_links),
        "sentences": len(gold.sentences),
        "predicted_links": predicted_links,
        "sure_links": sure_links,
        "possible_links": sum(len(links.possible) for links in gold.links.values()),
    }
