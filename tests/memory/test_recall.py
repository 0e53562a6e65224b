"""The phrases of a learned pair are offered at once, with no new training."""

import pytest

from smt.memory.options.recall import RecallSource

# With fewer new terms they would count as corrections, which bind the search without any source.
LEARNED = (
    "Delete the folder, the printer, the cursor and the link.",
    "Den Ordner, den Drucker, den Zeiger und den Verweis löschen.",
)


@pytest.mark.parametrize(("word", "translation"), [("folder", "Ordner"), ("cursor", "Zeiger")])
def test_a_word_that_the_table_lacks_is_recalled_in_another_sentence(
    translate_with, word, translation
):
    line = f"Do not print the {word}."
    assert translation in translate_with([RecallSource], LEARNED, line)
    assert translation not in translate_with([], LEARNED, line)
