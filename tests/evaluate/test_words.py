import pytest

from smt.evaluate.words import word_scores


def test_bags_are_clipped_lowercased_and_summed():
    figures = word_scores(["The the the cat", "a b."], ["the cat sat", "a b c d e."])
    assert (figures["precision"], figures["recall"]) == (5 / 7, 5 / 9)
    assert figures["f1"] == pytest.approx(2 / (7 / 5 + 9 / 5))
    by_length = {name: band["precision"] for name, band in figures["by_length"].items()}
    assert by_length == {"0-5": 0.5, "6-10": 1}


def test_empty_lines_score_zero():
    figures = word_scores([""], [""])
    assert (figures["f1"], figures["sentences"]) == (0, 1)
