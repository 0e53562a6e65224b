"""A near match keeps its translator's wording, and only what differs is translated anew."""

from smt.memory.options.repair import RepairSource

# The table has few of these words, and the translation is free.
LEARNED = (
    "Please never hand the report over to strangers.",
    "Geben Sie den Bericht bitte niemals an Fremde weiter.",
)


def test_only_the_word_that_differs_is_replaced(translate_with):
    line = "Please never hand the password over to strangers."
    repaired = "Geben Sie den Schlüssel bitte niemals an Fremde weiter."
    assert translate_with([RepairSource], LEARNED, line) == repaired
    assert "niemals" not in translate_with([], LEARNED, line)


def test_a_distant_match_is_not_repaired(translate_with):
    line = "Do not print the budget in color for strangers."
    assert translate_with([RepairSource], LEARNED, line) == translate_with([], LEARNED, line)
