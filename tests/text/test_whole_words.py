import pytest

from smt.text.whole_words import WordForms, occurrences


@pytest.mark.parametrize(
    ("phrase", "tokens", "count"),
    [
        ("cat", "a cat and a cat ￭'s", 2),
        ("cat", "location cats scat", 0),
        ("cat", "lo￭ cat ￭ion", 0),
        ("ca￭ t", "the c￭ at", 1),
        ("big cat", "a big cat .", 1),
        ("報告", "こ の 報 告 書", 1),
        ("C ￭+ ￭+", "in C ￭+ ￭+ .", 1),
    ],
)
def test_occurrences(phrase, tokens, count):
    assert occurrences(phrase.split(), tokens.split()) == count


def test_a_form_has_only_affixes_that_other_words_have_too():
    stems = ["kitap", "kalem", "defter"]
    forms = WordForms([*stems, *(f"{s}ler" for s in stems), *(f"al{s}" for s in stems), "kalemlik"])
    found = [forms.has(["ev"], [word]) for word in ("Ev", "evler", "alevler", "evlik", "dev")]
    assert found == [True, True, True, False, False]
