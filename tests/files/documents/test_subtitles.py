"""Times, speakers and tags in subtitles. The samples are model-written."""

import pytest

from tests.files.documents.oracles import seen_and_reported, shout, translated
from tests.files.samples import write

CUE = "1\n00:00:01,000 --> 00:00:02,000\n"
NEXT = "\n\n2\n00:00:02,100 --> 00:00:03,000\n"


@pytest.mark.parametrize(
    ("text", "lines"),
    [
        (">> Open it\n>> Close it", ["Open it", "Close it"]),
        (">> Open it >> Close it", ["Open it", "Close it"]),
        ("- Open it. - Close it.", ["Open it.", "Close it."]),
        ("<i>- Open it</i>\n<i>- Close it</i>", ["Open it", "Close it"]),
        ("<i>Open the</i>\n<i>big door.</i>", ["Open the big door."]),
        ("{\\i1}Open the{\\i0}\n{\\i1}big door.{\\i0}", ["Open the big door."]),
        (f"<i>Open the</i>{NEXT}<i>big door.</i>", ["Open the big door."]),
        ('<font color="red">Go</font>\n<font color="blue">No</font>', ["Go", "No"]),
        ("Left --> right", ["Left <x1/> right"]),
        ("Open it.\n\n2\n00:00:03 --> 00:00:04\nClose it.", ["Open it.", "Close it."]),
        ("Open\n\n2\n00:00:02:100 --> 00:00:04:000\nit.", ["Open it."]),
    ],
)
def test_speakers_times_and_the_tags_around_lines_stay(tmp_path, text, lines):
    path = write(tmp_path / "a.srt", CUE + text)
    assert seen_and_reported(path) == (lines, [])
    expected = shout(CUE + text.replace("-->", "→").replace(">>", "»")).replace("\\I", "\\i")
    assert translated(path, shout).decode() == expected.replace("→", "-->").replace("»", ">>")


def test_italics_that_a_line_break_cuts_are_one_pair(tmp_path):
    path = write(tmp_path / "a.srt", CUE + "Say <i>open the</i>\n<i>door</i> now")
    assert seen_and_reported(path)[0] == ["Say <g1>open the door</g1> now"]


def test_damaged_times_are_kept_and_reported(tmp_path):
    path = write(tmp_path / "a.srt", CUE + "Open\n\n2\n00:00:03,000 -> 00:00:04,000\nit")
    lines, (finding,) = seen_and_reported(path)
    assert lines == ["Open", "it"] and finding.line == 6


def test_the_reading_of_ruby_is_no_part_of_the_sentence(tmp_path):
    cue = "WEBVTT\n\n00:01.000 --> 00:02.000\n&gt;&gt; "
    path = write(tmp_path / "a.vtt", cue + "<ruby>東<rt>とう</rt>京<rt>きょう</ruby>へ")
    written = translated(path, {"<g1>東京</g1>へ": "To <g1>Tokyo</g1>"}.get).decode()
    assert written == cue + "To <ruby>Tokyo<rt>とう</rt><rt>きょう</ruby>"
