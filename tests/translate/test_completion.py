import shutil

import pytest
from hypothesis import given
from hypothesis import strategies as st

import smt
from tests import toy_corpus

SOURCE = "Le chat noir voit un cheval."


@pytest.fixture(scope="module")
def translator(toy_run):
    return smt.Translator.load(toy_run, exact_matches=False)


@pytest.mark.parametrize(
    ("source", "prefix", "rest"),
    [
        (SOURCE, "", "The black cat sees a horse."),
        (SOURCE, "The bl", "ack cat sees a horse."),
        (SOURCE, "the black cat", " sees a horse."),
        (SOURCE, "The black feline ", "sees a horse."),  # a word that the model has never seen
        (SOURCE, "The black cat really sees ", "a horse."),  # one more
        (SOURCE, "The cat sees ", "a horse."),  # one fewer
        (SOURCE, "The black cat sees a gar", "den."),  # from the vocabulary
        (SOURCE, "The black cat sees a horse!", ""),
        (SOURCE, "  ", "The black cat sees a horse."),
        ("Le chat voit %(name)s.", "The cat sees %(n", "ame)s."),
        ("Le chat 12 voit le chien 345.", "The cat 12 sees the dog 3", "45."),
        ("Le <b>chat</b> voit un chien.", "The <", "b>cat</b> sees a dog."),
        ("Le <b>chat</b> voit un chien.", "<b>The cat</b> ", "sees a dog."),
        (
            "Le chat voit un chien. Un cheval suit le livre.",
            "The cat",
            " sees a dog. A horse follows the book.",
        ),
        (
            "Le chat voit un chien. Un cheval suit le livre.",
            "A dog is seen by puss. A ho",
            "rse follows the book.",
        ),
        (
            "Le chat voit un chien. Un cheval suit le livre.",
            "The cat sees a dog, a horse follows ",
            "the book.",
        ),
        ("Le chat voit un <g1>chien</g1>.", "The cat sees a <g1>", "dog</g1>."),
        ("Le <g1>chat</g1> voit un chien.", "The cat ", "<g1></g1>sees a dog."),
        ("Le chat voit 5 % et %s.", "The cat sees 5 %", " et %s."),
        ("&Le chat voit un chien", "&", "The cat sees a dog"),
        ("", "Hello", ""),
    ],
)
def test_the_rest_covers_what_the_prefix_has_not(translator, source, prefix, rest):
    assert translator.complete(source, prefix) == prefix + rest


def test_an_empty_prefix_gives_the_translation(translator):
    sources = [source for source, _ in toy_corpus.pairs(20, seed=5)]
    assert [translator.complete(source, "") for source in sources] == translator.translate(sources)


PIECES = st.sampled_from(
    [*"Tte ac.,'“%s{<>1\t\n\0é猫ש\u0301\u200b￭\ufdd0İ", "The ", "cat", "<b>", "</b>", "%s"]
)


@given(st.lists(PIECES, max_size=8).map("".join), st.lists(PIECES, max_size=5).map("".join))
def test_the_prefix_stays_exactly_as_typed(translator, prefix, noise):
    for source in (f"Le <b>chat</b> voit %s. {noise} Un chien.", noise):
        assert translator.complete(source, prefix).startswith(prefix)


def test_it_uses_what_was_learned(toy_run, tmp_path):
    translator = smt.Translator.load(shutil.copytree(toy_run, tmp_path / "run"))
    source = "Un garçon cherche le château rouge."
    assert translator.complete(source, "A lad ") == "A lad seeks the red castle."
    translator.learn("Le chien voit un château.", "The dog sees a fortress.")
    assert translator.complete(source, "A lad ") == "A lad seeks the red fortress."
    assert translator.complete("Le chien voit un château.", "The d") == "The dog sees a fortress."
