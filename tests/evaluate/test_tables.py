from smt.evaluate.tables import compare_tables
from tests.phrases.plain import build, contents, random_corpus


def test_figures_are_those_of_the_two_sets(tmp_path):
    table = build(tmp_path / "table", random_corpus(0, words="abc"), max_length=2)
    reference = build(tmp_path / "reference", random_corpus(1, words="dcb"), max_length=3)
    own, theirs = contents(table).keys(), contents(reference).keys()
    figures = compare_tables(table, reference)
    assert figures["precision"] == len(own & theirs) / len(own)
    assert figures["recall"] == len(own & theirs) / len(theirs)
    assert figures["by_length"]["1"]["shared"] == sum(" " not in pair[0] for pair in own & theirs)
    assert figures["by_length"]["3"]["pairs"] == 0
