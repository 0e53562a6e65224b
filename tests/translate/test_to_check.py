"""Every output shows an answer's warnings."""

import logging

import pytest

import smt
from smt.core.workers import Workers
from smt.translate.batches import translate_lines
from smt.translate.to_check import CheckList

SOUND = "Le chat voit un livre."
DOUBTFUL = "Le chat voit 1,250 livre."
WARNING = "the number 1,250 can be read in two ways"
XLIFF = (
    '<xliff version="1.2"><file source-language="fr" target-language="en"><body>'
    '<trans-unit id="1"><source>@</source></trans-unit></body></file></xliff>'
)


@pytest.fixture
def logged(caplog, monkeypatch):
    monkeypatch.setattr(logging.getLogger("smt"), "propagate", True)
    return caplog


@pytest.mark.parametrize("options", [(), ("--nbest", "2"), ("--alignment",)])
def test_lines_on_a_pipe(cli, toy_run, options):
    result = cli("decode", toy_run, *options, stdin=f"{SOUND}\n{DOUBTFUL}\n")
    assert f"line 2: {WARNING}" in result.stderr
    assert "1 line to check" in result.stderr
    assert WARNING not in result.stdout


def test_a_later_error_loses_no_warning(cli, toy_run, tmp_path):
    (tmp_path / "in.txt").write_text(f"{DOUBTFUL}\n{'a' * 1_000_001}\n")
    result = cli("decode", toy_run, "-i", "in.txt", cwd=tmp_path, code=1)
    assert f"line 1: {WARNING}" in result.stderr


@pytest.mark.parametrize(
    ("options", "text", "stream"),
    [
        (("--explain",), "@", "stdout"),
        (("--json",), "@", "stdout"),
        (("--format", "po"), 'msgid "@"\nmsgstr ""\n', "stdout"),
        (("--format", "xliff"), XLIFF, "stdout"),
        (("--format", "markdown"), "# @\n", "stderr"),
    ],
)
def test_explanations_and_documents(cli, toy_run, options, text, stream):
    result = cli("decode", toy_run, *options, stdin=text.replace("@", DOUBTFUL))
    assert WARNING in getattr(result, stream)


def test_python_logs_them_but_training_does_not(toy_run, logged):
    translator = smt.Translator.load(toy_run)
    translate_lines(translator._pipeline, [DOUBTFUL], Workers(1))
    assert not logged.messages
    translator.translate([SOUND, DOUBTFUL], threads=1)
    assert logged.messages[0] == f"check line 2: {WARNING}."


def test_a_flood_is_bounded_and_counted(logged):
    to_check = CheckList()
    for number in range(1, 5001):
        to_check.add(str(number), [WARNING])
    to_check.close()
    assert len(logged.messages) == 101
    assert logged.messages[-1].startswith("5,000 lines to check. Those not shown above are: 101, ")
    assert logged.messages[-1].endswith("1100, and 3,900 more.")
