"""In `inclusive` mode, a tag's translation is one option among the table's."""

import pytest

from smt.model.folder import Model
from smt.translate.inclusive_tags import InclusiveTagSource
from smt.translate.pipeline import Pipeline
from smt.translate.request import PipelineSettings, Request


@pytest.fixture
def pipeline(toy_run):
    return Pipeline(Model(toy_run), PipelineSettings(tokenized=True, xml_input="inclusive"))


def last_word(pipeline, tagged):
    return pipeline.translate(Request(f"le chat voit un {tagged}")).answer.text.split()[-1]


def test_a_tag_translates_a_word_that_the_table_lacks(pipeline):
    tagged = '<n translation="horse">zèbre</n>'
    assert last_word(pipeline, tagged) == "horse"
    pipeline.sources = [
        source for source in pipeline.sources if not isinstance(source, InclusiveTagSource)
    ]
    assert last_word(pipeline, tagged) != "horse"


def test_an_unlikely_tag_loses_to_the_table(pipeline):
    assert last_word(pipeline, '<n translation="horse" prob="0.000001">chien</n>') == "dog"


def test_the_likelier_of_two_translations_wins(pipeline):
    tagged = '<n translation="horse||boat" prob="{}||{}">zèbre</n>'
    assert last_word(pipeline, tagged.format(0.99, 0.01)) == "horse"
    assert last_word(pipeline, tagged.format(0.01, 0.99)) == "boat"
