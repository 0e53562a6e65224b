import pytest

from smt.text.inflection import EndingChange, Endings, may_inflect
from smt.text.whole_words import whole_words

NOUNS = ["door", "chair", "letter", "star"]
VERBS = ["save", "close", "move"]
ENGLISH = [*NOUNS, *(f"{n}s" for n in NOUNS), *VERBS, *(f"{v}d" for v in VERBS), "car", "card"]


def test_an_ending_is_regular_only_after_the_letters_that_show_it():
    endings = Endings(ENGLISH)
    assert [*endings.possible_forms("car")] == ["cars"]
    assert endings.are_forms("deleted", "delete")
    assert not endings.are_forms("car", "card")


def test_a_korean_particle_follows_the_last_letter_of_a_syllable():
    nouns = ["마을", "교실", "건물"]
    endings = Endings([*nouns, *(f"{noun}이" for noun in nouns)])
    assert endings.are_forms("경찰", "경찰이")
    assert not endings.are_forms("경찰", "경찰서")
    assert not endings.are_forms("학교", "학교이")


def test_the_last_part_of_a_compound_is_no_ending():
    nouns = ["Format", "Element", "Objekt"]
    words = ["Typ", *nouns, *(f"{noun}typ" for noun in nouns)]
    assert Endings(words).are_forms("Bericht", "Berichttyp")
    assert not Endings(words, joins_nouns=True).are_forms("Bericht", "Berichttyp")


def test_another_spelling_of_the_commonest_change():
    endings = Endings(ENGLISH)
    assert endings.plainest(EndingChange("y", "ies")) == EndingChange("", "s")
    assert endings.plainest(EndingChange("", "d")) == EndingChange("", "d")


@pytest.mark.parametrize("word", ["PDF", "iPad", "mp3", "of", "C++"])
def test_words_without_endings(word):
    assert not may_inflect(word)


def test_pieces_are_joined_and_signs_are_not():
    words = whole_words(["fol￭", "ders", "￭,", "now"])
    assert words == [(0, 2, "folders"), (2, 3, ","), (3, 4, "now")]
